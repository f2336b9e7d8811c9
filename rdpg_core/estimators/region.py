"""One vertex's confidence or credible region."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from rdpg_core.estimators.fit import Fit


@dataclass(frozen=True, eq=False, repr=False)
class Region:
    """The ellipsoid of the points x with (x − centre)ᵀ covariance⁻¹ (x − centre) ≤ threshold.

    `Fit.region` returns one. It is in the fit's own frame, which differs from that of any true
    positions by a rotation. `EstimateComparison.covered` allows for that.

    Attributes:
        fit: The fit that it comes from.
        row: The vertex's row in the graph.
        level: How often such a region should hold the true position.
        receiving: Whether it is for the vertex as a receiver, in a directed graph.

    >>> import rdpg_core as rd
    >>> region = rd.estimate(rd.load_example("karate")).region("0")
    >>> round(region.threshold, 2), region.contains(region.centre), region.contains([0, 0])
    (5.99, True, False)
    """

    fit: Fit
    row: int
    level: float
    receiving: bool

    @property
    def centre(self) -> Floats:
        """The estimated position, (d,)."""
        return (self.fit.in_positions if self.receiving else self.fit.positions)[self.row]

    @property
    def covariance(self) -> Floats:
        """The estimate's covariance, (d, d)."""
        return (self.fit.in_covariances if self.receiving else self.fit.covariances)[self.row]

    @property
    def threshold(self) -> float:
        """The `level` quantile of the χ² distribution with d degrees of freedom."""
        return float(scipy.special.chdtri(self.fit.d, 1 - self.level))

    @property
    def semi_axes(self) -> Floats:
        """A row for each of the ellipsoid's axes, from its centre to its surface, longest first."""
        variances, directions = np.linalg.eigh(self.covariance)
        return (directions * np.sqrt(self.threshold * variances.clip(0))).T[::-1]

    def contains(self, position: ArrayLike) -> bool:
        """Whether the region holds a position.

        Args:
            position: Its d coordinates, in the fit's frame.

        Raises:
            InputError: If it is not d finite numbers.
        """
        try:
            point = np.asarray(position, dtype=float).reshape(self.fit.d)
        except (TypeError, ValueError):
            point = np.array(np.nan)
        if not np.isfinite(point).all():
            raise InputError(f"position must be a list of {self.fit.d} finite numbers.")
        error = point - self.centre
        return bool(error @ np.linalg.solve(self.covariance, error) <= self.threshold)

    def to_frame(self) -> pd.DataFrame:
        """An interval for each coordinate on its own, at the region's level.

        Returns:
            A row for each `coordinate`, with its `estimate`, standard error `se`, and the interval
            from `low` to `high`. For d > 1 the region reaches further than these intervals, since
            it holds all the coordinates at once.
        """
        errors = np.sqrt(np.diag(self.covariance))
        reach = scipy.special.ndtri((1 + self.level) / 2) * errors
        return pd.DataFrame(
            {
                "coordinate": np.arange(1, self.fit.d + 1),
                "estimate": self.centre,
                "se": errors,
                "low": self.centre - reach,
                "high": self.centre + reach,
            }
        )

    def plot(self) -> Figure:
        """Draw the region among all the positions, as `Fit.plot` does, as a Plotly figure."""
        return self.fit.plot(False, vertex=self.row, level=self.level, receiving=self.receiving)

    def __repr__(self) -> str:
        name, centre = self.fit.names[self.row], [float(f"{x:.4g}") for x in self.centre]
        return f"Region(vertex={name!r}, level={self.level:g}, centre={centre})"

    def _repr_html_(self) -> str:
        title = f"{100 * self.level:g}% region of vertex {self.fit.graph.display_names[self.row]}"
        about = "The table gives an interval for each coordinate on its own."
        return summary_html(title, about, table=self.to_frame())

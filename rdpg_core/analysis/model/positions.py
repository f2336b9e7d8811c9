"""The fit behind `Findings`. It is computed on first use, since the groups do not need it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.analysis.groups.preparation import Prepared
from rdpg_core.analysis.links.missing_links import LinkRanker
from rdpg_core.analysis.model.dimension import DimensionChoice, select_start
from rdpg_core.arrays import Floats, read_only
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import estimate
from rdpg_core.lazy import lazy


@dataclass(frozen=True, eq=False)
class Positions:
    """The MSLE of a prepared network, with its choice of d and its ranking of missing links.

    Attributes:
        given_d, given_start: What the caller asked for, or None to choose by held-out pairs.
    """

    prepared: Prepared
    given_d: int | None
    given_start: str | None
    seed: int

    @lazy
    def dimension(self) -> DimensionChoice:
        return select_start(self.prepared.part, self.seed, start=self.given_start)

    @property
    def d(self) -> int:
        return self.given_d or self.dimension.d

    @property
    def start(self) -> str:
        return self.given_start or self.dimension.start

    @lazy
    def fit(self) -> Fit:
        """The MSLE, with a row for every vertex, including those outside the analysed part."""
        fit, prepared = self._fit_of_part, self.prepared
        return fit if prepared.part is prepared.graph else _with_every_vertex(fit, prepared)

    @lazy
    def ranker(self) -> LinkRanker:
        """Ranks the pairs of placed vertices as missing links."""
        return LinkRanker(self._fit_of_part)

    @lazy
    def _fit_of_part(self) -> Fit:
        return estimate(self.prepared.part, self.d, "msle", self.seed, start=self.start)


def _with_every_vertex(fit: Fit, prepared: Prepared) -> Fit:
    """Extend a fit to the whole graph. Other vertices go at the origin, with very wide errors."""

    def padded(values: np.ndarray, elsewhere: Floats | float = 0) -> np.ndarray:
        every = np.empty((prepared.graph.n_vertices, *values.shape[1:]), values.dtype)
        every[:], every[prepared.placed] = elsewhere, values
        return read_only(every)

    def estimates(positions: Floats, covariances: Floats) -> tuple[Floats, Floats]:
        spread = np.einsum("ia,ib->ab", positions, positions) / len(positions)
        return padded(positions), padded(covariances, spread + covariances.mean(axis=0))

    positions, covariances = estimates(fit.positions, fit.covariances)
    return replace(
        fit,
        graph=prepared.graph,
        positions=positions,
        covariances=covariances,
        receiving=fit.receiving and estimates(*fit.receiving),
        details={
            name: padded(value) if isinstance(value, np.ndarray) else value
            for name, value in fit.details.items()
        },
    )

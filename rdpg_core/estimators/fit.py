"""The result of an estimate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import check_pairs
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Estimated latent positions, with their uncertainty. All methods share the start's frame.

    Attributes:
        positions: one row per vertex, (n, d). In a directed graph, as a sender.
        covariances: one matrix per vertex, (n, d, d).
        signs: +1 or −1 per dimension; an edge's probability is `x_i · (signs * x_j)`.
        notes: what a reader of these numbers should know, in sentences.
        graph, method, seed, options: what `estimate` was given.
        details: what the method adds, such as `on_boundary` and `converged` for the MSLE.
        seconds: the time that the fit took, the start's included.
        receiving: in a directed graph, `in_positions` and `in_covariances`.
    """

    positions: Floats
    covariances: Floats
    signs: Floats
    notes: tuple[str, ...]
    graph: Graph
    method: str
    seed: int
    options: Mapping[str, Any]
    details: Mapping[str, Any]
    seconds: float
    receiving: tuple[Floats, Floats] | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.graph.names

    @property
    def d(self) -> int:
        return int(self.positions.shape[1])

    @property
    def start(self) -> str:
        return self.options.get("start", "ase")

    @property
    def in_positions(self) -> Floats:
        """As a receiver. They are the positions themselves, unless the graph is directed."""
        return self.receiving[0] if self.receiving else self.positions

    @property
    def in_covariances(self) -> Floats:
        return self.receiving[1] if self.receiving else self.covariances

    @property
    def standard_errors(self) -> Floats:
        """Of each coordinate, (n, d)."""
        return np.sqrt(np.einsum("iaa->ia", self.covariances))

    @property
    def in_standard_errors(self) -> Floats:
        return np.sqrt(np.einsum("iaa->ia", self.in_covariances))

    def edge_probability(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """The fitted probability of an edge from row i to row j, which broadcast together.

        An estimated dot product can fall outside [0, 1]; the nearest probability is returned.
        For counts it is the probability of a count above zero. Real values have none.
        """
        means = self.expected_weight(i, j)
        return self.details["noise"].probability(means) if self.graph.weighted else means

    def expected_weight(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """The fitted mean of the link from row i to row j, or the nearest value that it can take.

        Two vertices on the same side of a two-mode graph have no link.
        """
        left, right = check_pairs(i, j, len(self.positions))
        means = (self.positions[left] * self.in_positions[right]) @ self.signs
        if (sides := self.graph.sides) is not None:
            means = means * (sides[left] != sides[right])
        return np.clip(means, *self.details["noise"].bounds if self.graph.weighted else (0, 1))

    def to_frame(self) -> pd.DataFrame:
        """One row per vertex: its name, coordinates x1, x2, … and standard errors se1, se2, …

        A directed graph adds in_x1, … and in_se1, … for the vertex as a receiver.
        """
        columns: dict[str, Any] = {"vertex": list(self.names)}
        blocks = {"x": self.positions, "se": self.standard_errors}
        if self.receiving:
            blocks |= {"in_x": self.in_positions, "in_se": self.in_standard_errors}
        for prefix, values in blocks.items():
            columns |= {f"{prefix}{axis + 1}": values[:, axis] for axis in range(self.d)}
        return pd.DataFrame(columns)

    def plot(
        self,
        labels: Any = None,
        *,
        vertex: str | int | None = None,
        regions: int = 0,
        level: float = 0.95,
        coordinates: tuple[int, int] | None = None,
        receiving: bool = False,
    ) -> Figure:
        """Draw the positions, as the Estimates page does.

        A simulated graph's estimate is rotated onto its true positions, which are drawn too.

        Args:
            labels: What to colour the vertices by: the name of an attribute, a label for each
                vertex such as `cluster` returns, or False for no colours. By default it is an
                attribute that looks like known groups, if there is one.
            vertex: The name or row of a vertex to mark, with its region.
            regions: The number of other vertices, chosen at random, whose regions are drawn.
            level: The level of those regions.
            coordinates: The two to draw, numbered from 1. By default, positions in more than two
                dimensions are projected on the plane that shows the most.
            receiving: Whether to draw a directed graph's vertices as receivers.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If there is no such attribute, vertex or coordinate.

        >>> import rdpg_core as rd
        >>> figure = rd.estimate(rd.load_example("karate")).plot("club", vertex="0")
        >>> figure.layout.xaxis.title.text
        'Coordinate 1'
        """
        from rdpg_core.figures import results

        return results.fit(self, labels, vertex, regions, level, coordinates, receiving)

    def _repr_html_(self) -> str:
        from rdpg_core.estimators.methods import method_of  # that module imports this one

        method = method_of(self.method, self.start)
        title = f"{method.label} fit of {count(len(self.names), 'vertex')}, d = {self.d}"
        about = f"Each coordinate x has a standard error, se. The fit took {self.seconds:.2g} s."
        return summary_html(title, about, table=self.to_frame(), notes=self.notes)

    def __repr__(self) -> str:
        signs = "".join("+" if sign > 0 else "-" for sign in self.signs)
        parts = [f"method={self.method!r}", count(len(self.positions), "vertex"), f"d={self.d}"]
        parts += [f"signs={signs}", f"{self.seconds:.2g} s", count(len(self.notes), "note")]
        return f"Fit({', '.join(parts)})"


def require_fit(fit: object) -> Fit:
    """Return the argument if it is a `Fit`, and otherwise raise an `InputError`."""
    if not isinstance(fit, Fit):
        raise InputError(f"Expected the result of estimate(), not a {type(fit).__name__}.")
    return fit

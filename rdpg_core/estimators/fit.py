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
from rdpg_core.errors import InputError, check_flag, check_level
from rdpg_core.estimators.region import Region
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import check_pairs
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Estimated latent positions, with their uncertainty. `estimate` returns one.

    Positions are identified only up to a rotation. Fits of one graph with the same d and initial
    embedding all have that embedding's orientation, so they can be compared directly.

    Attributes:
        positions: A row for each vertex, (n, d). In a directed graph, its position as a sender.
        covariances: A covariance matrix for each vertex's position, (n, d, d).
        signs: +1 or −1 for each dimension. An edge's probability is `x_i · (signs * x_j)`.
        notes: What a reader of these numbers should know, in sentences.
        graph: The graph that was fitted.
        method: The estimate, such as "msle".
        seed: The seed that `estimate` was given.
        options: The other keywords that `estimate` was given.
        details: What the method adds, such as `on_boundary` and `converged` for the MSLE.
        seconds: The time that the fit took, including the initial embedding.
        receiving: In a directed graph, the pair of `in_positions` and `in_covariances`.

    >>> import rdpg_core as rd
    >>> fit = rd.estimate(rd.load_example("karate"), d=2)
    >>> fit.to_frame().columns.tolist()
    ['vertex', 'x1', 'x2', 'se1', 'se2']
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
        """The vertices' names, in the order of the rows."""
        return self.graph.names

    @property
    def d(self) -> int:
        """The dimension of the positions."""
        return int(self.positions.shape[1])

    @property
    def start(self) -> str:
        """The initial embedding: "ase" or "regularised"."""
        return self.options.get("start", "ase")

    @property
    def in_positions(self) -> Floats:
        """The positions as receivers. Unless the graph is directed, they are the `positions`."""
        return self.receiving[0] if self.receiving else self.positions

    @property
    def in_covariances(self) -> Floats:
        """The covariances of the `in_positions`, (n, d, d)."""
        return self.receiving[1] if self.receiving else self.covariances

    @property
    def standard_errors(self) -> Floats:
        """The standard error of each coordinate of each position, (n, d)."""
        return np.sqrt(np.einsum("iaa->ia", self.covariances))

    @property
    def in_standard_errors(self) -> Floats:
        """The standard errors of the `in_positions`, (n, d)."""
        return np.sqrt(np.einsum("iaa->ia", self.in_covariances))

    def edge_probability(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """The fitted probability of an edge from one vertex to another.

        An estimated dot product can fall outside [0, 1], and the nearest probability is then
        returned. For counts it is the probability of a count above zero.

        Args:
            i: The row of the first vertex, or an array of rows. `Graph.index_of` gives rows.
            j: The same for the second vertex. The two arrays broadcast together.

        Returns:
            An array of their common shape.

        Raises:
            InputError: If a row is out of range, or the weights are real values and not counts.

        >>> import rdpg_core as rd
        >>> rd.estimate(rd.load_example("karate")).edge_probability(0, [1, 2, 33]).shape
        (3,)
        """
        means = self.expected_weight(i, j)
        return self.details["noise"].probability(means) if self.graph.weighted else means

    def expected_weight(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """The fitted mean of the link from one vertex to another.

        A mean that a link cannot have, such as a negative count, is replaced by the nearest that
        it can. For two vertices on the same side of a two-mode graph it is 0.

        Args:
            i: The row of the first vertex, or an array of rows.
            j: The same for the second vertex. The two arrays broadcast together.

        Returns:
            An array of their common shape.

        Raises:
            InputError: If a row is out of range.
        """
        left, right = check_pairs(i, j, len(self.positions))
        means = (self.positions[left] * self.in_positions[right]) @ self.signs
        if (sides := self.graph.sides) is not None:
            means = means * (sides[left] != sides[right])
        return np.clip(means, *self.details["noise"].bounds if self.graph.weighted else (0, 1))

    def region(self, vertex: str | int, level: float = 0.95, *, receiving: bool = False) -> Region:
        """One vertex's confidence region or, for the Bayes estimates, its credible region.

        The regions rest on a theorem about large graphs, and are too small if the signal is weak.
        `calibrate` corrects them for that.

        Args:
            vertex: Its name, or its row.
            level: How often such a region should hold the true position.
            receiving: Whether to take the vertex as a receiver, in a directed graph.

        Returns:
            A `Region`: an ellipsoid, whose `to_frame()` gives an interval for each coordinate.

        Raises:
            InputError: If there is no such vertex, or `level` is not between 0 and 1.

        >>> import rdpg_core as rd
        >>> rd.estimate(rd.load_example("karate")).region("0").to_frame().columns.tolist()
        ['coordinate', 'estimate', 'se', 'low', 'high']
        """
        check_flag("receiving", receiving)
        return Region(self, self.graph.row_of(vertex), check_level(level), receiving)

    def to_frame(self) -> pd.DataFrame:
        """The positions and their standard errors, as a table.

        Returns:
            A row for each `vertex`, with its coordinates `x1`, `x2`, … and their standard errors
            `se1`, `se2`, … A directed graph adds `in_x1`, … and `in_se1`, … for it as a receiver.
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

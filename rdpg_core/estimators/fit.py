"""The result of an estimate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import check_pairs
from rdpg_core.wording import count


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

    def __repr__(self) -> str:
        signs = "".join("+" if sign > 0 else "-" for sign in self.signs)
        parts = [f"method={self.method!r}", count(len(self.positions), "vertex"), f"d={self.d}"]
        parts += [f"signs={signs}", f"{self.seconds:.2g} s", count(len(self.notes), "note")]
        return f"Fit({', '.join(parts)})"


def require_fit(fit: object) -> Fit:
    if not isinstance(fit, Fit):
        raise InputError(f"Expected the result of estimate(), not a {type(fit).__name__}.")
    return fit

"""The graph that every other part of the package works on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.wording import count


@dataclass(frozen=True, eq=False)
class Truth:
    """The latent positions behind a simulated graph: P = X diag(signs) Xᵀ."""

    positions: Floats
    signs: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An undirected, unweighted graph with named vertices.

    Get one from `read_graph` or `as_graph`.

    Attributes:
        adjacency: symmetric 0/1 matrix, (n, n).
        names: one string per vertex.
        attributes: one row per vertex, in the same order.
        notes: what import changed, in sentences.
        truth: the true positions, if the graph was simulated.
    """

    adjacency: sparse.csr_array
    names: tuple[str, ...]
    attributes: pd.DataFrame
    notes: tuple[str, ...] = ()
    truth: Truth | None = None

    @property
    def n_vertices(self) -> int:
        return int(self.adjacency.shape[0])

    @cached_property
    def degrees(self) -> Ints:
        """Each vertex's number of neighbours other than itself."""
        return np.diff(self.adjacency.indptr).astype(np.int64) - (self.adjacency.diagonal() != 0)

    @property
    def n_edges(self) -> int:
        """The number of undirected edges, loops left out."""
        return int(self.degrees.sum()) // 2

    @cached_property
    def components(self) -> Ints:
        """The number of each vertex's connected component."""
        # For a symmetric matrix strong components are the same, and need no transposed copy.
        return connected_components(self.adjacency, connection="strong")[1]

    @property
    def n_components(self) -> int:
        return int(self.components.max(initial=-1)) + 1

    def edges(self) -> tuple[Ints, Ints]:
        """The two ends of every edge, with the smaller index first."""
        rows = np.repeat(np.arange(self.n_vertices), np.diff(self.adjacency.indptr))
        upper = rows < self.adjacency.indices
        return rows[upper], self.adjacency.indices[upper].astype(np.int64)

    def index_of(self, names: Sequence[str]) -> Ints:
        """The row of each named vertex."""
        for name in names:
            if name not in self._rows:
                raise InputError(f"No vertex is named {name!r}. Check the spelling and the case.")
        return np.array([self._rows[name] for name in names], dtype=np.int64)

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.names)}

    def subgraph(self, keep: Ints) -> Graph:
        """The graph on the vertices at these indices, in that order."""
        adjacency = self.adjacency[keep][:, keep]
        adjacency.sort_indices()
        return Graph(
            adjacency,
            tuple(self.names[row] for row in keep),
            self.attributes.iloc[keep].reset_index(drop=True),
            self.notes,
            self.truth and Truth(self.truth.positions[keep], self.truth.signs),
        )

    def largest_component(self) -> Graph:
        """The largest connected component, with a note of what was left out."""
        if self.n_components <= 1:
            return self
        sizes = np.bincount(self.components)
        first_in_largest = np.argmax(sizes[self.components])
        part = self.subgraph(np.flatnonzero(self.components == self.components[first_in_largest]))
        note = (
            f"Kept the largest of {self.n_components:,} components, leaving out "
            f"{count(self.n_vertices - part.n_vertices, 'vertex')} and "
            f"{count(self.n_edges - part.n_edges, 'edge')}."
        )
        return replace(part, notes=(*self.notes, note))

    def __repr__(self) -> str:
        parts = [count(self.n_vertices, "vertex"), count(self.n_edges, "edge")]
        if len(self.attributes.columns):
            parts.append(f"attributes={list(self.attributes.columns)}")
        if self.notes:
            parts.append(count(len(self.notes), "note"))
        return f"Graph({', '.join(parts)})"


def adjacency_from_edges(n: int, sources: Ints, targets: Ints) -> sparse.csr_array:
    """The symmetric 0/1 matrix with these edges. Repeats merge, and loops stay."""
    ends = (np.asarray(sources, dtype=np.int32), np.asarray(targets, dtype=np.int32))
    one_way = sparse.csr_array((np.ones(len(sources), dtype=bool), ends), shape=(n, n))
    return (one_way + one_way.T).astype(np.float64)


def numbered_graph(
    adjacency: sparse.csr_array,
    attributes: pd.DataFrame | None = None,
    notes: tuple[str, ...] = (),
    truth: Truth | None = None,
) -> Graph:
    """A graph whose vertices are named by their row: "0", "1" and so on."""
    rows = range(adjacency.shape[0])
    attributes = pd.DataFrame(index=rows) if attributes is None else attributes
    return Graph(adjacency, tuple(map(str, rows)), attributes, notes, truth)

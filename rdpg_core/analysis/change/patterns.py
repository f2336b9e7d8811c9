"""The pattern of links in each snapshot, and how much it changes across a boundary in time.

A snapshot's pattern is the vector of the square roots of its pairs' weights, scaled to unit length,
so it does not depend on the volume of links. The cosine of two patterns is the Bhattacharyya
coefficient of the two distributions of weight over pairs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

_NO_RECURRENCE = 1e-9  # a mean cosine below this means that no pair is linked twice
_REPLACED = 20  # vertices have been replaced if the links among them fall by this factor


class Contributions(NamedTuple):
    """How each linked pair contributes to the change across a boundary.

    Attributes:
        pairs: their columns in `Patterns.matrix`.
        terms: their contributions, which add up to the change.
        sizes: their squared mean entries on the two sides, which say how much they could add.
    """

    pairs: Ints
    terms: Floats
    sizes: Floats


@dataclass(frozen=True, eq=False)
class Patterns:
    """The patterns of all the snapshots in a series.

    Attributes:
        matrix: a row for each snapshot, and a column for each pair that is linked in any.
        ends: (2, pairs), the two vertices of each of those pairs.
        volumes: each snapshot's number of edges, or the total size of their weights.
        arrivals: for each vertex, the first snapshot in which it has a link.
    """

    matrix: sparse.csr_array
    ends: Ints
    volumes: Floats
    arrivals: Ints

    @classmethod
    def of(cls, graphs: Sequence[Graph]) -> Patterns:
        """Find the patterns of graphs that have the same vertices."""
        n, keys, values, volumes = graphs[0].n_vertices, [], [], np.zeros(len(graphs))
        arrivals = np.full(n, len(graphs))
        for t, graph in enumerate(graphs):
            sources, targets, weights = graph.weighted_edges()
            volumes[t] = np.abs(weights).sum()
            keys.append(sources * n + targets)
            values.append(np.sign(weights) * np.sqrt(np.abs(weights) / volumes[t]))
            np.minimum.at(arrivals, np.concatenate([sources, targets]), t)
        pairs, columns = np.unique(np.concatenate(keys), return_inverse=True)
        rows = np.cumsum([0, *map(len, keys)])
        matrix = sparse.csr_array((np.concatenate(values), columns, rows), (len(keys), len(pairs)))
        return cls(matrix, np.stack(np.divmod(pairs, n)), volumes, arrivals)

    def cosines(self, reach: int) -> Floats:
        """The cosines of different snapshots at most `reach` apart, in a matrix of zeros."""
        size, pairs = self.matrix.shape
        cosines, scattered = np.zeros((size, size)), np.zeros(pairs)
        for t in range(size - 1):
            own, later = self.matrix[t : t + 1], slice(t + 1, min(t + 1 + reach, size))
            scattered[own.indices] = own.data
            cosines[t, later] = self.matrix[later] @ scattered
            scattered[own.indices] = 0
        return cosines + cosines.T

    def contributions(self, before: slice, after: slice) -> Contributions:
        """Split the `change` across a boundary among the pairs that are linked on either side."""
        return _contributions(self.matrix[before], self.matrix[after])

    def without_newcomers(self, before: slice, after: slice) -> Contributions:
        """Do the same among the vertices that had already arrived when `before` began.

        If those all but stop linking to each other, the newcomers have replaced them rather than
        joined them, and so every vertex is kept.
        """
        first = before.start + int(np.argmax(self.volumes[before] > 0))
        earlier, later = (self._among_arrived(side, first) for side in (before, after))
        if (later.nnz + 1) * _REPLACED < earlier.nnz:
            return self.contributions(before, after)
        return _contributions(earlier, later)

    def _among_arrived(self, run: slice, snapshot: int) -> sparse.csr_array:
        """Some patterns without the vertices that arrive after a snapshot, at unit length again."""
        rows = self.matrix[run].copy()
        rows.data *= self.arrivals[self.ends[:, rows.indices]].max(axis=0) <= snapshot
        rows.eliminate_zeros()
        rows.data /= np.repeat(np.sqrt(rows.power(2).sum(axis=1)), np.diff(rows.indptr))
        return rows


def change(cosines: Floats, before: slice, after: slice) -> float:
    """Measure how much the pattern changes between the snapshots before and after a boundary.

    The change is one minus the mean cosine across the boundary, divided by the geometric mean of
    the mean cosines within the two sides. Noise lowers all three alike, so the change is near 0 if
    nothing happened, however few the links. It is 1 if no link survives, and NaN if no link recurs
    within a side.
    """
    blocks = cosines[before, before], cosines[after, after]
    first, second = (block.sum() / (block.size - len(block)) for block in blocks)
    if min(first, second) < _NO_RECURRENCE:
        return np.nan
    return float(1 - cosines[before, after].mean() / np.sqrt(first * second))


def _contributions(before: sparse.csr_array, after: sparse.csr_array) -> Contributions:
    """The result is empty if no link recurs within one of the sides."""
    pairs, where = np.unique(np.concatenate([before.indices, after.indices]), return_inverse=True)
    means, recurrences = [], []
    for side, columns in zip((before, after), np.split(where, [before.nnz]), strict=True):
        sums, squares = (np.bincount(columns, side.data**k, len(pairs)) for k in (1, 2))
        within = (sums**2 - squares) / (side.shape[0] * (side.shape[0] - 1))
        if within.sum() < _NO_RECURRENCE / 2:
            return Contributions(pairs[:0], np.empty(0), np.empty(0))
        means.append(sums / side.shape[0] / np.sqrt(within.sum()))
        recurrences.append(within / within.sum())
    terms = (recurrences[0] + recurrences[1]) / 2 - means[0] * means[1]
    return Contributions(pairs, terms, means[0] ** 2 + means[1] ** 2)


def pooled(graphs: Sequence[Graph]) -> Graph:
    """Combine graphs into one whose weights are the square roots of the pairs' total weights."""
    sources, targets, weights = map(
        np.concatenate, zip(*(g.weighted_edges() for g in graphs), strict=True)
    )
    total = replace(graphs[0], weighted=True, truth=None).with_edges(sources, targets, weights)
    return replace(total, adjacency=total.adjacency.sign() * abs(total.adjacency).sqrt())

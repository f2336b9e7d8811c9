"""Each snapshot's pattern of links, apart from their volume, and how two runs of them differ.

A pattern is the square roots of the pairs' weights, at unit length. The cosine of two patterns is
the Bhattacharyya coefficient of the ways in which their weight is shared out.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

_UNLIKE = 1e-9  # a mean cosine under this means that no link recurs


@dataclass(frozen=True, eq=False)
class Patterns:
    """
    Attributes:
        matrix: a row for each snapshot, and a column for each pair that is linked in any.
        ends: (2, pairs), those pairs' vertices.
        volumes: each snapshot's edges, or the total size of their weights.
    """

    matrix: sparse.csr_array
    ends: Ints
    volumes: Floats

    @classmethod
    def of(cls, graphs: Sequence[Graph]) -> Patterns:
        """The graphs have the same vertices."""
        n, keys, values, volumes = graphs[0].n_vertices, [], [], np.zeros(len(graphs))
        for t, graph in enumerate(graphs):
            sources, targets, weights = graph.weighted_edges()
            volumes[t] = np.abs(weights).sum()
            keys.append(sources * n + targets)
            values.append(np.sign(weights) * np.sqrt(np.abs(weights) / volumes[t]))
        pairs, columns = np.unique(np.concatenate(keys), return_inverse=True)
        rows = np.cumsum([0, *map(len, keys)])
        matrix = sparse.csr_array((np.concatenate(values), columns, rows), (len(keys), len(pairs)))
        return cls(matrix, np.stack(np.divmod(pairs, n)), volumes)

    def cosines(self, reach: int) -> Floats:
        """(snapshots, snapshots), between different snapshots up to this far apart; else 0."""
        size, pairs = self.matrix.shape
        cosines, scattered = np.zeros((size, size)), np.zeros(pairs)
        for t in range(size - 1):
            own, later = self.matrix[t : t + 1], slice(t + 1, min(t + 1 + reach, size))
            scattered[own.indices] = own.data
            cosines[t, later] = self.matrix[later] @ scattered
            scattered[own.indices] = 0
        return cosines + cosines.T

    def terms(self, before: slice, after: slice) -> tuple[Ints, Floats, Floats]:
        """The pairs that are linked in two runs, their parts in the `change`, and their sizes."""
        runs = self.matrix[before], self.matrix[after]
        pairs, where = np.unique(np.concatenate([x.indices for x in runs]), return_inverse=True)
        means, recurrences = [], []
        for run, columns in zip(runs, np.split(where, [runs[0].nnz]), strict=True):
            sums, squares = (np.bincount(columns, run.data**k, len(pairs)) for k in (1, 2))
            within = (sums**2 - squares) / (run.shape[0] * (run.shape[0] - 1))
            means.append(sums / run.shape[0] / np.sqrt(within.sum()))
            recurrences.append(within / within.sum())
        terms = (recurrences[0] + recurrences[1]) / 2 - means[0] * means[1]
        return pairs, terms, means[0] ** 2 + means[1] ** 2


def pooled(graphs: Sequence[Graph]) -> Graph:
    """One graph with the square roots of the pairs' total weights, as a pattern has."""
    sources, targets, weights = map(
        np.concatenate, zip(*(g.weighted_edges() for g in graphs), strict=True)
    )
    total = replace(graphs[0], weighted=True, truth=None).with_edges(sources, targets, weights)
    return replace(total, adjacency=total.adjacency.sign() * abs(total.adjacency).sqrt())


def change(cosines: Floats, before: slice, after: slice) -> float:
    """One less the mean cosine across two runs, over the geometric mean of those within each.

    Noise lowers all three alike, so it is near 0 where nothing changed, however few the links. It
    is 1 where no link survives, and NaN where none recurs within a run.
    """
    blocks = cosines[before, before], cosines[after, after]
    first, second = (block.sum() / (block.size - len(block)) for block in blocks)
    if min(first, second) < _UNLIKE:
        return np.nan
    return float(1 - cosines[before, after].mean() / np.sqrt(first * second))

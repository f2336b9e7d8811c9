"""Sampling pairs of vertices that have no edge."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph


def random_non_edges(graph: Graph, size: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Distinct pairs i < j without an edge, chosen uniformly, however dense the graph."""
    n = graph.n_vertices
    free = n * (n - 1) // 2 - graph.n_edges
    if size > free:
        raise InputError(
            f"That would add {size:,} edges, but only {free:,} pairs lack one. Lower the share."
        )
    # Number the pairs row by row. The k-th free number is k plus the edges that come before it.
    row_starts = np.concatenate([[0], np.cumsum(np.arange(n - 1, 0, -1))])
    sources, targets = graph.edges()
    taken = np.sort(row_starts[sources] + targets - sources - 1)
    chosen = rng.choice(free, size, replace=False)
    numbers = chosen + np.searchsorted(taken - np.arange(len(taken)), chosen, side="right")
    rows = np.searchsorted(row_starts, numbers, side="right") - 1
    return rows, numbers - row_starts[rows] + rows + 1

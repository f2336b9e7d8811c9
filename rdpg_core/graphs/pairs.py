"""Pairs of vertices: which of them can be linked, and random samples of unlinked ones."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph

# A numbering of all pairs from 0: the number of each edge, and a function from numbers to pairs.
_Numbering = tuple[Ints, Callable[[Ints], tuple[Ints, Ints]]]


def check_pairs(i: ArrayLike, j: ArrayLike, n: int) -> tuple[Ints, Ints]:
    """Check that i and j are row numbers below n, and return them broadcast together."""
    rows = np.asarray(i), np.asarray(j)
    for index in rows:
        if index.size and (index.dtype.kind not in "iu" or index.min() < 0 or index.max() >= n):
            raise InputError(f"i and j must be row numbers from 0 to {n - 1:,}.")
    try:
        left, right = (index.astype(np.int64) for index in np.broadcast_arrays(*rows))
    except ValueError:
        raise InputError("i and j must have the same length, or one be a single row.") from None
    return left, right


def can_link(graph: Graph, i: Ints, j: Ints) -> Bools:
    """Whether each pair could have an edge: two different vertices, on opposite sides if any."""
    return i != j if graph.sides is None else graph.sides[i] != graph.sides[j]


def link_values(graph: Graph, i: Ints, j: Ints) -> Floats:
    """The weight of the link from each i to its j, or zero."""
    return graph.adjacency[i, j] if len(i) else np.zeros(0)


def random_non_edges(graph: Graph, size: int, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Draw distinct unlinked pairs uniformly, in a time that does not depend on the density.

    As in `Graph.edges`, a pair's source comes first or, without direction, its smaller index.
    """
    free = graph.n_pairs - graph.n_edges
    if size > free:
        raise InputError(
            f"That would add {size:,} edges, but only {free:,} pairs lack one. Lower the share."
        )
    numbering = _across if graph.two_mode else _ordered if graph.directed else _unordered
    taken, pairs = numbering(graph)
    # The k-th unlinked pair has the number k plus the count of edges that come before it.
    chosen = rng.choice(free, size, replace=False)
    before = np.searchsorted(np.sort(taken) - np.arange(len(taken)), chosen, side="right")
    return pairs(chosen + before)


def _unordered(graph: Graph) -> _Numbering:
    starts = np.concatenate([[0], np.cumsum(np.arange(graph.n_vertices - 1, 0, -1))])

    def pairs(numbers: Ints) -> tuple[Ints, Ints]:
        rows = np.searchsorted(starts, numbers, side="right") - 1
        return rows, numbers - starts[rows] + rows + 1

    sources, targets = graph.edges()
    return starts[sources] + targets - sources - 1, pairs


def _ordered(graph: Graph) -> _Numbering:
    others = graph.n_vertices - 1

    def pairs(numbers: Ints) -> tuple[Ints, Ints]:
        rows, places = np.divmod(numbers, others)
        return rows, places + (places >= rows)

    sources, targets = graph.edges()
    return sources * others + targets - (targets > sources), pairs


def _across(graph: Graph) -> _Numbering:
    first, second = (np.flatnonzero(graph.sides == side) for side in (0, 1))

    def pairs(numbers: Ints) -> tuple[Ints, Ints]:
        ends = first[numbers // len(second)], second[numbers % len(second)]
        return np.minimum(*ends), np.maximum(*ends)

    # a pair's number is the sum of its ends' shares
    shares = np.empty(graph.n_vertices, dtype=np.int64)
    shares[first], shares[second] = np.arange(len(first)) * len(second), np.arange(len(second))
    sources, targets = graph.edges()
    return shares[sources] + shares[targets], pairs

"""Local structure around pairs of vertices: where short random walks lead."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

# Long walks are counted up to this value of vertices × links, since the walks from each vertex
# visit every link.
_LONG_WALKS_UP_TO = 4e8
_DENSE_BLOCK, _SPARSE_BLOCK = 250_000, 4_000_000  # numbers in memory at a time


def without_loops(graph: Graph) -> sparse.csr_array:
    """Return the symmetric 0/1 matrix of neighbours, without loops and in single precision."""
    links = (graph.neighbours - sparse.diags_array(graph.neighbours.diagonal())).tocsr()
    return links.astype(np.float32)


def affords_long_walks(graph: Graph) -> bool:
    """Whether the graph is small enough for walks of more than three steps to be counted."""
    return graph.n_vertices * graph.neighbours.nnz <= _LONG_WALKS_UP_TO


def common_neighbours(links: sparse.csr_array, i: Ints, j: Ints) -> Ints:
    """Return the number of neighbours that each pair shares."""
    return links[i].multiply(links[j]).sum(axis=1).astype(np.int64)


def resource_allocation(graph: Graph, i: Ints, j: Ints) -> Floats:
    """Return the resource allocation index of each pair (Zhou, Lü and Zhang 2009).

    It is the sum of 1 / degree over shared neighbours. A two-mode graph uses paths of three steps.
    """
    longest = 3 if graph.two_mode else 2
    counts = walk_counts(without_loops(graph), i, j, affords_long_walks(graph), longest)
    return counts[:, -1]


def walk_counts(links: sparse.csr_array, i: Ints, j: Ints, dense: bool, longest: int) -> Floats:
    """Count the walks between each pair, dividing each by the degrees of its inner vertices.

    The result has a column for each length from 2 to `longest`. Lengths above 3 need `dense`.
    """
    degrees = np.maximum(np.diff(links.indptr), 1).astype(np.float32)
    step = (links @ sparse.diags_array(1 / degrees)).tocsr()
    # The counts are symmetric, so walk from the end that more of the pairs share.
    shared = np.bincount(np.concatenate([i, j]), minlength=len(degrees))
    swap = shared[j] > shared[i]
    i, j = np.where(swap, j, i), np.where(swap, i, j)
    order = np.argsort(i, kind="stable")
    starts, first = np.unique(i[order], return_index=True)
    if dense:
        shares = np.full(len(starts), len(degrees) / _DENSE_BLOCK)
    else:
        shares = ((links @ degrees)[starts] + np.bincount(i, degrees[j])[starts]) / _SPARSE_BLOCK
    cuts = np.flatnonzero(np.diff(np.cumsum(shares).astype(int))) + 1
    counts, walk = np.zeros((len(i), longest - 1)), _densely if dense else _sparsely
    for block, pairs in zip(np.split(starts, cuts), np.split(order, first[cuts]), strict=True):
        if len(pairs):
            lengths = walk(links[block], step, np.searchsorted(block, i[pairs]), j[pairs])
            counts[pairs] = np.column_stack(list(islice(lengths, longest - 1)))
    return counts


def _densely(
    first: sparse.csr_array, step: sparse.csr_array, rows: Ints, ends: Ints
) -> Iterator[Floats]:
    reached = first.T.toarray(order="C")
    while True:
        reached = step @ reached
        yield reached[ends, rows]


def _sparsely(
    first: sparse.csr_array, step: sparse.csr_array, rows: Ints, ends: Ints
) -> Iterator[Floats]:
    two = first @ step.T
    two.sort_indices()
    yield _entries(two, rows, ends)
    last = step[ends].tocoo()
    paths = last.data * _entries(two, rows[last.row], last.col)
    yield np.bincount(last.row, paths, len(ends)).astype(float)


def _entries(matrix: sparse.csr_array, rows: Ints, columns: Ints) -> Floats:
    width = np.int64(matrix.shape[1])
    places = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr)) * width + matrix.indices
    wanted = rows * width + columns
    found = np.searchsorted(places, wanted)
    return np.where(np.append(places, -1)[found] == wanted, np.append(matrix.data, 0)[found], 0)

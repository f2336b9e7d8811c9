"""Copies of a network that each lack a fifth of its links, dealt the same way in any row order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from rdpg_core.analysis.links.hidden_pairs import hide
from rdpg_core.analysis.model.preparation import main_part, part_of
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph

_FOLDS = 5
_ROUNDS = 4  # steps over which a vertex's surroundings decide its place in the order


def thinned(graph: Graph, number: int, seed: int) -> tuple[Ints, Graph] | None:
    """The rows that this copy can place, and the copy on those rows; None if it has no link left.

    Of each five copies in a row, every link is missing from exactly one.
    """
    deal = np.random.default_rng([seed, number // _FOLDS]).permutation(graph.n_edges)
    if (out := deal % _FOLDS == number % _FOLDS).all():
        return None
    copy = hide(graph, out)[0]
    if (loops := graph.adjacency.diagonal()).any():
        copy = replace(copy, adjacency=(copy.adjacency + sparse.diags_array(loops)).tocsr())
    rows = main_part(copy)
    return rows, part_of(copy, rows)


def own_order(graph: Graph) -> Ints:
    """An order of the vertices that follows from the links, and from names only among twins."""
    links = graph.adjacency
    values = _scrambled(links.data.astype(np.float32).view(np.uint32).astype(np.uint64) + 1)
    links = sparse.csr_array((values, links.indices, links.indptr), shape=links.shape)
    marks: Ints = np.ones(graph.n_vertices, dtype=np.uint64)
    for _ in range(_ROUNDS):  # whole numbers wrap around, so the order of a sum cannot matter
        marks = _scrambled(marks + _scrambled(links @ marks) + links.T @ marks)
    return np.lexsort((np.argsort(np.argsort(graph.names)), marks))


def _scrambled(numbers: Ints) -> Ints:
    for _ in range(2):
        numbers = (numbers ^ (numbers >> 31)) * 0x9E3779B97F4A7C15
    return numbers

"""Finding which of a graph's problems holds a vertex, and its row in that problem."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.graphs.graph import Graph


def side_of(graph: Graph, row: int, receiving: bool = False) -> int:
    """Return the index, in the graph's `problems`, of the one that estimates this vertex."""
    return int(receiving and graph.directed) if graph.sides is None else int(graph.sides[row])


def places(problem: Problem, rows: Sequence[int] | Ints) -> Ints:
    """Convert rows of the graph into rows of the problem."""
    if not np.isin(rows, problem.numbers).all():
        raise InputError("A vertex is on the other side of the graph. Use that side's problem.")
    return np.searchsorted(problem.numbers, rows)

"""Finding a vertex in a graph's problems: as a sender or a receiver, or on its own side."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.graphs.graph import Graph


def side_of(graph: Graph, row: int, receiving: bool = False) -> int:
    """Which of the graph's `problems` places this vertex."""
    return int(receiving and graph.directed) if graph.sides is None else int(graph.sides[row])


def places(problem: Problem, rows: Sequence[int] | Ints) -> Ints:
    """Where these rows of the graph are among the problem's."""
    if not np.isin(rows, problem.numbers).all():
        raise InputError("A vertex is on the other side of the graph. Use that side's problem.")
    return np.searchsorted(problem.numbers, rows)

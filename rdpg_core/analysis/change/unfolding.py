"""The unfolded embedding: one factorisation of [A₁ | … | A_T], which puts all times in one frame.

That matrix is a two-mode graph, of vertices at a time against the same vertices as fixed anchors.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rdpg_core.analysis.alignment import rotation
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.estimators import sandwich
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.starts.spectral import Table
from rdpg_core.graphs.graph import Graph, numbered_graph


class _Side(NamedTuple):
    """Some vertices, the problem of placing them at every time, and its turn into the frame."""

    rows: Ints
    problem: Problem
    turn: Floats


@dataclass(frozen=True, eq=False)
class Unfolding:
    """`positions` is (snapshots, n, d). In a directed graph they reflect links in and out."""

    positions: Floats
    sides: tuple[_Side, ...]
    scales: Floats

    @classmethod
    def of(cls, graphs: Sequence[Graph], d: int, scales: Floats) -> Unfolding:
        """The graphs have the same vertices. Each one's positions are multiplied by its scale."""
        first, tables = graphs[0], [Table.of(graph) for graph in graphs]
        if first.directed:
            tables = [t._replace(links=sparse.hstack([t.links, t.links.T])) for t in tables]
        sides: list[_Side] = []
        for side in [tables, [table.transposed() for table in tables]][: 1 + first.two_mode]:
            unfolded = _two_mode(sparse.vstack([table.links for table in side]), first.weighted)
            problem = Problem.of(unfolded, d, start="regularised")
            turn = np.eye(d)
            if sides:  # The second side goes where the first side's anchors are.
                usual = problem.start.reshape(len(graphs), -1, d).mean(axis=0)
                turn = rotation(usual, sides[0].problem.columns.positions)
            sides.append(_Side(side[0].rows, problem, turn))
        # T equal snapshots would each be shorter by this factor than one of them alone.
        scales = scales * len(graphs) ** 0.25
        positions = np.empty((len(graphs), first.n_vertices, d))
        for rows, problem, turn in sides:
            positions[:, rows] = (problem.start @ turn).reshape(len(graphs), len(rows), -1)
        return cls(read_only(positions * scales[:, None, None]), tuple(sides), scales)

    def covariances(self, row: int) -> Floats:
        """Of one vertex in each snapshot. Those of all would take d times the positions' memory."""
        rows, problem, turn = next(side for side in self.sides if row in side.rows)
        places = np.searchsorted(rows, row) + len(rows) * np.arange(len(self.scales))
        covariances = sandwich.solve(problem.take(places), sandwich.Options()).covariances
        return turn.T @ covariances @ turn * self.scales[:, None, None] ** 2


def _two_mode(links: sparse.sparray, weighted: bool) -> Graph:
    graph = numbered_graph(sparse.block_array([[None, links], [links.T, None]], format="csr"))
    return replace(graph, weighted=weighted, sides=np.repeat([0, 1], links.shape))

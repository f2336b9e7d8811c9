"""The unfolded embedding: one factorisation of [A₁ | … | A_T], which puts all times in one frame.

That matrix is a two-mode graph, of vertices at a time against the same vertices as fixed anchors.
A vertex with no link at a time is at the origin, and takes no room.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rdpg_core.analysis.alignment import rotation
from rdpg_core.analysis.change.patterns import pooled
from rdpg_core.analysis.change.scores import dimension_for
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators import sandwich
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.starts.spectral import LinkMatrix, embed, largest_dimension
from rdpg_core.graphs.graph import Graph, numbered_graph

_START = "regularised"


class _Side(NamedTuple):
    """The unfolded graph of some vertices, their positions in it, and its turn into the frame.

    Its first side has a row for each of `times` and `rows`, and a last one with no links.
    """

    times: Ints
    rows: Ints
    graph: Graph
    positions: Floats
    turn: Floats


@dataclass(frozen=True, eq=False)
class Unfolding:
    """In a directed graph positions reflect links in and out. `modes` is each vertex's side."""

    sides: tuple[_Side, ...]
    modes: Ints
    scales: Floats

    @classmethod
    def of(cls, graphs: Sequence[Graph], d: int | None, scales: Floats) -> Unfolding:
        """The graphs have the same vertices. Each one's positions are multiplied by its scale."""
        first = graphs[0]
        unfolded = [_unfolded(graphs, side) for side in range(1 + first.two_mode)]
        d = min(d or dimension_for(pooled(graphs)), *(largest_dimension(x[2]) for x in unfolded))
        sides: list[_Side] = []
        for times, rows, graph in unfolded:
            positions, turn = embed(graph, d, _START).positions[: len(rows)], np.eye(d)
            if sides:  # The second side goes where the first side's anchors are.
                usual = np.zeros((first.n_vertices, d))
                np.add.at(usual, rows, positions)
                anchors = embed(sides[0].graph, d, _START).positions[len(sides[0].rows) + 1 :]
                turn = rotation(usual[first.sides == 1], anchors)
            sides.append(_Side(times, rows, graph, positions, turn))
        modes = np.zeros(first.n_vertices, np.int64) if first.sides is None else first.sides
        # T equal snapshots would each be shorter by this factor than one of them alone.
        return cls(tuple(sides), modes, scales * len(graphs) ** 0.25)

    @property
    def d(self) -> int:
        return len(self.sides[0].turn)

    def mean(self, run: slice) -> Floats:
        """Every vertex's mean position over a run of snapshots."""
        first, end, _ = run.indices(len(self.scales))
        total = np.zeros((len(self.modes), self.d))
        for times, rows, _, positions, turn in self.sides:
            own = slice(*np.searchsorted(times, [first, end]))
            np.add.at(total, rows[own], positions[own] @ turn * self.scales[times[own], None])
        return total / (end - first)

    def path(self, row: int) -> tuple[Floats, Floats]:
        """One vertex's position and covariance in each snapshot."""
        times, rows, graph, _, turn = self.sides[self.modes[row]]
        places = np.full(len(self.scales), len(rows))
        places[times[rows == row]] = np.flatnonzero(rows == row)
        own, scales = Problem.of(graph, self.d, start=_START).take(places), self.scales[:, None]
        covariances = sandwich.solve(own, sandwich.Options()).covariances
        positions = own.start @ turn * scales * (places < len(rows))[:, None]
        return positions, turn.T @ covariances @ turn * scales[..., None] ** 2


def _unfolded(graphs: Sequence[Graph], side: int) -> tuple[Ints, Ints, Graph]:
    """The time and the vertex of each row that has links, and the two-mode graph of those rows."""
    rows, blocks = [], []
    for graph in graphs:
        table = LinkMatrix.of(graph).transposed() if side else LinkMatrix.of(graph)
        links = (
            sparse.hstack([table.links, table.links.T], "csr") if graph.directed else table.links
        )
        linked = np.flatnonzero(np.diff(links.indptr))
        rows.append(table.rows[linked])
        blocks.append(links[linked])
    links = sparse.vstack([*blocks, sparse.csr_array((1, blocks[0].shape[1]))], "csr")
    whole = numbered_graph(sparse.block_array([[None, links], [links.T, None]], format="csr"))
    whole = replace(whole, weighted=graphs[0].weighted, sides=np.repeat([0, 1], links.shape))
    return np.repeat(np.arange(len(rows)), list(map(len, rows))), np.concatenate(rows), whole

"""The unfolded embedding, which places several networks on the same vertices in one frame.

The networks' adjacency matrices are stacked, and the stack is factored once (Gallagher, Jones and
Rubin-Delanchy 2021). Its right singular vectors belong to all the networks, and a vertex's position
in one network is its row of links there, projected on them. So equal rows get equal positions, and
a vertex with no links is at the origin. A series and a population both use this embedding.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rdpg_core.analysis.alignment import rotation
from rdpg_core.analysis.change.patterns import pooled
from rdpg_core.analysis.change.scores import dimension_for
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators import sandwich
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.starts.eigenpairs import eigenpairs_of_product
from rdpg_core.estimators.starts.spectral import (
    MAX_DIMENSION,
    LinkMatrix,
    balancing,
    damping,
    embed,
)
from rdpg_core.graphs.graph import Graph, numbered_graph
from rdpg_core.lazy import lazy

Prepare = Callable[[Graph], Graph]

_START = "regularised"
_COLUMNS_AT_ONCE = 16  # in a product with the stack, whose result may have millions of rows
# A large stack is factored roughly. Only axes of nearly equal strength are then mixed, and it is
# they that take hundreds of passes to separate.
_LARGE_STACK, _ROUGH, _EXACT = 5_000_000, 1e-2, 1e-10


@dataclass(frozen=True, eq=False)
class _Stack:
    """The networks' rows of links, one network after another, for one side of the vertices.

    Attributes:
        links: the rows that have any link. In a directed graph a row lists links out and then in.
        starts: where each network's rows begin, and then where the last ends.
        vertices: the vertex of each row.
        weighted: whether the links have weights.
    """

    links: sparse.csr_array
    starts: Ints
    vertices: Ints
    weighted: bool

    @classmethod
    def of(cls, graphs: Sequence[Graph], side: int, prepare: Prepare | None) -> _Stack:
        # The arrays are filled one network at a time, so that only one copy of the links is made.
        entries = sum(graph.adjacency.nnz for graph in graphs) * (1 + graphs[0].directed)
        data, columns = np.empty(entries), np.empty(entries, np.int32)
        vertices, sizes, filled = [], [], 0
        for graph in map(prepare, graphs) if prepare else graphs:
            table = LinkMatrix.of(graph).transposed() if side else LinkMatrix.of(graph)
            block = table.links
            block = sparse.hstack([block, block.T], "csr") if graph.directed else block
            own, degrees = slice(filled, filled + block.nnz), np.diff(block.indptr)
            data[own], columns[own], filled = block.data, block.indices, own.stop
            vertices.append(table.rows[degrees > 0])
            sizes.append(degrees[degrees > 0])
        pointers = np.concatenate([[0], *sizes]).cumsum(dtype=np.int32)
        shape = len(pointers) - 1, block.shape[1]
        links = sparse.csr_array((data[:filled], columns[:filled], pointers), shape)
        starts = np.cumsum([0, *map(len, vertices)])
        return cls(links, starts, np.concatenate(vertices), graphs[0].weighted)

    def factors(self, d: int) -> tuple[Floats, Floats]:
        """The matrix that turns a row of links into a position, and the columns' own positions.

        This is the regularised embedding of `graph`, found without a second copy of the links. It
        has fewer than d dimensions if the stack's rank is lower.
        """
        links, sizes = self.links, abs(self.links) if self.links.data.min() < 0 else self.links
        of_rows = damping(np.append(sizes.sum(axis=1), 0), _START)[:-1]
        of_columns = np.sqrt(damping(sizes.sum(axis=0), _START))

        def times_gram_matrix(x: Floats) -> Floats:
            if x.ndim == 2 and x.shape[1] > _COLUMNS_AT_ONCE:
                return np.hstack([times_gram_matrix(half) for half in np.array_split(x, 2, axis=1)])
            by_row = (links @ (x.T * of_columns).T).T
            by_row *= of_rows
            return ((links.T @ by_row.T).T * of_columns).T

        tolerance = _ROUGH if links.nnz > _LARGE_STACK else _EXACT
        squares, vectors, *_ = eigenpairs_of_product(
            times_gram_matrix, links.shape[1], d, tolerance
        )
        projection = vectors * of_columns[:, None] / squares**0.25
        anchors = vectors / of_columns[:, None] * squares**0.25
        stretch = balancing(links @ projection, anchors)
        return projection @ stretch, anchors @ np.linalg.inv(stretch)

    @lazy
    def graph(self) -> Graph:
        """The stack as a two-mode graph, with one more row that stands for any without links."""
        links = sparse.vstack([self.links, sparse.csr_array((1, self.links.shape[1]))], "csr")
        whole = numbered_graph(sparse.block_array([[None, links], [links.T, None]], format="csr"))
        return replace(whole, weighted=self.weighted, sides=np.repeat([0, 1], links.shape))


@dataclass(frozen=True, eq=False)
class Unfolding:
    """Every vertex's position in each of several networks.

    Attributes:
        stacks: one, or for two-mode networks one for each side.
        projections: for each stack, the matrix that turns a row of links into a position.
        sides: the stack of each vertex.
        scales: what each network's positions are multiplied by.
    """

    stacks: tuple[_Stack, ...]
    projections: tuple[Floats, ...]
    sides: Ints
    scales: Floats

    @classmethod
    def of(
        cls, graphs: Sequence[Graph], d: int | None, scales: Floats, prepare: Prepare | None = None
    ) -> Unfolding:
        """Embed networks of one kind on the same vertices.

        Args:
            graphs: the networks, of which at least one has an edge.
            d: the most dimensions, or None to choose them from the sum of the networks.
            scales: what each network's positions are multiplied by.
            prepare: reweights or reorders a network as it is stacked, which saves holding a copy
                of them all. It must add no link, and needs d to be given.
        """
        first = prepare(graphs[0]) if prepare else graphs[0]
        stacks = [_Stack.of(graphs, side, prepare) for side in range(1 + first.two_mode)]
        d = min(d or dimension_for(pooled(graphs)), MAX_DIMENSION)
        factors = [stack.factors(d) for stack in stacks]
        d = min(anchors.shape[1] for _, anchors in factors)
        projections = [projection[:, :d] for projection, _ in factors]
        if first.two_mode:  # Turn the second side to where the first side's columns are.
            usual = np.zeros((first.n_vertices, d))
            np.add.at(usual, stacks[1].vertices, stacks[1].links @ projections[1])
            turn = rotation(usual[first.sides == 1], factors[0][1][:, :d])
            projections[1] = projections[1] @ turn
        sides = np.zeros(first.n_vertices, np.int64) if first.sides is None else first.sides
        # T equal networks would each be shorter by this factor than one of them alone.
        return cls(tuple(stacks), tuple(projections), sides, scales * len(graphs) ** 0.25)

    @property
    def d(self) -> int:
        return self.projections[0].shape[1]

    def mean(self, run: slice) -> Floats:
        """Every vertex's mean position over a run of networks, (n, d)."""
        numbers, total = range(len(self.scales))[run], np.zeros((len(self.sides), self.d))
        for stack, projection in zip(self.stacks, self.projections, strict=True):
            for t in numbers:
                own = slice(stack.starts[t], stack.starts[t + 1])
                total[stack.vertices[own]] += stack.links[own] @ projection * self.scales[t]
        return total / len(numbers)

    def path(self, row: int) -> tuple[Floats, Floats]:
        """One vertex's position in each network, (networks, d), and their covariances."""
        stack, projection = self.stacks[self.sides[row]], self.projections[self.sides[row]]
        height, own = len(stack.vertices), np.flatnonzero(stack.vertices == row)
        places = np.full(len(self.scales), height)
        places[np.searchsorted(stack.starts, own, side="right") - 1] = own
        positions = np.zeros((len(places), self.d))
        positions[places < height] = stack.links[own] @ projection
        # The covariances come in the frame of the stack's own embedding, which is a turn of ours.
        theirs = embed(stack.graph, self.d, _START).positions[:height]
        turn = rotation(theirs, stack.links @ projection)
        problem = Problem.of(stack.graph, self.d, start=_START).take(places)
        covariances = turn.T @ sandwich.solve(problem, sandwich.Options()).covariances @ turn
        return positions * self.scales[:, None], covariances * self.scales[:, None, None] ** 2

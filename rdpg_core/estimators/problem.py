"""What every estimator starts from: some vertices' links, and the ASE of the whole graph."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.constants import FLOOR_SHARE
from rdpg_core.estimators.kernels import sums
from rdpg_core.estimators.kernels.streams import State
from rdpg_core.estimators.landmarks import Landmarks, every_vertex, summarise, uses_exact_sums
from rdpg_core.estimators.spectral import embed
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import run_blocks


@dataclass(frozen=True, eq=False)
class Solution:
    """An estimator's answer. `details` holds what it has to add, such as a learnt prior."""

    positions: Floats
    covariances: Floats
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Problem:
    """m vertices to place, each on its own, against the n vertices of an embedded graph.

    Attributes:
        links: the m vertices' rows of the adjacency matrix, (m, n).
        start: their ASE rows x̃_i, (m, d).
        numbers: their rows in the graph, which select their random streams.
        points: y_j = signs * x̃_j as columns, (d, n).
        eigenvalues: the ASE's, (d,).
        floor: the least probability that a denominator may take.
        landmarks: what stands for all n vertices in a sum.
        exact: whether those are the vertices themselves.
    """

    links: sparse.csr_array
    start: Floats
    numbers: Ints
    points: Floats
    eigenvalues: Floats
    floor: float
    landmarks: Landmarks
    exact: bool
    seed: int

    @classmethod
    def of(cls, graph: Graph, d: int, seed: int = 0, exact: bool | None = None) -> Problem:
        """The problem of placing all of a graph's vertices."""
        embedding, n = embed(graph, d), graph.n_vertices
        exact = uses_exact_sums(n, graph.n_edges, d) if exact is None else exact
        others = embedding.positions * embedding.signs
        vertices = every_vertex(others)
        return cls(
            links=graph.adjacency,
            start=embedding.positions.copy(),
            numbers=np.arange(n),
            points=vertices.points,
            eigenvalues=embedding.eigenvalues,
            floor=probability_floor(graph),
            landmarks=vertices if exact else summarise(others),
            exact=exact,
            seed=seed,
        )

    @property
    def pairs(self) -> int:
        """The number of terms in one sum over all vertices, for every row."""
        return len(self.start) * len(self.landmarks.counts)

    def take(self, rows: Ints) -> Problem:
        """The same problem for some of its vertices."""
        return replace(
            self, links=self.links[rows], start=self.start[rows], numbers=self.numbers[rows]
        )

    def for_newcomers(self, links: sparse.csr_array) -> Problem:
        """The problem of placing vertices from outside the graph, given their links into it."""
        start = links @ self.points.T / np.abs(self.eigenvalues)
        return replace(self, links=links, start=start, numbers=np.arange(len(start)))

    def with_exact_sums(self) -> Problem:
        return replace(self, landmarks=every_vertex(self.points.T), exact=True)

    def pattern(self) -> tuple[Ints, Ints]:
        """The links' row pointers and columns, in the one type that the kernels compile for."""
        return np.asarray(self.links.indptr, np.int32), np.asarray(self.links.indices, np.int32)

    def random_states(self) -> State:
        """One random state per vertex, which depends on the seed and the vertex alone."""
        states = np.random.SeedSequence(self.seed).generate_state(self.numbers.max() + 1, np.uint64)
        return np.asarray(states[self.numbers, None], np.uint64)

    def gram(self, rule: int, rows: Floats) -> Floats:
        """Σ_j weight(x_i·y_j) y_j y_jᵀ over all vertices j, for each row x_i; (m, d, d)."""
        m, d = rows.shape
        out = np.zeros((m, d, d))
        arguments = np.array(rows, order="C"), self.landmarks.points, self.landmarks.counts
        run_blocks(sums.grams, m, *arguments, rule, self.floor, out, work=self.pairs)
        return out

    def neighbour_sum(self, rule: int) -> Floats:
        """Σ_j A_ij weight(x̃_i·y_j) y_j; (m, d)."""
        out = np.zeros(self.start.shape)
        arguments = *self.pattern(), self.start, self.points, rule, self.floor
        run_blocks(sums.neighbour_sums, len(out), *arguments, out, work=self.links.nnz)
        return out

    def inverse_information(self, positions: Floats) -> Floats:
        """The inverse of the plug-in Fisher information at each position."""
        return invert(self.gram(sums.INFORMATION, positions))


def probability_floor(graph: Graph) -> float:
    return FLOOR_SHARE * graph.adjacency.nnz / graph.n_vertices**2


def invert(matrices: Floats) -> Floats:
    """The exactly symmetric inverses of a stack of positive definite matrices."""
    inverses = np.linalg.inv(matrices)
    return (inverses + inverses.mT) / 2


def solve_each(matrices: Floats, vectors: Floats) -> Floats:
    """M_i⁻¹ v_i for each i."""
    return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], np.float64)

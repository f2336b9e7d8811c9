"""What each pair that differs between two networks says about its two vertices.

The mean of the two networks is embedded once. Vertex i's score is u_i = Σ_j w_ij (A_ij − B_ij) y_j,
with the likelihood's weights, and only the signs of its terms can tell A from B.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rdpg_core.analysis.model.spectrum import scree
from rdpg_core.arrays import Bools, Floats, Ints, unit_rows
from rdpg_core.estimators.kernels.pairs import weigh_pairs
from rdpg_core.estimators.kernels.weights import Side
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.estimators.likelihood.sums import invert, solve_each
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.graph import Graph

# Each dimension dilutes the evidence on the others, and as many as a vertex has links leave none.
_MOST_DIMENSIONS, _LINKS_PER_DIMENSION = 12, 3
_DEPENDENT = 1e-5  # the share of a column's length below which the others explain it


class Role(NamedTuple):
    """The vertices as senders, or as receivers. In an undirected graph they have the one role.

    Attributes:
        midpoints, moves: each vertex's position in the mean network, and after less before.
        others: y_j, the positions that they link to.
        terms: w_ij (B_ij − A_ij), for each entry of `Scores.pairs`.
        means: the mean network's expected link there, kept above its floor.
        squares: summed over the vertices, in the metric of their information: the squared moves,
            what chance adds to those, and the squared midpoints.
    """

    midpoints: Floats
    moves: Floats
    others: Floats
    terms: Floats
    means: Floats
    squares: Floats


@dataclass(frozen=True, eq=False)
class Scores:
    """`pairs` has an entry at (i, j) and at (j, i) where a link of either direction differs.

    `numbers` gives those two entries the same number, from 0, since they are swapped together.
    """

    pairs: sparse.csr_array
    numbers: Ints
    roles: tuple[Role, ...]

    @classmethod
    def of(cls, before: Graph, after: Graph, pooled: Graph, d: int) -> Scores:
        change = after.adjacency - before.adjacency
        pairs = abs(change) + abs(change.T)
        pairs.sort_indices()
        rows, columns = np.repeat(np.arange(pairs.shape[0]), np.diff(pairs.indptr)), pairs.indices
        upper = rows <= columns
        numbers = np.cumsum(upper) - 1
        mirrored = sparse.csr_array((numbers, columns, pairs.indptr), pairs.shape).T.tocsr().data
        return cls(pairs, np.where(upper, numbers, mirrored), _roles(pooled, d, change, pairs))

    @property
    def n_pairs(self) -> int:
        return int(self.numbers.max(initial=-1)) + 1

    def shifts(self, chance: float) -> tuple[float, float]:
        """The root mean square move beyond chance, over a position's length; and its limit.

        `chance` is the factor by which noise alone seldom multiplies the squared moves.
        """
        moves, noise, lengths = np.sum([role.squares for role in self.roles], axis=0)
        beyond, lengths = max(moves - noise, 0), max(lengths - noise / 4, noise / 4, 1e-300)
        most = beyond + noise * max(chance - 1, 0)
        return float(np.sqrt(beyond / lengths)), float(np.sqrt(most / lengths))

    def entries(self, vertices: Ints, ignored: Bools | None = None) -> tuple[Ints, Bools]:
        """These vertices' entries in rows of one length, and which of them are not padding."""
        starts, ends = self.pairs.indptr[vertices, None], self.pairs.indptr[vertices + 1, None]
        entries = starts + np.arange((ends - starts).max())
        real = entries < ends
        entries *= real
        return entries, real if ignored is None else real & ~ignored[self.pairs.indices[entries]]

    def basis(self, vertices: Ints, entries: Ints, real: Bools) -> Floats:
        """Orthonormal combinations of each vertex's terms, or zeros; (vertices, roles × d, pairs).

        Their sums are its score in standard units. The first of each role, which come first, are
        along its own position and measure activity. The rest measure company.
        """
        activity, company = [], []
        for role in self.roles:
            terms = (role.terms[entries] * real)[:, None]
            others = role.others[self.pairs.indices[entries]]
            activity.append(terms * role.means[entries][:, None])
            company.append(terms * (_across(role.midpoints[vertices]) @ others.mT))
        return _orthonormal(np.concatenate([*activity, *company], axis=1))


def pool(before: Graph, after: Graph) -> Graph:
    """The mean of two 0/1 graphs, whose noise is still Bernoulli's but for a constant factor.

    Weighted graphs are summed, which keeps counts whole.
    """
    total = before.adjacency + after.adjacency
    return replace(before, adjacency=total if before.weighted else total / 2, notes=(), truth=None)


def dimension_for(graph: Graph) -> int:
    """As many as rise above the noise and a vertex has links for; and two, to show company."""
    afforded = graph.degrees.sum() / np.count_nonzero(graph.degrees) / _LINKS_PER_DIMENSION
    most = int(np.clip(afforded / (1 + graph.directed), 2, _MOST_DIMENSIONS))
    if most == 2 <= largest_dimension(graph):  # nothing is left to choose
        return most
    spectrum = scree(graph, min(most, largest_dimension(graph)), "regularised")
    return min(max(spectrum.above_noise, 2), len(spectrum.eigenvalues))


def _roles(
    pooled: Graph, d: int, change: sparse.csr_array, pairs: sparse.csr_array
) -> tuple[Role, ...]:
    posed, n = problems(pooled, d, start="regularised"), pooled.n_vertices
    V, scale = posed[0].noise.variance, np.sqrt(2 if pooled.weighted else 1)
    ends = np.repeat(np.arange(n), np.diff(pairs.indptr)), pairs.indices.astype(np.int64)
    roles = []
    for role, parts in enumerate([posed[:1], posed[1:]] if pooled.directed else [posed]):
        # The two sides of a two-mode graph are two problems, and together one role.
        order = np.argsort(np.concatenate([part.numbers for part in parts]))
        own = Side(*_joined([part.rows for part in parts], order))
        others = own if pooled.two_mode else parts[0].columns
        pulls, grams = _joined([part.normal_equations(V) for part in parts], order)
        at = ends[::-1] if role else ends
        means, weights = np.empty((2, pairs.nnz))
        shares = np.concatenate([np.full(len(p.numbers), p.self_influence) for p in parts])[order]
        weigh_pairs(*ends, _values(pooled.adjacency, *at), V, own, others, shares, means, weights)
        terms = weights * _values(change, *at)
        Y, changed = (
            others.positions,
            sparse.csr_array((terms, pairs.indices, pairs.indptr), (n, n)),
        )
        scores = changed @ Y
        midpoints, moves = solve_each(grams, pulls) / scale, solve_each(grams, scores) * scale
        inverses, squared = invert(grams), changed.power(2)
        chance = sum(np.vdot(inverses[:, a], squared @ (Y * Y[:, [a]])) for a in range(d))
        squares = [
            np.vdot(moves, scores) * scale,
            chance * scale**2,
            np.vdot(midpoints, pulls) / scale,
        ]
        roles.append(Role(midpoints, moves, Y, terms, means, np.array(squares)))
    return tuple(roles)


def _joined(parts: list[Side] | list[tuple[Floats, Floats]], order: Ints) -> list[Floats]:
    return [np.concatenate(arrays)[order] for arrays in zip(*parts, strict=True)]


def _values(matrix: sparse.csr_array, rows: Ints, columns: Ints) -> Floats:
    return matrix[rows, columns] if len(rows) else np.empty(0)


def _across(positions: Floats) -> Floats:
    """d − 1 unit vectors at right angles to each position, by Householder's reflection."""
    mirrors = unit_rows(positions)
    mirrors[:, 0] += np.where(mirrors[:, 0] < 0, -1, 1)
    halves = np.einsum("ia,ia->i", mirrors, mirrors)[:, None, None] / 2
    return np.eye(positions.shape[1])[1:] - mirrors[:, 1:, None] * mirrors[:, None] / halves


def _orthonormal(stacks: Floats) -> Floats:
    """Gram and Schmidt's process on the rows of each matrix, in place. Dependent rows become 0."""
    lengths = np.sqrt(np.einsum("ikj,ikj->ik", stacks, stacks))
    for k in range(stacks.shape[1]):
        row, earlier = stacks[:, k : k + 1], stacks[:, :k]
        row -= row @ earlier.mT @ earlier
        left = np.sqrt(np.einsum("ikj,ikj->i", row, row))
        row /= np.where(left > _DEPENDENT * lengths[:, k], left, np.inf)[:, None, None]
    return stacks

"""The score of each vertex: how its links differ between two networks, weighed by the likelihood.

The mean of the networks A and B is embedded once. With its positions y and the likelihood's weights
w, vertex i has the score u_i = Σ_j w_ij (B_ij − A_ij) y_j. Exchanging a pair's links between the
networks changes only the sign of one term, which is what makes the test in `swaps` cheap.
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

# Each extra dimension costs power, and a vertex with no more links than dimensions has no test.
_MOST_DIMENSIONS, _LINKS_PER_DIMENSION = 12, 3
_DEPENDENT = 1e-5  # a row is linearly dependent if less of its length than this is left


class Role(NamedTuple):
    """The vertices as senders, or as receivers. An undirected graph has only one role.

    Attributes:
        midpoints: each vertex's position in the mean network.
        moves: its position after, minus its position before.
        others: y_j, the positions of the vertices that it may link to.
        terms: w_ij (B_ij − A_ij), for each entry of `Scores.pairs`.
        means: the expected link at each of those entries in the mean network, after its floor.
        squares: three sums over the vertices, in the metric of their Fisher information: of the
            squared moves, of what chance adds to those, and of the squared midpoints.
    """

    midpoints: Floats
    moves: Floats
    others: Floats
    terms: Floats
    means: Floats
    squares: Floats


@dataclass(frozen=True, eq=False)
class Scores:
    """The terms of every vertex's score.

    Attributes:
        pairs: has entries at (i, j) and (j, i) wherever a link in either direction differs.
        numbers: numbers the pairs from 0. Both entries of a pair are swapped together, and so have
            the same number.
        roles: one, or for directed graphs the senders and then the receivers.
    """

    pairs: sparse.csr_array
    numbers: Ints
    roles: tuple[Role, ...]

    @classmethod
    def of(cls, before: Graph, after: Graph, pooled: Graph, d: int) -> Scores:
        """Compute the scores in d dimensions, given the result of `pool` for the two graphs."""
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
        """Return `Comparison.shift` and `Comparison.shift_limit`.

        Args:
            chance: the 95th percentile of the squared moves under noise alone, over their mean.
        """
        moves, noise, lengths = np.sum([role.squares for role in self.roles], axis=0)
        beyond, lengths = max(moves - noise, 0), max(lengths - noise / 4, noise / 4, 1e-300)
        most = beyond + noise * max(chance - 1, 0)
        return float(np.sqrt(beyond / lengths)), float(np.sqrt(most / lengths))

    def entries(self, vertices: Ints, ignored: Bools | None = None) -> tuple[Ints, Bools]:
        """Return these vertices' entries, padded to equal rows, and a mask of the real ones."""
        starts, ends = self.pairs.indptr[vertices, None], self.pairs.indptr[vertices + 1, None]
        entries = starts + np.arange((ends - starts).max())
        real = entries < ends
        entries *= real
        return entries, real if ignored is None else real & ~ignored[self.pairs.indices[entries]]

    def basis(self, vertices: Ints, entries: Ints, real: Bools) -> Floats:
        """Standardise each vertex's terms, as an array of shape (vertices, roles × d, pairs).

        Each row is a unit vector, or zero, and its sum is one component of the standardised score.
        The first row for each role lies along the vertex's own position, and measures how much it
        links (its activity). The remaining rows measure to whom it links (its company).
        """
        activity, company = [], []
        for role in self.roles:
            terms = (role.terms[entries] * real)[:, None]
            others = role.others[self.pairs.indices[entries]]
            activity.append(terms * role.means[entries][:, None])
            company.append(terms * (_perpendiculars(role.midpoints[vertices]) @ others.mT))
        return _orthonormal(np.concatenate([*activity, *company], axis=1))


def pool(before: Graph, after: Graph) -> Graph:
    """Combine two graphs into the one that is embedded.

    Two 0/1 graphs are averaged, which keeps Bernoulli's variance up to a constant factor. Weighted
    graphs are added, which keeps counts whole.
    """
    total = before.adjacency + after.adjacency
    return replace(before, adjacency=total if before.weighted else total / 2, notes=(), truth=None)


def dimension_for(graph: Graph) -> int:
    """Choose the number of dimensions in which to look for change.

    It is the number that rise above the noise, limited by the mean degree. It is at least two where
    possible, because one dimension can show only how much a vertex links, and not to whom.
    """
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


def _perpendiculars(positions: Floats) -> Floats:
    """Return d − 1 unit vectors perpendicular to each position, by Householder's reflection."""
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

"""First guesses at groups: k-means on the directions of the regularised eigenvectors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.analysis.model.spectrum import clear_axes, regularised_spectrum
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import Table, damping
from rdpg_core.graphs.graph import Graph

_LEARN_FROM, _TO_A_GROUP = 2000, 40  # vertices in k-means' sample; the rest join the nearest centre
_RESTARTS, _LLOYD_STEPS, _SETTLED = 3, 20, 1e-3
_AXES_TO_A_GROUP = 3  # on 38 labelled networks 2 to 4 are within 0.015, in adjusted Rand index
_NOTHING = 1e-12
_ROUNDS, _MOST_DEGREE = 2, 4  # of subspace iteration, and of the polynomial in each
_MOST_GROWTH = 1e4  # of the first axis over the last in a round, which single precision can bear


@dataclass(frozen=True, eq=False)
class Axes:
    """Eigenvalues by size, and each vertex's entries in their eigenvectors; (n, roles, axes).

    A vertex has two roles in a directed graph, as sender and as receiver, and otherwise one.
    `clear` of the eigenvalues are larger than a graph with these degrees and no groups would have.
    """

    values: Floats
    vectors: Floats
    clear: int

    @classmethod
    def of(cls, graph: Graph) -> Axes:
        spectrum = regularised_spectrum(graph)
        roles = [spectrum.vectors, spectrum.in_vectors][: 1 + graph.directed]
        sizes = np.abs(spectrum.eigenvalues)
        return cls(sizes, np.stack(roles, axis=1, dtype=np.float32), clear_axes(graph, spectrum))

    @classmethod
    def of_fit(cls, fit: Fit, clear: int) -> Axes:
        """A fit's positions, scaled as the regularised eigenvectors are."""
        roles = np.stack([fit.positions, fit.in_positions][: 1 + fit.graph.directed], axis=1)
        vectors = (
            roles * np.sqrt(damping(fit.graph.degrees.astype(float), "regularised"))[:, None, None]
        )
        values = np.maximum(np.einsum("ira,ira->a", vectors, vectors), 1e-300)
        order = np.argsort(-values, kind="stable")
        return cls(values[order], (vectors / np.sqrt(values))[..., order].astype(np.float32), clear)

    def thinned(self, copy: Graph, rows: Ints) -> Axes:
        """Those of a copy that has these rows and fewer links, by subspace iteration.

        It starts from the graph's own, and so takes a tenth of the time that Lanczos's does.
        """
        table = Table.of(copy)
        left, right = (
            sparse.diags_array(np.sqrt(damping(table.strengths(axis), "regularised")))
            for axis in (1, 0)
        )
        B = (left @ table.links @ right).astype(np.float32)
        back = B if table.symmetric else B.T.tocsr()
        V = self.vectors[rows[table.columns], -1]
        V, squares = _ritz(B, V)
        for _ in range(_ROUNDS):
            # A Chebyshev polynomial in BᵀB, which stays within ±1 below the last eigenvalue.
            growth = np.arccosh(max(2 * squares[0] / squares[-1] - 1, 1.01))
            degree = np.clip(int(np.log(_MOST_GROWTH) / growth), 1, _MOST_DEGREE)
            scale = np.float32(2 / squares[-1])
            before, V = V, scale * (back @ (B @ V)) - V
            for _ in range(degree - 1):
                before, V = V, 2 * (scale * (back @ (B @ V)) - V) - before
            V, squares = _ritz(B, V)
        values = np.sqrt(squares)
        U = V if table.symmetric else B @ V / values.astype(np.float32)
        roles = table.by_vertex(U, V)[: 1 + copy.directed]
        return Axes(values, np.stack(roles, axis=1), self.clear)

    def positions(self) -> Floats:
        """On the axes that are clear of the noise, and one more that may be nearly so."""
        return self._points(self.values[: self.clear + 1])

    def directions(self, k: int) -> Floats:
        """Points in which to look for k groups, at unit length so that degree drops out.

        An axis counts by its eigenvalue's excess over the last that is used. With a sharp cut, two
        close eigenvalues that change places would change the groups. The first axis holds only
        degrees, so it counts no more than the second.
        """
        values = self.values[: _AXES_TO_A_GROUP * k + 1]
        return _unit(self._points(np.minimum(values, values[:2][-1]) - 0.99 * values[-1]))

    def leading(self, d: int, power: float) -> Floats:
        """Directions on the first d axes. A higher power favours the very first of them."""
        return _unit(self._points(self.values[:d] ** power))

    def _points(self, weights: Floats) -> Floats:
        """The first few axes of each role, side by side."""
        points = self.vectors[..., : len(weights)] * (weights / weights[0]).astype(np.float32)
        return points.reshape(len(points), -1)


def _unit(points: Floats) -> Floats:
    return points / np.sqrt(np.einsum("ia,ia->i", points, points) + 1e-30)[:, None]


def _ritz(B: sparse.csr_array, V: Floats) -> tuple[Floats, Floats]:
    """B's right singular vectors within the span of V, and their squared singular values."""
    V = V.astype(float)
    V /= np.sqrt(np.einsum("ia,ia->a", V, V)) + 1e-300
    sizes, turn = np.linalg.eigh(V.T @ V)
    V = (V @ (turn[:, sizes > _NOTHING] / np.sqrt(sizes[sizes > _NOTHING]))).astype(np.float32)
    images = B @ V
    squares, turn = np.linalg.eigh((images.T @ images).astype(float))
    kept = np.flatnonzero(squares > _NOTHING**0.5 * squares[-1])[::-1]
    return V @ turn[:, kept].astype(np.float32), squares[kept]


def k_means(points: Floats, k: int, rng: np.random.Generator) -> Ints:
    """The best of a few runs from k-means++ seeds, which go side by side.

    scikit-learn's takes longer to import, and to check its arguments, than this takes to run.
    """
    points = points - points.mean(axis=0)
    points = points / (np.abs(points).max() or 1)
    points = np.hstack([points, np.ones((len(points), 1))], dtype=np.float32)
    sample = points[rng.permutation(len(points))[: max(_LEARN_FROM, _TO_A_GROUP * k)]]
    across = np.ascontiguousarray(sample.T)
    centres, best = _seeds(sample, across, k, rng), np.full(_RESTARTS, -np.inf)
    for _ in range(_LLOYD_STEPS):
        closeness = _closeness(across, centres)
        nearest = closeness.max(axis=1, keepdims=True)
        before, best = best, nearest.sum(axis=(1, 2))
        if (best - before <= _SETTLED * best).all():
            break
        members = np.equal(closeness, nearest, out=closeness).reshape(-1, len(sample))
        sums = (members @ sample).reshape(centres.shape)
        centres = sums / np.maximum(sums[..., -1:], 1)
    return _closeness(points.T, centres[best.argmax()]).argmax(axis=0)


def _closeness(across: Floats, centres: Floats) -> Floats:
    """Minus half of each squared distance, but for a term that is the point's own; (…, k, n).

    The points are the columns of `across`. They and the centres end in a one.
    """
    rows = centres.reshape(-1, len(across)).copy()
    rows[:, -1] = np.einsum("ka,ka->k", rows[:, :-1], rows[:, :-1]) / -2
    return (rows @ across).reshape(*centres.shape[:-1], -1)


def _seeds(points: Floats, across: Floats, k: int, rng: np.random.Generator) -> Floats:
    """Each is the best of a few points that are drawn in proportion to their squared distance."""
    halves, runs, chosen = (across[:-1] ** 2).sum(axis=0) / 2, np.arange(_RESTARTS), []
    nearest = np.full((_RESTARTS, len(points)), 4 * halves.max() + 1, dtype=np.float32)
    for number in range(k):
        totals = np.cumsum(nearest, axis=1, dtype=float)
        draws = rng.random((_RESTARTS, 2 + int(np.log(k)) if number else 1)) * totals[:, -1:]
        drawn = np.array([own.searchsorted(at) for own, at in zip(totals, draws, strict=True)])
        distances = np.minimum(halves - _closeness(across, points[drawn]), nearest[:, None])
        best = distances.sum(axis=2).argmin(axis=1)
        nearest = np.maximum(distances[runs, best], 0)
        chosen.append(drawn[runs, best])
    return points[np.transpose(chosen)]

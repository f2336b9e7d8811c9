"""First guesses at groups: k-means on the directions of the regularised eigenvectors."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.model.spectrum import clear_axes, regularised_spectrum
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import damping
from rdpg_core.graphs.graph import Graph

_LEARN_FROM = 5000  # vertices at the most; the rest join the nearest centre
_RESTARTS, _LLOYD_STEPS = 3, 20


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
        return cls(sizes, np.stack(roles, axis=1), clear_axes(graph, spectrum))

    @classmethod
    def of_fit(cls, fit: Fit) -> Axes:
        """A fit's positions, scaled as the regularised eigenvectors are."""
        roles = np.stack([fit.positions, fit.in_positions][: 1 + fit.graph.directed], axis=1)
        vectors = (
            roles * np.sqrt(damping(fit.graph.degrees.astype(float), "regularised"))[:, None, None]
        )
        values = np.maximum(np.einsum("ira,ira->a", vectors, vectors), 1e-300)
        order = np.argsort(-values, kind="stable")
        return cls(values[order], (vectors / np.sqrt(values))[..., order], cls.of(fit.graph).clear)

    def positions(self) -> Floats:
        """On the axes that are clear of the noise, and one more that may be nearly so."""
        return self._points(self.clear + 1, 0.5)

    def _points(self, d: int, power: float) -> Floats:
        """The first d axes of each role, side by side. A higher power favours the leading ones."""
        points = self.vectors[..., :d] * (self.values[:d] / self.values[0]) ** power
        return points.reshape(len(points), -1)

    def directions(self, d: int, power: float) -> Floats:
        """Those points at unit length, so that degree drops out."""
        points = self._points(d, power)
        return points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-150)


def k_means(points: Floats, k: int, rng: np.random.Generator) -> Ints:
    """The best of a few runs from k-means++ seeds.

    scikit-learn's takes longer to import, and to check its arguments, than this takes to run.
    """
    points = (points / (np.abs(points).max() or 1)).astype(np.float32)
    sample = points[rng.permutation(len(points))[: max(_LEARN_FROM, 20 * k)]]
    best, best_centres = -np.inf, sample[:k]
    for _ in range(_RESTARTS):
        centres, groups = _seeds(sample, k, rng), np.full(len(sample), -1)
        for _ in range(_LLOYD_STEPS):
            closeness = _closeness(sample, centres)
            before, groups = groups, closeness.argmax(axis=1)
            if np.array_equal(before, groups):
                break
            members = np.eye(k, dtype=np.float32)[groups]
            centres = members.T @ sample / np.maximum(members.sum(axis=0), 1)[:, None]
        if (total := closeness.max(axis=1).sum()) > best:
            best, best_centres = total, centres
    return _closeness(points, best_centres).argmax(axis=1)


def _closeness(points: Floats, centres: Floats) -> Floats:
    """Minus half of each squared distance, but for a term that is the point's own."""
    return points @ centres.T - np.einsum("ka,ka->k", centres, centres) / 2


def _seeds(points: Floats, k: int, rng: np.random.Generator) -> Floats:
    """Each is the best of a few points that are drawn in proportion to their squared distance."""
    squares, chosen = np.einsum("ia,ia->i", points, points), []
    nearest = np.full(len(points), 4 * squares.max() + 1, dtype=np.float32)
    for number in range(k):
        totals = np.cumsum(nearest, dtype=float)
        drawn = np.searchsorted(
            totals, rng.random(2 + int(np.log(k)) if number else 1) * totals[-1]
        )
        distances = np.clip(
            squares + squares[drawn, None] - 2 * points[drawn] @ points.T, 0, nearest
        )
        best = distances.sum(axis=1).argmin()
        nearest = distances[best]
        chosen.append(drawn[best])
    return points[chosen]

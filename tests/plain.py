"""The estimators written straight from their formulas, with dense matrices and no kernels.

Nothing here imports the package. The tests check the kernels against it, and the benchmarks
time it as "plain NumPy".
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import optimize
from scipy.sparse.linalg import eigsh

TAU = 0.01


def log_tau(u: Any) -> Any:
    taylor = np.log(TAU) + (u - TAU) / TAU - (u - TAU) ** 2 / (2 * TAU**2)
    return np.where(u >= TAU, np.log(np.maximum(u, TAU)), taylor)


def log_tau_slope(u: Any) -> Any:
    return np.where(u >= TAU, 1 / np.maximum(u, TAU), 1 / TAU - (u - TAU) / TAU**2)


def embedding(A: Any, d: int) -> tuple[Any, Any]:
    values, vectors = np.linalg.eigh(A) if len(A) <= 300 else eigsh(A, d, rng=0)
    top = np.argsort(-np.abs(values))[:d]
    return vectors[:, top] * np.sqrt(np.abs(values[top])), np.sign(values[top])


def floors(A: Any, d: int) -> Any:
    """For a 0/1 matrix of any shape: the degrees' own mean, times the relative noise in p̃."""
    g, h = A.sum(axis=1)[:, None] + 0.5, A.sum(axis=0) + 0.5
    return g * h / np.sqrt(g.sum() * h.sum()) * np.minimum(1, np.sqrt(d / g + d / h))


class Model:
    """A dense adjacency matrix with its ASE."""

    def __init__(self, A: Any, start: Any, signs: Any) -> None:
        self.A, self.X, self.Y = A, start, start * signs
        self.floor = floors(A, start.shape[1])
        self.P = self.X @ self.Y.T
        self.C = np.maximum(self.P, self.floor)

    def variances(self, positions: Any) -> Any:
        p = np.minimum(np.maximum(positions @ self.Y.T, self.floor), 1 - TAU)
        return p * (1 - p)

    def gram(self, weights: Any) -> Any:
        n, d = self.Y.shape
        return (weights @ np.einsum("ja,jb->jab", self.Y, self.Y).reshape(n, -1)).reshape(-1, d, d)

    def sandwich(self) -> Any:
        bread = np.linalg.inv(self.Y.T @ self.Y)
        return bread @ self.gram(self.variances(self.X)) @ bread

    def inverse_information(self, positions: Any) -> Any:
        return np.linalg.inv(self.gram(1 / self.variances(positions)))

    def one_step(self, guard: bool = True) -> Any:
        v = self.variances(self.X) if guard else np.abs(self.P * (1 - self.P))
        score = (self.A - self.P) / v @ self.Y
        return self.X + np.linalg.solve(self.gram(1 / v), score[..., None])[..., 0]

    def surrogate(self, i: int, x: Any) -> Any:
        s, a, c = x @ self.Y.T, self.A[i], self.C[i]
        return (a * s / c + s - s**2 / (2 * c) + (1 - a) * log_tau(1 - s)).sum(axis=-1)

    def gradient(self, i: Any, x: Any) -> Any:
        s, a, c = x @ self.Y.T, self.A[i], self.C[i]
        return (a / c + 1 - s / c - (1 - a) * log_tau_slope(1 - s)) @ self.Y

    def maximiser(self, i: int, radius: float = 1.0) -> Any:
        """By SciPy's constrained optimiser, from the origin."""
        n = len(self.A)
        return optimize.minimize(
            lambda x: -self.surrogate(i, x) / n,
            np.zeros(self.X.shape[1]),
            jac=lambda x: -self.gradient(i, x) / n,
            constraints={
                "type": "ineq",
                "fun": lambda x: radius**2 - x @ x,
                "jac": lambda x: -2 * x,
            },
            method="SLSQP",
            options={"ftol": 1e-15, "maxiter": 1000},
        ).x

    def newton(self, steps: int = 4) -> Any:
        """Every vertex's maximiser at once, projected onto the ball rather than solved on it."""
        x = self.X
        for _ in range(steps):
            curvature = 1 / self.C + (1 - self.A) / np.maximum(1 - x @ self.Y.T, TAU) ** 2
            x = x + np.linalg.solve(self.gram(curvature), self.gradient(..., x)[..., None])[..., 0]
            x /= np.maximum(np.linalg.norm(x, axis=1, keepdims=True), 1)
        return x

    def moments(self, i: int, points: Any, log_prior: Any = 0) -> tuple[Any, Any]:
        """The posterior's mean and standard deviations, by summing over a grid in the ball."""
        logs = self.surrogate(i, points) + log_prior
        weights = np.exp(logs - logs.max()) * ((points**2).sum(axis=1) <= 1)
        mean = np.average(points, 0, weights)
        return mean, np.sqrt(np.average((points - mean) ** 2, 0, weights))

    def chain(self, i: int, start: Any, steps: int, walkers: int, rng: Any) -> Any:
        """Draws from several random-walk Metropolis chains, after a quarter for burn-in."""
        d = len(start)
        shape = np.linalg.cholesky(self.inverse_information(self.X)[i]) * 1.5 / np.sqrt(d)
        x = np.tile(0.999 * start, (walkers, 1))
        height, draws = self.surrogate(i, x), []
        for _ in range(steps):
            proposal = x + rng.standard_normal((walkers, d)) @ shape.T
            new = np.where((proposal**2).sum(axis=1) <= 1, self.surrogate(i, proposal), -np.inf)
            accepted = np.log(rng.random(walkers)) < new - height
            x, height = np.where(accepted[:, None], proposal, x), np.where(accepted, new, height)
            draws.append(x)
        return np.concatenate(draws[steps // 4 :])


def factored(A: Any, d: int, regularised: bool) -> tuple[Any, Any, Any]:
    """The start's matrix of means, and each row's and each column's leverage, by a dense SVD."""
    g, h = np.abs(A).sum(axis=1), np.abs(A).sum(axis=0)
    left, right = (np.sqrt(s + s.mean()) if regularised else np.ones(len(s)) for s in (g, h))
    U, S, Vt = np.linalg.svd(A / np.outer(left, right))
    means = U[:, :d] * S[:d] @ Vt[:d] * np.outer(left, right)
    return means, (U[:, :d] ** 2).sum(axis=1), (Vt[:d] ** 2).sum(axis=0)


class Rows:
    """The rows of any dense matrix, placed against the points Y from either start.

    `share` is how much of an edge's influence on its own weight is taken out.
    `noise` is None for 0/1, and otherwise ("counts" or "real", and the two fitted coefficients).
    """

    def __init__(self, A: Any, Y: Any, regularised: bool, share: float, noise: Any) -> None:
        self.A, self.Y, self.noise, d = A, Y, noise, Y.shape[1]
        self.P, own, theirs = factored(A, d, regularised)
        own, theirs = own[:, None] * regularised, theirs * regularised
        self.without_self = self.P - share * (own + theirs) * (A - self.P)
        self.margin = np.minimum(9 * own, 0.5) + np.minimum(9 * theirs, 0.5)
        strengths = np.abs(A).sum(axis=0)
        self.damping = 1 / (strengths + strengths.mean()) if regularised else np.ones(len(Y))
        sizes = (A - self.P) ** 2 if noise and noise[0] == "real" else A
        g, h = (sizes.sum(axis) + sizes.sum() / np.count_nonzero(A) / 2 for axis in (1, 0))
        self.rates = np.outer(g, h) / np.sqrt(g.sum() * h.sum())
        k, m = (np.abs(A).sum(axis) ** 2 / ((A**2).sum(axis) + 1e-99) + 0.5 for axis in (1, 0))
        self.floor = self.rates * np.minimum(1, np.sqrt(d / k[:, None] + d / m))

    def variances(self, means: Any) -> Any:
        c = np.maximum(means, self.floor)
        if self.noise is None:
            c = np.minimum(c, 1 - TAU)
            return c * np.maximum(1 - c, self.margin)
        kind, first, second = self.noise
        return (
            first * c + second * c**2
            if kind == "counts"
            else first * self.rates + second * means**2
        )

    def gram(self, weights: Any) -> Any:
        return np.einsum("ij,ja,jb->iab", weights, self.Y, self.Y)

    def sandwich(self) -> Any:
        bread = np.linalg.inv(self.Y.T * self.damping @ self.Y)
        return bread @ self.gram(self.variances(self.P) * self.damping**2) @ bread

    def inverse_information(self, positions: Any) -> Any:
        return np.linalg.inv(self.gram(1 / self.variances(positions @ self.Y.T)))

    def least_squares(self) -> tuple[Any, Any]:
        """The one-step estimate, and the inverse of its normal matrix."""
        weights = 1 / self.variances(self.without_self)
        inverse = np.linalg.inv(self.gram(weights))
        return np.einsum("iab,ib->ia", inverse, weights * self.A @ self.Y), inverse

    def surrogate(self, i: int, x: Any) -> Any:
        """For 0/1 links."""
        s, a, margin = x @ self.Y.T, self.A[i], self.margin[i]
        quadratic, frozen = a * s - s**2 / 2, (margin > 0) & (1 - self.P[i] < margin)
        second = np.where(frozen, quadratic / np.maximum(margin, TAU), s + (1 - a) * log_tau(1 - s))
        return (quadratic / np.maximum(self.without_self[i], self.floor[i]) + second).sum(axis=-1)

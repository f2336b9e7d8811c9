"""How noise distorts each axis of an initial embedding, by the theory of spiked random matrices.

Suppose that a true singular value is λ, and that the noise has total variance aλ² in each column
and bλ² in each row. If ab < 1, the observed singular value is λ √((1 + a)(1 + b)). Otherwise the
signal is lost, and the observed axis is pure noise. A symmetric matrix has a = b.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.special import softmax

from rdpg_core.arrays import Floats
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.likelihood.sides import row_sums

_GRID = 400  # values of λ to average over


@dataclass(frozen=True, eq=False)
class Spikes:
    """The estimated distortion of each axis.

    Sums of squares are weighted by `weights`, and are relative to the initial embedding's.

    Attributes:
        axes: (d, d). In `start @ axes`, both the positions and their noise are uncorrelated.
        weights: Each vertex's weight in the initial embedding.
        inflation: For each axis, the factor by which errors exceed those that the likelihood
            implies.
        overlap: For each axis, the squared correlation of the initial embedding with the truth.
        size: For each axis, the sum of squares of the true positions.
        missed: The part of `size` that a posterior omits from its error, because it treats the
            initial embedding as exact.
    """

    axes: Floats
    weights: Floats
    inflation: Floats
    overlap: Floats
    size: Floats
    missed: Floats

    @classmethod
    def of(cls, problem: Problem) -> Spikes:
        weights = problem.side_totals.damping(row_sums(problem.links, problem.noise))
        moments = problem.start.T * weights @ problem.start
        shares, axes = eigh(_noise(problem, weights, moments), moments)
        m, n = problem.links.shape
        aspect = np.sqrt(n / m)
        # The observed singular values, in units of the smallest λ that can be detected.
        seen = 1 / np.sqrt(np.maximum(shares, 1e-12) * aspect)
        # Near the noise level, chance can make an eigenvalue look far stronger than it is. So we
        # average over the values of λ that could have produced it, under a flat prior on λ².
        fluctuation = np.sqrt(2 / np.sqrt(m * n))
        low, high = (
            np.maximum(seen - 2 - 4 * fluctuation, 0),
            np.maximum(seen, 1) + 4 * fluctuation,
        )
        true = low + (high - low) * np.linspace(0, 1, _GRID + 1)[1:, None]
        showing = np.maximum(true, 1)
        a, b = 1 / (aspect * showing**2), aspect / showing**2
        misfit = (showing * np.sqrt((1 + a) * (1 + b)) - seen) / fluctuation
        chances = softmax(np.log(true) - misfit**2 / 2, axis=0)
        overlap, size = (1 - a * b) / (1 + a), true / seen
        missed = size * ((1 - overlap) * a * b + overlap * (1 - np.sqrt(1 - a * b)) ** 2)
        averages = ((chances * values).sum(axis=0) for values in (1 + b, overlap, size, missed))
        return cls(axes, weights, *averages)

    def scaling(self, factors: Floats) -> Floats:
        """The matrix that multiplies each of these axes of a position by its factor."""
        return self.axes * factors @ np.linalg.inv(self.axes)

    def squares(self, positions: Floats) -> Floats:
        """Return the weighted sum of squares of the positions along each axis."""
        return self.weights @ (positions @ self.axes) ** 2

    def variances(self, covariances: Floats) -> Floats:
        """Return the weighted sum of the variances along each axis."""
        total = np.tensordot(self.weights, covariances, 1)
        return np.diag(self.axes.T @ total @ self.axes)


def _noise(problem: Problem, weights: Floats, moments: Floats) -> Floats:
    """Return the weighted sum of the initial embedding's covariances.

    It is computed from residuals, because variances at the floor would overstate it.
    """
    Y, squares = problem.columns.positions, problem.links
    if not problem.noise.binary:
        squares = squares.power(2)
    # Each column's position is a least-squares fit, so its residual sum of squares is its total
    # less its fitted sum of squares.
    residuals = np.maximum(weights @ squares - np.einsum("ja,ja->j", Y, Y @ moments), 0)
    bread = problem.bread()
    return bread @ (Y.T * residuals * problem.damping**2 @ Y) @ bread

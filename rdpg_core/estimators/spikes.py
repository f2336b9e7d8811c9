"""How noise distorts each axis of a start, by the theory of spiked random matrices.

A true singular value λ, in noise whose columns and rows have variances aλ² and bλ² in all, shows as
λ √((1 + a)(1 + b)), if ab < 1. Otherwise it is lost, and the axis is noise. A symmetric matrix has
a = b.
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
    """One number per axis. Sums of squares are weighted, and relative to the start's.

    Attributes:
        axes: (d, d). In `start @ axes` both the positions and their noise are uncorrelated.
        weights: how much each vertex counts in the start.
        inflation: how much larger the errors are than the likelihood says.
        overlap: the squared correlation of the start with the truth.
        size: the truth's sum of squares.
        missed: the part of that which a posterior leaves out of its error, by trusting the start.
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
        seen = 1 / np.sqrt(np.maximum(shares, 1e-12) * aspect)  # in units of the least λ that shows
        # Near the noise a lucky eigenvalue looks far stronger than it is. So average over the λ
        # that could have given it, under a flat prior on λ².
        doubt = np.sqrt(2 / np.sqrt(m * n))
        low, high = (np.maximum(seen - 2 - 4 * doubt, 0), np.maximum(seen, 1) + 4 * doubt)
        true = low + (high - low) * np.linspace(0, 1, _GRID + 1)[1:, None]
        showing = np.maximum(true, 1)
        a, b = 1 / (aspect * showing**2), aspect / showing**2
        misfit = (showing * np.sqrt((1 + a) * (1 + b)) - seen) / doubt
        chances = softmax(np.log(true) - misfit**2 / 2, axis=0)
        overlap, size = (1 - a * b) / (1 + a), true / seen
        missed = size * ((1 - overlap) * a * b + overlap * (1 - np.sqrt(1 - a * b)) ** 2)
        averages = ((chances * values).sum(axis=0) for values in (1 + b, overlap, size, missed))
        return cls(axes, weights, *averages)

    def scaling(self, factors: Floats) -> Floats:
        """The matrix that multiplies each of these axes of a position by its factor."""
        return self.axes * factors @ np.linalg.inv(self.axes)

    def squares(self, positions: Floats) -> Floats:
        return self.weights @ (positions @ self.axes) ** 2

    def variances(self, covariances: Floats) -> Floats:
        total = np.tensordot(self.weights, covariances, 1)
        return np.diag(self.axes.T @ total @ self.axes)


def _noise(problem: Problem, weights: Floats, moments: Floats) -> Floats:
    """The weighted sum of the start's covariances, from residuals: floors would overstate it."""
    Y, squares = problem.columns.positions, problem.links
    if not problem.noise.binary:
        squares = squares.power(2)
    # Each column's start is a least-squares fit, so its fitted squares are those that it explains.
    residuals = np.maximum(weights @ squares - np.einsum("ja,ja->j", Y, Y @ moments), 0)
    bread = problem.bread()
    return bread @ (Y.T * residuals * problem.damping**2 @ Y) @ bread

"""Laplace's approximation to one vertex's posterior, corrected for skewness.

Let δ be the step from the mode, and t = δ·y_j / (1 − s_j). To third order, the j-th logarithm is a
quadratic in t minus t³/3. If t has a small posterior variance v, the cubic term has the same effect
as the linear term −v t, which shifts the mean as Tierney and Kadane's (1986) correction does. Such
logarithms are absorbed into the quadratic, and only the others need sampling.
"""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.objective import Vertex, derivatives, gather, places_of
from rdpg_core.estimators.kernels.small import cholesky, dot, solve_lower
from rdpg_core.estimators.kernels.sums import project

# A logarithm is absorbed if t has at most this standard deviation, so that its singularity is at
# least 5 standard deviations away.
_MOST_ABSORBED_SD = 0.2
# The ball is ignored if its boundary is this many standard deviations of ‖x‖² away.
_OUT_OF_REACH = 3.5


@kernel
def simplified(
    vertex: Vertex, mode: Floats, g: Floats, H: Floats, mean: Floats, covariance: Floats
) -> Vertex:
    """Return the log-likelihood with its nearly quadratic logarithms absorbed into b and Q.

    Also write the gradient and curvature at the mode, and the normal approximation's moments.
    """
    others, size, d = vertex.others, vertex.size, len(mode)
    derivatives(vertex, mode, g, H)
    lower, roots = np.empty((d, d)), np.empty((d, d))
    cholesky(H, 0.0, lower)
    for a in range(d):
        for b in range(d):
            roots[a, b] = a == b
        solve_lower(lower, roots[a])  # H⁻¹ = roots rootsᵀ

    spreads, s, slope = np.empty(size), np.empty(size), np.empty(d)
    for j in range(size):
        spreads[j] = 0.0
    for a in range(d):
        for b in range(a + 1):
            slope[b] = roots[b, a]
        project(others, np.int64(0), size, slope[: a + 1], s)  # type: ignore[arg-type]
        for j in range(size):
            spreads[j] += s[j] * s[j]
    project(others, np.int64(0), size, mode, s)  # type: ignore[arg-type]
    for j in range(size):
        inverse = 1.0 / max(1.0 - s[j], TAU)
        v = spreads[j] * inverse * inverse
        sharp = v > _MOST_ABSORBED_SD**2 or inverse >= 1.0 / TAU
        spreads[j], s[j] = sharp, 0.0 if sharp else v * inverse
    for a in range(d):
        slope[a] = g[a] - dot(others[a], s)
    for a in range(d):
        for b in range(d):
            covariance[a, b] = dot(roots[a], roots[b])
        mean[a] = mode[a] + dot(covariance[a], slope)

    kept = gather(others, places_of(spreads))
    folded = Vertex(np.empty(d), np.empty((d, d)), kept, kept.shape[1], vertex.scratch)
    for a in range(d):
        folded.b[a] = 0.0
        for b in range(d):
            folded.Q[a, b] = 0.0
    kept_slope, kept_curvature = roots[0], lower
    derivatives(folded, mode, kept_slope, kept_curvature)
    for a in range(d):
        for b in range(d):
            folded.Q[a, b] = H[a, b] - kept_curvature[a, b]
        folded.b[a] = slope[a] - kept_slope[a] + dot(folded.Q[a], mode)
    return folded


@kernel
def within_ball(mean: Floats, covariance: Floats, radius: float) -> bool:
    """Whether a normal distribution has a negligible share of its mass outside the ball."""
    expected, variance = dot(mean, mean), 0.0
    for a in range(len(mean)):
        expected += covariance[a, a]
        variance += 4.0 * mean[a] * dot(covariance[a], mean)
        variance += 2.0 * dot(covariance[a], covariance[a])
    return expected + _OUT_OF_REACH * math.sqrt(variance) < radius**2

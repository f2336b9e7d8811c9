"""A transport map from standard normal vectors into the ball, shaped like one vertex's posterior.

It follows the normal approximation at the mode, one coordinate at a time. Each coordinate is
truncated to the room that the earlier ones leave in the ball. The radial coordinate comes last, so
that the points lie close to the boundary when the posterior does.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import cholesky, dot
from rdpg_core.estimators.kernels.sums import project

_OUT_OF_REACH = 7.0  # a bound that is this many standard deviations away truncates nothing
# Beyond this many standard deviations, a normal tail is treated as exponential, since its cdf would
# soon underflow.
_FAR_TAIL = 25.0
_LOG_ROOT_TWO_PI = 0.5 * math.log(2.0 * math.pi)


class Transport(NamedTuple):
    """The parameters of the map for one vertex."""

    frame: Floats  # orthonormal rows, the first along the mode
    lower: Floats  # Cholesky factor of the precision in that frame
    centre: float  # the mean of the radial coordinate, before truncation
    radius: float


@kernel
def normal_cdf(t: float) -> float:
    return 0.5 * math.erfc(-t * math.sqrt(0.5))


@kernel
def normal_quantile(p: float) -> float:
    """Abramowitz and Stegun's formula 26.2.23, polished by one step of Halley's method."""
    tail = max(min(p, 1.0 - p), 1e-300)
    w = math.sqrt(-2.0 * math.log(tail))
    t = (2.515517 + w * (0.802853 + w * 0.010328)) / (
        1.0 + w * (1.432788 + w * (0.189269 + w * 0.001308))
    ) - w
    error = (normal_cdf(t) - tail) * math.exp(0.5 * t * t + _LOG_ROOT_TWO_PI)
    t -= error / (1.0 + 0.5 * t * error)
    return t if p < 0.5 else -t


@kernel
def truncate(z: float, low: float, high: float) -> tuple[float, float]:
    """Map a standard normal z to one truncated to [low, high], with the log density there."""
    sign = -1.0 if low + high > 0.0 else 1.0  # work in the lower tail, where the cdf is precise
    z, low, high = sign * z, min(sign * low, sign * high), max(sign * low, sign * high)
    if high < -_FAR_TAIL:
        mass = max(-math.expm1(high * (high - low)), 1e-300)
        depth = -math.log1p(-min(normal_cdf(-z) * mass, 1.0 - 1e-15))
        return sign * (high + depth / high), math.log(-high / mass) - depth
    log_mass = 0.0
    if high < _OUT_OF_REACH:
        mass = max(normal_cdf(high) - normal_cdf(low), 1e-300)
        z, log_mass = normal_quantile(normal_cdf(low) + normal_cdf(z) * mass), math.log(mass)
    z = min(max(z, low), high)
    return sign * z, -0.5 * z * z - _LOG_ROOT_TWO_PI - log_mass


@kernel
def fit_transport(mode: Floats, gradient: Floats, curvature: Floats, radius: float) -> Transport:
    """Return the map for a posterior with this mode, and this gradient and curvature there."""
    d = len(mode)
    length = math.sqrt(dot(mode, mode))
    # A Householder reflection takes the first axis to the mode's direction.
    side = 1.0 if mode[0] >= 0.0 else -1.0
    mirror, frame, precision = np.empty(d), np.empty((d, d)), np.empty((d, d))
    for a in range(d):
        mirror[a] = mode[a] + (side * (length + 1e-100) if a == 0 else 0.0)
    for a in range(d):
        for b in range(d):
            frame[a, b] = side * (2.0 * mirror[a] * mirror[b] / dot(mirror, mirror) - (a == b))
    # At a mode on the boundary the gradient points outwards, and the boundary's own curvature adds
    # to that of the log posterior.
    outwards = max(dot(gradient, frame[0]), 0.0)
    turned = np.empty(d)
    for b in range(d):
        for c in range(d):
            turned[c] = dot(curvature[c], frame[b])
        for a in range(d):
            precision[a, b] = dot(frame[a], turned) + (outwards / radius if a == b > 0 else 0.0)
    lower = np.empty((d, d))
    cholesky(precision, 0.0, lower)
    return Transport(frame, lower, length + outwards / precision[0, 0], radius)


@kernel
def transport(shape: Transport, z: Floats, x: Floats, log_densities: Floats) -> None:
    """Map each column of z into the ball, writing the result to x.

    Also write each result's log density when z is N(0, I), up to a constant.
    """
    frame, lower, radial_centre, radius = shape
    d, n = z.shape
    coordinates, room, pulls, row = np.empty((d, n)), np.empty(n), np.empty(n), np.empty(d)
    for k in range(n):
        room[k], log_densities[k], pulls[k] = radius**2, 0.0, 0.0
    for a in range(d - 1, -1, -1):
        for b in range(a + 1, d):
            row[b] = lower[b, a] / lower[a, a]
        if a < d - 1:
            project(coordinates[a + 1 :], np.int64(0), n, row[a + 1 :], pulls)  # type: ignore[arg-type]
        scale, middle, near = lower[a, a], radial_centre if a == 0 else 0.0, False
        for k in range(n):
            reach = abs(middle - pulls[k]) + max(_OUT_OF_REACH, abs(z[a, k])) / scale
            near |= reach**2 > room[k]
            coordinates[a, k] = z[a, k]
        if near:
            for k in range(n):
                centre, reach = middle - pulls[k], math.sqrt(max(room[k], 0.0))
                low, high = (-reach - centre) * scale, (reach - centre) * scale
                coordinates[a, k], log_step = truncate(z[a, k], low, high)
                log_densities[k] += log_step
        else:
            for k in range(n):
                log_densities[k] -= 0.5 * z[a, k] ** 2
        for k in range(n):
            coordinates[a, k] = middle - pulls[k] + coordinates[a, k] / scale
            room[k] -= coordinates[a, k] ** 2
    for b in range(d):
        for a in range(d):
            row[a] = frame[a, b]
        project(coordinates, np.int64(0), n, row, x[b])  # type: ignore[arg-type]

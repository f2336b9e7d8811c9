"""A quadratic stand-in for one vertex's log-likelihood, with a bound on its error.

Let δ = x − centre and t_j = δ·y_j / max(1 − centre·y_j, τ). The second-order expansion of the j-th
logarithm errs by at most |t_j|³ / 3(1 − |t_j|). If no |t_j| exceeds T, these errors sum to at most
T / 3(1 − T) × Σ t_j², and Σ t_j² is a quadratic form in δ. So the bound costs d² steps, and not n.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.objective import Vertex, derivatives, value
from rdpg_core.estimators.kernels.sums import project

UNBOUNDED = 1e300


class Expansion(NamedTuple):
    centre: Floats
    height: float
    gradient: Floats
    curvature: Floats
    Q: Floats  # the part of the curvature that is exact
    reach: Floats  # the most that any t_j changes along each axis


@kernel
def expand(vertex: Vertex, centre: Floats) -> Expansion:
    d = len(centre)
    gradient, curvature = np.empty(d), np.empty((d, d))
    derivatives(vertex, centre, gradient, curvature)
    s, reach = np.empty(vertex.size), np.empty(d)
    project(vertex.others, np.int64(0), vertex.size, centre, s)  # type: ignore[arg-type]
    for a in range(d):
        most = 0.0
        for j in range(vertex.size):
            most = max(most, abs(vertex.others[a, j]) / max(1.0 - s[j], TAU))
        reach[a] = most
    return Expansion(centre, value(vertex, centre), gradient, curvature, vertex.Q, reach)


@kernel
def approximate(expansion: Expansion, x: Floats) -> tuple[float, float]:
    """The log-likelihood at x, and the most by which that can be wrong."""
    centre, height, gradient, curvature, Q, reach = expansion
    largest, squares = 0.0, 0.0
    for a in range(len(x)):
        delta = x[a] - centre[a]
        height += gradient[a] * delta
        largest += reach[a] * abs(delta)
        for b in range(len(x)):
            product = delta * (x[b] - centre[b])
            height -= 0.5 * curvature[a, b] * product
            squares += (curvature[a, b] - Q[a, b]) * product
    if largest >= 1.0:
        return height, UNBOUNDED
    return height, squares * largest / (3.0 * (1.0 - largest))

"""Newton's method for a concave function on a ball."""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.objective import Surrogate, Vertex, derivatives, select, value
from rdpg_core.estimators.kernels.small import (
    cholesky,
    copy,
    dot,
    pull_into_ball,
    solve_lower,
    solve_upper,
)

MAX_STEPS = 200
# The next two are squared lengths of a step, measured in standard errors.
_CONVERGED = 1e-9  # convergence is quadratic, so the next step would be about 1e-18
_SURELY_UPHILL = 1e-4  # a step this short is taken without a line search


@kernel
def maximise_quadratic(g: Floats, H: Floats, radius: float, x: Floats) -> None:
    """Maximise g·x − ½ xᵀHx on the ball: solve (H + λI) x = g for the least λ ≥ 0 that fits.

    λ is found by Newton's method on 1/‖x(λ)‖, which converges from below without overshooting (Moré
    and Sorensen 1983).
    """
    lower, half_solved = np.empty(H.shape), np.empty(len(x))
    multiplier = 0.0
    for _ in range(100):
        cholesky(H, multiplier, lower)
        copy(g, x)
        solve_lower(lower, x)
        solve_upper(lower, x)
        length = math.sqrt(dot(x, x))
        if length <= radius * (1.0 + 1e-13):
            break
        copy(x, half_solved)
        solve_lower(lower, half_solved)
        multiplier += length**2 / dot(half_solved, half_solved) * (length - radius) / radius
    pull_into_ball(x, radius)


@kernel
def full_step(vertex: Vertex, x: Floats, radius: float, target: Floats) -> float:
    """Write the end of Newton's step from x to `target`, and return the step's squared length.

    The length is measured in standard errors.
    """
    d = len(x)
    g, H = np.empty(d), np.empty((d, d))
    derivatives(vertex, x, g, H)
    for a in range(d):
        g[a] += dot(H[a], x)
    maximise_quadratic(g, H, radius, target)
    length = 0.0
    for a in range(d):
        for b in range(d):
            length += (target[a] - x[a]) * H[a, b] * (target[b] - x[b])
    return length


@kernel
def maximise(
    first: int,
    last: int,
    model: Surrogate,
    radius: float,
    positions: Floats,
    steps: Ints,
    paths: Floats,
) -> None:
    """Move each row of `positions` to its maximiser, keeping the iterates that fit in `paths`."""
    trial = np.empty(positions.shape[1])
    for i in range(first, last):
        vertex, x = select(model, i), positions[i]
        pull_into_ball(x, radius)
        height = value(vertex, x)
        for step in range(MAX_STEPS):
            if step < paths.shape[1]:
                copy(x, paths[i, step])
            steps[i] = step + 1
            length, share = full_step(vertex, x, radius, trial), 1.0
            while length * share > _SURELY_UPHILL:
                reached = value(vertex, trial)
                if reached >= height + 1e-4 * share * length:
                    height = reached
                    break
                share *= 0.5
                for a in range(len(x)):
                    trial[a] = 0.5 * (x[a] + trial[a])
            copy(trial, x)
            if length < _CONVERGED or not vertex.size:  # one step solves a quadratic
                break

"""The paper's Algorithm 1: stochastic gradient ascent with an adaptive step and step-halving."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.newton import full_step
from rdpg_core.estimators.kernels.objective import Surrogate, log_slope, select
from rdpg_core.estimators.kernels.small import copy, dot, pull_into_ball
from rdpg_core.estimators.kernels.streams import State, uniform
from rdpg_core.estimators.kernels.sums import project

# With unlimited halving, an iterate sticks to the boundary wherever the gradient points outwards,
# even if the maximiser is inside. So after this many halvings the step is projected.
_MAX_HALVINGS = 3


class Schedule(NamedTuple):
    """The options of SGD, as `maximum.Options` describes them."""

    a0: float
    b0: float
    epsilon: float
    batch_size: int
    step_halving: bool
    max_epochs: int
    tolerance: float
    radius: float


class Terms(NamedTuple):
    """One vertex's n terms in a random order, so that a batch is a contiguous run of them."""

    points: Floats
    adjacent: Floats
    weights: Floats  # 1 / c_ij
    frozen: Floats  # the fixed weight that replaces 1 / (1 − s) near p̃ = 1, or else 0


@kernel
def shuffled_terms(model: Surrogate, i: int, w: Floats, f: Floats, state: State) -> Terms:
    """Return vertex i's terms in a random order, given its weights w and frozen weights f."""
    d, n = model.points.shape
    place = np.empty(n, np.int64)
    for j in range(n):
        other = int(uniform(state) * (j + 1))
        place[j] = place[other]
        place[other] = j
    points, adjacent, weights, frozen = np.empty((d, n)), np.empty(n), np.empty(n), np.empty(n)
    for j in range(n):
        adjacent[j], weights[place[j]], frozen[place[j]] = 0.0, w[j], f[j]
        for a in range(d):
            points[a, place[j]] = model.points[a, model.ranks[j]]
    for link in range(model.indptr[i], model.indptr[i + 1]):
        adjacent[place[model.indices[link]]] = 1.0
    return Terms(points, adjacent, weights, frozen)


@kernel
def batch_gradient(terms: Terms, start: int, stop: int, x: Floats, s: Floats, g: Floats) -> None:
    """Write the sum of the gradients of terms `start` to `stop` to g. `s` is scratch space."""
    project(terms.points, start, stop, x, s)
    A, w, f = terms.adjacent[start:stop], terms.weights[start:stop], terms.frozen[start:stop]
    for j in range(stop - start):
        own = 0.0 if f[j] else 1.0 - (1.0 - A[j]) * log_slope(1.0 - s[j])
        s[j] = (A[j] - s[j]) * (w[j] + f[j]) + own
    for a in range(len(x)):
        g[a] = dot(terms.points[a, start:stop], s)


@kernel
def step_within_ball(x: Floats, g: Floats, step: float, schedule: Schedule) -> None:
    """Move x by step × g, halving the step or projecting so that x stays in the ball."""
    if schedule.step_halving:
        for _ in range(_MAX_HALVINGS):
            if dot(x, x) + step * (2.0 * dot(x, g) + step * dot(g, g)) <= schedule.radius**2:
                break
            step *= 0.5
    for a in range(len(x)):
        x[a] += step * g[a]
    pull_into_ball(x, schedule.radius)


@kernel
def ascend(
    first: int,
    weights: Floats,
    frozen: Floats,
    model: Surrogate,
    schedule: Schedule,
    states: State,
    positions: Floats,
    steps: Ints,
    converged: Bools,
    paths: Floats,
) -> None:
    """Run SGD for each vertex until it is within `tolerance` standard errors of its maximiser.

    `weights` and `frozen` have a row for each vertex to move, from `first` on.
    """
    d, n = model.points.shape
    g, s = np.empty(d), np.empty(n)
    batches = (n + schedule.batch_size - 1) // schedule.batch_size
    for i in range(first, first + len(weights)):
        vertex, x = select(model, i), positions[i]
        terms = shuffled_terms(model, i, weights[i - first], frozen[i - first], states[i])
        pull_into_ball(x, schedule.radius)
        squared_gradients = schedule.b0
        for epoch in range(schedule.max_epochs):
            for turn in range(batches):
                # Reversing the order of the batches in every other epoch cancels their drift.
                start = (batches - 1 - turn if epoch % 2 else turn) * schedule.batch_size
                if steps[i] < paths.shape[1]:
                    copy(x, paths[i, steps[i]])
                steps[i] += 1
                batch_gradient(terms, start, min(start + schedule.batch_size, n), x, s, g)
                for a in range(d):
                    g[a] /= schedule.batch_size
                step = schedule.a0 * squared_gradients ** -(schedule.epsilon + 0.5)
                step_within_ball(x, g, step, schedule)
                squared_gradients += dot(g, g)
            if full_step(vertex, x, schedule.radius, g) <= schedule.tolerance**2:
                converged[i] = True
                break

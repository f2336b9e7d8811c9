"""The paper's Algorithm 2: a random-walk Metropolis–Hastings chain for each vertex.

A proposal is first judged by a quadratic expansion of the log-likelihood, whose error has a known
bound. The full sum over the other vertices is computed only if the decision is within that bound,
so the chain is the same as if every step were exact.

For the bound, let δ = x − centre and t_j = δ·y_j / max(1 − centre·y_j, τ). The second-order
expansion of the j-th logarithm is wrong by at most |t_j|³ / 3(1 − |t_j|). If no |t_j| exceeds T,
these errors sum to at most T / 3(1 − T) × Σ t_j². Since Σ t_j² is a quadratic form in δ, the bound
takes d² operations instead of n.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.objective import Surrogate, Vertex, derivatives, select, value
from rdpg_core.estimators.kernels.small import cholesky, copy, dot, pull_into_ball, solve_upper
from rdpg_core.estimators.kernels.streams import State, normal, uniform
from rdpg_core.estimators.kernels.sums import project

_DISPERSION = 3.0  # every chain but the first starts about this many standard errors from the mode
UNBOUNDED = 1e300  # the error that is reported where the bound does not hold


class Walk(NamedTuple):
    """The options of the random walk. See `posterior.Options`."""

    sigma: float
    tune: bool
    burn_in: int
    thin: int
    radius: float


class Expansion(NamedTuple):
    """The second-order expansion of one vertex's log-likelihood around `centre`."""

    centre: Floats
    height: float
    gradient: Floats
    curvature: Floats
    Q: Floats  # the part of the curvature that is exact
    reach: Floats  # for each axis, the largest change in any t_j per unit of δ


@kernel
def expand(vertex: Vertex, centre: Floats) -> Expansion:
    """Return the expansion of a vertex's log-likelihood around `centre`."""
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
    """Return the approximate log-likelihood at x, and a bound on its error."""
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


@kernel
def propose(x: Floats, lower: Floats, scale: float, state: State, out: Floats) -> None:
    """Draw from N(x, scale² (L Lᵀ)⁻¹)."""
    for a in range(len(x)):
        out[a] = normal(state)
    solve_upper(lower, out)
    for a in range(len(x)):
        out[a] = x[a] + scale * out[a]


@kernel
def sample(
    first: int,
    last: int,
    model: Surrogate,
    walk: Walk,
    modes: Floats,
    information: Floats,
    states: State,
    draws: Floats,
    acceptance: Floats,
) -> None:
    """Fill draws[vertex, chain, draw], and each chain's acceptance rate after burn-in."""
    _, n_chains, n_draws, d = draws.shape
    target_rate = 0.23 + 0.21 / d  # 0.44 is best in one dimension, 0.23 in many
    lower, x, proposal = np.empty((d, d)), np.empty(d), np.empty(d)
    for i in range(first, last):
        vertex, state = select(model, i), states[i]
        expansion = expand(vertex, modes[i])
        cholesky(information[i], 0.0, lower)
        for chain in range(n_chains):
            propose(modes[i], lower, _DISPERSION if chain else 0.0, state, x)
            pull_into_ball(x, walk.radius)
            height, height_error = approximate(expansion, x)
            sigma, accepted = walk.sigma, 0
            for step in range(-walk.burn_in, n_draws * walk.thin):
                propose(x, lower, sigma, state, proposal)
                moved = 0
                # Redrawing a proposal that leaves the ball would make it asymmetric.
                if dot(proposal, proposal) <= walk.radius**2:
                    needed = math.log(uniform(state))
                    reached, error = approximate(expansion, proposal)
                    if abs(reached - height - needed) <= height_error + error:
                        if height_error:
                            height, height_error = value(vertex, x), 0.0
                        reached, error = value(vertex, proposal), 0.0
                    if needed < reached - height:
                        copy(proposal, x)
                        height, height_error, moved = reached, error, 1
                if step >= 0:
                    accepted += moved
                    copy(x, draws[i, chain, step // walk.thin])
                elif walk.tune:
                    sigma *= math.exp((moved - target_rate) / math.sqrt(step + walk.burn_in + 4))
            acceptance[i, chain] = accepted / (n_draws * walk.thin)

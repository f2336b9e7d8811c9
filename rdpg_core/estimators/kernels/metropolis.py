"""The paper's Algorithm 2: a random-walk Metropolis–Hastings chain for each vertex.

Most proposals are accepted or rejected by a wider margin than the error of a quadratic expansion.
Only the close calls sum over the other vertices, and the chain is the same as if all had.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.expansion import approximate, expand
from rdpg_core.estimators.kernels.objective import Surrogate, select, value
from rdpg_core.estimators.kernels.small import cholesky, copy, dot, pull_into_ball, solve_upper
from rdpg_core.estimators.kernels.streams import State, normal, uniform

_DISPERSION = 3.0  # standard errors between the mode and the start of each further chain


class Walk(NamedTuple):
    sigma: float
    tune: bool
    burn_in: int
    thin: int
    radius: float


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
            height, doubt = approximate(expansion, x)
            sigma, accepted = walk.sigma, 0
            for step in range(-walk.burn_in, n_draws * walk.thin):
                propose(x, lower, sigma, state, proposal)
                moved = 0
                # Redrawing a proposal that leaves the ball would make it asymmetric.
                if dot(proposal, proposal) <= walk.radius**2:
                    needed = math.log(uniform(state))
                    reached, error = approximate(expansion, proposal)
                    if abs(reached - height - needed) <= doubt + error:
                        if doubt:
                            height, doubt = value(vertex, x), 0.0
                        reached, error = value(vertex, proposal), 0.0
                    if needed < reached - height:
                        copy(proposal, x)
                        height, doubt, moved = reached, error, 1
                if step >= 0:
                    accepted += moved
                    copy(x, draws[i, chain, step // walk.thin])
                elif walk.tune:
                    sigma *= math.exp((moved - target_rate) / math.sqrt(step + walk.burn_in + 4))
            acceptance[i, chain] = accepted / (n_draws * walk.thin)

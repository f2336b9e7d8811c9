"""The terms of each vertex's surrogate log-likelihood, in the form that the kernels take."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels.objective import Surrogate
from rdpg_core.estimators.kernels.sums import FLOORED, remove_far_neighbours
from rdpg_core.estimators.problem import Problem, solve_each
from rdpg_core.parallel import run_blocks

MAX_RADIUS = 10.0  # beyond this a product of 128 factors 1 − s could overflow
_SERIES_UP_TO = 0.04  # |s| up to which log(1 − s) is taken as −s − s²/2


def build_surrogate(problem: Problem, prior_scale: float | None = None) -> Surrogate:
    """ℓ_i(x) = b_i·x − ½ xᵀQ_i x + Σ_{j not adjacent} logτ(1 − x·y_j).

    A normal prior with this scale adds its log density, which is part of Q.
    """
    (m, d), n = problem.start.shape, problem.points.shape[1]
    pull = problem.neighbour_sum(FLOORED)
    linear = pull + problem.points.sum(axis=1)
    quadratic = problem.gram(FLOORED, problem.start)
    if prior_scale is not None:
        quadratic += np.eye(d) / prior_scale**2
    model = Surrogate(
        linear, quadratic, *problem.pattern(), problem.points, np.arange(n), np.full(m, n)
    )
    if problem.exact:
        return model
    # Q⁻¹ pull is where the maximiser would be if every probability were small.
    guesses = np.linalg.norm([problem.start, solve_each(quadratic, pull)], axis=2)
    return _absorb_small_terms(model, reach=1.5 * guesses.max(axis=0))


def _absorb_small_terms(model: Surrogate, reach: Floats) -> Surrogate:
    """Move into b and Q every logarithm that is nearly quadratic while ‖x‖ ≤ reach.

    With vertices sorted by length, those are a tail of the list, and its moments are shared.
    What is left for vertex i is a few times its degree, and for most vertices nothing.
    """
    lengths = np.linalg.norm(model.points, axis=0)
    order = np.argsort(-lengths, kind="stable")
    points, ranks = np.ascontiguousarray(model.points[:, order]), np.argsort(order)
    needed = np.searchsorted(-lengths[order], -_SERIES_UP_TO / np.maximum(reach, 1e-12))
    cuts = np.unique([0, *np.geomspace(1, len(order), 100).round().astype(np.int64)])
    level = np.searchsorted(cuts, needed)
    near = cuts[level]

    sums, squares = (moments[level] for moments in _tail_moments(points, cuts))
    arguments = model.indptr, model.indices, ranks, near, points, sums, squares
    run_blocks(remove_far_neighbours, len(near), *arguments, work=len(model.indices))
    return model._replace(
        linear=model.linear - sums,
        quadratic=model.quadratic + squares,
        points=points,
        ranks=ranks,
        near=near,
    )


def _tail_moments(points: Floats, cuts: Ints) -> tuple[Floats, Floats]:
    """Σ y_j and Σ y_j y_jᵀ over the columns from each cut onwards."""
    pieces = np.split(points, cuts[1:], axis=1)[::-1]
    sums = np.cumsum([piece.sum(axis=1) for piece in pieces], axis=0)
    squares = np.cumsum([piece @ piece.T for piece in pieces], axis=0)
    return sums[::-1], squares[::-1]


def terms(model: Surrogate) -> int:
    """The work of one evaluation for every vertex, in pairs."""
    return int(model.near.sum()) + 100 * len(model.near)

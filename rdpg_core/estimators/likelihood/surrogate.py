"""The terms of each vertex's surrogate log-likelihood, in the form that the kernels take."""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels.objective import Surrogate
from rdpg_core.estimators.kernels.weights import Variance
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.sharing import shared

# For a pair whose probability is below this, dropping the logarithmic term changes its weight by
# less than 3%.
_LIKELY = 0.15


def quadratic_variance(problem: Problem) -> Variance:
    """Return the variance function by which the surrogate's quadratic part is divided.

    For 0/1 links it is p̃ and not p̃(1 − p̃), since the logarithmic terms supply the rest.
    """
    V = problem.variance
    return Variance(0.0, 1.0, 0.0, guarded=V.guarded) if problem.noise.binary else V


@shared
def build_surrogate(problem: Problem) -> Surrogate:
    """ℓ_i(x) = b_i·x − ½ xᵀQ_i x + Σ_{j not adjacent} logτ(1 − x·y_j).

    For weights it is the quasi-likelihood Σ_j (A_ij s_j − s_j²/2) / V_ij, with no logarithms.
    """
    Y, binary = problem.columns.positions, problem.noise.binary
    linear, quadratic = problem.normal_equations(quadratic_variance(problem))
    if binary and not problem.exact:
        linear += problem.links @ Y
        quadratic += Y.T @ Y
    lengths = np.linalg.norm(Y, axis=1)
    order = np.argsort(-lengths, kind="stable")
    return Surrogate(
        linear,
        quadratic,
        problem.start,
        problem.rows.margins,
        *problem.pattern(),
        points=np.array(Y[order].T, order="C"),
        lengths=lengths[order],
        margins=problem.columns.margins[order],
        ranks=np.argsort(order),
        exact=binary and problem.exact,
        cutoff=_LIKELY if binary else math.inf,
    )


def frozen_weights(problem: Problem, rows: slice = slice(None)) -> Floats:
    """Return, for a few rows, the fixed weight of each pair whose p̃ is within its margin of 1.

    For such a pair, 1 / margin replaces 1 / (1 − s) in the gradient. Other pairs get 0.
    """
    margins = problem.rows.margins[rows, None] + problem.columns.margins
    frozen = (margins > 0) & (1 - problem.start[rows] @ problem.points < margins)
    return frozen / np.maximum(margins, TAU)


def terms(model: Surrogate) -> int:
    """Return the rough cost, in pairs visited, of evaluating every vertex's surrogate once."""
    summed = len(model.ranks) if model.exact else 0
    return len(model.linear) * (100 + summed)

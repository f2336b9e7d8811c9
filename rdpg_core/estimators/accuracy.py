"""A spot check of the landmarks against exact sums, reported with every fit that uses them."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators import maximum
from rdpg_core.estimators.problem import Problem, solve_each

_CHECKED = 50


def landmark_errors(problem: Problem) -> Floats:
    """How far the landmarks move each vertex's MSLE, in standard errors."""
    options = maximum.Options()
    exact = maximum.solve(problem.with_exact_sums(), options)
    error = maximum.climb(problem, options).positions - exact.positions
    return np.sqrt(np.einsum("ia,ia->i", error, solve_each(exact.covariances, error)))


def describe_sums(problem: Problem) -> str:
    if problem.exact:
        return "Used exact sums over all pairs of vertices."
    m = len(problem.start)
    rows = np.random.default_rng(0).choice(m, min(m, _CHECKED), replace=False)
    return (
        f"Used approximate sums over {len(problem.landmarks.counts):,} landmarks. On {len(rows)} "
        "vertices that were also fitted in full, that moved the MSLE by a median of "
        f"{np.median(landmark_errors(problem.take(rows))):.2g} standard errors."
    )

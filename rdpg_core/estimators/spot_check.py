"""A spot check of approximate sums against exact ones, reported with every fit that uses them."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators import maximum
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.sharing import shared

_CHECKED = 50  # the number of vertices that are also fitted with exact sums


def approximation_errors(problem: Problem) -> Floats:
    """How far approximate sums move each vertex's MSLE, in standard errors on each axis."""
    options = maximum.Options()
    exact = maximum.solve(problem.with_exact_sums(), options)
    errors = maximum.climb(problem, options).positions - exact.positions
    return np.abs(errors) / np.sqrt(np.einsum("iaa->ia", exact.covariances))


@shared
def describe_sums(problem: Problem) -> str:
    """Return the note that says whether the sums were exact and, if not, how much that matters."""
    if problem.exact or not (problem.landmarks or problem.noise.binary):
        return "Used exact sums over all pairs of vertices."
    how = []
    if problem.landmarks:
        how.append(f"{len(problem.landmarks.side.rates):,} landmarks")
    if problem.noise.binary:
        how.append("a quadratic for unlikely pairs")
    m = len(problem.start)
    rows = np.random.default_rng(0).choice(m, min(m, _CHECKED), replace=False)
    return (
        f"Used approximate sums, with {' and '.join(how)}. On {len(rows)} vertices that were also "
        "fitted in full, that moved the MSLE by a median of "
        f"{np.median(approximation_errors(problem.take(rows))):.2g} standard errors an axis."
    )

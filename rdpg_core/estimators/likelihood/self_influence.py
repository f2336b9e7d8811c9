"""How much of an edge's pull on its own weight to take out.

An edge raises its own p̃, by the leverages of its two ends, and so lowers its own weight. Where the
model is right other small effects cancel that. On a real network they do not, and a fit predicts a
fifth too few edges. So each fit takes out the share that brings its total to the observed one.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from rdpg_core.estimators.likelihood.sums import solve_each

if TYPE_CHECKING:
    from rdpg_core.estimators.likelihood.problem import Problem

_TRIED_ROWS = 192
_TRIED_SHARE = 0.5


def balancing_share(problem: Problem) -> float:
    """From 0 to 1, by a straight line through two one-step estimates of a sample of rows."""
    if not (problem.rows.leverages.any() and problem.noise.variance.guarded):
        return 0.0
    observed, others = problem.links.sum(axis=1), problem.points.sum(axis=1)
    order = np.argsort(observed, kind="stable")
    marks = (np.arange(_TRIED_ROWS) + 0.5) / _TRIED_ROWS * observed.sum()
    rows = order[np.searchsorted(np.cumsum(observed[order]), marks)]  # in proportion to degree
    sample = problem.take(rows)

    def growth(share: float) -> float:
        pulls, grams = replace(sample, self_influence=share).normal_equations(sample.noise.variance)
        return float(np.mean((solve_each(grams, pulls) - sample.start) @ others / observed[rows]))

    # The other end of every pair grows as much again.
    wanted = (1 - problem.start.sum(axis=0) @ others / observed.sum()) / 2
    low, high = growth(0.0), growth(_TRIED_SHARE)
    return float(np.clip(_TRIED_SHARE * (wanted - low) / max(high - low, 1e-12), 0, 1))

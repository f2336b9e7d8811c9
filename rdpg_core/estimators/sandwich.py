"""The ASE as an estimate: its rows, with their sandwich covariances."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.estimators.kernels.sums import VARIANCE
from rdpg_core.estimators.problem import Problem, Solution


@dataclass(frozen=True)
class Options:
    """The ASE has nothing to tune."""


def solve(problem: Problem, options: Options) -> Solution:
    """Row i has covariance S⁻¹ (Σ_j v_ij y_j y_jᵀ) S⁻¹, where S = Σ_j y_j y_jᵀ = |Λ|."""
    scale = np.abs(problem.eigenvalues)
    return Solution(problem.start, problem.gram(VARIANCE, problem.start) / np.outer(scale, scale))

"""The initial embedding as an estimate (the ASE), with its sandwich covariances."""

from __future__ import annotations

from dataclasses import dataclass

from rdpg_core.estimators.adjustment import adjusted
from rdpg_core.estimators.likelihood.problem import Problem, Solution


@dataclass(frozen=True)
class Options:
    """The ASE has no options."""


def solve(problem: Problem, options: Options) -> Solution:
    """Row i of the ASE has covariance S⁻¹ (Σ_j v_ij y_j y_jᵀ) S⁻¹, where S = Σ_j y_j y_jᵀ."""
    bread = problem.bread()
    covariances = bread @ problem.meat() @ bread
    return Solution(problem.start.copy(), adjusted(problem, (covariances + covariances.mT) / 2))

"""The one-step estimate (OSE): one step of Fisher scoring from the ASE."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.errors import check_flag
from rdpg_core.estimators.adjustment import adjusted
from rdpg_core.estimators.likelihood.problem import Problem, Solution
from rdpg_core.estimators.likelihood.sums import solve_each


@dataclass(frozen=True)
class Options:
    """With `guard=False`, pairs are weighted by 1/|p̃(1 − p̃)| with no floor, as the authors do."""

    guard: bool = True

    def __post_init__(self) -> None:
        check_flag("guard", self.guard)


def solve(problem: Problem, options: Options) -> Solution:
    """x̃_i + H_i⁻¹ Σ_j (A_ij − p̃_ij) y_j / v_ij, which simplifies to H_i⁻¹ Σ_j A_ij y_j / v_ij."""
    guarded = options.guard and not problem.published
    variance = problem.noise.variance
    pulls, grams = problem.normal_equations(
        variance if guarded else variance._replace(guarded=False)
    )
    if not guarded:
        # Unguarded weights can be so uneven that H_i is singular to rounding.
        positions = np.einsum("iab,ib->ia", np.linalg.pinv(grams), pulls)
        note = "Unguarded weights: pairs with p̃ near 0 or 1 can dominate."
        return Solution(positions, problem.inverse_information(positions), (note,))
    positions = solve_each(grams, pulls)
    del grams  # as large as the covariances
    return Solution(positions, adjusted(problem, problem.inverse_information(positions)))

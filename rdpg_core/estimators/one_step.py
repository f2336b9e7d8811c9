"""The one-step estimate (OSE): one step of Fisher scoring from the ASE."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.errors import check_flag
from rdpg_core.estimators.kernels.sums import INFORMATION, UNGUARDED
from rdpg_core.estimators.problem import Problem, Solution


@dataclass(frozen=True)
class Options:
    """`guard=False` weighs pairs by 1/|p̃(1 − p̃)| with no floor, as the paper's authors do."""

    guard: bool = True

    def __post_init__(self) -> None:
        check_flag("guard", self.guard)


def solve(problem: Problem, options: Options) -> Solution:
    """x̃_i + H_i⁻¹ Σ_j (A_ij − p̃_ij) y_j / v_ij, which simplifies to H_i⁻¹ Σ_j A_ij y_j / v_ij."""
    rule = INFORMATION if options.guard else UNGUARDED
    information, pull = problem.gram(rule, problem.start), problem.neighbour_sum(rule)
    # Unguarded weights can be so uneven that H_i is singular to rounding.
    inverse = np.linalg.inv if options.guard else np.linalg.pinv
    positions = np.einsum("iab,ib->ia", inverse(information), pull)
    notes = () if options.guard else ("Unguarded weights: pairs with p̃ near 0 or 1 can dominate.",)
    return Solution(positions, problem.inverse_information(positions), notes)

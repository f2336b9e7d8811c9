"""The estimators' options, as a recipe holds them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rdpg_core.estimators.methods import PAPER_METHODS


@dataclass(frozen=True)
class Tuning:
    """The options of all estimators. Each field applies to those that have it; see `rd.estimate`.

    Attributes:
        published: Whether the paper's four estimates follow the authors' conventions.
        guard: whether the OSE's weights have a floor.
        solver: The MSLE's solver, "newton" or "sgd".
        sampler, prior, prior_scale: The options of the Bayes estimate.
        radius: The radius of the ball for the MSLE and Bayes, or None for the default.
        sums: How to sum over all vertices: "exact", by "landmarks", or "auto" to choose by size.

    >>> Tuning(solver="sgd", sums="exact").options("msle")
    {'solver': 'sgd', 'exact': True}
    """

    published: bool = False
    guard: bool = True
    solver: str = "newton"
    sampler: str = "fast"
    prior: str = "uniform"
    prior_scale: float = 1.0
    radius: float | None = None
    sums: str = "auto"

    def options(self, method: str) -> dict[str, Any]:
        """The keywords of `rd.estimate` for this method that are not at their defaults."""
        options: dict[str, Any] = {}
        if self.published and method in PAPER_METHODS:
            options["as_published"] = True
        if method == "ose" and not self.guard:
            options["guard"] = False
        if method == "msle" and self.solver != Tuning.solver:
            options["solver"] = self.solver
        if method == "bayes" and self.sampler != Tuning.sampler:
            options["sampler"] = self.sampler
        if method == "bayes" and self.prior != Tuning.prior:
            options |= {"prior": self.prior, "prior_scale": self.prior_scale}
        if method in ("msle", "bayes") and self.radius is not None:
            options["radius"] = self.radius
        if self.sums != "auto":
            options["exact"] = self.sums == "exact"
        return options

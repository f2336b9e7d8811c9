"""What the pages about a single vertex start from."""

from __future__ import annotations

from pages.ui.state import computing
from pages.ui.state.setup import Setup
from rdpg_core.estimators.likelihood.problem import Problem, problems


def problem_of(setup: Setup, side: int = 0) -> Problem:
    """`side` is 1 for a directed graph's receivers, or a two-mode graph's second side."""
    _, keywords = setup.arguments("ase")
    return computing.remembered(
        setup.key("problems", methods=["ase"]),
        lambda: problems(setup.graph, setup.d, setup.seed, **keywords),
        "Embedding",
        setup.costs.embedding(),
    )[side]

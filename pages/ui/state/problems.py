"""What the pages about a single vertex start from."""

from __future__ import annotations

from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from rdpg_core.estimators.likelihood.problem import Problem, problems


def problem_of(space: Workspace, side: int = 0) -> Problem:
    """`side` is 1 for a directed graph's receivers, or a two-mode graph's second side."""
    _, keywords = space.arguments("ase")
    return computing.remembered(
        space.key("problems", methods=["ase"]),
        lambda: problems(space.graph, space.d, space.seed, **keywords),
        "Embedding",
        space.costs.embedding(),
    )[side]

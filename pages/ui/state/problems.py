"""What the pages about a single vertex start from."""

from __future__ import annotations

from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from rdpg_core.estimators.problem import Problem


def problem_of(space: Workspace) -> Problem:
    exact = space.options_of("ase").get("exact")
    return computing.remembered(
        space.key("problem", exact),
        lambda: Problem.of(space.graph, space.d, space.seed, exact),
        "Embedding",
        space.costs.embedding(),
    )

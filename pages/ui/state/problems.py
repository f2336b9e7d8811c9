"""What the pages about a single vertex start from."""

from __future__ import annotations

from pages.ui.state import work
from pages.ui.state.workspace import Workspace
from rdpg_core.estimators.problem import Problem


def problem_of(space: Workspace) -> Problem:
    exact = space.options_of("ase").get("exact")
    return work.remembered(
        space.key("problem", exact),
        lambda: Problem.of(space.graph, space.d, space.seed, exact),
        "Embedding",
        space.costs.embedding(),
    )

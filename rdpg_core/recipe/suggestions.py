"""Steps that suggest values for the choices that a recipe leaves open."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.groups.preparation import choose_scale, main_graph
from rdpg_core.analysis.model.dimension import DimensionChoice, select_start
from rdpg_core.analysis.report.reasons import why_this_scale
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import label_columns
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.steps import Step, call

if TYPE_CHECKING:
    from rdpg_core.analysis.findings import Findings


def weights(recipe: Recipe) -> Step[tuple[str, str]]:
    """The scale that `analyse` would choose, and why."""
    return recipe.unscaled.then(_weights).taking("Weighing")


def start(recipe: Recipe) -> Step[DimensionChoice]:
    """The initial embedding that `analyse` would choose, with its d."""
    step = recipe.graph.then(_start, recipe.seed)
    return step.taking("Choosing d", lambda run: recipe.costs(run).dimension_search())


def dimension(recipe: Recipe) -> Step[DimensionChoice]:
    """The best d for the initial embedding that is in use."""
    step = call("select_dimension", recipe.graph, recipe.seed, start=recipe.settled.start)
    return step.taking("Choosing d", lambda run: recipe.costs(run).dimension_search())


def matching_labels(found: Findings) -> str | None:
    """Return the label column that the groups match, or the closer one if they match two."""
    attributes, placed, match = found.graph.attributes, found.clusters >= 0, found.match
    matched = [name for name in label_columns(attributes) if match and name in match.names]

    def closeness(name: str) -> float:
        return agreement(attributes[name][placed], found.clusters[placed]).adjusted

    return max(matched, key=closeness, default=None)


def _weights(graph: Graph) -> tuple[str, str]:
    weights = choose_scale(main_graph(graph))
    return weights.scale, why_this_scale(weights)


def _start(graph: Graph, seed: int) -> DimensionChoice:
    return select_start(main_graph(graph), seed)

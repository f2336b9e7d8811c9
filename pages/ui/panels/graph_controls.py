"""The sidebar's controls that depend on the graph: its kind, its part, its labels and d."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import computing, settings
from pages.ui.state.sources import Example, Simulated
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls
from rdpg_core.estimators.spectral import largest_dimension
from rdpg_core.examples import EXAMPLES
from rdpg_core.graphs.labels import label_columns

SETTINGS = ("flat", "weights", "largest", "labels", "d")
_MAX_D = 32
_NO_LABELS = "(none)"
_WEIGHTS = {"raw": "Raw", "log": "Log", "binary": "0/1"}
# What only the paper's kind of graph can show. Links to it predate the other kinds.
_NEEDS_FLATTENING = {
    "methods": {"eb", "mle"},
    "estimate": {"eb", "mle"},
    "solver": {"sgd"},
    "estimates": {"prior"},
    "likelihood": {"solvers"},
}


def flatten_for_a_link() -> None:
    """Call before any control reads the address."""
    given = settings.from_address()
    if "flat" not in given and any(
        wanted & set(given.get(name, "").split(",")) for name, wanted in _NEEDS_FLATTENING.items()
    ):
        settings.current().chosen["flat"] = "1"


def draw(space: Workspace) -> Workspace:
    for step in (_flatten, _choose_component, _choose_weights, _choose_labels, _choose_dimension):
        space = step(space)
    return space


def _flatten(space: Workspace) -> Workspace:
    if space.graph.is_simple:
        return space
    st.caption(f"This network is {space.graph.kind}.")
    hint = "Treat it as the paper's kind of graph: undirected, 0/1 and of one mode."
    return space.then("flattened") if controls.toggle("flat", "Flatten it", help=hint) else space


def _choose_weights(space: Workspace) -> Workspace:
    if not space.graph.weighted:
        return space
    hint = "Log is log(1 + w), which tames a few huge weights. 0/1 asks only if there is a link."
    scale = controls.segments("weights", "Weights", _WEIGHTS, "raw", help=hint)
    return space if scale == "raw" else space.then("with_weights", scale)


def _choose_component(space: Workspace) -> Workspace:
    components = space.graph.n_components
    hint = f"This graph has {components:,}. Positions in different ones cannot be compared."
    with controls.hidden(components == 1):
        wanted = controls.toggle("largest", "Largest component only", help=hint)
    return space.then("largest_component") if wanted and components > 1 else space


def _choose_labels(space: Workspace) -> Workspace:
    attributes, source = space.graph.attributes, space.source
    if isinstance(source, Simulated) or attributes.columns.empty:
        return replace(space, label_column=next(iter(attributes), None))
    if isinstance(source, Example) and not space.graph.two_mode:
        likeliest = EXAMPLES[source.key].label_column
    else:
        key = space.graph_key, "labels"
        likeliest = next(iter(computing.remembered(key, lambda: label_columns(attributes))), None)
    columns = {column: column for column in (_NO_LABELS, *attributes)}
    hint = "The column of known groups, for colours and Rand indices."
    column = controls.choice("labels", "Labels", columns, likeliest, help=hint)
    return replace(space, label_column=None if column == _NO_LABELS else column)


def _choose_dimension(space: Workspace) -> Workspace:
    graph, default, why = space.graph, 2, ""
    if graph.truth is not None:
        default = len(graph.truth.signs)
        why = f" The model's own is {default}."
    elif graph.n_edges and space.costs.dimension_search() > computing.PATIENCE:
        why = " For a graph this large, ask for a suggestion on the Network page."
    elif graph.n_edges:
        suggested = space.suggested_dimension().d
        why = f" Cross-validation suggests {suggested}."
        # An example is there to be looked at, which takes a plane.
        default = max(suggested, 2) if isinstance(space.source, Example) else suggested
    most = max(min(_MAX_D, largest_dimension(graph)), 1)
    hint = f"The number of coordinates in a position.{why}"
    return replace(
        space, d=controls.slider("d", "Dimension, d", 1, most, min(default, most), help=hint)
    )

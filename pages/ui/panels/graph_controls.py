"""The sidebar's controls that depend on the graph: its kind, its part, its labels and d."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import computing, settings
from pages.ui.state.sources import Example, Simulated
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls
from rdpg_core.estimators.starts.spectral import STARTS, largest_dimension
from rdpg_core.examples import EXAMPLES
from rdpg_core.graphs.labels import is_side, label_columns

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


def draw(space: Workspace, start: str | None) -> Workspace:
    """With no `start`, a real network gets the one that predicts hidden edges better."""
    space = _choose_labels(_choose_weights(_choose_component(_flatten(space))))
    return _choose_dimension(space, start)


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
    suggested = None  # a model's true positions are those of its raw weights
    if space.graph.truth is None and space.graph.n_edges:
        suggested, why = space.suggested_weights()
        hint += f"\n\n**{_WEIGHTS[suggested]}** is suggested. {why}"
    scale = controls.segments("weights", "Weights", _WEIGHTS, suggested, help=hint)
    scaled = space if scale == "raw" else space.then("with_weights", scale)
    return replace(scaled, unscaled=space, scale=None if scale == suggested else scale)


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
    offered = computing.remembered(
        (space.graph_key, "label columns"),
        lambda: [
            name for name in attributes if not (space.graph.two_mode and is_side(attributes, name))
        ],
    )
    columns = {column: column for column in (_NO_LABELS, *offered)}
    hint = "The column of known groups, for colours and Rand indices."
    column = controls.choice("labels", "Labels", columns, likeliest, help=hint)
    return replace(space, label_column=None if column == _NO_LABELS else column)


def _choose_dimension(space: Workspace, start: str | None) -> Workspace:
    graph, default, why, best = space.graph, 2, "", None
    space = replace(space, start=start or "ase", start_is_given=bool(start))
    if graph.truth is not None:
        default = len(graph.truth.signs)
        why = f" The model's own is {default}."
    elif space.can_suggest():
        best = space.suggested_start()
        space = replace(space, start=start or best.start)
        suggested = space.suggested_dimension()
        default, why = suggested.d, f" We suggest {suggested.d}. {suggested.reason}"
        if isinstance(space.source, Example):  # it is there to be looked at, which takes a plane
            default = max(default, 2)
    elif graph.n_edges:
        why = " For a graph this large, Findings or the Network page suggests one."
    most = max(min(_MAX_D, largest_dimension(graph)), 1)
    hint = f"The number of coordinates in a position.{why}"
    d = controls.slider("d", "Dimension, d", 1, most, min(default, most), help=hint)
    if best and not start:
        st.caption(f"Start: {STARTS[best.start]}", help=best.start_reason)
    is_unset = graph.truth is None and "d" not in settings.in_use()
    return replace(space, d=d, d_is_suggested=d == best.d if best else is_unset)

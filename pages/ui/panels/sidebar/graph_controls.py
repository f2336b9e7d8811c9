"""The sidebar's controls that depend on the graph: its kind, its part, its labels and d."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import computing, settings
from pages.ui.state.setup import Setup
from pages.ui.state.sources import Example, Simulated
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


def draw(setup: Setup, start: str | None) -> Setup:
    """With no `start`, a real network gets the one that predicts hidden edges better."""
    setup = _choose_labels(_choose_weights(_choose_component(_flatten(setup))))
    return _choose_dimension(setup, start)


def _flatten(setup: Setup) -> Setup:
    if setup.graph.is_simple:
        return setup
    st.caption(f"This network is {setup.graph.kind}.")
    hint = "Treat it as the paper's kind of graph: undirected, 0/1 and of one mode."
    return setup.then("flattened") if controls.toggle("flat", "Flatten it", help=hint) else setup


def _choose_weights(setup: Setup) -> Setup:
    if not setup.graph.weighted:
        return setup
    hint = "Log is log(1 + w), which tames a few huge weights. 0/1 asks only if there is a link."
    suggested = None  # a model's true positions are those of its raw weights
    if setup.graph.truth is None and setup.graph.n_edges:
        suggested, why = setup.suggested_weights()
        hint += f"\n\n**{_WEIGHTS[suggested]}** is suggested. {why}"
    scale = controls.segments("weights", "Weights", _WEIGHTS, suggested, help=hint)
    scaled = setup if scale == "raw" else setup.then("with_weights", scale)
    return replace(scaled, unscaled=setup, scale=None if scale == suggested else scale)


def _choose_component(setup: Setup) -> Setup:
    components = setup.graph.n_components
    hint = f"This graph has {components:,}. Positions in different ones cannot be compared."
    with controls.hidden(components == 1):
        wanted = controls.toggle("largest", "Largest component only", help=hint)
    return setup.then("largest_component") if wanted and components > 1 else setup


def _choose_labels(setup: Setup) -> Setup:
    attributes, source = setup.graph.attributes, setup.source
    if isinstance(source, Simulated) or attributes.columns.empty:
        return replace(setup, label_column=next(iter(attributes), None))
    if isinstance(source, Example) and not setup.graph.two_mode:
        likeliest = EXAMPLES[source.key].label_column
    else:
        key = setup.graph_key, "labels"
        likeliest = next(iter(computing.remembered(key, lambda: label_columns(attributes))), None)
    offered = computing.remembered(
        (setup.graph_key, "label columns"),
        lambda: [
            name for name in attributes if not (setup.graph.two_mode and is_side(attributes, name))
        ],
    )
    columns = {column: column for column in (_NO_LABELS, *offered)}
    hint = "The column of known groups, for colours and Rand indices."
    column = controls.choice("labels", "Labels", columns, likeliest, help=hint)
    return replace(setup, label_column=None if column == _NO_LABELS else column)


def _choose_dimension(setup: Setup, start: str | None) -> Setup:
    graph, default, why, best = setup.graph, 2, "", None
    setup = replace(setup, start=start or "ase", start_is_given=bool(start))
    if graph.truth is not None:
        default = len(graph.truth.signs)
        why = f" The model's own is {default}."
    elif setup.can_suggest():
        best = setup.suggested_start()
        setup = replace(setup, start=start or best.start)
        suggested = setup.suggested_dimension()
        default, why = suggested.d, f" We suggest {suggested.d}. {suggested.reason}"
        if isinstance(setup.source, Example):  # it is there to be looked at, which takes a plane
            default = max(default, 2)
    elif graph.n_edges:
        why = " For a graph this large, Findings or the Network page suggests one."
    most = max(min(_MAX_D, largest_dimension(graph)), 1)
    hint = f"The number of coordinates in a position.{why}"
    d = controls.slider("d", "Dimension, d", 1, most, min(default, most), help=hint)
    if best and not start:
        st.caption(f"Start: {STARTS[best.start]}", help=best.start_reason)
    is_unset = graph.truth is None and "d" not in settings.in_use()
    return replace(setup, d=d, d_is_suggested=d == best.d if best else is_unset)

"""The sidebar's controls that depend on the graph: its kind, its part, its labels and d."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from pages.ui.navigation import FINDINGS
from pages.ui.setup import Setup
from pages.ui.state import computing, settings, visitor_work
from pages.ui.widgets import controls
from rdpg_core.errors import InputError
from rdpg_core.estimators.starts.spectral import STARTS, largest_dimension
from rdpg_core.examples import EXAMPLES
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import is_side, label_columns
from rdpg_core.recipe import suggestions
from rdpg_core.recipe.address import NO_LABELS
from rdpg_core.recipe.sources import Example, Simulated

SETTINGS = ("flat", "weights", "largest", "labels", "d")
_MAX_D = 32
# Vertices and edges. Up to here the groups take under a second, so any page may wait for them.
_QUICK_TO_GROUP = 3000
_WEIGHTS = {"raw": "Raw", "log": "Log", "binary": "0/1"}
# The first release flattened every example. Its addresses with these settings still expect that.
_NEEDS_FLATTENING = {
    "methods": {"eb", "mle"},
    "estimate": {"eb", "mle"},
    "solver": {"sgd"},
    "estimates": {"prior"},
    "likelihood": {"solvers"},
}


def flatten_for_a_link() -> None:
    """Flatten an example if an old address expects it. Call this before drawing any control."""
    given = settings.from_address()
    if "flat" not in given and any(
        wanted & set(given.get(name, "").split(",")) for name, wanted in _NEEDS_FLATTENING.items()
    ):
        settings.current().chosen["flat"] = "1"


def draw(setup: Setup) -> Setup:
    """Fill in the recipe's choices, and the suggestions for those that the visitor leaves open."""
    setup = _choose_weights(_choose_component(_flatten(setup)))
    for_labels, for_dimension = st.container(), st.container(gap="xsmall")

    def choose_dimension() -> Setup:
        with for_dimension:
            return _choose_dimension(setup)

    if _groups_come_first(setup):
        computing.afterwards(choose_dimension)
    else:
        setup = choose_dimension()
    with for_labels:
        return _choose_labels(setup)


def _groups_come_first(setup: Setup) -> bool:
    """Whether the slider for d can wait, because the Findings page will choose d by itself."""
    is_left_open = "d" not in settings.current().chosen and setup.recipe.start is None
    return visitor_work.page() == FINDINGS and setup.upload is not None and is_left_open


def _flatten(setup: Setup) -> Setup:
    if setup.graph.is_simple:
        return setup
    st.caption(f"This network is {setup.graph.kind}.")
    hint = "Treat it as the paper's kind of graph: undirected, 0/1 and of one mode."
    return setup.using(flat=controls.toggle("flat", "Flatten it", help=hint))


def _choose_weights(setup: Setup) -> Setup:
    if not setup.graph.weighted:
        return setup
    hint = "Log is log(1 + w), which shrinks huge weights. 0/1 keeps only whether there is a link."
    suggested = None  # a model's true positions are those of its raw weights
    if setup.graph.truth is None and setup.graph.n_edges:
        suggested, why = setup.run(suggestions.weights(setup.recipe))
        hint += f"\n\n**{_WEIGHTS[suggested]}** is suggested. {why}"
    scale = controls.segments("weights", "Weights", _WEIGHTS, suggested, help=hint)
    if scale == suggested:
        return setup.using(suggested=replace(setup.recipe.suggested, weights=scale))
    return setup.using(weights=scale)


def _choose_component(setup: Setup) -> Setup:
    components = setup.graph.n_components
    hint = f"This graph has {components:,} components, whose positions cannot be compared."
    with controls.hidden(components == 1):
        wanted = controls.toggle("largest", "Largest component only", help=hint)
    return setup.using(largest=wanted and components > 1)


def _choose_labels(setup: Setup) -> Setup:
    """The default is an example's own labels, or else the column that the groups match."""
    graph, source = setup.graph, setup.source
    if isinstance(source, Simulated) or graph.attributes.columns.empty:
        return setup.using(labels=next(iter(graph.attributes), None))
    offered, likely = setup.run(setup.recipe.unscaled.then(_label_columns))
    default, follows_groups = next(iter(likely), None), False
    if isinstance(source, Example) and not graph.two_mode:
        default = EXAMPLES[source.key].label_column
    elif len(likely) > 1 and settings.current().chosen.get("labels") not in (NO_LABELS, *offered):
        if graph.n_vertices + graph.n_edges <= _QUICK_TO_GROUP:
            with suppress(InputError):  # the pages that need the groups say why there are none
                setup.find_matching_labels()
        default, follows_groups = setup.matching_labels() or default, True
    columns = {column: column for column in (NO_LABELS, *offered)}
    hint = "The column of known groups. Figures are coloured by it, and clusters scored against it."
    column = controls.choice("labels", "Labels", columns, default, help=hint)
    setup = setup.using(labels=None if column == NO_LABELS else column)
    return replace(setup, labels_follow_groups=follows_groups)


def _label_columns(graph: Graph) -> tuple[list[str], list[str]]:
    """The columns to offer, and those that look like known groups."""
    attributes = graph.attributes
    offered = [name for name in attributes if not (graph.two_mode and is_side(attributes, name))]
    return offered, label_columns(attributes)


def _choose_dimension(setup: Setup) -> Setup:
    """Draw the slider for d, and suggest the initial embedding that predicts edges better."""
    graph, default, why, best = setup.graph, 2, "", None
    if graph.truth is not None:
        default = len(graph.truth.signs)
        why = f" The model's true dimension is {default}."
    elif setup.can_suggest():
        best = setup.run(suggestions.start(setup.recipe))
        setup = setup.using(suggested=replace(setup.recipe.suggested, start=best.start))
        suggested = setup.suggested_dimension()
        default, why = suggested.d, f" We suggest {suggested.d}. {suggested.reason}"
        if isinstance(setup.source, Example):  # a picture of it needs two dimensions
            default = max(default, 2)
    elif graph.n_edges:
        why = " For a graph this large, the Network page suggests one."
    most = max(min(_MAX_D, largest_dimension(graph)), 1)
    hint = f"The number of coordinates in a position.{why}"
    d = controls.slider("d", "Dimension, d", 1, most, min(default, most), help=hint)
    if best and not setup.recipe.start:
        st.caption(f"Initial embedding: {STARTS[best.start]}", help=best.start_reason)
    is_unset = graph.truth is None and "d" not in settings.in_use()
    # An example's d of at least 2 counts as chosen, since `analyse` would otherwise take its own.
    is_open = is_unset and (best is None or setup.recipe.start is not None)
    if is_open or (best is not None and d == best.d):
        return setup.using(suggested=replace(setup.recipe.suggested, d=d))
    return setup.using(d=d)

"""The one sidebar: graph, dimension, estimators and seed."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.panels import keeping, model_controls, tuning
from pages.ui.state import belongings, computing
from pages.ui.state.sources import UPLOAD, Example, Simulated, Source, Upload
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls
from rdpg_core.estimators.constants import MAX_JOINT_UNKNOWNS
from rdpg_core.estimators.methods import METHODS, PAPER_METHODS
from rdpg_core.examples import EXAMPLES, is_available
from rdpg_core.export.workspace import MAIN
from rdpg_core.graphs.labels import label_columns
from rdpg_core.graphs.scenarios import SCENARIOS

_DEFAULT_GRAPH = "degree_corrected"
_MAX_D = 12
_NO_LABELS = "(none)"
_OF_ONE_GRAPH = ("n", "rho", "d", "largest", "labels", "vertex", "selection", "k", "x", "y")


class UploadMissing(computing.AwaitingConsent):
    """Ends a page about an upload that this browser does not have."""


def for_graph(name: str, **choices: object) -> dict[str, object]:
    """The settings that put this graph in the sidebar."""
    return dict.fromkeys(_OF_ONE_GRAPH) | {"graph": name} | choices


def afresh(name: str, **choices: object) -> dict[str, object]:
    """The same, with the estimators back at their defaults, for a button that promises a view."""
    return for_graph(name, **tuning.UNTUNED | {"methods": None} | choices)


def offer_download(key: str) -> None:
    """Stop the page until an example that we may not ship has been fetched, on request."""
    if is_available(key):
        return
    example = EXAMPLES[key]
    st.info(f"{example.label} is a public data set that is not ours to ship. {example.credit}.")
    if not st.button("Fetch it from GitHub", type="primary"):
        raise computing.AwaitingConsent
    with st.spinner("Fetching…"):
        Example(key).load()
    st.rerun()


def draw() -> Workspace:
    """What needs no graph is drawn first, so that a graph that fails leaves the controls."""
    upload = belongings.uploads().get(MAIN)
    graphs = {UPLOAD: "Yours: upload it"} if belongings.is_missing() else {}
    graphs |= {UPLOAD: f"Yours: {upload.title}"} if upload else {}
    graphs |= {key: scenario.label for key, scenario in SCENARIOS.items()}
    graphs |= {key: f"Real: {example.label}" for key, example in EXAMPLES.items()}
    with st.sidebar:
        hint = "A simulated model or a real network. Upload your own on the Network page."
        name = controls.choice(
            "graph", "Graph", graphs, _DEFAULT_GRAPH, resets=_OF_ONE_GRAPH, help=hint
        )
        if name == UPLOAD:
            belongings.hide_address()
        seeded = model_controls.draw(name) if name in SCENARIOS else None
        about_the_graph = st.container()
        methods = controls.several(
            "methods",
            "Estimates",
            {key: method.label for key, method in METHODS.items()},
            (*PAPER_METHODS, "eb"),
            help="\n".join(f"- **{m.label}**: {m.title}" for m in METHODS.values()),
        )
        hint = "The same seed gives the same graph and the same results."
        seed = controls.number("seed", "Seed", 0, 2**31 - 1, 0, help=hint)
        options = tuning.draw()

    if name == UPLOAD and not upload:
        keeping.say_that_the_upload_is_missing()
        raise UploadMissing
    source = seeded(seed) if seeded else upload if upload and name == UPLOAD else Example(name)
    space = replace(_load(source), seed=seed, options=options)
    with about_the_graph:
        space = _choose_dimension(_choose_labels(_choose_component(space)))
    if "mle" in methods and space.graph.n_vertices * space.d > MAX_JOINT_UNKNOWNS:
        methods = [method for method in methods if method != "mle"] or ["msle"]
        st.info(
            f"The joint MLE is left out: it is for vertices × d up to {MAX_JOINT_UNKNOWNS}. "
            "The MSLE has the same limit in theory, at any size."
        )
    return replace(space, methods=methods)


def _load(source: Source) -> Workspace:
    if isinstance(source, Simulated):
        return Workspace.simulated(source)
    if isinstance(source, Upload):
        return Workspace.uploaded(source)
    offer_download(source.key)
    return Workspace(source, source, computing.remembered(source, source.load, "Reading"))


def _choose_component(space: Workspace) -> Workspace:
    graph = space.graph
    hint = f"This graph has {graph.n_components:,}. Positions in different ones cannot be compared."
    if (
        not controls.toggle("largest", "Largest component only", help=hint)
        or graph.n_components == 1
    ):
        return space
    return space.then("largest_component")


def _choose_labels(space: Workspace) -> Workspace:
    attributes, source = space.graph.attributes, space.source
    if isinstance(source, Simulated) or attributes.columns.empty:
        return replace(space, label_column=next(iter(attributes), None))
    if isinstance(source, Example):
        likeliest = EXAMPLES[source.key].label_column
    else:
        ranked = computing.remembered(
            (space.graph_key, "labels"), lambda: label_columns(attributes)
        )
        likeliest = next(iter(ranked), None)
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
    most = max(min(_MAX_D, graph.n_vertices - 1), 1)
    hint = f"The number of coordinates in a position.{why}"
    return replace(
        space, d=controls.slider("d", "Dimension, d", 1, most, min(default, most), help=hint)
    )

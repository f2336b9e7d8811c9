"""The one sidebar: graph, dimension, estimators and seed."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.navigation import MENU
from pages.ui.panels.sidebar import graph_controls, keeping, model_controls, tuning
from pages.ui.setup import Setup
from pages.ui.state import computing, visitor_work
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import controls, show
from rdpg_core.estimators.constants import MAX_JOINT_UNKNOWNS
from rdpg_core.estimators.methods import METHODS
from rdpg_core.examples import EXAMPLES, is_available, load_example
from rdpg_core.export.workspace import MAIN
from rdpg_core.graphs.scenarios import SCENARIOS
from rdpg_core.recipe.recipe import Recipe
from rdpg_core.recipe.sources import UPLOAD, Example, Simulated
from rdpg_core.wording import count

ABOUT_ESTIMATES = {*MENU["The estimates"], "coverage", "export"}  # pages that use the estimates
_DEFAULT_GRAPH = "degree_corrected"
# Two overlapping groups, whose cores are almost sure to link. Probabilities near 1 set the paper's
# four estimates apart. Under each of the eight seeds that were tried, no two of them coincided and
# neither dimension was noise.
ESTIMATES_DIFFER = Simulated(
    "mixed_membership", 200, parameters=(("matrix", ((0.98, 0.3), (0.3, 0.98))),)
)
# The paper's blocks, at a size where they overlap. Some lie in one direction, so clusterers
# that use only directions do much worse than the others.
CLUSTERINGS_DIFFER = Simulated("five_blocks", 300)
_OF_ONE_MODEL = {name for scenario in SCENARIOS.values() for name in scenario.parameters}
_OF_ONE_GRAPH = (
    "n",
    "rho",
    *graph_controls.SETTINGS,
    "vertex",
    "selection",
    "k",
    "x",
    "y",
    "kinds",
    "fill",
    "mixing",
    "ordered",
    "repeats",
    "colour",
)


class UploadMissing(computing.AwaitingConsent):
    """Stops a page whose address needs an upload that this browser does not have."""


class ReadingUnconfirmed(computing.AwaitingConsent):
    """Stops a page while the reader has a question about the upload, which may be misread."""


def for_graph(name: str, **choices: object) -> dict[str, object]:
    """The settings that put this graph in the sidebar."""
    return dict.fromkeys(_OF_ONE_GRAPH) | {"graph": name} | choices


def afresh(name: str, **choices: object) -> dict[str, object]:
    """The same, with the model and the estimators at their defaults, so that the view is known."""
    defaults = dict.fromkeys([*_OF_ONE_MODEL, "methods"]) | tuning.UNTUNED
    return for_graph(name, **defaults | choices)


def for_simulation(source: Simulated) -> dict[str, object]:
    """The settings that put exactly this simulated graph in the sidebar, as `afresh` does."""
    chosen = {"n": source.n, "rho": source.rho, "seed": source.seed, **dict(source.parameters)}
    usual = {"n": SCENARIOS[source.scenario].n, "rho": 1, "seed": 0}  # left out of the address
    unusual = {name: None if usual.get(name) == value else value for name, value in chosen.items()}
    return afresh(source.scenario, **unusual)


def offer_download(key: str) -> None:
    """Stop the page until an example that we may not ship has been fetched, on request."""
    if is_available(key):
        return
    example = EXAMPLES[key]
    st.info(f"{example.label} is a public data set that has to be downloaded. {example.credit}.")
    if not st.button("Fetch it from GitHub", type="primary"):
        raise computing.AwaitingConsent
    with st.spinner("Fetching…"):
        load_example(key)
    st.rerun()


def draw() -> Setup:
    """Draw the sidebar, and return what it chooses.

    The controls that need no graph come first, so that they stay if the graph fails to load.
    """
    with_estimates = visitor_work.page() in ABOUT_ESTIMATES
    upload = visitor_work.uploads().get(MAIN)
    with st.sidebar, st.container(gap="xsmall"):
        name = _choose_graph(upload)
        if name in EXAMPLES:
            graph_controls.flatten_for_a_link()
        simulated_with = model_controls.draw(name) if name in SCENARIOS else None
        about_the_graph = st.container(gap="xsmall")
        hint = "The same seed gives the same graph and the same results."
        seed = controls.number("seed", "Seed", 0, 2**31 - 1, 0, help=hint)
        start, tuned = tuning.draw(with_estimates)

    if simulated_with:
        setup = Setup.simulated(simulated_with(seed))
    elif name in EXAMPLES:
        setup = _load_example(name)
    elif upload and upload.unconfirmed:
        raise ReadingUnconfirmed
    elif upload:
        setup = Setup.uploaded(upload)
    else:
        keeping.say_that_the_upload_is_missing()
        raise UploadMissing
    computing.is_about(setup.graph.n_vertices + setup.graph.n_edges)
    with about_the_graph:
        setup = graph_controls.draw(setup.using(seed=seed, start=start, tuning=tuned))
        with controls.hidden(not with_estimates):
            return _choose_methods(setup)


def _choose_graph(upload: Upload | None) -> str:
    graphs = {UPLOAD: "Yours: upload it"} if visitor_work.is_missing() else {}
    graphs |= {UPLOAD: f"Yours: {upload.title}"} if upload else {}
    graphs |= {key: scenario.label for key, scenario in SCENARIOS.items()}
    graphs |= {key: f"Real: {example.label}" for key, example in EXAMPLES.items()}
    hint = "A simulated model or a real network. Upload your own on the Network page."
    name = controls.choice(
        "graph", "Graph", graphs, _DEFAULT_GRAPH, resets=_OF_ONE_GRAPH, help=hint
    )
    if name == UPLOAD:
        visitor_work.hide_address()
    if name == UPLOAD and upload and not upload.unconfirmed:
        notes = count(len(upload.imported.report.notes), "note")
        label, style = (
            f"Import report ({notes})",
            {"type": "tertiary", "icon": ":material/article:"},
        )
        show.go_button(label, "network", {"network": "report"}, **style)
    return name


def _load_example(key: str) -> Setup:
    """The downloaded examples are taken as undirected and 0/1, as in the paper."""
    offer_download(key)
    return Setup(Recipe(Example(key, as_it_is=EXAMPLES[key].bundled)))


def _say(message: str) -> None:
    if controls.shown():
        st.info(message)


def _choose_methods(setup: Setup) -> Setup:
    graph = setup.graph
    offered = {key: setup.method(key) for key in METHODS if graph.is_simple or key != "mle"}
    hint = "\n".join(f"- **{method.label}**: {method.title}" for method in offered.values())
    methods = controls.several(
        "methods",
        "Estimates",
        {key: method.label for key, method in offered.items()},
        [key for key in offered if key != "mle"],
        help=hint + "\n\nThe joint MLE needs a flattened graph." * (not graph.is_simple),
    )
    if "mle" in methods and graph.n_vertices * setup.d > MAX_JOINT_UNKNOWNS:
        methods = [method for method in methods if method != "mle"] or ["msle"]
        _say(
            f"The joint MLE is left out: it needs vertices × d to be at most {MAX_JOINT_UNKNOWNS}. "
            "The MSLE works at any size, and in a large graph it is as accurate in theory."
        )
    if graph.weighted and setup.recipe.tuning.solver == "sgd":
        setup = setup.using(tuning=replace(setup.recipe.tuning, solver="newton"))
        _say("The MSLE uses Newton's method here: the paper's SGD is for 0/1 links.")
    return tuning.drop_unusable_conventions(setup.using(methods=tuple(methods)))

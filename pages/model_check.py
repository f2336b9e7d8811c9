"""Does the model fit, and which estimate is best here?"""

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from rdpg_core.analysis.links.holdout import HELD_OUT
from rdpg_core.analysis.links.prediction import score_methods
from rdpg_core.analysis.model.checks import model_warnings, replicas
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import checks as figures
from rdpg_core.wording import count

_REPLICAS = 20
_ENOUGH_HIDDEN = 50


def draw(space: Workspace) -> None:
    titles = {"prediction": "Predicting held-out edges", "replicas": "Degrees and triangles"}
    shown, tab = controls.tabs("model_check", titles)
    with tab, computing.section():
        {"prediction": _prediction, "replicas": _replicas}[shown](space)
    st.markdown("**Warnings**")
    fit = space.fit("msle")
    warnings = computing.remembered(
        space.key("warnings", methods=["msle"]), lambda: model_warnings(fit)
    )
    for warning in warnings:
        st.warning(warning)
    if not warnings:
        st.success(
            "None. The graph is connected and dense enough, and few estimates are at their limits."
        )


def _prediction(space: Workspace) -> None:
    options = {method: space.options_of(method) for method in space.methods}
    scores, reliability = computing.remembered(
        space.key("held out", methods=space.methods),
        lambda: score_methods(space.graph, space.d, options, space.seed),
        "Refitting without a tenth of the pairs",
        space.refit_seconds(),
    )
    show.headline(_ranking(scores))
    if (hidden := round(HELD_OUT * space.graph.n_edges)) < _ENOUGH_HIDDEN:
        st.warning(f"With only {count(hidden, 'edge')} hidden, this ranking is mostly luck.")
    left, right = st.columns([3, 2])
    with left:
        show.chart(figures.reliability(reliability), "reliability")
    with right:
        show.table(scores, "held-out-scores")
        st.caption(
            "A tenth of the pairs is hidden from every estimate, and from the ASE that it starts "
            "from. AUC is the chance that a hidden edge outranks a hidden non-edge: higher is "
            "better. Log loss also judges the probabilities: lower is better. Change the seed to "
            "see how much of a difference is luck."
        )


def _ranking(scores: pd.DataFrame) -> str:
    ranks, losses = scores.loc[scores["AUC"].idxmax()], scores.loc[scores["log loss"].idxmin()]
    second = "" if ranks.name == losses.name else f"**{losses['estimate']}** "
    return (
        f"On hidden pairs, **{ranks['estimate']}** has the best AUC, {ranks['AUC']:.3f}, and "
        f"{second}the best log loss, {losses['log loss']:.4f}. If the "
        "probabilities are right, the curves follow the diagonal."
    )


def _replicas(space: Workspace) -> None:
    lead = st.container()
    method = pickers.method(space)
    fit = space.fit(method)
    found = computing.remembered(
        space.key("replicas", methods=[method]),
        lambda: replicas(fit, _REPLICAS, space.seed),
        f"Simulating {_REPLICAS} graphs from the fit",
        _REPLICAS * (space.costs.simulation() + 0.03),
    )
    low, high = found.simulated_triangles.min(), found.simulated_triangles.max()
    verdict = "That is within what the model gives."
    if found.triangles > high:
        verdict = "The model misses some of the network's tight groups; a larger d may help."
    elif found.triangles < low:
        verdict = "The fit gives too many, as one does that has taken up some noise."
    with lead:
        show.headline(
            f"The graph has about **{found.triangles:,.0f}** triangles, and graphs simulated from "
            f"the fit have {low:,.0f} to {high:,.0f}. {verdict}"
        )
    colour = METHODS[method].colour
    show.charts(
        degrees=figures.degree_envelope(found, colour),
        triangles=figures.triangle_counts(found, colour),
    )
    st.caption(
        "Fitted probabilities are limited to [0, 1]. A large graph's triangles are counted on a "
        "sample."
    )


graph_page("Model check", draw)

"""Does the model fit, and which estimate is best here?"""

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import estimators, real_coverage
from pages.ui.setup import PAPERS_ASE, Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.links.estimate_scores import BASELINES, score_baselines, score_methods
from rdpg_core.analysis.links.hidden_pairs import HELD_OUT
from rdpg_core.analysis.model.checks import model_warnings, replicas
from rdpg_core.figures import checks as figures
from rdpg_core.wording import count

_REPLICAS = 20
_ENOUGH_HIDDEN = 50


def draw(setup: Setup) -> None:
    titles = {"prediction": "Predicting held-out edges", "replicas": "Degrees and triangles"}
    shown, tab = controls.tabs("model_check", titles)
    with tab, computing.section():
        {"prediction": _prediction, "replicas": _replicas}[shown](setup)
    st.markdown("**Split halves: are the MSLE's 95% regions the right size?**")
    with computing.section():
        st.markdown(real_coverage.halves(setup.using(methods=("msle",)), 0.95)["msle"].sentence)
        st.caption("The Coverage page checks every estimate.")
    st.markdown("**Warnings**")
    fit = setup.fit("msle")
    warnings = computing.remembered(
        setup.key("warnings", methods=["msle"]), lambda: model_warnings(fit)
    )
    for warning in warnings:
        st.warning(escape(warning))
    if not warnings:
        st.success("None. The graph is connected and dense enough, and few positions are extreme.")


def _prediction(setup: Setup) -> None:
    setup = setup.beside_the_ase()

    def score(method: str) -> list[pd.DataFrame]:
        tables = score_methods(
            setup.graph, setup.d, dict([setup.recipe.arguments(method)]), setup.seed
        )
        return [table.assign(estimate=setup.method(method).label) for table in tables]

    picture = st.container()
    scored = estimators.remembered(
        setup,
        "Scoring",
        ("held out",),
        score,
        lambda m: setup.using(methods=(m,)).refit_seconds(),
    )
    scores, reliability = map(pd.concat, zip(*scored.values(), strict=True))
    baselines = setup.recipe.graph.then(score_baselines, setup.seed)
    plain = setup.run(baselines.taking("Scoring the baselines", lambda _: setup.costs.baselines()))
    scores = pd.concat([scores, plain], ignore_index=True)
    luck = ""
    if (hidden := round(HELD_OUT * setup.graph.n_edges)) < _ENOUGH_HIDDEN:
        luck = f" With only {count(hidden, 'edge')} hidden, this ranking is mostly luck."
    with picture:
        show.headline(_ranking(scores) + luck)
        show.charts(ranking=figures.ranking(scores), reliability=figures.reliability(reliability))
    st.caption(
        "A tenth of the pairs of vertices is hidden before anything is fitted. AUC is the chance "
        "that a hidden edge gets a higher score than a hidden pair with no edge. If the "
        "probabilities are right, the curves follow the diagonal. The grey baselines use no "
        "positions. One multiplies the two degrees. The other, resource allocation, counts shared "
        "neighbours, and gives more weight to those with few links."
        + " All but the paper's ASE use the regularised initial embedding."
        * (PAPERS_ASE in setup.methods)
        + " The scores ask only which pairs are linked, and not with what weight."
        * setup.graph.weighted
    )
    show.table(scores, "held-out-scores")
    st.caption(
        "Log loss also judges the probabilities: lower is better. Change the seed to see how much "
        "of a difference is luck."
    )


def _ranking(scores: pd.DataFrame) -> str:
    plain = scores["estimate"].isin(BASELINES)
    best, rival = (scores.loc[part["AUC"].idxmax()] for part in (scores[~plain], scores[plain]))
    lead = round(best["AUC"], 3) - round(rival["AUC"], 3)
    verb = "beats" if lead > 0 else "loses to" if lead < 0 else "only equals"
    papers = scores.loc[(scores["estimate"] == "ASE") & (scores.index != best.name), "AUC"]
    gain = "".join(f", against {auc:.3f} for the paper's ASE" for auc in papers)
    return (
        f"On hidden pairs, **{best['estimate']}** has the best AUC of the estimates, "
        f"{best['AUC']:.3f}{gain}. That {verb} the best plain baseline, "
        f"**{rival['estimate'].lower()}**, at {rival['AUC']:.3f}."
    )


def _replicas(setup: Setup) -> None:
    lead = st.container()
    with st.container(width=220):
        method = pickers.method(setup)
    fit = setup.fit(method)
    found = computing.remembered(
        setup.key("replicas", methods=[method]),
        lambda: replicas(fit, _REPLICAS, setup.seed),
        f"Simulating {_REPLICAS} graphs from the fit",
        _REPLICAS * (setup.costs.simulation() + 0.03),
    )
    low, high = found.simulated_triangles.min(), found.simulated_triangles.max()
    verdict = "That is within what the model gives."
    if found.triangles > high:
        verdict = "The model misses some of the network's tight groups; a larger d may help."
    elif found.triangles < low:
        verdict = "The fit gives too many, which suggests that it has fitted some noise."
    with lead:
        show.headline(
            f"The graph has about **{found.triangles:,.0f}** {found.motif}, and graphs "
            f"simulated from the fit have {low:,.0f} to {high:,.0f}. {verdict}"
        )
    colour = setup.method(method).colour
    show.charts(
        degrees=figures.degree_envelope(found, colour),
        triangles=figures.triangle_counts(found, colour),
    )
    st.caption(
        f"Fitted probabilities are limited to [0, 1]. A large graph's {found.motif} are counted on "
        "a sample."
        + " A two-mode graph has no triangles, so cycles of four are counted as squares."
        * setup.graph.two_mode
        + " Both figures ignore direction and weight."
        * (setup.graph.directed or setup.graph.weighted)
    )


graph_page("Model check", draw)

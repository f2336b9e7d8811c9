"""Can I trust the sampler?"""

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import views
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.roles import side_of
from rdpg_core.analysis.theory.normal_limit import vertex_posterior
from rdpg_core.analysis.uncertainty.diagnostics import FEWEST_DRAWS, diagnose_vertices
from rdpg_core.estimators.methods import OF_THE_PROBLEM
from rdpg_core.estimators.posterior import Options
from rdpg_core.figures import posterior as figures
from rdpg_core.figures.theme import drawn_rows

_DIAGNOSED = 4000  # the most coordinates whose chains are checked
_WORST = 6  # vertices that get a button
_IGNORED = (*OF_THE_PROBLEM, "sampler")  # the options in Tuning that this sampler does not take
_ADJUSTED = (
    " Many of this vertex's edge probabilities are raised to a floor. To correct for that, the "
    "draws and the curve are rescaled about their centres, as its regions are."
)


def draw(setup: Setup) -> None:
    shown, tab = controls.tabs("posterior", {"one": "One vertex", "all": "All vertices"})
    with controls.folded("The Metropolis–Hastings sampler"):
        options = _sampler(setup)
    with tab:
        {"one": _one_vertex, "all": _all_vertices}[shown](setup, options)


def _sampler(setup: Setup) -> Options:
    usual = Options()
    shared = {k: v for k, v in setup.recipe.tuning.options("bayes").items() if k not in _IGNORED}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chains = controls.number("chains", "Chains", 1, 8, 2)
        burn_in = controls.number("burn_in", "Burn-in", 0, 20_000, usual.burn_in, step=100)
        draws = controls.number("draws", "Draws kept", FEWEST_DRAWS, 5000, usual.draws, step=100)
        steps = max(usual.thin, setup.d)  # a random walk needs more in proportion to d
        thin = controls.number("thin", "Steps per draw", 1, 100, steps)
        sigma = None
        if not controls.toggle("tune", "Tune σ in burn-in", True):
            hint = "The proposals' width, in standard errors."
            sigma = controls.number(
                "sigma", "σ", 0.001, 100.0, 1.5, step=0.5, format="%g", help=hint
            )
    st.caption("Choose the prior under Tuning in the sidebar.")
    return Options(
        "mh", sigma=sigma, burn_in=burn_in, draws=draws, thin=thin, chains=chains, **shared
    )


def _one_vertex(setup: Setup, options: Options) -> None:
    graph, lead = setup.graph, st.container()
    with views.bar():
        row, receiving, axis = pickers.vertex(graph), views.receiving(graph), pickers.axis(setup.d)
    problem = setup.problem(side_of(graph, row, receiving))
    vertex = computing.remembered(
        setup.key("posterior", row, receiving, options, methods=["ase"]),
        lambda: vertex_posterior(problem, row, options),
        "Sampling",
        setup.costs.chains(1, options.steps),
    )
    with lead:
        watch = " Raise n in the sidebar to see the gap close." if graph.truth else ""
        show.headline(
            f"The draws for {views.subject(graph, row, receiving)} show how plausible each "
            "position is. They differ from their normal limit, the bell curve of a large graph, "
            f"by at most **{vertex.distance(axis):.1%}** in cumulative probability.{watch}"
        )
    left, right = st.columns([3, 2])
    with left:
        show.chart(figures.against_limit(vertex, axis).update_layout(height=420), "posterior")
    with right, st.container(gap=None):
        show.chart(figures.trace(vertex, axis), "trace")
        show.chart(figures.autocorrelations(vertex, axis), "autocorrelation")
    st.caption(
        "By the Bernstein–von Mises theorem the posterior tends to a normal, centred on the MSLE. "
        f"The sampler accepted {vertex.acceptance:.0%} of the steps that it proposed. "
        "Good chains look like noise in the trace, and their autocorrelation soon falls to 0."
        + _ADJUSTED
        * vertex.adjusted
    )


def _all_vertices(setup: Setup, options: Options) -> None:
    graph, lead = setup.graph, st.container()
    problem = setup.problem(side := _side(setup))
    rows = problem.numbers[drawn_rows(len(problem.numbers), _DIAGNOSED // max(setup.d, 2))]
    table = computing.remembered(
        setup.key("diagnostics", side, options, methods=["ase"]),
        lambda: diagnose_vertices(problem, rows, options),
        "Running and checking every vertex's chains",
        setup.costs.diagnostics(len(rows), options.steps),
    )
    sample = f" of a random {len(rows):,} vertices" * (len(rows) < len(problem.numbers))
    with lead:
        show.headline(
            f"**{(table['stationarity'] > 0.05).mean():.1%}** of the coordinates{sample} pass the "
            f"stationarity test. The worst R-hat is **{table['r_hat'].max():.3f}**, and the "
            f"smallest effective sample size is **{table['ess'].min():,.0f}**."
        )
    show.charts(
        acceptance=figures.histogram(table["acceptance"], "Acceptance rate"),
        stationarity=figures.histogram(table["stationarity"], "Heidelberger–Welch p-value"),
    )
    show.charts(
        r_hat=figures.histogram(table["r_hat"], "R-hat"),
        effective_sample_size=figures.histogram(table["ess"], "Effective sample size (ESS)"),
    )
    st.caption(
        "Good chains accept 20–50% of their steps and have p-values above 0.05. Their R-hat, which "
        "measures how much the chains disagree, is under about 1.05. Their effective sample size, "
        "the number of independent draws that they are worth, is a few hundred."
    )
    _worst(setup, table)
    with controls.folded("Every vertex's diagnostics") as opened:
        if opened:
            named = table.assign(row=[graph.display_names[row] for row in table["row"]])
            show.table(named.rename(columns={"row": "vertex"}), "diagnostics")


def _side(setup: Setup) -> int:
    if setup.graph.two_mode:
        return int(controls.segments("mode", "Mode", {"1": "First", "2": "Second"})) - 1
    return views.receiving(setup.graph)


def _worst(setup: Setup, table: pd.DataFrame) -> None:
    measures = {"r_hat": "Highest R-hat", "ess": "Lowest ESS", "stationarity": "Lowest p-value"}
    measure = controls.segments("worst", "Look at the worst vertices", measures)
    ranked = table.sort_values(measure, ascending=measure != "r_hat").drop_duplicates("row")
    with st.container(horizontal=True):
        for worst in ranked.head(_WORST).to_dict("records"):
            name = setup.graph.names[worst["row"]]
            st.button(
                f"{escape(setup.graph.display_name(name))} ({worst[measure]:.3g})",
                key=f"worst {worst['row']}",
                on_click=settings.choose,
                kwargs={"vertex": name, "x": worst["coordinate"], "posterior": "one"},
            )


graph_page("Posterior", draw)

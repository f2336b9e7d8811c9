"""Do the published tables hold?"""

from dataclasses import replace
from itertools import chain

import pandas as pd
import streamlit as st

from pages.ui.frame import page
from pages.ui.panels.estimates import studies
from pages.ui.panels.sidebar import sidebar
from pages.ui.state import stepwise
from pages.ui.widgets import controls, show
from rdpg_core.examples import EXAMPLES
from rdpg_core.figures import studies as figures
from rdpg_core.figures import tables
from rdpg_core.studies import summaries
from rdpg_core.studies.networks import AS_PUBLISHED, CONVENTIONS, NETWORK_STUDIES, NetworkStudy
from rdpg_core.studies.paper import AGREES, EXPERIMENTS, OURS_ALONE, Experiment, beside_the_paper
from rdpg_core.studies.tally import Tally

_COVERAGE = "coverage"
_FULL_SEEDS = 5
_CONVENTIONS = {"authors": "The authors'", "ours": "Ours"}


def draw() -> None:
    titles = {key: experiment.title for key, experiment in EXPERIMENTS.items()}
    titles[_COVERAGE] = "Latent curve, coverage of 95% intervals"
    titles |= {
        key: study.title
        for key, study in NETWORK_STUDIES.items()
        if study.example and not key.endswith(AS_PUBLISHED)
    }
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = controls.choice("table", "Table or figure", titles, width=400)
        if chosen + AS_PUBLISHED in NETWORK_STUDIES:
            whose = controls.segments(
                "conventions", "Whose conventions", _CONVENTIONS, help=CONVENTIONS
            )
            chosen += AS_PUBLISHED * (whose == "authors")
        with controls.hidden(chosen.endswith(AS_PUBLISHED)):  # those results have no randomness
            full = controls.segments("run", "Run", {"quick": "Quick", "full": "Full"}) == "full"
            seed = controls.number("seed", "Seed", 0, 2**31 - 1, 0, width=140)
        experiment = EXPERIMENTS.get("latent-curve" if chosen == _COVERAGE else chosen)
        label = "With SGD and full descent (slow)"
        if experiment and experiment.slow_variants and not controls.toggle("sgd", label):
            experiment = experiment.without_slow_variants()
    if experiment is None:
        network, seeds = NETWORK_STUDIES[chosen], range(seed, seed + (_FULL_SEEDS if full else 1))
        _network(chosen, network, seeds if network.random else range(1))
    else:
        study = replace(experiment.study, seed=seed)
        for tally in studies.run([study], experiment.full if full else experiment.quick):
            _coverage(tally) if chosen == _COVERAGE else _errors(experiment, tally)
        choices = sidebar.afresh(study.scenario, n=study.n, seed=seed)
        show.go_button("Change n, ρ or the estimators", "coverage", choices)
    st.caption(
        "Published figures are from Wu and Xie, *Statistical Inference of Random Graphs With a "
        "Surrogate Likelihood Function* (arXiv 2207.01702). Ours are computed on this page."
    )


def _agreement(table: pd.DataFrame, basis: str) -> None:
    agreeing = (table["verdict"] == AGREES).sum()
    show.headline(
        f"**{agreeing} of {(table['verdict'] != OURS_ALONE).sum()}** of our figures agree with "
        f"the published ones, {basis}."
    )


def _errors(experiment: Experiment, tally: Tally) -> None:
    table = beside_the_paper(experiment, tally)
    _agreement(
        table,
        f"within the Monte Carlo error of {tally.succeeded:,} replicates. Each figure is a mean "
        "sum of squared errors",
    )
    published = {label: mean for label, (mean, _) in experiment.published.items()}
    marks = {"Limit in theory": summaries.limits(tally.study), "Published mean": published}
    left, right = st.columns([4, 5])
    with left:
        show.chart(figures.error_boxes(tally, marks), "errors")
    with right:
        show.table(table, "beside-the-paper")
        if experiment.remark:
            st.info(experiment.remark)
    with controls.folded("Times, coverage and t-tests") as opened:
        if opened:
            show.table(summaries.summary(tally), "summary", ["coverage", "± coverage"])
            show.table(summaries.t_tests(tally), "t-tests")


def _coverage(tally: Tally) -> None:
    table = summaries.summary(tally).set_index("estimate").loc[["MSLE", "Bayes"]]
    confidence, credible = (
        f"**{r['coverage']:.1%}** ± {r['± coverage']:.1%}" for _, r in table.iterrows()
    )
    holds = ((table["coverage"] - 0.95).abs() <= 0.01).all()
    show.headline(
        "The paper finds coverage close to 95%, and ours "
        f"{'agrees' if holds else 'does not agree'}: {confidence} for confidence intervals and "
        f"{credible} for credible ones, over {tally.succeeded:,} replicates."
    )
    show.charts(
        confidence_coverage=figures.vertex_coverage(tally, ["MSLE"], "confidence"),
        credible_coverage=figures.vertex_coverage(tally, ["Bayes"], "credible"),
    )


def _network(key: str, study: NetworkStudy, seeds: range) -> None:
    example = str(study.example)
    sidebar.offer_download(example)
    rows = stepwise.stream(
        (key, seeds),
        lambda: chain.from_iterable(map(study.run, seeds)),
        study.rows * len(seeds),
        study.seconds / study.rows,
        "figures",
    )
    if rows:
        table = study.table(rows)
        exact = ((table["ours"] - table["published"]).abs() < 0.0005).sum()
        _agreement(table, "to within 0.015" + f", and **{exact}** to three decimals" * bool(exact))
        st.caption(CONVENTIONS)
        if "d" in table:
            show.charts(
                rand_index=tables.beside_published(table),
                adjusted_rand_index=tables.lines(
                    table, "d", "ARI", "Dimension d", "Adjusted Rand index"
                ),
            )
        st.info(study.remark)
        show.table(table, key)
    st.caption(f"Data: {EXAMPLES[example].credit}.")


page("The paper's tables, computed live", draw)

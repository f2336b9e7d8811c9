"""Do 95% regions cover 95%?"""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import real_coverage, studies, views
from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, show
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import tables
from rdpg_core.recipe.sources import Simulated
from rdpg_core.studies import summaries
from rdpg_core.studies.coverage import CoverageStudy
from rdpg_core.studies.design import Study, Variant

_PERCENTAGES = ["coverage", "± coverage"]
_SWEPT = (8, 4, 2, 1)  # the sidebar's n or ρ, divided by these


def draw(setup: Setup) -> None:
    source, lead = setup.source, st.container()
    with views.bar():
        if isinstance(source, Simulated):
            hint = "The number of graphs to simulate and fit. Those that are done are kept."
            total = controls.ladder("replicates", "Replicates", studies.REPLICATES, 50, help=hint)
        with st.container(width=220):
            level = controls.level()
        calibrated = real_coverage.calibration_switch()
    if not isinstance(source, Simulated):
        _real(setup, level, calibrated, lead)
        return
    if setup.recipe.preparation:
        st.caption(
            "This study uses the model's whole graph. It ignores the sidebar's choices to "
            "flatten it, rescale its weights or keep its largest component."
        )

    variants = (
        Variant(setup.method(m).label, m, tuple(setup.recipe.tuning.options(m).items()))
        for m in setup.methods
    )
    study = Study(
        source.scenario,
        source.n,
        setup.d,
        tuple(variants),
        source.rho,
        source.parameters,
        level,
        setup.seed,
        calibrated,
        start=setup.start,
    )
    titles = {
        "vertices": "Coverage of each vertex",
        "errors": "Errors",
        "shape": "Q–Q plot",
        "sweep": "Vary n or ρ",
    }
    shown, tab = controls.tabs("coverage", titles)
    with tab:
        if shown == "sweep":
            _sweep(study, total)
            return
        for tally in studies.run([study], total):
            result = CoverageStudy(tally)
            {"vertices": _vertices, "errors": _errors, "shape": _shape}[shown](result)
            show.table(result.to_frame(), "summary", _PERCENTAGES)
            st.caption(
                "± is one Monte Carlo standard error. Seconds are for one fit and its embedding."
            )


def _real(setup: Setup, level: float, calibrated: bool, lead: Any) -> None:
    with computing.section():
        real_coverage.draw_halves(setup, level, calibrated, lead)
    st.markdown("**Coverage on graphs simulated from the fit**")
    with computing.section():
        real_coverage.draw_bootstrap(setup, level, calibrated)
    choices = sidebar.for_graph("latent_curve")
    show.go_button("Study the paper's latent curve", "coverage", choices, type="tertiary")


def _vertices(result: CoverageStudy) -> None:
    show.headline(result.markdown)
    study = result.tally.study
    regions = dict.fromkeys(METHODS[variant.method].region for variant in study.variants)
    for column, region in zip(st.columns(len(regions)), regions, strict=True):
        with column:
            show.chart(result.plot(region=region), f"{region}-coverage")
    roles = " Senders come first, and then receivers." * (
        study.truth(0)[0].in_positions is not None
    )
    st.caption(
        "Each dot is a vertex; a large graph shows a sample. If the regions were exact, 95% of the "
        f"dots would lie in the grey band, which narrows as replicates are added.{roles}"
    )


def _errors(result: CoverageStudy) -> None:
    best = result.to_frame().sort_values("mean SSE").iloc[0]
    show.headline(
        f"**{best['estimate']}** has the least mean sum of squared errors (SSE), "
        f"{best['mean SSE']:.4g} ± {best['± SSE']:.2g}, over {result.replicates:,} graphs."
    )
    show.chart(result.plot("errors"), "errors")
    if len(result.tally.study.variants) > 1:
        with controls.folded("Are the differences real? t-tests") as opened:
            if opened:
                st.caption(
                    "The paper uses two-sample tests. The estimates share their graphs, so paired "
                    "tests are the right ones, and detect far smaller differences."
                )
                show.table(result.t_tests(), "t-tests")


def _shape(result: CoverageStudy) -> None:
    show.headline(
        "Each error is divided by its standard error, and compared with what normal errors would "
        "give. A curve above the diagonal means that the regions are too small, and one below it "
        "that they are too large."
    )
    show.chart(result.plot("quantiles"), "quantiles")


def _sweep(study: Study, total: int) -> None:
    over = controls.segments(
        "sweep", "Vary, up to the sidebar's value", {"n": "Vertices, n", "rho": "Sparsity, ρ"}
    )
    if over == "n":
        swept = [
            replace(study, n=study.n // by)
            for by in _SWEPT
            if study.n // by > 2 * study.d or by == 1
        ]
    else:
        swept = [replace(study, rho=study.rho / by) for by in _SWEPT]
    if tallies := studies.run(swept, total):
        table, title = summaries.sweep(tallies), "Vertices, n" if over == "n" else "Sparsity, ρ"
        coverage = tables.lines(
            table, over, "coverage", title, "Coverage", "± coverage", yaxis_tickformat=".0%"
        )
        show.charts(
            swept_coverage=coverage.add_hline(study.level, line_dash="dash", line_color="grey"),
            swept_error=tables.lines(
                table, over, "mean SSE", title, "Mean sum of squared errors", "± SSE"
            ),
        )
        show.table(table, "sweep", _PERCENTAGES)


graph_page("Coverage", draw)

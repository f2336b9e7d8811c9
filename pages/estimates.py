"""How do the methods differ here?"""

from dataclasses import replace

import plotly.graph_objects as go
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import advice, estimators, real_coverage, views
from pages.ui.panels.findings.found import Found
from pages.ui.setup import PAPERS_ASE, Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, pickers, show
from rdpg_core.analysis.roles import side_of
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.estimators.empirical import prior_of
from rdpg_core.export.tables import to_csv
from rdpg_core.figures import positions, prior
from rdpg_core.figures.map import named_groups
from rdpg_core.figures.theme import drawn_rows

_OUTLINED = {"0": "One vertex", "12": "12 more", "100": "100 more"}
_PANELS_PER_ROW = 4


def draw(setup: Setup) -> None:
    graph, lead = setup.graph, st.container()
    with (bar := views.bar()):
        row, colour, receiving = pickers.vertex(graph), _colour(setup), views.receiving(graph)
        with views.options():
            plane, level = views.Plane.pick(setup.d, receiving), controls.level()
            outlined = int(controls.choice("regions", "Draw regions for", _OUTLINED))
            calibrated = real_coverage.calibration_switch()
            about_the_estimate = st.container()
    chosen = setup.methods
    setup, to_come = estimators.as_they_arrive(setup.beside_the_ase())
    fits = setup.fits(level if calibrated else None)
    comparison = computing.remembered(
        setup.key("comparison", level, calibrated, receiving, methods=setup.methods),
        lambda: _scored(EstimateComparison.of(fits, level, receiving)),
    )
    with lead:
        show.headline(to_come or comparison.markdown)
        if not to_come and (why := comparison.why_alike):
            advice.nothing_to_compare(why)
    with bar:
        advice.warnings(setup)

    labels = setup.labels if colour == "labels" else None
    if colour == "groups":
        labels = named_groups(Found.of(setup).findings, setup.labels)
    clouds, truth = comparison.clouds, comparison.truth
    reference = clouds[0].positions if truth is None else truth
    view = plane.view(setup, reference, labels, truth is not None, level=level)
    titles = {
        "overlaid": "Overlaid",
        "panels": "Side by side",
        "prior": "The empirical Bayes prior",
    }
    shown, tab = controls.tabs("estimates", titles)
    one = None
    if shown == "overlaid" and labels is not None and to_come:
        one = clouds[-1]
    elif shown == "overlaid" and labels is not None:
        with about_the_estimate:
            offered = setup.using(methods=tuple(m for m in setup.methods if m in chosen))
            one = clouds[setup.methods.index(pickers.method(offered))]
    elif shown != "prior":
        view = replace(view, estimates=len(clouds))
    marked = truth, view.rows[drawn_rows(len(view.rows), outlined)], row
    with tab, computing.section():
        if shown == "overlaid":
            left, right = st.columns([5, 3])
            with left:
                if one and labels is not None:
                    figure = positions.by_group(view, one, *marked, labels)
                else:
                    figure = positions.overlaid(view, clouds, *marked)
                show.chart(figure, "estimates", pickers.selects_vertex(graph))
                views.key_to(
                    view, f"The {one.label} is drawn. Choose another under Options." if one else ""
                )
            with right:
                show.chart(positions.one_vertex(view, clouds, truth, row), "one-vertex")
                regions = f"{level:.0%} regions" + " in this plane" * (setup.d > 2)
                st.caption(
                    f"Every estimate of {views.subject(graph, row, receiving)}, of degree "
                    f"{graph.degrees[row]:,}, with {regions}. It is the red diamond; click any "
                    "point to choose another."
                )
        elif shown == "panels":
            height = 400 if len(clouds) <= _PANELS_PER_ROW else 215
            _panels(setup, positions.side_by_side(view, clouds, *marked, labels, height))
            views.key_to(view)
        else:
            _learnt_prior(setup, plane, row)
    _numbers(setup, comparison, row)
    if not to_come:
        real_coverage.draw_bootstrap(setup, level, calibrated)


def _scored(comparison: EstimateComparison) -> EstimateComparison:
    """It keeps its scores once it has them, so they are worked out while it has its turn."""
    comparison.to_frame()
    return comparison


def _colour(setup: Setup) -> str:
    """Colour by estimate, but by groups for a real network in more than two dimensions."""
    offered = {"estimate": "Estimate", "groups": "Groups found"}
    offered |= {} if setup.labels is None else {"labels": "Labels"}
    default = "estimate"
    if setup.graph.truth is None and setup.d > 2:
        default = "groups" if setup.can_suggest() else "labels" if "labels" in offered else default
    hint = "The groups found are those of the Findings page, which does not use the labels."
    return controls.segments("paint", "Colour by", offered, default, help=hint)


def _panels(setup: Setup, panels: list[go.Figure]) -> None:
    per_row = len(panels) if len(panels) <= _PANELS_PER_ROW else -(-len(panels) // 2)
    for number, (method, panel) in enumerate(zip(setup.methods, panels, strict=True)):
        if number % per_row == 0:
            columns = st.columns(per_row)
        with columns[number % per_row]:
            show.chart(panel, method, pickers.selects_vertex(setup.graph))


def _learnt_prior(setup: Setup, plane: views.Plane, row: int) -> None:
    """Senders and receivers have separate priors, as do the two modes of a two-mode graph."""
    graph, side = setup.graph, side_of(setup.graph, row, plane.receiving)
    problem, mixture = setup.problem(side), prior_of(setup.fit("eb"), side).mixture
    names = tuple(graph.display_names[number] for number in problem.numbers)
    view = positions.View(names, problem.start, plane.axes or (0, 1))
    show.chart(prior.learnt_prior(view, mixture, problem.start), "prior")
    whose = " Each mode has a prior, and this is the chosen vertex's." * graph.two_mode
    st.caption(
        "Empirical Bayes (EB) is our own estimate, and is not in the paper. It learns where the "
        "true positions are concentrated, by taking the noise out of the cloud of estimates. "
        f"Then it pulls each vertex towards those places.{whose}"
    )


def _numbers(setup: Setup, comparison: EstimateComparison, row: int) -> None:
    show.table(comparison.to_frame(), "scores", percentages=["coverage"])
    titles = {method: setup.method(method).title for method in setup.methods}
    if PAPERS_ASE in titles:
        titles["ase"] += ", the initial embedding of the others"
        titles[PAPERS_ASE] += ", the paper's"
    st.caption(" · ".join(f"**{setup.method(m).label}** {title}" for m, title in titles.items()))
    st.caption(
        (
            "SSE is measured after aligning an estimate with the truth, and the limiting SSE is "
            "what theory expects of a large graph. Coverage is the share of regions that hold "
            "their true position."
            if setup.graph.truth
            else "The estimates are rotated onto the first. There are no true positions to score "
            "them against, so the Model check page ranks them by how they predict hidden edges."
        )
        + " Each running time includes the initial embedding, and any other shared work."
    )
    show.download("Download all positions", lambda: to_csv(comparison.positions()), "positions.csv")
    with controls.folded("This vertex in numbers") as opened:
        if opened:
            show.table(comparison.vertex(row), "vertex")
    with st.expander("Notes on the fits"):
        show.bullets(comparison.notes)


graph_page("Estimates", draw)

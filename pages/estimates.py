"""How do the methods differ here?"""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import advice, real_coverage
from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.side_by_side import Comparison
from rdpg_core.estimators.methods import METHODS
from rdpg_core.export.tables import to_csv
from rdpg_core.figures import positions, prior
from rdpg_core.figures.theme import drawn_rows

_OUTLINED = {"0": "One vertex", "12": "12 more", "100": "100 more"}
_PANELS_PER_ROW = 3


def draw(space: Workspace) -> None:
    graph = space.graph
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row, axes, level = pickers.vertex(graph), pickers.axes(space.d), controls.level()
        outlined = int(controls.choice("regions", "Draw regions for", _OUTLINED))
        calibrated = real_coverage.switch()
    calibrated_at = level if calibrated else None
    fits = space.fits(calibrated_at)
    comparison = Comparison.of(fits)
    key = space.key("scores", level, calibrated, methods=space.methods)
    scores = computing.remembered(key, lambda: comparison.scores(level))
    with lead:
        show.headline(_verdict(scores))
        st.caption(" · ".join(f"**{METHODS[m].label}** {METHODS[m].title}" for m in space.methods))
        advice.about_noise(space)
        advice.about_components(space)

    clouds, truth = comparison.clouds, comparison.truth
    view = positions.View(
        graph.names, clouds[0].positions if truth is None else truth, axes, level, len(fits)
    )
    drawn = view, clouds, truth, view.rows[drawn_rows(len(view.rows), outlined)], row
    titles = {"overlaid": "Overlaid", "panels": "Side by side", "prior": "The prior that EB learnt"}
    shown, tab = controls.tabs("estimates", titles)
    with tab:
        if shown == "overlaid":
            left, right = st.columns([3, 2])
            with left:
                show.chart(positions.overlaid(*drawn), "estimates", pickers.selects_vertex(graph))
            with right:
                show.chart(positions.one_vertex(view, clouds, truth, row), "one-vertex")
                st.caption(
                    f"Vertex {escape(graph.names[row])}, of degree {graph.degrees[row]:,}, with "
                    f"its {level:.0%} regions. It is the red diamond; click any point to choose "
                    "another."
                )
        elif shown == "panels":
            panels = positions.side_by_side(*drawn)
            per_row = 2 if len(panels) == 4 else min(len(panels), _PANELS_PER_ROW)
            for number, (method, panel) in enumerate(zip(space.methods, panels, strict=True)):
                if number % per_row == 0:
                    columns = st.columns(per_row)
                with columns[number % per_row]:
                    show.chart(panel, method, pickers.selects_vertex(graph))
        else:
            _learnt_prior(space, view)
        show.sampling_note(graph.n_vertices, len(fits))

    show.table(scores, "scores", percentages=["coverage"])
    st.caption(
        "SSE is measured after rotating an estimate onto the truth, and the limiting SSE is what "
        "theory expects of a large graph. Coverage is the share of regions that hold their true "
        "position. Times include the ASE, which the others start from."
        if graph.truth
        else "The estimates are rotated onto the first. Times include the ASE."
    )
    show.download("Download all positions", lambda: to_csv(comparison.stacked()), "positions.csv")
    with controls.folded("This vertex in numbers") as opened:
        if opened:
            show.table(comparison.vertex(row), "vertex")
    with st.expander("Notes on the fits"):
        show.bullets(comparison.notes())
    real_coverage.draw(space, level, calibrated)


def _verdict(scores: pd.DataFrame) -> str:
    if "SSE" in scores:
        best, worst = (scores.loc[row] for row in (scores["SSE"].idxmin(), scores["SSE"].idxmax()))
        against = f", against {worst['SSE']:,.3f} for {worst['estimate']}" * (len(scores) > 1)
        return (
            f"**{best['estimate']}** is closest to the truth, with a sum of squared errors (SSE) "
            f"of {best['SSE']:,.3f}{against}."
        )
    radii = scores["median region radius"]
    return (
        f"A typical vertex is placed to within **{radii.median():.2g}**, going by the estimates' "
        "own regions. A real network has no true positions to score against, so Model check ranks "
        "the estimates on hidden edges."
    )


def _learnt_prior(space: Workspace, view: positions.View) -> None:
    mixture, sightings = space.fit("eb").details["prior"].mixture, space.fit("ase").positions
    show.chart(prior.learnt_prior(replace(view, reference=sightings), mixture, sightings), "prior")
    st.caption(
        "Empirical Bayes (EB) is ours, and not the paper's. It estimates where true positions lie "
        "by taking the noise out of the cloud of estimates, and draws each vertex towards there."
    )


graph_page("Estimates", draw)

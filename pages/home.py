"""What is this? A short introduction, one live picture, and the ways in."""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.lessons import LESSONS
from pages.ui.navigation import FINDINGS
from pages.ui.panels import drawing
from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing
from pages.ui.widgets import show
from pages.ui.widgets.text import escape
from rdpg_core.estimators.starts.spectral import embed
from rdpg_core.figures.positions import View, coloured
from rdpg_core.recipe.sources import Simulated


def draw(setup: Setup) -> None:
    st.markdown(
        "In a **random dot product graph** every vertex has a hidden point, its *latent position*, "
        "and two vertices are joined with a probability equal to the dot product of their points. "
        "Given only the edges, this dashboard estimates those points in several ways and says how "
        "uncertain each estimate is. Change anything in the sidebar, and it fits again."
    )
    with st.container(horizontal=True):
        if not (is_model := isinstance(setup.source, Simulated)):
            show.go_button("See what is in this network", FINDINGS, {}, type="primary")
        simulated = sidebar.for_simulation(sidebar.ESTIMATES_DIFFER)
        show.go_button(
            "Simulate a graph", "estimates", simulated, type="primary" if is_model else "secondary"
        )
        show.go_button("Open an example", FINDINGS, sidebar.afresh("karate"))
        show.go_button("Upload your own", "network", {})

    left, right = st.columns(2)
    with left:
        st.markdown(f"**What you see:** {escape(drawing.size(setup))}")
        drawing.network(setup, height=340)
    with right, computing.section():
        st.markdown(
            "**What lies behind it:** each vertex's estimated position"
            + " as a sender" * setup.graph.directed
        )
        positions = computing.remembered(
            setup.key("embedding"),
            lambda: embed(setup.graph, setup.d, setup.start).positions,
            "Embedding",
            setup.costs.embedding(),
        )
        figure = coloured(
            View(setup.graph.display_names, positions), positions, drawing.colours(setup)
        )
        show.chart(figure.update_layout(height=340), "positions")
        show.sampling_note(len(positions))

    st.markdown("**New to this? Take a short lesson**")
    with st.container(horizontal=True):
        for number, (key, title) in enumerate(LESSONS.items(), 1):
            show.go_button(f"{number}\\. {title}", "lessons", {"lesson": key})
    st.caption(
        "The methods are from Wu and Xie, *Statistical Inference of Random Graphs With a Surrogate "
        "Likelihood Function* (arXiv 2207.01702). Empirical Bayes and calibration are our own."
    )


graph_page("RDPG Explorer", draw)

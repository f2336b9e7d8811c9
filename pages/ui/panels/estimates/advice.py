"""Advice that several pages give, each with a button that acts on it."""

from __future__ import annotations

import streamlit as st

from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from rdpg_core.analysis.model.checks import noise_warning
from rdpg_core.recipe.sources import Simulated
from rdpg_core.wording import count


def warnings(setup: Setup) -> None:
    """Draw a button that counts the warnings, and shows them on a click. Call it after a fit."""
    noise = computing.remembered(
        setup.key("noise"), lambda: noise_warning(setup.graph, setup.d, setup.start)
    )
    if number := bool(noise) + (setup.graph.n_components > 1):
        with st.popover(f":orange[{count(number, 'warning')}]", icon=":material/warning:"):
            if noise:
                st.warning(noise)
            about_components(setup)


def about_components(setup: Setup) -> None:
    """Warn if the graph is in pieces, and offer to keep the largest."""
    if (components := setup.graph.n_components) == 1:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"The graph has {components:,} components, and positions in different ones cannot be "
            "compared."
        )
        st.button("Keep the largest", on_click=settings.choose, kwargs={"largest": True})


def nothing_to_compare(
    why: str, instead: Simulated = sidebar.ESTIMATES_DIFFER, another_vertex: bool = False
) -> None:
    """Say why a page shows no difference, and offer a graph on which it does.

    Args:
        why: The reason, in Markdown.
        instead: The graph to offer.
        another_vertex: Whether also to offer to let the page choose the vertex.
    """
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(why)
        if another_vertex:
            unchosen = dict.fromkeys(["vertex", "selection", "x", "y"])
            st.button("Try another vertex", on_click=settings.choose, kwargs=unchosen)
        choices = sidebar.for_simulation(instead)
        st.button("Show a graph where they differ", on_click=settings.choose, kwargs=choices)

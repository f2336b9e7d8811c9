"""Warnings that several pages give, with the way to act on them."""

from __future__ import annotations

import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from rdpg_core.analysis.model.checks import noise_warning
from rdpg_core.wording import count


def warnings(setup: Setup) -> None:
    """A button that counts the warnings, and shows them. Call it after a fit."""
    noise = computing.remembered(
        setup.key("noise"), lambda: noise_warning(setup.graph, setup.d, setup.start)
    )
    if number := bool(noise) + (setup.graph.n_components > 1):
        with st.popover(f":orange[{count(number, 'warning')}]", icon=":material/warning:"):
            if noise:
                st.warning(noise)
            about_components(setup)


def about_components(setup: Setup) -> None:
    if (components := setup.graph.n_components) == 1:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"The graph has {components:,} components, and positions in different ones cannot be "
            "compared."
        )
        st.button("Keep the largest", on_click=settings.choose, kwargs={"largest": True})

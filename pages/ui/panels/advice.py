"""Warnings that several pages give, with the way to act on them."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.state import computing, settings
from pages.ui.state.workspace import Workspace
from pages.ui.widgets.text import escape
from rdpg_core.analysis.model.checks import noise_warning
from rdpg_core.errors import InputError
from rdpg_core.estimators.methods import METHODS
from rdpg_core.wording import count


def fitted(space: Workspace) -> Workspace:
    """The workspace without the estimates that decline its graph, each of which says why."""
    refusals = {}
    with computing.consent("Fitting these estimates", space.seconds_to_fit()):
        for method in space.methods:
            try:
                space.fit(method)
            except InputError as error:
                refusals[method] = error
    if len(refusals) == len(space.methods):
        raise refusals[space.methods[0]]
    for method, refusal in refusals.items():
        st.info(escape(f"{METHODS[method].label} is left out. {refusal}"))
    return replace(space, methods=[method for method in space.methods if method not in refusals])


def warnings(space: Workspace) -> None:
    """A button that counts the warnings, and shows them. Call it after a fit."""
    noise = computing.remembered(
        space.key("noise"), lambda: noise_warning(space.graph, space.d, space.start)
    )
    if number := bool(noise) + (space.graph.n_components > 1):
        with st.popover(f":orange[{count(number, 'warning')}]", icon=":material/warning:"):
            if noise:
                st.warning(noise)
            about_components(space)


def about_components(space: Workspace) -> None:
    if (components := space.graph.n_components) == 1:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.warning(
            f"The graph has {components:,} components, and positions in different ones cannot be "
            "compared."
        )
        st.button("Keep the largest", on_click=settings.choose, kwargs={"largest": True})

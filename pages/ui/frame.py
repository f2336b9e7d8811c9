"""What surrounds every page: menu, title, address, messages and footer."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from pages.ui.navigation import ensure_menu
from pages.ui.panels import sidebar
from pages.ui.state import computing, settings, startup, stepwise
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, show


def page(title: str, draw: Callable[[], None]) -> None:
    """Run a page that sets up its own graphs."""
    name = title if "RDPG" in title else f"{title} · RDPG Explorer"
    st.set_page_config(name, layout="wide", initial_sidebar_state=290)
    settings.read_address()
    st.session_state.pop("job", None)
    st.session_state["has figures"] = False
    st.subheader(title, anchor=False)
    messages = st.empty()
    with st.container(), computing.section() as finished:
        draw()
    _figure_format()
    settings.write_address(complete=bool(finished) and "job" not in st.session_state)
    if complaints := settings.current().complaints:
        messages.warning("\n\n".join(complaints))
    ensure_menu()
    startup.begin()
    with computing.section():
        stepwise.work_for_a_moment()


def graph_page(title: str, draw: Callable[[Workspace], None]) -> None:
    """Run a page about the graph in the sidebar."""
    page(title, lambda: draw(sidebar.draw()))


def _figure_format() -> None:
    with (
        controls.hidden(not st.session_state["has figures"]),
        st.container(horizontal=True, vertical_alignment="center"),
    ):
        if controls.shown():
            st.caption("The camera on a figure saves it as", width="content")
        controls.segments("figures", "Figures", show.FIGURE_FORMATS, label_visibility="collapsed")

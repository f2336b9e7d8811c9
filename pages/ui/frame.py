"""The frame that every page shares: the menu, the title, the address and any warnings."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from pages.ui.navigation import HOME, TITLES, ensure_menu, ensure_plotly
from pages.ui.panels.sidebar import keeping, sidebar
from pages.ui.panels.upload import uploads
from pages.ui.setup import Setup
from pages.ui.state import computing, settings, startup, stepwise, visitor_work
from pages.ui.widgets import controls, show
from rdpg_core.export.workspace import MAIN

# Streamlit's own spacing would push a page's main picture off a laptop's first screen.
_STYLE = """
.st-key-unseen, div:has(> .st-key-unseen) { display: none }
.st-key-title h3 { padding: 0; font-size: 1.4rem }
.st-key-title [data-testid="stMarkdownContainer"] { margin-bottom: 0 }
[class*="st-key-reading"] :is(p, [data-testid$="Container"]) { margin-bottom: 0 }
.st-key-title button, [class*="st-key-reading"] button { min-height: 0; vertical-align: middle }
[data-testid="stMainBlockContainer"] { padding-inline: 2.5rem }
[data-testid="stAlertContainer"] { padding-block: 0.45rem }
[data-testid="stSidebarHeader"] { height: 2rem; margin-bottom: 0 }
"""


def page(title: str, draw: Callable[[], None]) -> None:
    """Run a page that sets up its own graphs."""
    ensure_plotly()
    with startup.running_a_page(), computing.drawing():
        _page(title, draw)


def _page(title: str, draw: Callable[[], None]) -> None:
    name = title if "RDPG" in title else f"{title} · RDPG Explorer"
    st.set_page_config(name, layout="wide", initial_sidebar_state=290)
    visitor_work.find(next((key for key in TITLES if TITLES[key] == title), HOME))
    st.session_state.pop("job", None)
    with st.container(key="unseen"):
        script = f"<script>{visitor_work.cookie_script()}</script>"
        st.html(f"<style>{_STYLE}</style>{script}", unsafe_allow_javascript=True)
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", key="title"):
            st.subheader(title, anchor=False)
            tools = st.container(horizontal=True, vertical_alignment="center", width="content")
        messages = st.empty()
        with computing.section() as finished:
            uploads.open_the_servers_file()
            try:
                draw()
            except sidebar.ReadingUnconfirmed:
                uploads.ask_how_to_read(visitor_work.uploads()[MAIN])
        computing.finish()
    with tools:  # drawn last, so that Save workspace sees the settings of the whole page
        _tools()
    settings.write_address(complete=bool(finished) and "job" not in st.session_state)
    if complaints := settings.current().complaints:
        messages.warning("\n\n".join(dict.fromkeys(complaints)))
    ensure_menu()
    startup.begin()
    with computing.section():
        stepwise.work_for_a_moment()


def graph_page(title: str, draw: Callable[[Setup], None]) -> None:
    """Run a page about the graph in the sidebar."""

    def with_graph() -> None:
        try:
            setup = sidebar.draw()
        except sidebar.UploadMissing:
            uploads.draw()
            if visitor_work.is_missing():
                raise
            st.rerun()
        draw(setup)

    page(title, with_graph)


def _tools() -> None:
    if visitor_work.uploads() or visitor_work.has_edits():
        keeping.save_button(type="tertiary")
        keeping.forget_button(type="tertiary")
    with st.popover("Figures", icon=":material/photo_camera:", type="tertiary"):
        controls.segments("figures", "The camera on a figure saves it as", show.FIGURE_FORMATS)

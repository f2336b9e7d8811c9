"""The table of pages. A page's key is its file's name and its address."""

from __future__ import annotations

from contextvars import ContextVar
from pathlib import Path

import streamlit as st

from pages.ui.state import startup
from pages.ui.state.streamlit_internals import plotly_script

HOME, FINDINGS = "home", "findings"
MENU = {
    "": {HOME: "Home"},
    "Your network": {
        "network": "Network",
        FINDINGS: "Findings",
        "attributes": "Attributes",
        "what_if": "What if",
        "compare": "Compare",
        "export": "Export",
    },
    "The estimates": {
        "estimates": "Estimates",
        "likelihood": "Likelihood",
        "posterior": "Posterior",
        "clustering": "Clustering",
        "model_check": "Model check",
    },
    "The theory": {"coverage": "Coverage", "bias": "Bias", "paper": "Paper", "lessons": "Lessons"},
}
TITLES = {key: title for group in MENU.values() for key, title in group.items()}

# The pages on which visits usually begin ("" is Home). To open quickly, they import only what they
# need.
_WAYS_IN = ("", "network", FINDINGS, "estimates")
_routed = ContextVar("routed", default=False)


def path_of(key: str) -> Path:
    """Return the path of the script of the page with this key."""
    return Path(__file__).resolve().parent.parent / f"{key}.py"


def run_current_page() -> None:
    """Draw the menu, and run the page that the address names. app.py calls this."""
    current = _menu()
    _load_plotly()
    if current.url_path not in _WAYS_IN:
        startup.import_core()
    token = _routed.set(True)
    try:
        current.run()
    finally:
        _routed.reset(token)


def ensure_menu() -> None:
    """Draw the menu if app.py has not, as when a new server's first request is a deep link.

    Call it last. Widgets drawn after it would get different ids in the next run, and the first
    click on them would be lost.
    """
    if not _routed.get():
        _menu()


def ensure_plotly() -> None:
    """Preload Plotly if app.py has not. Call it first, so that elements keep their places."""
    if not _routed.get():
        _load_plotly()


def _load_plotly() -> None:
    """Make the browser fetch Plotly while the server is still importing and computing."""
    hidden = ".st-key-plotly, div:has(> .st-key-plotly) { display: none }"
    st.container(key="plotly").html(
        f"<span></span><style>{hidden}</style><script>{plotly_script()}</script>",
        unsafe_allow_javascript=True,
    )


def _menu() -> st.Page:
    pages = {
        heading: [
            st.Page(path_of(key), title=title, url_path=key, default=key == HOME)
            for key, title in group.items()
        ]
        for heading, group in MENU.items()
    }
    return st.navigation(pages, position="top")

"""The parts that every lesson has."""

from __future__ import annotations

from typing import Any

import streamlit as st

from pages.ui.panels.sidebar import sidebar
from pages.ui.widgets import show
from rdpg_core.recipe.sources import Simulated


def begin(question: str, background: str) -> tuple[Any, Any]:
    """Draw the question and its background. Returns the columns for the control and picture."""
    words, picture = st.columns([2, 3], gap="large")
    words.markdown(f"#### {question}", anchors=False)
    words.markdown(background)
    return words, picture


def explore(source: Simulated, page: str, **choices: object) -> None:
    """A button that carries the lesson's graph to a page with all the controls."""
    show.go_button(
        "Explore this graph", page, sidebar.afresh(source.scenario, **source.settings, **choices)
    )

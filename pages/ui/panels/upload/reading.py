"""The one line that says how an upload was read."""

from __future__ import annotations

import streamlit as st

from pages.ui.state.setup import Setup
from pages.ui.state.sources import Upload
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def line(setup: Setup) -> None:
    """Such as "Supplier → Recipient, weighted by Value", with a way to change it."""
    if not isinstance(setup.source, Upload):
        return
    with st.container(
        horizontal=True, vertical_alignment="center", width="content", key="reading line"
    ):
        report = setup.source.imported.report
        doubt = " :orange[(in doubt)]" * bool(report.questions)
        st.caption(escape(report.reading) + doubt, width="content")
        hint = "Choose which columns are the ends and the weights."
        show.go_button("Change", "network", {"network": "report"}, type="tertiary", help=hint)

"""The one line that says how an upload was read."""

from __future__ import annotations

import streamlit as st

from pages.ui.setup import Setup
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def line(setup: Setup) -> None:
    """Such as "Supplier → Recipient, weighted by Value", with a way to change it."""
    if setup.upload is None:
        return
    with st.container(
        horizontal=True, vertical_alignment="center", width="content", key="reading line"
    ):
        report = setup.upload.imported.report
        doubt = " :orange[(in doubt)]" * bool(report.questions)
        st.caption(escape(report.reading) + doubt, width="content")
        hint = "Choose which columns are the ends and the weights."
        show.go_button("Change", "network", {"network": "report"}, type="tertiary", help=hint)

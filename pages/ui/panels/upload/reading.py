"""The one line that says what a link is, with the ways to change that."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.panels.upload import uploads
from pages.ui.setup import Setup
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def line(setup: Setup) -> None:
    """Such as "Supplier → Recipient, weighted by Value", and a real link as an example."""
    if setup.upload is None:
        return
    with st.container(
        horizontal=True, vertical_alignment="center", width="content", key="reading line"
    ):
        report = setup.upload.imported.report
        example = f" (such as {report.example})" * bool(report.example)
        warning = " :orange[(not confirmed)]" * bool(report.questions)
        st.caption(escape(report.reading + example) + warning, width="content")
        if report.directions:
            _direction_menu(setup.upload)
        hint = "Choose which columns are the ends and the weights."
        show.go_button("Change", "network", {"network": "report"}, type="tertiary", help=hint)


def _direction_menu(upload: Upload) -> None:
    """Keep, reverse or drop the directions. A new key for each reading closes the menu."""
    present, *others = upload.imported.report.directions
    with st.popover("Direction", type="tertiary", key=f"direction menu {present.label}"):
        for number, answer in enumerate(others):
            turns = present.options["directed"] or answer.options["reverse"]
            label = f"{'Reverse' if turns else 'Keep'} the directions: {answer.label}"
            label = label if answer.options["directed"] else "Drop the directions"
            if st.button(escape(label), key=f"direction {number}", type="tertiary"):
                uploads.read_again(upload, replace(upload.files.options, **answer.options))

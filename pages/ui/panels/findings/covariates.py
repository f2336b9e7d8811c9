"""On Findings: the switch that lets text shape the groups, and what difference that makes."""

from __future__ import annotations

import streamlit as st

from pages.ui.panels.findings.found import Found
from pages.ui.widgets import show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.groups.words import text_columns
from rdpg_core.analysis.report.covariates import beside_links_alone, table_beside_links_alone
from rdpg_core.wording import listed


def switch(found: Found) -> None:
    """One switch, if the vertices have text or covariates are in use, and a line on its effect."""
    chosen = list(found.setup.recipe.covariates)
    columns = chosen or found.setup.run(found.setup.recipe.graph.then(text_columns))
    if not columns:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.session_state["use covariates"] = bool(chosen)
        st.toggle(
            f"Also use {listed([f'*{escape(name)}*' for name in columns])}",
            key="use covariates",
            on_change=Found.choose_covariates,
            args=([] if chosen else columns,),
            help="Find the groups from links and words together. Switch it off for the groups of "
            "the links alone.",
        )
        if found.findings.uses_covariates:
            sentence = beside_links_alone(found.findings.clusters, found.links_alone().clusters)
            st.caption(sentence, width="stretch")


def choose_columns(found: Found) -> None:
    """A menu of every column, for those who want other covariates than the switch offers."""
    if columns := list(found.setup.graph.attributes):
        st.session_state["covariate columns"] = list(found.setup.recipe.covariates)
        st.multiselect(
            "Columns that shape the groups along with the links",
            columns,
            key="covariate columns",
            placeholder="None: the links alone",
            select_all=False,
            on_change=lambda: Found.choose_covariates(st.session_state["covariate columns"]),
            help="Text, tags or numbers. A column that is used here is no longer offered as an "
            "explanation of the groups.",
        )


def beside_the_links(found: Found) -> None:
    findings = found.findings
    st.markdown(
        "Each row is a group from links and covariates together. The columns count its vertices "
        "by the group that the links alone give them."
    )
    alone = found.links_alone().clusters
    table = table_beside_links_alone(findings.clusters, findings.group_names, alone)
    show.table(table, "beside-the-links")

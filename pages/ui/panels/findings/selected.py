"""Beside the map: the search box, and what is known of the selected vertices."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from pages.ui.panels import drawing
from pages.ui.panels.findings.found import Found
from pages.ui.state import computing, selection, visitor_work
from pages.ui.widgets import pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.change.two_vertices import compare_vertices
from rdpg_core.analysis.report.findings_tables import busiest_first, vertex_list
from rdpg_core.analysis.report.one_vertex import Portrait, portrait
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph

_NAMED, _ATTRIBUTES = 5, 4
_HEADINGS = {
    "neighbours": "Neighbours",
    "similar": "Most similar",
    "missing": "Likeliest missing links",
}


def search(graph: Graph, rows: Ints) -> None:
    def typed() -> None:
        if (name := st.session_state["vertex"]) is None:
            selection.clear()
        elif (row := graph.find(name)) is not None:
            selection.select(graph, [row])
        else:
            st.toast("No vertex has that name. Check the spelling and the case.")

    menu, name = pickers.vertex_menu(graph), graph.names[rows[0]] if len(rows) == 1 else None
    if name is not None and name not in menu["options"]:
        menu["options"].append(name)
    st.session_state["vertex"] = name
    st.selectbox(
        "Find a vertex",
        index=None,
        key="vertex",
        placeholder="Type a name",
        on_change=visitor_work.while_kept("vertex", typed),
        **menu,
    )


def in_brief(found: Found, rows: Ints) -> None:
    graph = found.findings.graph
    if not len(rows):
        st.caption(
            "Or click a point, to see its group, its neighbours, the vertices most like it, and "
            "the links that it may be missing.\n\nTo select several, take the lasso from the "
            "toolbar at the top right of the picture. The selection carries to other pages."
        )
        st.caption(f"**{escape(found.setup.source.title)}** has {drawing.size(found.setup)}.")
    elif len(rows) == 1:
        _one(found, int(rows[0]))
    else:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{len(rows):,} vertices** are selected.")
            st.button("Clear", type="tertiary", on_click=selection.clear)
        table(vertex_list(found.findings, busiest_first(graph, rows)), "selection")


def in_full(found: Found, row: int) -> None:
    about = _portrait(found, row)
    for part, heading in _HEADINGS.items():
        if len(frame := getattr(about, part)):
            st.markdown(f"**{heading}**")
            table(frame, part)


def table(frame: pd.DataFrame, name: str) -> None:
    """A `vertex_list`. With one group, a "probability" can only be an attribute of the user's."""
    show.table(frame, name, ["chance of a link", *["probability"] * ("or else" in frame)])


def _portrait(found: Found, row: int) -> Portrait:
    return found.after_the_fit(found.step.then(portrait, row).taking("Looking around it"))


def _one(found: Found, row: int) -> None:
    graph, about = found.findings.graph, _portrait(found, row)
    st.markdown(f"**{escape(graph.display_names[row])}** {escape(about.sentence)}")
    if len(values := graph.attributes.iloc[[row], :_ATTRIBUTES].dropna(axis=1).columns):
        st.caption(escape(" · ".join(f"{v}: {graph.attributes[v].iloc[row]}" for v in values)))
    for part, heading in _HEADINGS.items():
        if len(names := getattr(about, part)["vertex"].drop_duplicates()):
            listed = escape(", ".join(names.head(_NAMED))) + ", …" * (len(names) > _NAMED)
            st.markdown(f"**{heading}:** {listed}")
    if found.findings.clusters[row] >= 0:
        _likeness(found, row)


def _likeness(found: Found, row: int) -> None:
    graph = found.findings.graph
    menu = pickers.vertex_menu(graph)
    menu["help"] = (
        "Two vertices in the same position link to everyone at the same rates. In the same "
        "direction they keep the same company, though one may be more active. A p under 0.05 "
        "rules that out, for a pair that you had in mind beforehand."
    )
    other = st.selectbox(
        "Could it share a position or direction with…",
        index=None,
        key="other vertex",
        placeholder="Another vertex",
        **menu,
    )
    if other is not None and other != graph.names[row]:
        with computing.section():
            st.markdown(escape(compare_vertices(found.findings.fit, row, other).sentence))

"""A series of networks: the film, the change at each step, and one vertex's path."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from pages.ui.panels.two_networks import pick_axes
from pages.ui.state import belongings, selection
from pages.ui.state.networks import Networks
from pages.ui.widgets import pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.export.comparison import step_changes
from rdpg_core.figures import series as figures
from rdpg_core.graphs.graph import Graph


def draw(networks: Networks, say: Callable[[str], object]) -> None:
    series = networks.series()
    say(series.sentence)
    graph, (picture, beside) = series.graphs[0], st.columns([3, 2])
    with st.container(horizontal=True):
        vertex = _vertex(graph, series.most_restless)
        coordinates = [f"Coordinate {k + 1}" for k in range(series.positions.shape[2])]
        axes = pick_axes(coordinates, series.clearest_axes)
    with picture:
        labels = graph.attributes.get(networks.space.label_column)
        figure = figures.film(series, axes, labels)
        show.chart(figure, "snapshots", on_click=pickers.selects_vertex(graph))
    with beside:
        show.chart(figures.amounts(series), "change-at-each-step")
    left, right = st.columns(2)
    with left:
        st.markdown(f"**The path of {escape(vertex)}.** Regions that part show a real move.")
        show.chart(figures.path(series, vertex, axes), "path")
    with right:
        st.markdown("**Each step**, tested as two networks are.")
        show.table(step_changes(series), "steps")
    if (drawn := figures.drawn_vertices(series)) < graph.n_vertices:
        st.caption(f"The film shows a random {drawn:,} of the {graph.n_vertices:,} vertices.")


def _vertex(graph: Graph, usual: int) -> str:
    """The vertex in focus or, without selecting it for other pages, the usual one."""

    def chosen() -> None:
        if (name := st.session_state["path of"]) in graph.names:
            selection.focus_on(graph, graph.names.index(name))

    row, menu = selection.focus(graph), pickers.vertex_menu(graph)
    name = st.session_state["path of"] = graph.names[usual if row is None else row]
    menu["options"] = list(dict.fromkeys([*menu["options"], name]))
    changed = belongings.while_kept("path of", chosen)
    st.selectbox("Follow the vertex", key="path of", on_change=changed, width=240, **menu)
    return name

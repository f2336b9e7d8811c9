"""The drawing of a network, which Home, Network and the lessons share."""

from __future__ import annotations

import numpy as np
import streamlit as st

from pages.ui.state import computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import show
from rdpg_core.analysis.drawing.layout import force_layout
from rdpg_core.figures import network as figures
from rdpg_core.wording import count

_MAX_VERTICES = 1500


def size(space: Workspace) -> str:
    return f"{count(space.graph.n_vertices, 'vertex')} and {count(space.graph.n_edges, 'edge')}"


def network(space: Workspace, height: int = 420) -> None:
    graph, left_out = space.graph, []
    if graph.n_vertices > _MAX_VERTICES:
        rows = np.sort(np.argsort(-graph.degrees, kind="stable")[:_MAX_VERTICES])
        graph = computing.remembered((space.graph_key, "drawn"), lambda: space.graph.subgraph(rows))
        left_out.append(f"the {_MAX_VERTICES:,} vertices with most edges")
    if graph.n_edges > figures.MAX_EDGES:
        left_out.append(f"a random {figures.MAX_EDGES:,} edges")
    points = computing.remembered(
        (space.graph_key, "layout"), lambda: force_layout(graph), "Drawing"
    )
    labels = None if space.label_column is None else graph.attributes[space.label_column]
    show.chart(figures.drawing(graph, points, labels, height), "network")
    if left_out:
        st.caption(f"The drawing shows {', and '.join(left_out)}.")

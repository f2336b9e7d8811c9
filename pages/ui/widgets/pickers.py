"""Choosing what a page looks at: a vertex, an estimate, and coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from weakref import ref

import numpy as np
import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import selection, visitor_work
from pages.ui.widgets import controls
from rdpg_core.graphs.graph import Graph

_LISTED = 3000  # vertices in a menu; any other is typed


def vertex_menu(graph: Graph) -> dict[str, Any]:
    """The arguments of a select box of vertices. A large graph lists those with most edges.

    Its values are ids, shown under their display names. `Graph.find` takes what was typed too.
    """
    shown = {} if graph.display_names is graph.names else {"format_func": _namer(graph)}
    if graph.n_vertices <= _LISTED:
        return {"options": list(graph.names), **shown}
    rows = np.argsort(-graph.degrees, kind="stable")[:_LISTED]
    return shown | {
        "options": [graph.names[row] for row in rows],
        "accept_new_options": True,
        "help": f"The {_LISTED:,} vertices with most edges are listed. Type the name of any other.",
    }


def vertex(graph: Graph, default: int | None = None) -> int:
    """Draw the menu of vertices, and return the row of the one that all pages look at.

    Until one is chosen it is `default`, or else a vertex of median degree.
    """
    if default is None:
        linked = np.flatnonzero(graph.degrees) if graph.n_edges else np.arange(graph.n_vertices)
        default = linked[np.argsort(graph.degrees[linked], kind="stable")[len(linked) // 2]]
    row = int(default) if (chosen := selection.focus(graph)) is None else chosen
    menu = vertex_menu(graph)
    menu["options"] = list(dict.fromkeys([*menu["options"], graph.names[row]]))
    st.session_state["vertex"] = graph.names[row]
    typed = visitor_work.while_kept("vertex", lambda: _vertex_typed(graph))
    st.selectbox("Vertex", key="vertex", on_change=typed, **menu)
    return row


def selects_vertex(graph: Graph) -> Callable[[int], None]:
    """The `on_click` of a chart, which makes the clicked vertex the one that all pages look at."""
    return lambda row: selection.focus_on(graph, row)


def method(setup: Setup) -> str:
    """Draw a menu of the sidebar's estimates, and return the chosen one's key."""
    labels = {key: setup.method(key).label for key in setup.methods}
    return controls.choice("estimate", "Estimate", labels, "msle" if "msle" in labels else None)


def axis(d: int, default: int = 0) -> int:
    """Draw a menu of the d coordinates, and return the chosen one, from 0."""
    if d == 1:
        return 0
    return int(controls.choice("x", "Coordinate", _coordinates(d), str(default + 1))) - 1


def axes(d: int, always: bool = False, default: tuple[int, int] = (0, 1)) -> tuple[int, int]:
    """Draw menus for two different coordinates. With d = 2 they are drawn only if `always`."""
    first = axis(d, default[0]) if always or d > 2 else 0
    if d <= 2:
        return first, 1 - first
    others = {key: label for key, label in _coordinates(d).items() if key != str(first + 1)}
    second = default[default[1] != first]
    return first, int(controls.choice("y", "Against coordinate", others, str(second + 1))) - 1


def _coordinates(d: int) -> dict[str, str]:
    return {str(number): str(number) for number in range(1, d + 1)}


def _namer(graph: Graph) -> Callable[[str], str]:
    """A `format_func` for ids. Streamlit keeps it all session, so it holds the graph weakly."""
    weak = ref(graph)
    return lambda name: alive.display_name(name) if (alive := weak()) else name


def _vertex_typed(graph: Graph) -> None:
    if (row := graph.find(st.session_state["vertex"])) is not None:
        selection.focus_on(graph, row)
    else:
        st.toast("No vertex has that name. Check the spelling and the case.")

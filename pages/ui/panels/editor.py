"""The stack of edits on the What if page."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from pages.ui.state.workspace import Workspace
from pages.ui.widgets.pickers import vertex_menu
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.graphs import edits
from rdpg_core.graphs.edits import Edit
from rdpg_core.graphs.graph import Graph

PERTURBATIONS = {kind: kind.capitalize() for kind in edits.PERTURBATIONS}


def stack(space: Workspace) -> list[Edit]:
    """Each graph keeps its own edits, so looking at another loses none."""
    return st.session_state.setdefault("edits", {}).setdefault(space.graph_key, [])


def draw(space: Workspace) -> Workspace:
    """The form for one more edit, and the list so far. Returns the edited graph's workspace."""
    done = stack(space)
    refusal = None
    try:
        edited = space.edited(done)
    except InputError as error:  # the earlier edits have all been applied before
        refusal, edited = error, space.edited(done[:-1])
        done.pop()
    kind = st.selectbox("Edit", list(_FORMS), key="edit kind")
    with st.form("edit", border=False):
        edit = _FORMS[kind](edited.graph, space.seed + len(done))
        if st.form_submit_button("Apply", type="primary"):
            done.append(edit)
            st.rerun()
    if refusal:
        st.error(escape(refusal))
    st.markdown("\n".join(f"1. {escape(step)}" for step in done))
    with st.container(horizontal=True):
        st.button("Undo", disabled=not done, on_click=_undo, args=(done,))
        st.button("Reset", disabled=not done, on_click=done.clear)
    return edited


def _undo(done: list[Edit]) -> None:
    del done[-1:]


def _perturb(graph: Graph, seed: int) -> Edit:
    kind = st.radio(
        "Edges", list(PERTURBATIONS), format_func=PERTURBATIONS.__getitem__, horizontal=True
    )
    return edits.Perturb(
        kind, st.slider("Share of the edges", 1, 90, 20, format="%d%%") / 100, seed
    )


def _set_edges(present: bool) -> Callable[[Graph, int], Edit]:
    def form(graph: Graph, seed: int) -> Edit:
        vertex = st.selectbox("Between", **vertex_menu(graph))
        return edits.SetEdges(vertex, _vertices("And", graph), present)

    return form


def _vertices(label: str, graph: Graph) -> tuple[str, ...]:
    return tuple(st.multiselect(label, select_all=False, **vertex_menu(graph)))


_FORMS: dict[str, Callable[[Graph, int], Edit]] = {
    "Change edges at random": _perturb,
    "Remove the top hubs": lambda graph, _: edits.RemoveHubs(
        st.number_input("How many", 1, graph.n_vertices, min(3, graph.n_vertices))
    ),
    "Remove chosen vertices": lambda graph, _: edits.RemoveVertices(_vertices("Vertices", graph)),
    "Add chosen edges": _set_edges(True),
    "Remove chosen edges": _set_edges(False),
    "Add a new vertex": lambda graph, _: edits.AddVertex(
        st.text_input("Its name", "newcomer"), _vertices("Its neighbours", graph)
    ),
}

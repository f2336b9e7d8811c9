"""The stack of edits on the What if page."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import streamlit as st

from pages.ui.panels.findings.found import Found
from pages.ui.setup import Setup
from pages.ui.state import computing, selection, visitor_work
from pages.ui.widgets.pickers import vertex_menu
from pages.ui.widgets.text import escape
from rdpg_core.analysis.change.what_if import Change
from rdpg_core.errors import InputError
from rdpg_core.graphs import edits
from rdpg_core.graphs.edits import Edit
from rdpg_core.graphs.graph import Graph

PERTURBATIONS = {kind: kind.capitalize() for kind in edits.PERTURBATIONS}


def stack(setup: Setup) -> list[Edit]:
    """The graph's edits, with a warning for any that it no longer allows.

    Each source keeps its own, so looking at another loses none.
    """
    done: list[Edit] = []
    for edit in visitor_work.edits(setup.source.name):
        try:
            _edited(setup, [*done, edit])
        except InputError as error:  # it was made on all components, say, or other reading options
            st.warning(escape(f"“{edit}” is left out. {error}"))
        else:
            done.append(edit)
    return done


def effect(found: Found, edits: Sequence[Edit]) -> Change:
    """What these edits do to the findings."""
    return found.after_the_fit(found.setup.using(edits=tuple(edits)).recipe.effect_of_edits)


def _edited(setup: Setup, edits: Sequence[Edit]) -> Graph:
    return setup.run(setup.using(edits=tuple(edits)).recipe.graphs_after_edits[-1])


def draw(setup: Setup) -> list[Edit]:
    """The form for one more edit, and the list so far, which it returns."""
    name, done = setup.source.name, stack(setup)
    kept = visitor_work.edits(name)
    kind = st.selectbox("Edit", list(_FORMS), key="edit kind")
    with st.form("edit", border=False):
        edit = _FORMS[kind](_edited(setup, done), setup.seed + len(done))
        if st.form_submit_button("Apply", type="primary"):
            with computing.section():
                _edited(setup, [*done, edit])
                visitor_work.set_edits(name, [*kept, edit])
                st.rerun()
    st.markdown("\n".join(f"1. {escape(step)}" for step in done))
    with st.container(horizontal=True):
        for label, rest in (("Undo", kept[:-1]), ("Reset", [])):
            st.button(label, disabled=not kept, on_click=visitor_work.set_edits, args=(name, rest))
    return done


def _perturb(graph: Graph, seed: int) -> Edit:
    kind = st.radio(
        "Edges", list(PERTURBATIONS), format_func=PERTURBATIONS.__getitem__, horizontal=True
    )
    return edits.Perturb(
        kind, st.slider("Share of the edges", 1, 90, 20, format="%d%%") / 100, seed
    )


def _set_edges(present: bool) -> Callable[[Graph, int], Edit]:
    def form(graph: Graph, seed: int) -> Edit:
        first, second = ("From", "To") if graph.directed else ("Between", "And")
        vertex, others = st.selectbox(first, **vertex_menu(graph)), _vertices(second, graph)
        return edits.SetEdges(vertex, others, present, _weight(graph) if present else None)

    return form


def _remove_vertices(graph: Graph, seed: int) -> Edit:
    """It starts from the selection, so that a lasso elsewhere can choose them."""
    menu, selected = vertex_menu(graph), [graph.names[row] for row in selection.rows(graph)]
    menu["options"] = list(dict.fromkeys([*menu["options"], *selected]))
    names = st.multiselect("Vertices", default=selected, select_all=False, **menu)
    return edits.RemoveVertices(tuple(names))


def _add_vertex(graph: Graph, seed: int) -> Edit:
    name = st.text_input("Its name", "newcomer")
    neighbours = _vertices("It links to" if graph.directed else "Its neighbours", graph)
    senders = _vertices("It gets links from", graph) if graph.directed else ()
    return edits.AddVertex(name, neighbours, _weight(graph), senders)


def _weight(graph: Graph) -> float | None:
    if not graph.weighted:
        return None
    hint = "On the scale that the sidebar shows."
    return st.number_input("Weight", value=None, placeholder="The median", format="%g", help=hint)


def _vertices(label: str, graph: Graph) -> tuple[str, ...]:
    return tuple(st.multiselect(label, select_all=False, **vertex_menu(graph)))


_FORMS: dict[str, Callable[[Graph, int], Edit]] = {
    "Change edges at random": _perturb,
    "Remove the top hubs": lambda graph, _: edits.RemoveHubs(
        st.number_input("How many", 1, graph.n_vertices, min(3, graph.n_vertices))
    ),
    "Remove chosen vertices": _remove_vertices,
    "Add chosen edges": _set_edges(True),
    "Remove chosen edges": _set_edges(False),
    "Add a new vertex": _add_vertex,
}

"""The What if page: edit the graph, and see how the findings change."""

import numpy as np
import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.navigation import path_of
from pages.ui.panels.findings import editor
from pages.ui.panels.findings.found import Found
from pages.ui.setup import Setup
from pages.ui.state import selection, settings
from pages.ui.widgets import show
from pages.ui.widgets.text import escape
from rdpg_core.figures.edits import groups_after
from rdpg_core.figures.map import named_groups, vertex_map

# Views that this page had in earlier releases, and the page and tab that show each now. Old
# addresses and workspaces still name them. "doubt" is the address of the uncertain vertices.
_ELSEWHERE = {
    "links": ("findings", "links"),
    "doubt": ("findings", "doubt"),
    "robustness": ("clustering", "robustness"),
}
_OF_CLUSTERING = ("estimate", "clusterer", "perturb", "x", "y", "role", "mode")


def draw(setup: Setup) -> None:
    follow_an_old_address()
    found, lead = Found.of(setup), st.container()
    left, right = st.columns([2, 5])
    with left:
        edits = editor.draw(setup)
    findings, rows = found.findings, selection.rows(setup.graph)
    colours = named_groups(findings, setup.labels)
    if edits:
        change = editor.effect(found, edits)
        first, *rest = change.sentences()
        rows, colours = change.old_rows[change.changes], groups_after(change, setup.labels)
    with lead:
        show.headline(
            f"**{first}** {escape(' '.join(rest))}"
            if edits
            else "No edits yet. Apply one to see what it does to the findings. The original graph "
            "is never changed."
        )
    with right:
        figure = vertex_map(findings, found.map(), colours, np.intersect1d(rows, findings.placed))
        show.chart(figure, "what-if", on_select=lambda rows: selection.select(setup.graph, rows))
        if not edits:
            st.caption("The map from Findings. Click or lasso vertices to choose them for removal.")
            return
        st.caption(
            "The groups after the edits, on the original map. Vertices that changed group are "
            "ringed."
        )
        if len(newcomers := change.newcomers()):
            show.table(newcomers, "new-vertices", ["probability"])
        show.table(change.table(), "changes")
        st.caption(
            "An uncertain vertex can change group by chance alone. The moves are distances, not "
            "significance tests, since the two graphs share most of their edges."
        )


def follow_an_old_address() -> None:
    """Redirect an address from an earlier release to the page that now has its view."""
    given = settings.current().chosen
    view, unread = given.get("what_if"), settings.from_address().keys() & _OF_CLUSTERING
    if view or unread:
        settings.choose(what_if=None, **{name: given[name] for name in unread})
    if view in _ELSEWHERE:
        page, tab = _ELSEWHERE[view]
        settings.choose(**{page: tab})
        st.switch_page(path_of(page))


graph_page("What if", draw)

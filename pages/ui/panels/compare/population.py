"""Networks in no order: their map, the effects of their subjects' attributes, and the vertices."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import streamlit as st

from pages.ui.state import computing
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.population.comparison import PopulationComparison
from rdpg_core.analysis.population.sentences import ABOUT_EFFECTS, ABOUT_MAP, of_vertices
from rdpg_core.export import comparison as tables
from rdpg_core.figures import population as figures
from rdpg_core.recipe.networks import Networks

_MOST_WARNINGS = 3  # above the map


def draw(networks: Networks, say: Callable[[str], object]) -> None:
    """`say` shows the leading sentence."""
    many = networks.run(networks.population)
    question = networks.split.question if networks.split else ""
    say(f"{question} Until that is set, they have no order. " * bool(question) + many.sentence)
    if many.warnings:
        st.warning(escape(_first_of(many.warnings)))
    left, right = st.columns([6, 5])
    with right:
        attribute = _pick_attribute(many)
        if attribute is None:
            st.caption("Add a table of subjects to test what the networks differ by, and where.")
            show.chart(figures.total_weights(many), "total-weights")
        else:
            show.table(tables.effects(many), "effects", percentages=tables.PERCENTAGES)
            st.caption(ABOUT_EFFECTS)
    with left:
        show.chart(figures.network_map(many, attribute), "map-of-networks")
        st.caption(
            f"{ABOUT_MAP} Positions have d = {many.positions.shape[2]}: the sidebar's d and "
            "weights apply here only once you change them."
        )
    with computing.section():
        _vertices(networks, many, attribute)
    with controls.folded("Total weight, and every network") as shown:
        if shown and attribute is not None:
            show.table(tables.weight_effects(many), "weight-effects", percentages=["share"])
            show.chart(figures.total_weights(many, attribute), "total-weights")
        if shown:
            show.table(many.to_frame(), "networks")
    if len(many.missing):
        with controls.folded("Which vertices are missing where") as shown:
            if shown:
                show.table(many.missing, "missing-vertices")


def _first_of(warnings: Sequence[str]) -> str:
    rest = len(warnings) - _MOST_WARNINGS
    more = [f"The notes at the foot of the page have {rest:,} more."] if rest > 0 else []
    return " ".join([*warnings[:_MOST_WARNINGS], *more])


def _pick_attribute(many: PopulationComparison) -> str | None:
    if len(many.attributes) < 2:
        return next(iter(many.attributes), None)
    options = {name: name for name in many.attributes}
    return controls.choice("colour", "Colour by, and find the vertices for", options, width=280)


def _vertices(networks: Networks, many: PopulationComparison, attribute: str | None) -> None:
    """The ranking, in which a click chooses the vertex that is drawn beside it."""
    if attribute is None:
        with controls.folded("One vertex in every network") as shown:
            if shown:
                row = pickers.vertex(many.graph)
                show.chart(figures.vertex_in_each(many, row), "vertex-in-each")
        return
    ranked = networks.run(networks.differing_vertices(attribute))
    st.markdown(f"**Where they differ.** {escape(of_vertices(ranked, attribute))}")
    left, right = st.columns([6, 5])
    with left:
        select = pickers.selects_vertex(many.graph)
        show.chart(figures.ranking(ranked), "ranking-of-vertices", on_click=select)
        st.caption("Click a vertex to see its position in every network.")
    with right:
        row = pickers.vertex(many.graph, int(ranked.index[0]))
        show.chart(figures.vertex_in_each(many, row, attribute), "vertex-in-each")
    with controls.folded("The test of every vertex") as shown:
        if shown:
            show.table(tables.differing_vertices(ranked), "vertices", percentages=["share"])

"""The drawing of a network, which several pages share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import selection
from pages.ui.widgets import show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.drawing.layout import drawn_part, force_layout
from rdpg_core.arrays import Floats, Ints
from rdpg_core.figures import network as figures
from rdpg_core.figures.theme import MAX_POINTS
from rdpg_core.graphs.graph import Graph
from rdpg_core.recipe.sources import Simulated
from rdpg_core.wording import count


@dataclass(frozen=True)
class DrawnPart:
    """The part of a graph that is drawn: its `rows` in the whole, and a point for each."""

    part: Graph
    rows: Ints
    points: Floats


def size(setup: Setup) -> str:
    graph = setup.graph
    vertices = count(graph.n_vertices, "vertex")
    if graph.sides is not None:
        vertices += " ({:,} + {:,})".format(*np.bincount(graph.sides, minlength=2))
    return f"{vertices} and {count(graph.n_edges, 'edge')}"


def colours(setup: Setup) -> pd.Series | None:
    """The sidebar's labels or, with none, the two modes."""
    if setup.labels is None and (sides := setup.graph.sides) is not None:
        return pd.Series(np.take(setup.graph.side_names, sides))
    return setup.labels


def layout(setup: Setup) -> DrawnPart:
    """With the weights as they came, unless the visitor has chosen a scale."""
    graph = setup.recipe.graph if setup.recipe.weights else setup.recipe.unscaled
    return setup.run(graph.then(_laid_out).taking("Drawing"))


def _laid_out(graph: Graph) -> DrawnPart:
    rows = drawn_part(graph, MAX_POINTS)
    part = graph.subgraph(rows) if len(rows) < graph.n_vertices else graph
    return DrawnPart(part, rows, force_layout(part))


def network(setup: Setup, height: int = 420, labels: pd.Series | None = None) -> None:
    """Coloured by `labels`, or else the sidebar's. It shows the selection, and can change it."""
    drawn, labels = layout(setup), colours(setup) if labels is None else labels
    selected = selection.rows(setup.graph)
    figure = figures.drawing(
        drawn.part,
        drawn.points,
        None if labels is None else labels.iloc[drawn.rows],
        height,
        np.flatnonzero(np.isin(drawn.rows, selected)),
        named=len(drawn.rows) <= figures.MAX_NAMES and not isinstance(setup.source, Simulated),
    )
    show.chart(
        figure, "network", on_select=lambda rows: selection.select(setup.graph, drawn.rows[rows])
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if caption := key_to(drawn.part, setup.graph):
            st.caption(caption)
        if len(selected):
            label = f"Clear the {len(selected):,} selected"
            st.button(label, type="tertiary", on_click=selection.clear)


def key_to_sides(names: tuple[str, str]) -> str:
    return "Circles: {}. Squares: {}.".format(*map(escape, names))


def key_to(part: Graph, whole: Graph) -> str:
    """What the drawing's marks mean, and what it leaves out."""
    shown = []
    if part.n_vertices < whole.n_vertices:
        shown.append(f"the {part.n_vertices:,} vertices with most edges")
    if part.n_edges > (most := figures.MAX_EDGES):
        shown.append(
            f"the {most:,} heaviest edges" if part.weighted else f"a random {most:,} edges"
        )
    sentences = {
        key_to_sides(whole.side_names): part.two_mode,
        "Arrows show direction.": part.directed,
        "Wider lines are heavier.": part.weighted,
        "Red ones are negative.": (part.adjacency.data < 0).any(),
        f"The drawing shows {', and '.join(shown)}.": shown,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)

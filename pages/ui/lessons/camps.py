"""Finding the two camps in a real network, and why a Rand index of 0.72 can be chance."""

import pandas as pd
import streamlit as st

from pages.ui.lessons import layout
from pages.ui.panels.estimates import clusters
from pages.ui.panels.sidebar import sidebar
from pages.ui.setup import Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, show
from rdpg_core.analysis.agreement import agreement, random_agreement
from rdpg_core.examples import EXAMPLES, is_available
from rdpg_core.figures import tables
from rdpg_core.figures.positions import View, coloured
from rdpg_core.recipe.recipe import Clustering, Recipe
from rdpg_core.recipe.sources import Example

_GROUPS = range(2, 13)
_STORIES = {
    "polblogs": "These blogs on American politics were labelled liberal or conservative.",
    "karate": "This karate club split in two, behind its instructor Mr. Hi and its officer.",
}
_CAMPS = {"0": "liberal", "1": "conservative"}
_BACKGROUND = r"""
Their positions form two rays, and **SCORE** clusters them by direction, without seeing the labels.
The **Rand index** is the share of pairs on which two groupings agree: together in both, or apart in
both. With many groups most pairs are apart anyway, so the **adjusted Rand index** (ARI) subtracts
what chance would score:

$$
\text{ARI} = \frac{\text{Rand} - \text{chance}}{1 - \text{chance}}.
$$
"""


def draw() -> None:
    source = Example("polblogs" if is_available("polblogs") else "karate")
    example = EXAMPLES[source.key]
    words, picture = layout.begin(
        "Is a Rand index of 0.72 good?", _STORIES[source.key] + _BACKGROUND
    )
    setup = Setup(Recipe(source, largest=True))
    graph, fit = setup.graph, setup.fit("msle")
    labels = graph.attributes[example.label_column]
    real = agreement(labels, clusters.of(setup, "msle", Clustering("score", 2)))
    shuffled = computing.remembered(
        setup.key("chance"), lambda: {k: random_agreement(graph.n_vertices, k) for k in _GROUPS}
    )
    with words:
        k = controls.slider(
            "groups", "Split the vertices at random into this many groups, twice", 2, 12, 6
        )
    with picture:
        scores = pd.DataFrame([score.row() for score in shuffled.values()], index=_GROUPS)
        camps = coloured(
            View(fit.names, fit.positions),
            fit.positions,
            labels.astype(str).replace(_CAMPS).rename(None),
        )
        show.charts(chance=tables.by_chance(scores, k), camps=camps)
        st.success(
            f"SCORE finds the camps with a Rand index of {real.rand:.2f} and an ARI of "
            f"**{real.adjusted:.2f}**. Two unrelated random splits into {k} groups still agree "
            f"with a Rand index of **{shuffled[k].rand:.2f}**. Their ARI is "
            f"{abs(shuffled[k].adjusted):.2f}."
        )
        st.caption(f"Data: {example.credit}.")
    show.go_button(
        "Explore this graph", "clustering", sidebar.afresh(source.key, largest=True, flat=True, d=2)
    )

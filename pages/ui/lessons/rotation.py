"""What a latent position is, and why rotation doesn't matter."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.ui.lessons import layout
from pages.ui.setup import Setup
from pages.ui.widgets import controls, show
from rdpg_core.analysis.alignment import plane_rotation
from rdpg_core.figures.positions import View, with_arrows
from rdpg_core.graphs.scenarios import BLOCK_COLUMN
from rdpg_core.recipe.sources import Simulated

_BACKGROUND = r"""
Each vertex $i$ has a hidden point $x_i$, its **latent position**. An edge joins $i$ and $j$ with
probability equal to their **dot product**, which depends on two lengths and one angle:

$$
P_{ij} = x_i \cdot x_j = \|x_i\| \, \|x_j\| \cos\theta_{ij}
$$

So long arrows have many edges, and arrows that point the same way are often joined. The picture
shows positions estimated from the edges of a graph with two groups.
"""


def draw() -> None:
    words, picture = layout.begin("If every position turns, does the network change?", _BACKGROUND)
    with words:
        angle = controls.slider("angle", "Turn all positions by", 0, 360, 30, step=5, format="%d°")
    source = Simulated("degree_corrected", 200)
    setup = Setup.simulated(source, labels=BLOCK_COLUMN)
    fit = setup.fit("msle")
    turned = replace(fit, positions=fit.positions @ plane_rotation(angle))
    hubs = tuple(pd.Series(setup.graph.degrees).groupby(setup.labels).idxmax())
    (a, b), (c, d) = fit.positions[hubs[0]], turned.positions[hubs[0]]
    with picture:
        view = View(fit.names, fit.positions)
        show.chart(with_arrows(view, turned.positions, setup.labels, hubs), "rotation")
        st.success(
            f"Turned by {angle}°, vertex {hubs[0]} goes from ({a:.2f}, {b:.2f}) to ({c:.2f}, "
            f"{d:.2f}). Its chance of an edge to vertex {hubs[1]} was "
            f"**{fit.edge_probability(*hubs):.4f}** and is now "
            f"**{turned.edge_probability(*hubs):.4f}**. Edges cannot tell the two apart, so an "
            "estimate is always rotated onto the truth before it is scored."
        )
    layout.explore(source, "estimates")

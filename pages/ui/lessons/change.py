"""Every position moves when a network is drawn again. Which moves are more than chance?"""

import streamlit as st

from pages.ui.lessons import layout
from pages.ui.panels.compare.two_networks import score
from pages.ui.setup import Setup
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import escape
from rdpg_core.figures.comparison import moves
from rdpg_core.recipe.against import Movers
from rdpg_core.recipe.networks import Networks
from rdpg_core.recipe.sources import Simulated

_BACKGROUND = r"""
Draw two networks from the very same model, and many of their edges differ. So every estimated
position moves, and some move a long way. A distance alone proves nothing.

If nothing changed, each pair's two entries could as well have been **swapped** between the
networks. We swap them at random, hundreds of times, and see how far the vertices move by chance.
The **p-value** is the share of those tries with as much change as we really saw.

Of 200 vertices, ten would look unusual by luck alone. So we name a vertex only if the evidence is
strong enough to keep the expected share of false alarms, the **false discovery rate**, at 5%.
"""
_SHARES = (0, 1, 2, 5, 10, 20)


def draw() -> None:
    words, picture = layout.begin("Did anything change?", _BACKGROUND)
    with words:
        share = controls.ladder("share", "Vertices that really change group, %", _SHARES, 0)
    source = Simulated("block_model", 200, parameters=(("matrix", ((0.4, 0.15), (0.15, 0.4))),))
    setup = Setup.simulated(source, d=2, against=Movers(share / 100))
    networks = Networks(setup.recipe, setup.run)
    change = setup.run(networks.pair())
    assert networks.moved is not None
    with picture:
        show.chart(moves(change), "who-moved")
        st.success(f"{escape(change.sentence)} {score(change, networks.moved)}")
    layout.explore(source, "compare", against="simulation", share=share, snapshots=None)

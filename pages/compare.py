"""What changed between these networks?"""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import other_networks, series, two_networks
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def draw(space: Workspace) -> None:
    lead = st.container()
    if (networks := other_networks.choose(space)) is None:
        lead.markdown(
            f"What shall **{escape(space.source.title)}** be compared with? Upload a later "
            "network, or several for a series. **Simulation** shows what a comparison can find."
        )
        return

    def say(sentence: str) -> None:
        lead.markdown("**In a simulation:** " * (networks.moved is not None) + escape(sentence))

    if ends := other_networks.two_of(networks):
        two_networks.draw(networks, say, *ends)
        notes = networks.pair(*ends).notes
    else:
        series.draw(networks, say)
        notes = networks.series().notes
    with st.expander("How the networks were read, and what the methods assume"):
        show.bullets([*networks.notes, *notes])


graph_page("Compare", draw)

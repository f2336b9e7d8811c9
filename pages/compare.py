"""What changed between these networks?"""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import other_networks, series, two_networks
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def draw(space: Workspace) -> None:
    lead = st.container()
    networks = other_networks.choose(space)

    def say(sentence: str) -> None:
        lead.markdown("**In a simulation:** " * (networks.moved is not None) + escape(sentence))

    if ends := other_networks.two_of(networks):
        two_networks.draw(networks, say, *ends)
        notes = networks.pair(*ends).notes
    else:
        series.draw(networks, say)
        notes = networks.series().notes
    with st.expander("What the test assumes, and how the networks were read"):
        show.bullets([notes[-1], *notes[:-1], *networks.notes])


graph_page("Compare", draw)

"""What changed between these networks?"""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.compare import other_networks, series, two_networks
from pages.ui.setup import Setup
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def draw(setup: Setup) -> None:
    lead = st.container()
    if (networks := other_networks.choose(setup)) is None:
        lead.markdown(
            f"What shall **{escape(setup.source.title)}** be compared with? Upload a later "
            "network, or several for a series. **Simulation** shows what a comparison can find."
        )
        return

    def say(sentence: str) -> None:
        lead.markdown("**In a simulation:** " * (networks.moved is not None) + escape(sentence))

    if ends := other_networks.two_of(networks):
        two_networks.draw(setup, networks, say, *ends)
        notes = setup.run(networks.pair(*ends)).notes
    else:
        series.draw(setup, networks, say)
        notes = setup.run(networks.series).notes
    with st.expander("How the networks were read, and what the methods assume"):
        show.bullets([*networks.notes, *notes])


graph_page("Compare", draw)

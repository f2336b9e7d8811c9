"""What changed between these networks, or how do many differ?"""

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.compare import other_networks, population, series, two_networks
from pages.ui.setup import Setup
from pages.ui.widgets import show
from pages.ui.widgets.text import escape


def draw(setup: Setup) -> None:
    lead = st.container()
    if (networks := other_networks.choose(setup)) is None:
        lead.markdown(
            f"What shall **{escape(setup.source.title)}** be compared with? Upload a later "
            "network, several for a series, or one for each subject of a study. **Simulation** "
            "shows what a comparison can find."
        )
        return

    def say(sentence: str) -> None:
        lead.markdown("**In a simulation:** " * (networks.moved is not None) + escape(sentence))

    if ends := other_networks.two_of(networks):
        two_networks.draw(setup, networks, say, *ends)
        notes = *networks.notes, *setup.run(networks.pair(*ends)).notes
    elif networks.is_population:
        population.draw(networks, say)
        notes = networks.population_notes
    else:
        series.draw(setup, networks, say)
        notes = *networks.notes, *setup.run(networks.series).notes
    with st.expander("How the networks were read, and what the methods assume"):
        show.bullets(notes)


graph_page("Compare", draw)

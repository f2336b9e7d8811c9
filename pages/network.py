"""The Network page: what the graph looks like, how it was read, and which d suits it."""

import pandas as pd
import streamlit as st

from pages.ui.frame import page
from pages.ui.navigation import FINDINGS
from pages.ui.panels import drawing
from pages.ui.panels.estimates import advice
from pages.ui.panels.sidebar import sidebar
from pages.ui.panels.upload import uploads
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from pages.ui.state.uploaded import Upload
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.drawing.layout import adjacency_picture
from rdpg_core.examples import EXAMPLES
from rdpg_core.figures import network as figures
from rdpg_core.recipe.sources import Example, Simulated
from rdpg_core.recipe.steps import key_of

_CELLS = 300  # the most rows and columns in the picture of the adjacency matrix
_HEIGHT = 390


def draw() -> None:
    st.caption(
        "Upload an edge list, a matrix, a workbook or a graph file, with a table of its vertices "
        "if you have one. A saved workspace opens here too. Models and examples are in the sidebar."
    )
    uploads.draw()
    setup = sidebar.draw()
    with st.container(horizontal=True, vertical_alignment="center"):
        show.headline(
            f"**{escape(setup.source.title)}** has {drawing.size(setup)}, and a mean degree of "
            f"{setup.graph.degrees.mean():.1f}."
        )
        if not isinstance(setup.source, Simulated):
            show.go_button("See what is in it", FINDINGS, {}, type="primary")
    with st.container():
        advice.about_components(setup)
    titles = {"drawing": "Drawing", "spectrum": "Degrees and choosing d"}
    upload = setup.upload
    view, tab = controls.tabs("network", titles | ({"report": "Import report"} if upload else {}))
    with tab:
        if upload and view == "report":
            import_report(upload)
        else:
            {"drawing": pictures, "spectrum": spectrum}[view](setup)


def pictures(setup: Setup) -> None:
    """Draw the network beside its adjacency matrix."""
    graph = setup.graph
    left, right = st.columns(2)
    with left:
        drawing.network(setup, _HEIGHT)
    with right:
        densities = computing.remembered(
            key_of(setup.recipe.graph, "densities", setup.label_column),
            lambda: adjacency_picture(graph, setup.labels, _CELLS),
        )
        order = "by degree" if setup.labels is None else "by label and degree"
        show.chart(figures.adjacency(densities, graph, order, _HEIGHT), "adjacency-matrix")
        averaged = ", averaged over blocks" if max(densities.shape) == _CELLS else ""
        more = "more weight" if graph.weighted else "more edges"
        st.caption(f"The adjacency matrix{averaged}. Stronger colour means {more}.")
    show.bullets(graph.notes)
    if isinstance(setup.source, Example):
        st.caption(f"Data: {EXAMPLES[setup.source.key].credit}.")


def spectrum(setup: Setup) -> None:
    """Draw the suggested d with the evidence for it, and the distribution of the degrees."""
    with computing.section():
        choice = setup.suggested_dimension()
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**We suggest d = {choice.d}.** {choice.reason}")
            if choice.d != setup.d:
                st.button(f"Use d = {choice.d}", on_click=settings.choose, kwargs={"d": choice.d})
        singular = setup.graph.directed or setup.graph.two_mode
        show.charts(
            scree=figures.scree(choice, singular), cross_validation=figures.cross_validation(choice)
        )
        values = "singular value" if singular else "eigenvalue"
        matrix = "adjacency matrix" if choice.start == "ase" else "regularised adjacency matrix"
        st.caption(
            f"Each large {values} of the {matrix} is a dimension. Those inside the grey band could "
            "be noise. Elbows mark where their sizes drop (Zhu and Ghodsi's rule). The second "
            "figure shows how well each d predicts edges that were hidden from the fit."
        )
    show.chart(figures.degrees(setup.graph), "degrees")


def import_report(upload: Upload) -> None:
    """Show how an upload was read, and what became of each of its rows."""
    report = upload.imported.report
    with computing.section():
        uploads.ask_how_to_read(upload)
    st.markdown("**What became of each row**")
    left, right = st.columns([2, 3])
    with left:
        counts = pd.DataFrame(report.ledger() + report.totals(), columns=["what", "count"])
        show.table(counts, "import")
    with right:
        show.bullets(f"{name}: {value}" for name, value in report.choices().items())
        show.bullets(report.notes)
    if report.skipped:
        show.table(pd.DataFrame(report.skipped, columns=["skipped line", "reason"]), "skipped")
    if report.only_in_table or report.not_in_table:
        unmatched = [(name, "the vertex table") for name in report.only_in_table]
        unmatched += [(name, "the network") for name in report.not_in_table]
        show.table(pd.DataFrame(unmatched, columns=["id", "only in"]), "unmatched")


page("Network", draw)

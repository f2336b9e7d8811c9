"""The Export page: download the report, the graph, the table of vertices or a script."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from urllib.parse import urlencode

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import drawing
from pages.ui.panels.compare import other_networks
from pages.ui.panels.estimates import clusters, real_coverage
from pages.ui.panels.findings import editor
from pages.ui.panels.findings.found import Found
from pages.ui.panels.sidebar import keeping
from pages.ui.setup import Setup
from pages.ui.state import computing, settings
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.export.comparison import Compared
from rdpg_core.export.contents import Analysis, report
from rdpg_core.export.graphml import to_graphml
from rdpg_core.export.tables import group_columns, to_csv, vertex_table
from rdpg_core.wording import count

_BYTES_PER_EDGE = 40
# Settings that only this page uses, which are left out of the link to the estimates.
_THIS_PAGE = ("estimate", "clusterer", "covariates", "k", "kinds", "fill", *other_networks.SETTINGS)


def draw(setup: Setup) -> None:
    found = None
    with _left_out_if_refused("findings"):
        grouped = Found.of(setup)
        grouped.setup.findings_fit()
        found, setup = grouped, grouped.setup
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        keeping.save_button(key="save on export")
        st.caption("To continue later, save your uploads, settings and edits in one file.")
    analysis = choose_contents(setup, found)
    groups = f"the findings, with {count(found.findings.k, 'group')}, and " if found else ""
    with lead:
        show.headline(
            f"**{escape(setup.source.title)}** has {drawing.size(setup)}. The downloads carry "
            f"{groups}the {setup.method(analysis.chosen.method).label} estimate in "
            f"{count(setup.d, 'dimension')}."
        )
        offer_downloads(setup, analysis)
    offer_code(setup, analysis.script)
    offer_link(setup)


def choose_contents(setup: Setup, found: Found | None) -> Analysis:
    """Add this page's choices to the recipe and run it, leaving out any part that fails."""
    with (
        controls.folded("Choose the estimate, its clusters and its regions"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        method, how = pickers.method(setup), clusters.pick(setup)
        level, calibrated = controls.level(), real_coverage.calibration_switch()
    setup = setup.using(estimate=method, level=level, calibrated=calibrated)
    if setup.recipe.k and setup.recipe.k != how.k:  # more groups than the clusterers offer
        settings.choose(k=setup.recipe.k)
    setup.fits(level if calibrated else None)
    with _left_out_if_refused("clusters"):
        clusters.of(setup, method, how)
        setup = setup.using(clustering=how)
    if found:
        with controls.hidden(True):
            setup = setup.using(fill=found.column_to_fill())
        with _left_out_if_refused("your edits"):
            if edits := editor.stack(setup):
                editor.effect(found, edits)
                setup = setup.using(edits=tuple(edits))
    # A slow comparison waits for its Start button. The downloads are offered without it until then.
    with computing.section(), _left_out_if_refused("the comparison"):
        if networks := other_networks.for_export(setup):
            Compared.of(networks)
            setup = replace(setup, recipe=networks.recipe)
    return Analysis.of(setup.recipe, setup.run, with_findings=found is not None)


def offer_downloads(setup: Setup, analysis: Analysis) -> None:
    """Draw the buttons for the report, the GraphML file and the CSV file."""
    fit, numbers, found = analysis.chosen, analysis.clusters, analysis.findings
    graph = setup.run(setup.recipe.unscaled)
    first, second, third = st.columns(3, border=True)
    with first:
        show.download(
            "Download the report", lambda: report(analysis).to_html(), "report.html", type="primary"
        )
        edits = (
            f" It includes your {count(len(analysis.edits), 'edit')}." if analysis.change else ""
        )
        st.caption(
            "One HTML file that opens offline: the findings with their map and attributes, then "
            f"the estimates, settings, warnings and versions.{edits}"
        )
    with second:
        show.download(
            "Download GraphML",
            lambda: to_graphml(fit, numbers, found=found, graph=graph),
            "graph.graphml",
        )
        bytes_per_edge = 2 * _BYTES_PER_EDGE if graph.weighted else _BYTES_PER_EDGE
        megabytes = bytes_per_edge * graph.n_edges / 1e6
        size = f" About {megabytes:,.0f} MB." if megabytes > 5 else ""
        st.caption(
            f"The {graph.kind} graph for Gephi, laid out as the map, with groups, positions and "
            f"standard errors.{size}"
        )
    with third:
        show.download(
            "Download CSV",
            lambda: to_csv(vertex_table(fit, numbers, **group_columns(found))),
            "positions.csv",
        )
        st.caption(
            "One row per vertex: its `group` and probabilities from Findings, its attributes, and "
            "the estimate's position, standard errors and `cluster`."
        )


def offer_code(setup: Setup, script: str) -> None:
    """Show the script that repeats the analysis, with a button to download it."""
    with st.expander("Show the code", expanded=True):
        st.code(script, "python", wrap_lines=True)
        show.download("Download the script", lambda: script, "fit.py", type="tertiary")
        if setup.upload:
            st.caption("Run it in the folder that holds your files, under the names that it shows.")


def offer_link(setup: Setup) -> None:
    """Show a link to this graph's estimates, unless the graph is an upload."""
    st.markdown("**Share a link**")
    if setup.upload:
        st.caption(
            "An upload is private to your browser, so a link cannot show it to anyone else. Share "
            "the report instead."
        )
    else:
        st.caption(
            "On every page, the browser's address records the graph and the controls, but not any "
            "edits from What if. This link opens the Estimates page:"
        )
        shared = {name: text for name, text in settings.in_use().items() if name not in _THIS_PAGE}
        base = (st.context.url or "/").rpartition("/")[0]
        st.code(
            f"{base}/estimates?{urlencode(shared, safe=',')}".rstrip("?"), None, wrap_lines=True
        )


@contextmanager
def _left_out_if_refused(part: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        st.warning(f"The downloads leave out {part}. {escape(error)}")


graph_page("Export", draw)

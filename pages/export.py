"""What can I take away?"""

from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlencode

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import drawing
from pages.ui.panels.compare import other_networks
from pages.ui.panels.estimates import clusters, real_coverage
from pages.ui.panels.findings import editor
from pages.ui.panels.findings.found import Found
from pages.ui.panels.sidebar import keeping
from pages.ui.state import computing, settings
from pages.ui.state.setup import Setup
from pages.ui.state.sources import Upload
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.export.contents import Analysis, report
from rdpg_core.export.findings import attribute_script
from rdpg_core.export.graphml import to_graphml
from rdpg_core.export.script import to_script
from rdpg_core.export.tables import group_columns, to_csv, vertex_table
from rdpg_core.wording import count

Result = TypeVar("Result")
_BYTES_PER_EDGE = 40
_THIS_PAGE = ("estimate", "clusterer", "k", "kinds", "fill", *other_networks.SETTINGS)


def draw(setup: Setup) -> None:
    found = _unless_refused(lambda: Found.of(setup), "The downloads go without findings.")
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="center", border=True):
        keeping.save_button(key="save on export")
        st.caption("To go on later: one file with your uploads, settings and edits.")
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
    with (
        controls.folded("Choose the estimate, its clusters and its regions"),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        method, how = pickers.method(setup), clusters.pick(setup)
        level, calibrated = controls.level(), real_coverage.switch()
    if found and found.k and found.k != how.k:  # more groups than the clusterers offer
        settings.choose(k=found.k)
    fits = setup.fits(level if calibrated else None)
    fit, edits = fits[setup.methods.index(method)], editor.stack(setup)
    numbers = _unless_refused(
        lambda: how.of(setup, method).labels, "The downloads go without clusters."
    )
    change = None
    if edits and found:
        change = _unless_refused(
            lambda: editor.effect(found, edits), "The downloads go without your edits."
        )
    compared = None
    with computing.section():  # a long comparison waits for its button, and nothing else does
        compared = _unless_refused(
            lambda: other_networks.for_export(setup), "The downloads go without the comparison."
        )
    with controls.hidden(True):
        filled = found.column_to_fill() if found else None
    script = to_script(
        setup.code,
        fit,
        None if numbers is None else {"k": how.k, "method": how.clusterer},
        found.code if found else None,
        edits if change else (),
    )
    return Analysis(
        title=setup.source.title,
        fits=fits,
        chosen=fit,
        level=level,
        label_column=setup.label_column,
        clusterer=how.clusterer,
        clusters=numbers,
        script=script + attribute_script(filled) + (f"\n{compared.script()}" if compared else ""),
        edits=edits,
        change=change,
        findings=found.findings if found else None,
        compared=compared,
        filled=filled,
    )


def offer_downloads(setup: Setup, analysis: Analysis) -> None:
    fit, numbers, found = analysis.chosen, analysis.clusters, analysis.findings
    graph = (setup.unscaled or setup).graph
    first, second, third = st.columns(3, border=True)
    with first:
        show.download(
            "Download the report", lambda: report(analysis).to_html(), "report.html", type="primary"
        )
        edits = f" It includes your {count(len(analysis.edits), 'edit')}." * bool(analysis.change)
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
        megabytes = _BYTES_PER_EDGE * (1 + graph.weighted) * graph.n_edges / 1e6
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
    with st.expander("Show the code", expanded=True):
        st.code(script, "python", wrap_lines=True)
        show.download("Download the script", lambda: script, "fit.py", type="tertiary")
        if isinstance(setup.source, Upload):
            st.caption("Run it in the folder that holds your files, under the names that it shows.")


def offer_link(setup: Setup) -> None:
    st.markdown("**Share a link**")
    if isinstance(setup.source, Upload):
        st.caption(
            "An upload stays in your browser's session and never goes into an address. Share the "
            "report."
        )
    else:
        st.caption(
            "On every page, the browser's address holds the graph and the controls, though not "
            "What if's edits. This one opens the estimates:"
        )
        shared = {name: text for name, text in settings.in_use().items() if name not in _THIS_PAGE}
        base = (st.context.url or "/").rpartition("/")[0]
        st.code(
            f"{base}/estimates?{urlencode(shared, safe=',')}".rstrip("?"), None, wrap_lines=True
        )


def _unless_refused(compute: Callable[[], Result], consequence: str) -> Result | None:
    try:
        return compute()
    except InputError as error:
        st.warning(f"{consequence} {escape(error)}")
        return None


graph_page("Export", draw)

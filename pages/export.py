"""What can I take away?"""

from collections.abc import Callable
from typing import TypeVar
from urllib.parse import urlencode

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels import clusters, drawing, editor, real_coverage
from pages.ui.state import settings
from pages.ui.state.sources import Upload
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.estimators.methods import METHODS
from rdpg_core.export.contents import Analysis, report
from rdpg_core.export.graphml import to_graphml
from rdpg_core.export.script import to_script
from rdpg_core.export.tables import to_csv, vertex_table
from rdpg_core.wording import count

Result = TypeVar("Result")
_BYTES_PER_EDGE = 40
_THIS_PAGE = ("estimate", "clusterer", "k")


def draw(space: Workspace) -> None:
    lead = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        method, how = pickers.method(space), clusters.pick(space)
        level, calibrated = controls.level(), real_coverage.switch()
    fits = space.fits(level if calibrated else None)
    fit = fits[space.methods.index(method)]
    edits = list(editor.stack(space))
    found = _unless_refused(
        lambda: how.of(space, method).labels, "The downloads go without clusters."
    )
    edited = (
        _unless_refused(
            lambda: space.edited(edits).fit(method), "The report goes without your edits."
        )
        if edits
        else None
    )
    clustering = None if found is None else {"k": how.k, "method": how.clusterer}
    script = to_script(space.code, fit, clustering)
    analysis = Analysis(
        title=space.source.title,
        fits=fits,
        chosen=fit,
        level=level,
        label_column=space.label_column,
        clusterer=how.clusterer,
        clusters=found,
        script=script,
        edits=edits,
        edited=edited,
    )
    with lead:
        show.headline(
            f"The {METHODS[method].label} estimate of **{escape(space.source.title)}**: "
            f"{drawing.size(space)}, in {count(space.d, 'dimension')}."
        )

    first, second, third = st.columns(3, border=True)
    with first:
        show.download(
            "Download the report", lambda: report(analysis).to_html(), "report.html", type="primary"
        )
        what_if = f" It includes your {count(len(edits), 'edit')}." if edited else ""
        st.caption(
            "One HTML file that opens offline: data, settings, figures, warnings and "
            f"versions.{what_if}"
        )
    with second:
        show.download("Download GraphML", lambda: to_graphml(fit, found), "graph.graphml")
        megabytes = _BYTES_PER_EDGE * space.graph.n_edges / 1e6
        size = f" About {megabytes:,.0f} MB." if megabytes > 5 else ""
        st.caption(f"The graph with positions, standard errors and clusters, for Gephi.{size}")
    with third:
        show.download(
            "Download CSV",
            lambda: to_csv(vertex_table(fit, found)),
            "positions.csv",
        )
        st.caption("One row per vertex: its position, standard errors, cluster and attributes.")

    with st.expander("Show the code", expanded=True):
        st.code(script, "python", wrap_lines=True)
        show.download("Download the script", lambda: script, "fit.py", type="tertiary")
        if isinstance(space.source, Upload):
            st.caption("Run it in the folder that holds your files, under the names that it shows.")

    st.markdown("**Share a link**")
    if isinstance(space.source, Upload):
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

"""Taking a visitor's files. One that cannot be read leaves the current work in place."""

from __future__ import annotations

import os
import secrets
from dataclasses import dataclass, field, replace

import streamlit as st
from streamlit.typing import UploadedFile

from pages.ui.navigation import FINDINGS, HOME, TITLES, path_of
from pages.ui.panels.compare import later_files
from pages.ui.panels.sidebar import sidebar
from pages.ui.panels.upload import role_picker
from pages.ui.panels.upload.role_picker import Attempt
from pages.ui.state import cache, computing, settings, visitor_work
from pages.ui.state.uploaded import Upload, take
from pages.ui.widgets.text import escape
from rdpg_core.commands.launcher import OPENED_FILE
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, SavedWork, is_workspace
from rdpg_core.readers import ReadOptions
from rdpg_core.readers.files import Dropped, File, Files, pair
from rdpg_core.readers.population_files import are_in_time_order, describes_parts
from rdpg_core.readers.tables.reading import VertexTableError
from rdpg_core.recipe.sources import UPLOAD

_OUTLAST_READING = ("flat", "weights", "largest", "vertex", "selection")
_PASTED = "pasted.txt"
_COMPARE = "compare"
_ACCEPT = "Use this reading"


@dataclass
class _Offer:
    """Files that are yet to be read or, with a `failure`, could not be.

    Attributes:
        dropped: whether they came by the uploader, so that either may be the vertex table.
        earlier: a file that came just before, and could not be read as a network.
        accepted: whether the visitor has seen this reading.
    """

    files: Files
    dropped: bool = False
    earlier: File | None = None
    accepted: bool = False
    failure: Attempt | None = None
    awaits_edges: bool = False
    token: cache.Token = field(default_factory=lambda: cache.Token(secrets.token_hex()))


def draw() -> None:
    """The ways to hand over a network. Call before the sidebar, which may then show it."""
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Upload a network, with any table of its vertices, or a saved workspace"
        _uploader(label, "network", label_visibility="collapsed", accept_multiple_files=True)
        with st.popover("Add labels"):
            _uploader("A table of vertices: ids in one column, and labels in others", "vertex")
        with st.popover("Paste"), st.form("paste", border=False, clear_on_submit=True):
            st.text_area(
                "An edge list or a matrix", key="pasted", placeholder="Ada, Bo\nBo, Cy", height=200
            )
            st.form_submit_button("Read it", on_click=_text_pasted)
    with st.container():
        if several := st.session_state.pop("for Compare", None):
            _compare(several)
        if (offer := _offered()) and not offer.failure:
            _read(offer)
        if offer and offer.failure:
            _say_why(offer, offer.failure)
        if (files := _latest()) and files.vertices:
            upload = None if _offered() else visitor_work.uploads().get(MAIN)
            _vertex_table(files.vertices.name, upload.imported.report.joined_by if upload else "")


def ask_how_to_read(upload: Upload) -> None:
    """The role picker, for a reading that the visitor has yet to confirm, or wants to change."""
    if _offered():  # A file that was refused has the picker.
        return
    report, button = upload.imported.report, _ACCEPT if upload.unconfirmed else "Read it again"
    if upload.unconfirmed:
        st.markdown(f"**Check how {escape(upload.title)} was read.** This is our best guess.")
    if options := role_picker.ask(upload.files, upload.token, Attempt.of(report), button):
        read_again(upload, options)


def read_again(upload: Upload, options: ReadOptions) -> None:
    """Replace an upload by the same files read with these options, and draw the page afresh."""
    _read(offer := _Offer(replace(upload.files, options=options), accepted=True))
    if offer.failure:
        raise InputError(offer.failure.problem)
    st.rerun()


def open_the_servers_file() -> None:
    """`rdpg FILE` gives that file to a new visitor, unless their address asks for another graph."""
    if not (path := os.environ.get(OPENED_FILE)) or st.session_state.get("opened"):
        return
    if not visitor_work.uploads() and "graph" not in st.query_params:
        with computing.section():
            offer = _Offer(Files(File.at(path)))
            _read(offer, leads_on=visitor_work.page() == HOME)
            if offer.failure:
                raise InputError(offer.failure.problem)
    st.session_state["opened"] = True


def _uploader(label: str, what: str, **style: object) -> None:
    """Only a new key empties an uploader, as Forget must."""
    key = f"{what} file" + " again" * st.session_state.get("times forgotten", 0)
    if key not in st.session_state and (offer := _offered()) and offer.failure:
        del st.session_state["offered"]  # the page was left since, and the uploader is empty

    def changed() -> None:
        chosen = st.session_state[key]
        listed = chosen if isinstance(chosen, list) else [chosen]
        # Those that were taken before are stubs by now.
        new = [take(file) for file in listed if isinstance(file, UploadedFile)]
        if not new:
            st.session_state.pop("offered", None)
        elif what == "vertex":
            _use_vertices(new[0])
        elif _are_for_compare(new):
            st.session_state.pop("offered", None)
            st.session_state["for Compare"] = new
        else:
            _offer_dropped(new)

    st.file_uploader(label, key=key, on_change=changed, **style)  # type: ignore[call-overload]


def _are_for_compare(new: list[File]) -> bool:
    """Whether the files are a study or a series, or the table of a study that is already here."""
    if any(map(is_workspace, new)):
        return False
    if len(new) > 2:
        return are_in_time_order([file.name for file in new]) is not None
    if len(new) == 2:
        return describes_parts(*new) or describes_parts(*reversed(new))
    current = visitor_work.uploads().get(MAIN)
    return current is not None and later_files.describes(new[0], current)


def _compare(files: list[File]) -> None:
    """Keep the files as the Compare page would, and go there. Only a lone table adds to others."""
    current = visitor_work.uploads().get(MAIN) if len(files) == 1 else None
    try:
        later_files.keep(current, None, files)
    except InputError as error:
        st.error(f"{escape(str(error))} The current graph is unchanged.")
    else:
        st.switch_page(path_of(_COMPARE))


def _say_why(offer: _Offer, failure: Attempt) -> None:
    if offer.awaits_edges:
        name = escape(offer.files.network.name)
        st.info(f"{name} looks like a table of vertices. Now drop the file of its edges here too.")
    else:
        st.error(f"{escape(failure.problem)} The current graph is unchanged.")
    if not is_workspace(offer.files.network):
        shown = failure.plan is not None and not offer.awaits_edges
        with st.expander("Say how to read it", expanded=shown), computing.section():
            if options := role_picker.ask(offer.files, offer.token, failure, _ACCEPT):
                _offer(replace(offer.files, options=options), accepted=True)
                st.rerun()


def _vertex_table(name: str, joined_by: str) -> None:
    def as_network() -> None:
        if (files := _latest()) and files.vertices:
            _offer(Files(files.vertices))

    with st.container(horizontal=True, vertical_alignment="center", key="reading"):
        how = f", joined by {joined_by}" * bool(joined_by)
        st.caption(f"The vertices are described by {escape(name + how)}.", width="content")
        st.button("Leave it out", type="tertiary", on_click=_use_vertices, args=(None,))
        st.button("Read it as a network instead", type="tertiary", on_click=as_network)


def _offered() -> _Offer | None:
    return st.session_state.get("offered")


def _offer(files: Files, accepted: bool = False) -> None:
    st.session_state["offered"] = _Offer(files, accepted=accepted)


def _latest() -> Files | None:
    """The latest files, whether or not they could be read."""
    offer, upload = _offered(), visitor_work.uploads().get(MAIN)
    if offer and not is_workspace(offer.files.network):
        return offer.files
    return upload.files if upload else None


def _text_pasted() -> None:
    _offer_dropped([File(_PASTED, st.session_state["pasted"].encode(errors="replace"))])


def _offer_dropped(new: list[File]) -> None:
    """A workspace comes alone, and a network with at most its vertex table."""
    before, waiting = _offered(), st.session_state.pop("waiting table", None)
    files = Files(new[0], new[1] if len(new) > 1 else waiting)
    offer = _Offer(files, len(new) > 1 or not waiting, before.files.network if before else None)
    if len(new) > 2 or (len(new) > 1 and any(map(is_workspace, new))):
        problem = (
            "Drop one network and its table of vertices, or one workspace. For several networks, "
            "go to the Compare page, choose Files, and drop them there."
        )
        offer = _Offer(Files(new[0]), failure=Attempt(None, None, problem))
    st.session_state["offered"] = offer


def _use_vertices(vertices: File | None) -> None:
    if files := _latest():
        _offer(files.with_vertices(vertices))
    else:
        st.session_state["waiting table"] = vertices
        st.toast("Now upload the network that these vertices belong to.")


def _read(offer: _Offer, leads_on: bool = True) -> None:
    page: str | None
    try:
        with st.spinner("Reading…", show_time=True):
            if is_workspace(offer.files.network):
                page = _restore(offer.files.network)
            else:
                page = _keep(
                    _read_dropped(offer) if offer.dropped else Upload.read(offer.files), offer
                )
            st.session_state.pop("offered", None)
    except InputError as error:
        files = offer.files
        names = " with ".join(file.name for file in (files.network, files.vertices) if file)
        offer.failure = replace(Attempt.failed(error), problem=f"Could not read {names}. {error}")
        offer.awaits_edges = isinstance(error, VertexTableError) and not files.vertices
        return
    if leads_on and page and page != visitor_work.page():
        st.switch_page(path_of(page))


def _read_dropped(offer: _Offer) -> Upload:
    """The network and the vertex table may come together or one by one, in either order."""
    new, current = offer.files.network, visitor_work.uploads().get(MAIN)
    if offer.files.vertices:
        offer.files, read = pair(new, offer.files.vertices)
        return Upload(offer.files, read())
    dropped = Dropped(new)
    alone = dropped.alone
    if current and (isinstance(alone, InputError) or alone.report.questions):
        network = Dropped(current.files.network, current.files.options)
        if joined := network.described_by(dropped):
            return Upload(current.files.with_vertices(new), joined)
    if isinstance(alone, InputError):
        raise alone
    earlier = offer.earlier or (current.files.network if current and current.unconfirmed else None)
    if earlier and (joined := dropped.described_by(Dropped(earlier))):
        return Upload(Files(new, earlier), joined)
    return Upload(offer.files, alone)


def _restore(file: File) -> str:
    work = SavedWork.of(file)
    visitor_work.restore(work)
    return work.page if work.page in TITLES else FINDINGS


def _keep(upload: Upload, offer: _Offer) -> str | None:
    """Returns the page to go on to: none if there is a question, or the file was read before."""
    before = visitor_work.uploads().get(MAIN)
    before = before if before and before.files.network is upload.files.network else None
    settled = before.imported.report.questions if before and not before.unconfirmed else ()
    unconfirmed = not (offer.accepted or {*upload.imported.report.questions} <= {*settled})
    visitor_work.keep(MAIN, replace(upload, unconfirmed=unconfirmed))
    kept = {name: settings.current().chosen.get(name) for name in _OUTLAST_READING if before}
    settings.choose(**sidebar.for_graph(UPLOAD, **kept))
    if unconfirmed or (before and not before.unconfirmed):
        return None
    parts = upload.imported.report.parts
    return _COMPARE if len(parts) > 2 and are_in_time_order(parts) is False else FINDINGS

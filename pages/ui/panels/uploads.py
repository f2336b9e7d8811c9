"""Taking a visitor's files. One that cannot be read leaves the current work in place."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from pages.ui.navigation import FINDINGS, HOME, TITLES, path_of
from pages.ui.panels import reading_options, sidebar
from pages.ui.state import belongings, computing, settings
from pages.ui.state.sources import UPLOAD, Upload
from pages.ui.widgets.text import escape
from rdpg_core.commands.launcher import OPENED_FILE
from rdpg_core.errors import InputError
from rdpg_core.export.workspace import MAIN, File, Files, SavedWork, is_workspace

_OUTLAST_READING = ("flat", "weights", "largest", "vertex", "selection")
_PASTED = "pasted.txt"


@dataclass
class _Offer:
    """Files that are yet to be read or, with a `problem`, could not be."""

    files: Files
    problem: str | None = None


def draw() -> None:
    """The ways to hand over a network. Call before the sidebar, which may then show it."""
    with st.container(horizontal=True, vertical_alignment="center"):
        _uploader("Upload a network or a saved workspace", "network", label_visibility="collapsed")
        with st.popover("Add labels"):
            _uploader("A table of vertices: ids in one column, and labels in others", "vertex")
            if (files := _latest()) and files.vertices:
                st.button(
                    f"Leave out {escape(files.vertices.name)}", on_click=_use_vertices, args=(None,)
                )
        with st.popover("Paste"), st.form("paste", border=False, clear_on_submit=True):
            st.text_area(
                "An edge list or a matrix", key="pasted", placeholder="Ada, Bo\nBo, Cy", height=200
            )
            st.form_submit_button("Read it", on_click=_text_pasted)
    with st.container():
        if (offer := _offered()) and not offer.problem:
            _read(offer)
        if offer and offer.problem:
            st.error(f"{escape(offer.problem)} The current graph is unchanged.")
            if not is_workspace(offer.files.network):
                with st.expander("Say how to read it"), computing.section():
                    ask_how_to_read(None)


def take(chosen: UploadedFile) -> File:
    """The file in an uploader, of which Streamlit would keep a copy for as long as the session."""
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        context.uploaded_file_mgr.remove_file(context.session_id, chosen.file_id)
    return File(chosen.name, chosen.getvalue())


def ask_how_to_read(upload: Upload | None) -> None:
    """Offer to override the guesses about an upload or, with None, about the files that failed."""
    files = upload.files if upload else _latest()
    report = upload.imported.report if upload else None
    if files and (options := reading_options.ask(files.options, report)):
        _offer(replace(files, options=options))
        st.rerun()


def open_the_servers_file() -> None:
    """`rdpg FILE` gives that file to a new visitor, unless their address asks for another graph."""
    if not (path := os.environ.get(OPENED_FILE)) or st.session_state.get("opened"):
        return
    if not belongings.uploads() and "graph" not in st.query_params:
        with computing.section():
            offer = _Offer(Files(File.at(path)))
            _read(offer, leads_on=belongings.page() == HOME)
            if offer.problem:
                raise InputError(offer.problem)
    st.session_state["opened"] = True


def _uploader(label: str, what: str, **style: str) -> None:
    """Only a new key empties an uploader, as Forget must."""
    key = f"{what} file" + " again" * st.session_state.get("times forgotten", 0)
    if key not in st.session_state and (offer := _offered()) and offer.problem:
        del st.session_state["offered"]  # the page was left since, and the uploader is empty

    def changed() -> None:
        if (chosen := st.session_state[key]) is None:
            st.session_state.pop("offered", None)
        elif isinstance(chosen, UploadedFile):  # and not the stub that `take` leaves
            (_offer_network if what == "network" else _use_vertices)(take(chosen))

    st.file_uploader(label, key=key, on_change=changed, **style)  # type: ignore[call-overload]


def _offered() -> _Offer | None:
    return st.session_state.get("offered")


def _offer(files: Files) -> None:
    st.session_state["offered"] = _Offer(files)


def _latest() -> Files | None:
    """The latest files, whether or not they could be read."""
    offer, upload = _offered(), belongings.uploads().get(MAIN)
    if offer and not is_workspace(offer.files.network):
        return offer.files
    return upload.files if upload else None


def _text_pasted() -> None:
    _offer_network(File(_PASTED, st.session_state["pasted"].encode(errors="replace")))


def _offer_network(network: File) -> None:
    _offer(Files(network, st.session_state.pop("waiting table", None)))


def _use_vertices(vertices: File | None) -> None:
    if files := _latest():
        _offer(replace(files, vertices=vertices, options=replace(files.options, vertex_id=None)))
    else:
        st.session_state["waiting table"] = vertices
        st.toast("Now upload the network that these vertices belong to.")


def _read(offer: _Offer, leads_on: bool = True) -> None:
    files = offer.files
    try:
        with st.spinner("Reading…", show_time=True):
            page = _restore(files.network) if is_workspace(files.network) else _keep(files)
            st.session_state.pop("offered", None)
    except InputError as error:
        names = " with ".join(file.name for file in (files.network, files.vertices) if file)
        offer.problem = f"Could not read {names}. {error}"
        return
    if leads_on and page and page != belongings.page():
        st.switch_page(path_of(page))


def _restore(file: File) -> str:
    work = SavedWork.of(file)
    belongings.restore(work)
    return work.page if work.page in TITLES else FINDINGS


def _keep(files: Files) -> str | None:
    """Returns the page to go on to. Reading the same network again stays where it is."""
    before = belongings.uploads().get(MAIN)
    belongings.keep(MAIN, Upload.read(files))
    same = before and before.files.network is files.network
    kept = {name: settings.current().chosen.get(name) for name in _OUTLAST_READING if same}
    settings.choose(**sidebar.for_graph(UPLOAD, **kept))
    return None if same else FINDINGS

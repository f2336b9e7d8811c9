"""Taking a visitor's files. One that cannot be read leaves the current graph in place."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from pages.ui.panels import reading_options, sidebar
from pages.ui.state import computing, settings
from pages.ui.state.sources import File, Files, Upload
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError

_PASTED = "pasted.txt"


def draw() -> None:
    """The ways to hand over a network. Call before the sidebar, which may then show it."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.file_uploader(
            "Upload a network",
            key="network file",
            on_change=_network_chosen,
            label_visibility="collapsed",
        )
        with st.popover("Add labels"):
            st.file_uploader(
                "A table of vertices for your network: ids in one column, and labels in others",
                key=_vertices_key(),
                on_change=_vertices_chosen,
            )
            if (files := offered()) and files.vertices:
                st.button(
                    f"Leave out {escape(files.vertices.name)}", on_click=_use_vertices, args=(None,)
                )
        with st.popover("Paste"), st.form("paste", border=False):
            st.text_area(
                "An edge list or a matrix", key="pasted", placeholder="Ada, Bo\nBo, Cy", height=200
            )
            st.form_submit_button("Read it", on_click=_text_pasted)
    with st.container():
        _read_if_new()
        if problem := st.session_state.get("upload problem"):
            st.error(f"{escape(problem)} The current graph is unchanged.")
            with st.expander("Say how to read it"), computing.section():
                ask_how_to_read(None)


def offered() -> Files | None:
    """The latest files, whether or not they could be read."""
    return st.session_state.get("offered")


def ask_how_to_read(upload: Upload | None) -> None:
    """Offer to override the guesses about an upload or, with None, about the files that failed."""
    files = upload.files if upload else offered()
    if files and (
        options := reading_options.ask(files.options, upload.imported.report if upload else None)
    ):
        _offer(replace(files, options=options))
        st.rerun()


def _offer(files: Files) -> None:
    st.session_state.update({"offered": files, "unread": True})


def _file(key: str) -> File | None:
    chosen = st.session_state.get(key)
    return File(chosen.name, chosen.getvalue()) if chosen else None


def _network_chosen() -> None:
    if network := _file("network file"):
        _offer_network(network)
    else:
        st.session_state["upload problem"] = None


def _text_pasted() -> None:
    _offer_network(File(_PASTED, st.session_state["pasted"].encode(errors="replace")))


def _offer_network(network: File) -> None:
    """A vertex table goes with it, unless that table belongs to the network before."""
    vertices, before = _file(_vertices_key()), st.session_state.get("uploaded")
    if vertices and before and vertices == before.files.vertices:
        vertices = None
        st.session_state["tables dropped"] = st.session_state.get("tables dropped", 0) + 1
    _offer(Files(network, vertices))


def _vertices_key() -> str:
    """Only a new key empties an uploader."""
    return f"vertex file {st.session_state.get('tables dropped', 0)}"


def _vertices_chosen() -> None:
    _use_vertices(_file(_vertices_key()))


def _use_vertices(vertices: File | None) -> None:
    if files := offered():
        _offer(replace(files, vertices=vertices, options=replace(files.options, vertex_id=None)))
    elif vertices:
        st.toast("Now upload the network that these vertices belong to.")


def _read_if_new() -> None:
    if not (st.session_state.get("unread") and (files := offered())):
        return
    problem, before = None, st.session_state.get("uploaded")
    try:
        with st.spinner("Reading…", show_time=True):
            upload = Upload(files, files.read())
    except InputError as error:
        names = " with ".join(file.name for file in (files.network, files.vertices) if file)
        problem = f"Could not read {names}. {error}"
    else:
        st.session_state["uploaded"] = upload
        same = before and before.files.network is files.network
        kept = {"largest": settings.current().chosen.get("largest")} if same else {}
        settings.choose(**sidebar.for_graph(sidebar.UPLOAD, **kept))
    st.session_state.update({"upload problem": problem, "unread": False})

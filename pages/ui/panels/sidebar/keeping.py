"""Saving a visitor's work as a file, forgetting it, and saying when it is gone."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any

import streamlit as st

from pages.ui.panels.upload import role_picker
from pages.ui.state import server_storage, visitor_work
from pages.ui.widgets import show
from rdpg_core.export.workspace import MAIN, SUFFIX


def save_button(**style: Any) -> None:
    work = visitor_work.saved()
    stem = PurePath(work.uploads[MAIN].network.name).stem if MAIN in work.uploads else "workspace"
    hint = "One file with your uploads, settings and edits. Open it on the Network page later."
    show.download("Save workspace", work.to_bytes, f"{stem[:60]}{SUFFIX}", help=hint, **style)


def forget_button(**style: Any) -> None:
    with st.popover("Forget", icon=":material/delete:", key="forget", **style):
        st.caption(server_storage.limits())
        st.button("Forget my uploads and edits", type="primary", on_click=_forget)


def say_that_the_upload_is_missing() -> None:
    if visitor_work.was_forgotten():
        st.info("Your upload is forgotten. Upload another, or choose a graph in the sidebar.")
        return
    st.warning(
        "**This page needs an upload, and it is not here.** Upload the network or its saved "
        "workspace, or choose another graph in the sidebar."
    )
    st.caption(
        f"A link to a page never includes the upload. {server_storage.limits()} "
        "Restarting the server also removes it."
    )


def _forget() -> None:
    visitor_work.forget()
    for key in ("offered", "waiting table", role_picker.DRAFT):
        st.session_state.pop(key, None)
    st.session_state["times forgotten"] = st.session_state.get("times forgotten", 0) + 1

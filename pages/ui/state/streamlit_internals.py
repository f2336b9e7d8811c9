"""Everything that the dashboard takes from outside Streamlit's public API.

Any release of Streamlit may move these names. So each is looked up when it is used, and if it has
gone the dashboard logs one warning and carries on with Streamlit's ordinary behaviour.
"""

from __future__ import annotations

import logging
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import streamlit as st


def session_id() -> str | None:
    """The id of the session whose page is running in this thread."""
    with _or_else("a second tab is taken for a reload, and shares the first tab's edits"):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        return context.session_id if (context := get_script_run_ctx()) else None
    return st.session_state.setdefault("session id", secrets.token_hex(16))


def is_open(session: str | None) -> bool:
    """Whether a browser is still connected to the session with this id."""
    with _or_else("a second tab is taken for a reload, and shares the first tab's edits"):
        from streamlit.runtime import exists, get_instance

        return bool(session and exists() and get_instance().is_active_session(session))
    return False


def release_upload(file_id: str) -> None:
    """Free Streamlit's own copy of a file that this session uploaded."""
    with _or_else("Streamlit keeps a copy of each upload until its session ends, despite Forget"):
        from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context = get_script_run_ctx()
        if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)


def delete_downloads(is_unwanted: Callable[[bytes], bool]) -> None:
    """Stop serving each file whose content `is_unwanted`."""
    with _or_else("a download is served until Streamlit clears it, despite Forget"):
        from streamlit.runtime import exists, get_instance

        if not exists():
            return
        manager = get_instance().media_file_mgr
        with manager._lock:
            for name in list(manager._file_metadata):
                if (file := manager.read_file(name)) and is_unwanted(file.content):
                    manager._delete_file(name)


@cache
def plotly_script() -> str:
    """JavaScript that makes the browser load Plotly while the server is still working on a page.

    Streamlit would begin on those 5 MB only when the first figure arrives.
    """
    for bundle in Path(st.__file__).with_name("static").glob("static/js/PlotlyChart.*.js"):
        return f'import("./static/js/{bundle.name}").catch(() => {{}});'
    _warn_once("it has no PlotlyChart script", "a browser's first figure is slower to appear")
    return ""


@contextmanager
def _or_else(consequence: str) -> Iterator[None]:
    """Leave the block with a logged warning if a Streamlit name in it has moved or changed."""
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        _warn_once(str(error), consequence)


@cache
def _warn_once(cause: str, consequence: str) -> None:
    logging.getLogger("rdpg_core").warning(
        "Streamlit %s has changed (%s), so %s. Upgrade RDPG Explorer, or install an earlier "
        "Streamlit.",
        st.__version__,
        cause,
        consequence,
    )

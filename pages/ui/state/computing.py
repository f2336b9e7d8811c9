"""Work that may take a while: remembered, shown in progress, and never long without consent."""

from __future__ import annotations

import logging
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import streamlit as st

from pages.ui.state import cache, startup
from pages.ui.widgets.text import duration, escape
from rdpg_core.errors import InputError
from rdpg_core.parallel import interruptible

Result = TypeVar("Result")
PATIENCE = 5.0  # seconds of work that start without a button
_consented = ContextVar("consented", default=False)


class AwaitingConsent(Exception):
    """Ends a section of a page, whose button has been drawn."""


def remembered(
    key: Hashable, compute: Callable[[], Result], doing: str = "Working", seconds: float = 0
) -> Result:
    """The result under this key, computed if need be. `seconds` is its expected cost."""
    if (result := cache.get(key)) is cache.MISSING:
        with consent(doing, seconds), st.spinner(f"{doing}…{startup.delay()}", show_time=True):
            with _stoppable():
                result = compute()
            cache.put(key, result)
    return result


@contextmanager
def consent(doing: str, seconds: float) -> Iterator[None]:
    """Run the body at once if it is quick, and otherwise after a button, with another to stop."""
    if seconds <= PATIENCE or _consented.get():
        yield
        return
    place = st.empty()
    with place.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(f"{doing} takes about **{duration(seconds)}** at this size.")
        button = st.empty()
        if not button.button("Start", key=f"start {doing}", type="primary"):
            raise AwaitingConsent
        button.button("Stop", key=f"stop {doing}")  # any click ends this run, and with it the work
    with consented():
        yield
    place.empty()


@contextmanager
def consented() -> Iterator[None]:
    """The visitor has agreed to this work, so none of its parts asks again."""
    token = _consented.set(True)
    try:
        yield
    finally:
        _consented.reset(token)


@contextmanager
def section() -> Iterator[list[bool]]:
    """Let a part of a page fail or wait on its own. The list is filled if it ran to its end."""
    finished: list[bool] = []
    try:
        yield finished
        finished.append(True)
    except AwaitingConsent:
        pass
    except InputError as error:
        st.error(escape(error))
    except MemoryError:
        st.error("The server ran out of memory. Lower d, or use a smaller graph.")
    except Exception as error:
        logging.getLogger("rdpg").exception("A page failed")
        st.error(
            f"RDPG Explorer failed here ({type(error).__name__}), and its log has the details. "
            "Your graph and settings are kept: change a setting, or open another page."
        )


@contextmanager
def _stoppable() -> Iterator[None]:
    # Streamlit ends a superseded run at its next look at the session state.
    with interruptible(lambda: "settings" in st.session_state):
        yield

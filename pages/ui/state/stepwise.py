"""Long jobs that run in steps, show results as they come, and keep them if they are stopped.

A page draws the results so far, the job then works for about a second, and the page runs again.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator
from contextlib import closing
from functools import partial
from typing import Any, Generic, Protocol, TypeVar

import streamlit as st

from pages.ui.state import computing, startup
from pages.ui.widgets.text import duration

Item = TypeVar("Item")
_FIRST_SLICE, _SLICE = 0.1, 1.0  # seconds of work between two drawings


class Job(Protocol):
    """Work that proceeds in steps, of which `done` are finished."""

    @property
    def done(self) -> int: ...

    def advance(self, total: int) -> Generator[Any]:
        """Work towards `total` steps, yielding after each."""


class Stream(Generic[Item]):
    """A job whose steps are the items of an iterable. Visitors may share it."""

    def __init__(self, source: Callable[[], Iterable[Item]]) -> None:
        self.items: list[Item] = []
        self._source = source
        self._rest: Iterator[Item] | None = None
        self._lock = threading.Lock()

    @property
    def done(self) -> int:
        return len(self.items)

    def advance(self, total: int) -> Generator[None]:
        while self.done < total:
            with self._lock:
                if self.done < total:
                    self._step()
            yield

    def _step(self) -> None:
        # An error ends a generator for good. So `_rest` is cleared until the step succeeds, and
        # after a failure the source is started again.
        rest, self._rest = self._rest, None
        if rest is None:
            rest = iter(self._source())
            for _ in self.items:
                next(rest)
        self.items.append(next(rest))
        self._rest = rest


def stream(
    key: Hashable, source: Callable[[], Iterable[Item]], total: int, seconds_each: float, unit: str
) -> list[Item]:
    """`run` a job that yields `total` items, and return those that are done."""
    job = computing.remembered(key, lambda: Stream(source))
    items = job.items.copy()
    with st.container():  # drawn even when empty, so that later elements keep their places
        run(key, job, len(items), total, seconds_each, unit)
    return items


def run(
    key: Hashable,
    job: Job,
    done: int,
    total: int,
    seconds_each: float,
    unit: str,
    ask: bool = False,
) -> None:
    """Show a job's progress, or the button that runs it.

    A quick job starts by itself, unless `ask` is set. `done` is the number of steps that the page
    is showing. The job itself may be further on, since another run or visitor may be advancing it.
    """
    if done >= total:
        return
    should_run = st.session_state.setdefault("wishes", {})
    seconds, request = (total - done) * seconds_each, (key, total)
    running = should_run.get(request, seconds <= computing.PATIENCE and not ask)
    with st.container(horizontal=True, vertical_alignment="center"):
        status = f"{done:,} of {total:,} {unit}"
        if running:
            st.button("Stop", on_click=should_run.update, args=({request: False},))
            st.progress(done / total, f"{status}.{startup.delay()}")
            draw_again(partial(_advance, job, total))
        else:
            label = f"{'Continue' if done else 'Run'} (about {duration(seconds)})"
            st.button(label, type="primary", on_click=should_run.update, args=({request: True},))
            st.caption(f"{status} done.")


def draw_again(step: Callable[[], bool]) -> None:
    """Once this page is drawn, call `step` until it gives True, and then run the page again."""
    st.session_state["job"] = step


def work_for_a_moment() -> None:
    """Advance the page's running job, if any, and rerun the page. Call it after drawing."""
    if step := st.session_state.pop("job", None):
        while not step():
            computing.stop_if_superseded()
        st.rerun()


def _advance(job: Job, total: int) -> bool:
    with computing.turn(math.inf), closing(job.advance(total)) as steps:
        until = time.monotonic() + (_SLICE if job.done else _FIRST_SLICE)
        for _ in steps:
            if time.monotonic() > until and job.done > 1:
                break
    return True

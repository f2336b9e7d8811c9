"""Work in steps, whose results appear as they come and survive a stop.

A page draws what is done, the job then works for a moment, and the page runs again.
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
        rest, self._rest = self._rest, None  # an error ends a generator, so start anew after one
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
    with st.container():  # always there, so that what follows keeps its place when the job ends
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
    """Show the job's progress or its button. A quick one starts by itself, unless it must `ask`.

    `done` is how much the page shows. A stopped run or another visitor may still be adding more.
    """
    if done >= total:
        return
    wishes = st.session_state.setdefault("wishes", {})
    seconds, wish = (total - done) * seconds_each, (key, total)
    running = wishes.get(wish, seconds <= computing.PATIENCE and not ask)
    with st.container(horizontal=True, vertical_alignment="center"):
        status = f"{done:,} of {total:,} {unit}"
        if running:
            st.button("Stop", on_click=wishes.update, args=({wish: False},))
            st.progress(done / total, f"{status}.{startup.delay()}")
            draw_again(partial(_advance, job, total))
        else:
            label = f"{'Continue' if done else 'Run'} (about {duration(seconds)})"
            st.button(label, type="primary", on_click=wishes.update, args=({wish: True},))
            st.caption(f"{status} done.")


def draw_again(step: Callable[[], bool]) -> None:
    """Once this page is drawn, call `step` until it gives True, and then run the page again."""
    st.session_state["job"] = step


def work_for_a_moment() -> None:
    """Called when the page is drawn: advance its job, if it has one running, and run it again."""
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

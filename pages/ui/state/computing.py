"""Running computations for a page: cached, queued, and behind a Start button if they are slow."""

from __future__ import annotations

import logging
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from pages.ui.state import cache, memory, startup, turns
from pages.ui.widgets.text import duration, escape
from rdpg_core.errors import InputError
from rdpg_core.parallel import interruptible, thread_count
from rdpg_core.recipe.steps import Runner, Step
from rdpg_core.wording import count

Result = TypeVar("Result")
PATIENCE = 5.0  # work that is expected to take longer than this many seconds needs a button
# A page skips the queue if its graph is at most this large and no step should take longer.
_SMALL, _QUICK = 10_000, 0.5  # vertices and edges; seconds
_consented = ContextVar("consented", default=False)
_has_turn = ContextVar("has a turn", default=False)
# Slow work has a separate queue, so that it cannot keep an ordinary page waiting.
_ORDINARY, _SLOW = turns.Queue(max(thread_count(), 2)), turns.Queue(max(thread_count(), 2))


@dataclass
class _Run:
    """The state of one run of a page's script.

    Attributes:
        ticket: Its place in the queue. All its steps share it, so pages finish in order of arrival.
        is_heavy: Whether its work has to queue.
        has_worked: Whether it has had a turn in a queue.
        agreed: The descriptions of the work that a Start button has allowed.
        asked: How many Start buttons have been drawn for each description.
        afterwards: The parts of the page that have been deferred to the end.
    """

    ticket: float = field(default_factory=time.monotonic)
    is_heavy: bool = False
    has_worked: bool = False
    agreed: frozenset[str] = frozenset()
    asked: Counter[str] = field(default_factory=Counter)
    afterwards: list[Callable[[], object]] = field(default_factory=list)


_run: ContextVar[_Run | None] = ContextVar("run", default=None)


class AwaitingConsent(Exception):
    """Raised to end a section of a page after its Start button has been drawn."""


@contextmanager
def drawing() -> Iterator[None]:
    """The context in which one run of a page does all its work."""
    token = _run.set(run := _Run(agreed=st.session_state.pop("agreed", frozenset())))
    try:
        with cache.in_use():
            yield
    finally:
        _run.reset(token)
        if run.has_worked:
            memory.give_back()


def is_about(size: float) -> None:
    """Declare the page's graph size in vertices plus edges, which decides whether it queues."""
    if run := _run.get():
        run.is_heavy |= size > _SMALL


def afterwards(draw: Callable[[], object]) -> None:
    """Defer a slow part of the page until `finish`, so that the rest appears first."""
    if run := _run.get():
        run.afterwards.append(draw)


def finish() -> None:
    """Draw the parts of the page that were deferred."""
    while (run := _run.get()) and run.afterwards:
        with section():
            run.afterwards.pop(0)()


class SharedRunner(Runner):
    """Runs a recipe's steps through the cache and the queue, and asks before slow ones.

    A runner lasts for one run of a page. For that long it keeps every result, even one that is too
    large for the cache.
    """

    def compute(self, step: Step[Result]) -> Result:
        if (result := cache.get(step.key)) is not cache.MISSING:
            return result
        with consent(step.doing, self.seconds_left(step)):
            return remembered(step.key, self.bound(step), step.doing, step.seconds(self))

    def knows(self, step: Step[Any]) -> bool:
        return super().knows(step) or cache.get(step.key) is not cache.MISSING

    def as_one(self, doing: str, seconds: float) -> AbstractContextManager[None]:
        return consent(doing, seconds)

    def together(self, doing: str, steps: Sequence[Step[Result]]) -> list[Result]:
        """Return the results of several steps, showing at most one Start button for them all."""
        with consent(doing, self.seconds_left(*steps)):
            return [self(step) for step in steps]


def remembered(
    key: Hashable, compute: Callable[[], Result], doing: str = "Working", seconds: float = 0
) -> Result:
    """Return the cached result under this key, computing it if need be.

    If another visitor is already computing it, wait for their result. `doing` is the progress
    message, and `seconds` the expected cost.
    """
    if (result := cache.get(key)) is not cache.MISSING:
        return result

    def is_taken() -> bool:
        return bool(turns.in_progress(key)) or cache.get(key) is not cache.MISSING

    with consent(doing, seconds):
        while (result := cache.get(key)) is cache.MISSING:
            if future := turns.in_progress(key):
                with st.spinner(f"{doing}…{startup.delay()}", show_time=True):
                    result = turns.outcome(future, stop_if_superseded, cache.MISSING)
            else:
                with turn(seconds, is_taken) as is_ours:
                    result = _computed(key, compute, doing) if is_ours else cache.MISSING
            if result is not cache.MISSING:
                break
    return result


def _computed(key: Hashable, compute: Callable[[], Result], doing: str) -> Any:
    def is_error(ending: BaseException) -> bool:
        return isinstance(ending, Exception) and not isinstance(ending, AwaitingConsent)

    with turns.claimed(key, is_error) as future:
        if future is None or cache.get(key) is not cache.MISSING:
            return cache.MISSING
        with (
            st.spinner(f"{doing}…{startup.delay()}", show_time=True),
            interruptible(stop_if_superseded),
        ):
            cache.put(key, result := compute())
            future.set_result(result)
        return result


@contextmanager
def turn(seconds: float, is_needless: Callable[[], bool] = lambda: False) -> Iterator[bool]:
    """Wait for a turn to do work of this cost, showing a message while waiting.

    Yield True when the work may begin, or False if `is_needless` became true during the wait.
    """
    run, entered = _run.get() or _Run(), False
    run.is_heavy |= seconds > _QUICK
    if seconds > PATIENCE / 2:
        queue = _SLOW
    elif run.is_heavy:
        queue = _ORDINARY
    else:
        queue = None
    try:
        if queue and not _has_turn.get():
            ahead = queue.ahead_of(run.ticket)
            behind = f", behind {count(ahead, 'other visitor')}" if ahead else ""
            text = f"The server is busy. Waiting for a turn{behind}…"
            with nullcontext() if ahead is None else st.spinner(text, show_time=True):
                entered = queue.enter(run.ticket, stop_if_superseded, is_needless)
            if not entered:
                yield False
                return
        token = _has_turn.set(True)
        try:
            yield True
        finally:
            _has_turn.reset(token)
    finally:
        if queue and entered:
            run.has_worked = True
            queue.leave()


@contextmanager
def consent(doing: str, seconds: float) -> Iterator[None]:
    """Run the body at once if it is quick. Otherwise require a Start button, and offer Stop.

    A click also allows all the work that was allowed earlier in the same run. Otherwise two steps
    whose results do not fit in the cache together would keep asking in turn.
    """
    if seconds <= PATIENCE or _consented.get():
        yield
        return
    run, place = _run.get() or _Run(), st.empty()
    run.asked[doing] += 1
    name = f"{doing} {run.asked[doing]}"  # two parts of a page may wait for the same work
    with place.container(horizontal=True, vertical_alignment="center", border=True):
        st.markdown(f"{doing} takes about **{duration(seconds)}** at this size.")
        if doing not in run.agreed:
            agreed = run.agreed | {doing}
            st.button("Start", key=f"start {name}", type="primary", on_click=_agree, args=(agreed,))
            raise AwaitingConsent
        st.button("Stop", key=f"stop {name}")  # any click ends this run, and with it the work
    with consented():
        yield
    place.empty()


def _agree(work: frozenset[str]) -> None:
    st.session_state["agreed"] = work


@contextmanager
def consented() -> Iterator[None]:
    """Within this context, work counts as allowed and shows no further Start button."""
    token = _consented.set(True)
    try:
        yield
    finally:
        _consented.reset(token)


@contextmanager
def section() -> Iterator[list[bool]]:
    """Contain an error or a wait for a button, so that the rest of the page is still drawn.

    The yielded list is non-empty afterwards if the body ran to its end.
    """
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


def stop_if_superseded() -> None:
    """Stop this run if a newer one has begun. Streamlit checks whenever session state is read."""
    st.session_state.get("settings")

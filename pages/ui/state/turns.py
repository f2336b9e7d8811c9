"""Sharing the processor: a result is computed once, and heavy work goes in turn.

A visitor takes a turn before claiming a result, and work within work takes none. So whoever has
claimed a result is running, and those who wait for it cannot be in its way.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

Check = Callable[[], object]  # it is called during a wait, and ends the wait by raising
_POLL = 0.25  # seconds


class Queue:
    """So many at a time, the lowest ticket first."""

    def __init__(self, places: int) -> None:
        self._free = places
        self._waiting: list[tuple[float, int]] = []
        self._changed = threading.Condition()

    def ahead_of(self, ticket: float) -> int | None:
        """How many are waiting with an earlier ticket; None if there would be no wait."""
        with self._changed:
            ahead = sum(other < ticket for other, _ in self._waiting)
            return None if ahead < self._free else ahead

    def enter(self, ticket: float, check: Check, gives_up: Callable[[], bool]) -> bool:
        """Wait for a place, which `leave` returns. False if `gives_up` says so first."""
        own = ticket, threading.get_ident()
        with self._changed:
            self._waiting.append(own)
            try:
                while sum(other < own for other in self._waiting) >= self._free:
                    check()
                    if gives_up():
                        return False
                    self._changed.wait(_POLL)
                self._free -= 1
                return True
            finally:
                self._waiting.remove(own)
                if self._free:
                    self._changed.notify_all()

    def leave(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()


_in_progress: dict[Hashable, Future[Any]] = {}
_lock = threading.Lock()


def in_progress(key: Hashable) -> Future[Any] | None:
    return _in_progress.get(key)


@contextmanager
def claimed(
    key: Hashable, is_error: Callable[[BaseException], bool]
) -> Iterator[Future[Any] | None]:
    """The future that others wait on, for the body to set; None if another has the claim.

    An error reaches them all. If the body ends in any other way, one of them carries on.
    """
    with _lock:
        future = None if key in _in_progress else _in_progress.setdefault(key, Future())
    if future is None:
        yield None
        return
    try:
        yield future
    except BaseException as ending:
        if is_error(ending) and not future.done():
            future.set_exception(ending)
        raise
    finally:
        del _in_progress[key]
        future.cancel()


def outcome(future: Future[Any], check: Check, otherwise: Any) -> Any:
    """Its result, or its error raised; `otherwise` if its visitor left."""
    while not future.done():
        check()
        with suppress(TimeoutError, CancelledError):
            future.exception(_POLL)
    return otherwise if future.cancelled() else future.result()

"""Sharing the processor between visitors: heavy work queues, and each result is computed once.

A visitor gets a turn before claiming a result, and nested work needs no further turn. So whoever
holds a claim is already running, and cannot be blocked by those who wait for its result.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

Check = Callable[[], object]  # called regularly during a wait, which it can end by raising
_POLL = 0.25  # seconds


class Queue:
    """Admits a fixed number of threads at a time, lowest ticket first."""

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
        """Wait for a place and return True, or False if `gives_up()` first. `leave` frees it."""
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
    """Return the future of this key's result, if somebody is computing it."""
    return _in_progress.get(key)


@contextmanager
def claimed(
    key: Hashable, is_error: Callable[[BaseException], bool]
) -> Iterator[Future[Any] | None]:
    """Claim the computation of a key. Yield a future for the body to set, or None if it is taken.

    If the body raises an error, everyone who waits on the future gets it. If it is interrupted in
    any other way, the future is cancelled and one of them takes over.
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
    """Wait for a future, and return its result, or `otherwise` if it was cancelled."""
    while not future.done():
        check()
        with suppress(TimeoutError, CancelledError):
            future.exception(_POLL)
    return otherwise if future.cancelled() else future.result()

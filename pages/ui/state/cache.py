"""One store of results for all visitors, bounded in bytes and in age.

Keys come from a recipe's steps. An upload's keys hold a random token that only its visitor
has, so nobody else can ask for them, and its results go when it does.

Results share arrays, which count once. They also grow, as a graph gains embeddings and findings
gain rankings, so what a page has used is weighed again when the page is done.
"""

from __future__ import annotations

import os
import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Collection, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from pages.ui.state.memory import parts

MISSING = object()
BYTES = int(os.environ.get("RDPG_CACHE_MB", "1024")) * 2**20
_SECONDS = 3600  # since it was last used
OVERHEAD = 50_000  # bytes per entry, for its small objects; it also bounds their number


class Token(str):
    """Stands for an upload in a key, at any depth of tuples."""


@dataclass
class _Entry:
    value: Any
    parts: dict[int, int]
    used: float


class _Ledger:
    """The bytes of some entries' parts, each counted once."""

    def __init__(self) -> None:
        self.total = 0
        self._holders = Counter[tuple[int, int]]()

    def add(self, parts: dict[int, int]) -> None:
        self.total += OVERHEAD + sum(part[1] for part in parts.items() if part not in self._holders)
        self._holders.update(list(parts.items()))

    def remove(self, parts: dict[int, int]) -> None:
        self.total -= OVERHEAD
        for part in parts.items():
            self._holders[part] -= 1
            if not self._holders[part]:
                self.total -= part[1]
                del self._holders[part]


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()  # the longest unused first
_uploads: dict[int, int] = {}  # their parts, which are in the ledger and cannot be dropped
_ledger = _Ledger()
_ledger.add(_uploads)
_lock = threading.RLock()
_touched: ContextVar[set[Hashable] | None] = ContextVar("touched", default=None)


def get(key: Hashable) -> Any:
    with _lock:
        if (entry := _entries.get(key)) is None:
            return MISSING
        entry.used = time.monotonic()
        _entries.move_to_end(key)
    _note(key)
    return entry.value


def put(key: Hashable, value: Any) -> None:
    """A result that could not fit beside the uploads is used once, and not kept."""
    entry = _Entry(value, parts(value), time.monotonic())
    with _lock:
        _drop(key)
        if OVERHEAD * 2 + sum((entry.parts | _uploads).values()) <= BYTES:
            _entries[key] = entry
            _ledger.add(entry.parts)
            _shrink()
    _note(key)


@contextmanager
def in_use() -> Iterator[None]:
    """At the end, weigh again whatever the body has used."""
    token = _touched.set(keys := set[Hashable]())
    try:
        yield
    finally:
        _touched.reset(token)
        for key in keys:
            if entry := _entries.get(key):
                _reweigh(key, entry, parts(entry.value))


def make_room(uploads: Any, tokens: Collection[Token]) -> None:
    """Leave room for the uploads, which have these tokens, and drop the results of any other."""
    global _uploads

    def is_orphan(key: Hashable) -> bool:
        if isinstance(key, tuple):
            return any(map(is_orphan, key))
        return isinstance(key, Token) and key not in tokens

    held = parts(uploads)
    with _lock:
        _ledger.add(held)
        _ledger.remove(_uploads)
        _uploads = held
        for key in list(filter(is_orphan, _entries)):
            _drop(key)
        _shrink()


def used_bytes() -> int:
    return _ledger.total


def _note(key: Hashable) -> None:
    if (keys := _touched.get()) is not None:
        keys.add(key)


def _reweigh(key: Hashable, entry: _Entry, latest: dict[int, int]) -> None:
    with _lock:
        if _entries.get(key) is entry and latest != entry.parts:
            _ledger.add(latest)
            _ledger.remove(entry.parts)
            entry.parts = latest
            _shrink()


def _drop(key: Hashable) -> None:
    if entry := _entries.pop(key, None):
        _ledger.remove(entry.parts)


def _shrink() -> None:
    oldest = time.monotonic() - _SECONDS
    while _entries and (_ledger.total > BYTES or next(iter(_entries.values())).used < oldest):
        _drop(next(iter(_entries)))

"""The cache of results that all visitors share, limited in bytes and in age.

Keys come from a recipe's steps. The keys of an upload's results contain a random token that only
its visitor has, so nobody else can look them up, and they are dropped with the upload.

An array that several results share is counted once. Results can also grow after they are stored, as
when a graph gains an embedding. So the entries that a page has used are measured again when the
page finishes.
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
_SECONDS = 3600  # an entry expires this long after its last use
# Bytes charged to each entry for its small objects. This also limits the number of entries.
OVERHEAD = 50_000


class Token(str):
    """Identifies an upload in a cache key. It may be nested in tuples to any depth."""


@dataclass
class _Entry:
    value: Any
    parts: dict[int, int]
    used: float


class _Ledger:
    """The total bytes of the entries' parts, counting a shared part once. See `memory.parts`."""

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


_entries: OrderedDict[Hashable, _Entry] = OrderedDict()  # least recently used first
# the parts of all uploads, which count towards the limit but cannot be evicted
_uploads: dict[int, int] = {}
_ledger = _Ledger()
_ledger.add(_uploads)
_lock = threading.RLock()
_touched: ContextVar[set[Hashable] | None] = ContextVar("touched", default=None)


def get(key: Hashable) -> Any:
    """Return the value under this key, or `MISSING`."""
    with _lock:
        if (entry := _entries.get(key)) is None:
            return MISSING
        entry.used = time.monotonic()
        _entries.move_to_end(key)
    _note(key)
    return entry.value


def put(key: Hashable, value: Any) -> None:
    """Store a value, unless it is too large to fit alongside the uploads."""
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
    """Record the entries that are used in this context, and measure them again at its end."""
    token = _touched.set(keys := set[Hashable]())
    try:
        yield
    finally:
        _touched.reset(token)
        for key in keys:
            if entry := _entries.get(key):
                _reweigh(key, entry, parts(entry.value))


def make_room(uploads: Any, tokens: Collection[Token]) -> None:
    """Reserve memory for the uploads, and drop the results of any upload not in `tokens`."""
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
    """Return the bytes that the cached results and the uploads now take."""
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

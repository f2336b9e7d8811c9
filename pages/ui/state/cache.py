"""One store of results for all visitors, bounded in bytes and in age.

Keys describe how a result was made. An upload's keys hold a random token that only its visitor
has, so nobody else can ask for them, and its results go when it does.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd
from cachetools import TTLCache

from rdpg_core.graphs.graph import Graph

MISSING = object()
BYTES = int(os.environ.get("RDPG_CACHE_MB", "1024")) * 2**20
_SECONDS = 3600
OVERHEAD = 50_000  # bytes per entry, for what `weigh` misses; it also bounds their number
_PER_VERTEX = 200  # bytes: a name, its place in the index, and an embedding


class Token(str):
    """Stands for an upload in a key, at any depth of tuples."""


def weigh(value: Any, depth: int = 0) -> int:
    """The bytes in a result's arrays. A graph inside it has an entry of its own."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if depth > 4 or (depth and isinstance(value, Graph)):
        return 0
    if isinstance(value, Graph):  # with direction or weights, it also holds its `neighbours`
        matrices = weigh(value.adjacency) * (3 if value.directed else 2 if value.weighted else 1)
        return matrices + weigh(value.attributes) + _PER_VERTEX * value.n_vertices
    if not isinstance(value, list | tuple):
        value = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    return sum(weigh(part, depth + 1) for part in value)


_store: TTLCache[Hashable, Any] = TTLCache(
    BYTES, _SECONDS, getsizeof=lambda value: OVERHEAD + weigh(value)
)
_lock = threading.Lock()
_reserved = 0  # the bytes that uploads take


def get(key: Hashable) -> Any:
    with _lock:
        return _store.get(key, MISSING)


def put(key: Hashable, value: Any) -> None:
    with _lock:
        if _store.getsizeof(value) <= BYTES - _reserved:  # or else it is used once, and not kept
            _store[key] = value
            _shrink()


def make_room(upload_bytes: int, tokens: Collection[Token]) -> None:
    """Leave room for the uploads with these tokens, and drop the results of any other."""
    global _reserved

    def is_orphan(key: Hashable) -> bool:
        if isinstance(key, tuple):
            return any(map(is_orphan, key))
        return isinstance(key, Token) and key not in tokens

    with _lock:
        _reserved = upload_bytes
        _store.expire()
        for key in list(filter(is_orphan, _store)):
            _store.pop(key, None)
        _shrink()


def _shrink() -> None:
    while _store.currsize > BYTES - _reserved:
        _store.popitem()

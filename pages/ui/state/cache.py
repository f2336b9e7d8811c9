"""One store of results for all visitors, bounded in bytes and in age.

Keys describe how a result was made. An upload's keys hold a random token that only its visitor
has, so nobody else can ask for them.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from cachetools import TTLCache

from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph

MISSING = object()
_BYTES = int(os.environ.get("RDPG_CACHE_MB", "1024")) * 2**20
_SECONDS = 3600
_OVERHEAD = 50_000  # bytes per entry, for what `weigh` misses; it also bounds their number
_PER_VERTEX = 200  # bytes: a name, its place in the index, and an embedding


def weigh(value: Any, depth: int = 0) -> int:
    """The bytes in a result's arrays. A graph or fit inside it has an entry of its own."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, pd.DataFrame):
        return int(value.memory_usage().sum())
    if depth > 4 or (depth and isinstance(value, Graph | Fit)):
        return 0
    if isinstance(value, Graph):
        return weigh(value.adjacency) + weigh(value.attributes) + _PER_VERTEX * value.n_vertices
    if not isinstance(value, list | tuple):
        value = (value if isinstance(value, dict) else getattr(value, "__dict__", {})).values()
    return sum(weigh(part, depth + 1) for part in value)


_store: TTLCache[Hashable, Any] = TTLCache(
    _BYTES, _SECONDS, getsizeof=lambda value: _OVERHEAD + weigh(value)
)
_lock = threading.Lock()


def get(key: Hashable) -> Any:
    with _lock:
        return _store.get(key, MISSING)


def put(key: Hashable, value: Any) -> None:
    with _lock, suppress(ValueError):  # larger than the whole store: used once, and not kept
        _store[key] = value

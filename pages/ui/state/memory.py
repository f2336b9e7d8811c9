"""Measuring the memory that a result keeps alive, and returning freed memory to the system."""

from __future__ import annotations

import ctypes
import sys
from itertools import islice
from types import GeneratorType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.attachments import attached_to

_SAMPLED = 20  # the size of a long list or table is extrapolated from this many items
_PLAIN = (str, int, float, bytes, type(None), np.generic)


def parts(value: Any) -> dict[int, int]:
    """Return the bytes of each array, table and list that a value refers to, by `id`.

    Keying by `id` lets the cache count a shared object once.
    """
    found, waiting = dict[int, int](), [value]
    while waiting:
        part = waiting.pop()
        while isinstance(part, np.ndarray) and isinstance(part.base, np.ndarray):
            part = part.base  # a view keeps its whole base array alive
        if id(part) not in found:
            found[id(part)], inside = _look_into(part)
            waiting += inside
    return {identity: size for identity, size in found.items() if size}


def weigh(value: Any) -> int:
    """Return the total bytes that a value keeps alive."""
    return sum(parts(value).values())


def give_back() -> None:
    """Return freed memory to the system. Otherwise glibc keeps it in each thread's own heap."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _look_into(part: Any) -> tuple[int, list[Any]]:
    """Return an object's own bytes, and the objects that it refers to."""
    if isinstance(part, np.ndarray):
        return part.nbytes, []
    if isinstance(part, str | bytes):
        return (len(part) if len(part) > 1000 else 0), []
    if isinstance(part, pd.DataFrame | pd.Series):
        head = part.head(_SAMPLED)
        return int(np.sum(head.memory_usage(deep=True))) * len(part) // max(len(head), 1), []
    if isinstance(part, list | tuple | set | frozenset | dict):
        # a copy, since other threads may add to it
        items = list(part.values() if isinstance(part, dict) else part)
        sample = list(islice(items, _SAMPLED))
        if len(items) > _SAMPLED and all(isinstance(item, _PLAIN) for item in sample):
            of_items = sum(map(sys.getsizeof, sample)) * len(items) // _SAMPLED
            return sys.getsizeof(part) + of_items, []
        return 0, items
    if isinstance(part, GeneratorType):  # an unfinished generator keeps its local variables alive
        return 0, list(part.gi_frame.f_locals.values()) if part.gi_frame else []
    if isinstance(part, type | ModuleType) or not hasattr(part, "__dict__"):
        return 0, []
    return 0, [*vars(part).values(), *attached_to(part)]

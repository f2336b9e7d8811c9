"""How many bytes a result holds, with all that it keeps alive, and giving freed ones back."""

from __future__ import annotations

import ctypes
import sys
from itertools import islice
from types import GeneratorType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.attachments import attached_to

_SAMPLED = 20  # items of a long run of names or numbers, which stand for the rest
_PLAIN = (str, int, float, bytes, type(None), np.generic)


def parts(value: Any) -> dict[int, int]:
    """The bytes of each array, table and list in it, by identity, so a shared one counts once."""
    found, waiting = dict[int, int](), [value]
    while waiting:
        part = waiting.pop()
        while isinstance(part, np.ndarray) and isinstance(part.base, np.ndarray):
            part = part.base  # a view keeps the whole
        if id(part) not in found:
            found[id(part)], inside = _look_into(part)
            waiting += inside
    return {identity: size for identity, size in found.items() if size}


def weigh(value: Any) -> int:
    return sum(parts(value).values())


def give_back() -> None:
    """glibc keeps what each thread has freed, in a heap of its own, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _look_into(part: Any) -> tuple[int, list[Any]]:
    """Its own bytes, and what it refers to."""
    if isinstance(part, np.ndarray):
        return part.nbytes, []
    if isinstance(part, str | bytes):
        return len(part) * (len(part) > 1000), []
    if isinstance(part, pd.DataFrame | pd.Series):
        head = part.head(_SAMPLED)
        return int(np.sum(head.memory_usage(deep=True))) * len(part) // max(len(head), 1), []
    if isinstance(part, list | tuple | set | frozenset | dict):
        items = list(part.values() if isinstance(part, dict) else part)  # others may be adding
        sample = list(islice(items, _SAMPLED))
        if len(items) > _SAMPLED and all(isinstance(item, _PLAIN) for item in sample):
            return sys.getsizeof(part) + sum(map(sys.getsizeof, sample)) * len(
                items
            ) // _SAMPLED, []
        return 0, items
    if isinstance(part, GeneratorType):  # work that is not finished holds what it works on
        return 0, list(part.gi_frame.f_locals.values()) if part.gi_frame else []
    if isinstance(part, type | ModuleType) or not hasattr(part, "__dict__"):
        return 0, []
    return 0, [*vars(part).values(), *attached_to(part)]

"""Work that several estimates of one graph have in common, which is done once."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

from rdpg_core.attachments import attachments

Function = TypeVar("Function", bound=Callable[..., Any])

_SUBJECTS = 4  # the latest: two sides of two graphs
_BYTES = 2**25  # of one result. A larger one would raise the peak memory of a large graph's fit

_saved: ContextVar[float] = ContextVar("saved", default=0.0)


def clock() -> float:
    """Seconds that count shared work each time it is used, so that no estimate seems free."""
    return time.perf_counter() + _saved.get()


def shared(function: Function) -> Function:
    """Remember the result while its subject lives. Callers must not write to it.

    The subject is the first argument, and any others must follow from it.
    """
    known: WeakKeyDictionary[Any, tuple[Any, float]] = attachments()
    lock = threading.Lock()

    @wraps(function)
    def remembering(subject: Any, *rest: Any) -> Any:
        if found := known.get(subject):
            _saved.set(_saved.get() + found[1])
            return found[0]
        started = clock()
        result = function(subject, *rest)
        if _size(result) <= _BYTES:
            with lock:
                known[subject] = result, clock() - started
                for old in list(known)[:-_SUBJECTS]:
                    del known[old]
        return result

    return cast(Function, remembering)


def _size(result: Any) -> int:
    return max(map(_size, result)) if isinstance(result, tuple) else getattr(result, "nbytes", 0)

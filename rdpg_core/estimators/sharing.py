"""Caching the work that several estimates of one graph have in common."""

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

_SUBJECTS = 4  # results are kept for this many recent subjects: both sides of two graphs
# A result larger than this is not kept, since it would raise the peak memory of a large fit.
_BYTES = 2**25

_saved: ContextVar[float] = ContextVar("saved", default=0.0)


def clock() -> float:
    """Return a time in seconds that also advances by the cost of each cached result that is used.

    An estimate's reported time then does not depend on which estimate was computed first.
    """
    return time.perf_counter() + _saved.get()


def shared(function: Function) -> Function:
    """Cache a function's result for as long as its first argument, the subject, is alive.

    The cache ignores any other arguments, so they must be determined by the subject. Callers must
    not modify the result.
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

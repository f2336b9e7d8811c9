"""Loading the core and its kernels in the background, so that the first page need not wait."""

from __future__ import annotations

import threading
from functools import cache
from importlib import import_module

_SLOW_TO_IMPORT = (
    "estimators.warmup",
    "analysis.uncertainty.diagnostics",
    "studies.networks",
    "studies.runner",
)
_importing = threading.Lock()
_ready = threading.Event()


def import_core() -> None:
    """One thread at a time: two that enter a circle of imports can each see half a module."""
    with _importing:
        for name in _SLOW_TO_IMPORT:
            import_module(f"rdpg_core.{name}")


@cache
def begin() -> None:
    """Start the warm-up, once per server."""
    threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


def delay() -> str:
    """What to add to a progress message while the kernels are not ready."""
    if _ready.is_set():
        return ""
    return " The kernels are loading. The very first time, that takes up to half a minute."


def _warm_up() -> None:
    try:
        import_core()
        import_module("rdpg_core.estimators.warmup").warm_up()
    finally:
        _ready.set()

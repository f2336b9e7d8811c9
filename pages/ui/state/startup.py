"""Loading the core and its kernels in the background, so that the first page need not wait."""

from __future__ import annotations

import threading
from functools import cache
from importlib import import_module

from rdpg_core.estimators import precompile

_SLOW_TO_IMPORT = (
    "estimators.warmup",
    "analysis.uncertainty.diagnostics",
    "studies.networks",
    "studies.runner",
)
_importing = threading.Lock()


def import_core() -> None:
    """One thread at a time: two that enter a circle of imports can each see half a module."""
    with _importing:
        for name in _SLOW_TO_IMPORT:
            import_module(f"rdpg_core.{name}")


@cache
def begin() -> None:
    """Start the warm-up, once per server."""
    precompile.start()
    threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


def delay() -> str:
    """What to add to a progress message while the kernels are not ready."""
    if precompile.wait_for("bayes"):
        return ""
    return " The kernels are being compiled. That happens once, and takes some seconds."


def _warm_up() -> None:
    import_core()
    precompile.start().join()
    try:
        import_module("rdpg_core.estimators.warmup").warm_up()
    except RuntimeError:  # no thread may start once the server is stopping
        threading.main_thread().join(1)
        if threading.main_thread().is_alive():
            raise

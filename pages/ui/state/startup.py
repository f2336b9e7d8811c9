"""Importing the rest of the core and loading its kernels in the background, while no page runs."""

from __future__ import annotations

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module

from rdpg_core.estimators import precompile
from rdpg_core.loading import importing

_SLOW_TO_IMPORT = (
    "scipy.optimize",
    "scipy.stats",
    "rdpg_core.estimators.warmup",
    "rdpg_core.analysis.uncertainty.diagnostics",
    "rdpg_core.studies.networks",
    "rdpg_core.studies.runner",
)
# The browser is still drawing for up to this long after the server has finished a first page.
_IDLE_SECONDS = 3.0
_running: set[object] = set()  # a token for each page that is being run
_last_finished = 0.0


def import_core() -> None:
    """Import all that any page may need, one thread at a time."""
    with importing:
        for name in _SLOW_TO_IMPORT:
            import_module(name)


@contextmanager
def running_a_page() -> Iterator[None]:
    """Pause the background warm-up during this context, and for a few seconds afterwards."""
    global _last_finished
    _running.add(token := object())
    try:
        with importing:  # let an import that the warm-up has begun come to its end
            pass
        yield
    finally:
        _last_finished = time.monotonic()
        _running.remove(token)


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
    """Import slow modules and load the kernels. A page that needs one sooner loads it itself."""
    for name in _SLOW_TO_IMPORT:
        _wait_until_idle()
        with importing:
            import_module(name)
    precompile.start().join()
    try:
        for stage in import_module("rdpg_core.estimators.warmup").STAGES.values():
            _wait_until_idle()
            stage()
    except RuntimeError:  # no thread may start once the server is stopping
        threading.main_thread().join(1)
        if threading.main_thread().is_alive():
            raise


def _wait_until_idle() -> None:
    while _running or time.monotonic() < _last_finished + _IDLE_SECONDS:
        time.sleep(_IDLE_SECONDS / 10)

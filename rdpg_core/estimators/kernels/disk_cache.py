"""Keeping compiled kernels on disk. Every use of Numba's internals is in this module.

Numba's own cache is invalidated only when a function's own file changes, although callees and
constants from other files are compiled into it. Ours watches those files too, and lets several
processes share the work of compiling. It relies on private names that any release of Numba may
move. If one is missing, a warning is logged and the kernels use the public `cache=True`, or no
cache at all.
"""

from __future__ import annotations

import logging
import re
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock

from rdpg_core.estimators.fingerprint import mark_name, sources_digest

# Held while a kernel is written. Numba writes the index and then the code, so a process that ended
# between the two could leave a new index that points to old code.
saving = threading.Lock()

_CHANGED = (ImportError, AttributeError, NameError, TypeError)  # what a moved name raises


def cached_kernel(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    """`numba.njit(function, **settings)`, with the best disk cache that this Numba allows."""
    try:
        compiled = numba.njit(**settings)(function)
        _replace_cache(compiled, function)
    except _CHANGED as error:
        _say_changed(error, "the kernels may be compiled more often")
        return _with_public_cache(function, settings)
    return compiled


def finished_mark() -> Path | None:
    """Return the path of the marker that every kernel is on disk, or None if there is no cache."""
    try:
        folder = _cache_for(finished_mark).cache_path
    except _CHANGED:  # `cached_kernel` gives the warning
        return None
    return Path(folder, mark_name()) if folder else None


def when_compiling(callback: Callable[[], object]) -> None:
    """From now on, call this whenever a kernel is not on disk and has to be compiled."""
    try:
        from numba.core.event import Listener, register

        class Caller(Listener):
            def on_start(self, event: object) -> None:
                callback()

            def on_end(self, event: object) -> None:
                """Only the start is of interest."""

        register("numba:compile", Caller())
    except (*_CHANGED, ValueError) as error:  # ValueError means that the event has been renamed
        _say_changed(error, "there is no notice when the kernels are compiled")


def _replace_cache(compiled: Any, function: Callable[..., Any]) -> None:
    """Give the kernel our cache, and make it wait for another process that is compiling it."""
    from numba.core.compiler_lock import global_compiler_lock

    if not hasattr(compiled, "_cache"):  # setting it would succeed, and do nothing
        raise AttributeError("a compiled function has no attribute '_cache'")
    compiled._cache = _cache_for(function)
    plain, folder = compiled.compile, compiled._cache.cache_path

    def compile_in_turn(signature: Any) -> Any:
        # Take the locks in this order, which is the order in which a callee takes them.
        with global_compiler_lock, ExitStack() as stack:
            with suppress(OSError):
                name = re.sub(r"\W", "-", f"{compiled.__module__}.{compiled.__name__}") + ".lock"
                stack.enter_context(FileLock(Path(folder, name)))
            return plain(signature)

    if folder:
        compiled.compile = compile_in_turn


def _cache_for(function: Callable[..., Any]) -> Any:
    kernel_cache, no_cache = _cache_classes()
    try:
        return kernel_cache(function)
    except RuntimeError:  # Numba found no folder that it can write to.
        return no_cache()


@cache
def _cache_classes() -> tuple[Any, Any]:
    """Defined on first use, since their bases may be missing."""
    from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

    class KernelCache(FunctionCache):
        def __init__(self, function: Callable[..., Any]) -> None:
            super().__init__(function)
            if not hasattr(self, "_cache_file"):  # ours would be ignored, and old kernels used
                raise AttributeError("a FunctionCache has no attribute '_cache_file'")
            # When the stamp changes, Numba discards the index and overwrites the old files.
            stamp = self._impl.locator.get_source_stamp(), sources_digest()
            self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

        def save_overload(self, sig: Any, data: Any) -> None:
            try:
                with saving:
                    super().save_overload(sig, data)
            except OSError:  # such as a full disk
                _say_uncached()

    class NoCache(NullCache):
        def save_overload(self, sig: Any, cres: Any) -> None:
            _say_uncached()

    return KernelCache, NoCache


def _with_public_cache(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    # Numba names the cached files after the function, so this name keeps old ones from being used.
    function.__qualname__ += f"_{sources_digest().hex()[:12]}"
    try:
        return numba.njit(cache=True, **settings)(function)
    except (*_CHANGED, RuntimeError):  # RuntimeError means that no folder is writable
        return numba.njit(**settings)(function)


def _say_changed(error: Exception, consequence: str) -> None:
    _warn_once(
        f"Numba {numba.__version__} has changed ({error}), so {consequence}. Upgrade RDPG "
        "Explorer, or install an earlier Numba."
    )


def _say_uncached() -> None:
    _warn_once(
        "The compiled kernels cannot be saved, so each run will compile them again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written to."
    )


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("rdpg_core").warning(message)

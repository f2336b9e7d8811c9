"""Numba's disk cache, made to notice every change that reaches a kernel.

Numba watches only a function's own file, although it compiles callees and constants into it.
"""

from __future__ import annotations

import hashlib
import logging
import re
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
from numba.core.compiler_lock import global_compiler_lock

_KERNELS = Path(__file__).parent


def cache_for(function: Callable[..., Any]) -> FunctionCache | NullCache:
    try:
        return _KernelCache(function)
    except RuntimeError:  # Numba found no folder that it can write to.
        return _NoCache()


def compile_once(compiled: Any) -> None:
    """Make a process wait while another compiles this kernel, and then take it from the disk."""
    plain, folder = compiled.compile, compiled._cache.cache_path

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as stack:  # in this order, as a callee has them
            with suppress(OSError):
                name = re.sub(r"\W", "-", f"{compiled.__module__}.{compiled.__name__}") + ".lock"
                stack.enter_context(FileLock(Path(folder, name)))
            return plain(signature)

    if folder:
        compiled.compile = compile_in_turn


def finished_mark() -> Path | None:
    """The file that says that every kernel is on disk; None if they cannot be kept."""
    if not (folder := cache_for(finished_mark).cache_path):
        return None
    stamps = [path.stat().st_mtime for path in sorted(_KERNELS.glob("*.py"))]  # Numba minds those
    versions = f"{sys.version} {numba.__version__} {stamps}"
    return Path(folder, f"{hashlib.sha256(sources_digest() + versions.encode()).hexdigest()}.done")


@cache
def sources_digest() -> bytes:
    digest = hashlib.sha256()
    for path in [*sorted(_KERNELS.rglob("*.py")), _KERNELS.with_name("constants.py")]:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Under another stamp Numba drops what the index holds, and writes over the old files.
        stamp = self._impl.locator.get_source_stamp(), sources_digest()
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:  # such as a full disk
            _say_uncached()


class _NoCache(NullCache):
    def save_overload(self, sig: Any, cres: Any) -> None:
        _say_uncached()


@cache  # so that it is said once
def _say_uncached() -> None:
    logging.getLogger("rdpg_core").warning(
        "The compiled kernels cannot be saved, so each run will compile them again. "
        "Set NUMBA_CACHE_DIR to a folder that can be written to."
    )

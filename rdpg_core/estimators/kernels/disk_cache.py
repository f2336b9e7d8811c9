"""Numba's disk cache, made to notice every change that reaches a kernel.

Numba watches only a function's own file, although it compiles callees and constants into it.
"""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache

_KERNELS = Path(__file__).parent


def cache_for(function: Callable[..., Any]) -> FunctionCache | NullCache:
    try:
        return _KernelCache(function)
    except RuntimeError:  # Numba found no folder that it can write to.
        return _NoCache()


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

"""A fingerprint of what the compiled kernels depend on, computed without importing Numba."""

from __future__ import annotations

import hashlib
import os
import sys
from functools import cache
from importlib.metadata import version
from pathlib import Path

_KERNELS = Path(__file__).with_name("kernels")


@cache
def sources_digest() -> bytes:
    """A digest of every source file that can be compiled into a kernel."""
    digest = hashlib.sha256()
    for path in [*sorted(_KERNELS.rglob("*.py")), _KERNELS.with_name("constants.py")]:
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()


def mark_name() -> str:
    """Return the name of the empty marker file that says that every kernel is in the disk cache."""
    # Numba recompiles when a file's modification time changes, so the name includes those times.
    stamps = [path.stat().st_mtime for path in sorted(_KERNELS.glob("*.py"))]
    setting = f"{sys.version} {version('numba')} {_KERNELS} {stamps}"
    return f"{hashlib.sha256(sources_digest() + setting.encode()).hexdigest()}.done"


def is_marked() -> bool:
    """Whether the marker file is in NUMBA_CACHE_DIR or, if that is unset, beside the kernels.

    Numba uses another folder if the package is read-only, so the kernels may be compiled even when
    this is False.
    """
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"*/{mark_name()}"))
    return (_KERNELS / "__pycache__" / mark_name()).exists()

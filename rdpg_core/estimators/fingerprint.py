"""What the compiled kernels depend on, found without the cost of importing Numba."""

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
    """The name of the empty file that is put beside the cached kernels once all are there."""
    stamps = [path.stat().st_mtime for path in sorted(_KERNELS.glob("*.py"))]  # Numba minds those
    setting = f"{sys.version} {version('numba')} {_KERNELS} {stamps}"
    return f"{hashlib.sha256(sources_digest() + setting.encode()).hexdigest()}.done"


def is_marked() -> bool:
    """Whether that file is in either of the usual folders.

    Numba turns to a third if the package is read-only, so False does not mean that work is left.
    """
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return any(Path(chosen).glob(f"*/{mark_name()}"))
    return (_KERNELS / "__pycache__" / mark_name()).exists()

"""The Numba kernels. They are serial, release the GIL, and are cached on disk.

A kernel that takes `first, last` fills those rows of its output arrays, and is run by
`rdpg_core.parallel.run_blocks`. Inner loops run over contiguous arrays without branches, so that
they vectorise. Array arguments must be writable and C-contiguous, since any other kind would make
Numba compile the kernel again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from rdpg_core.estimators.kernels.disk_cache import cached_kernel

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. "nnan" lets min and max do so, and is safe because every input
# is checked to be finite and every divisor is bounded away from zero.
_FLAGS = {"reassoc", "contract", "nsz", "nnan"}
_SETTINGS: dict[str, Any] = {
    "nogil": True,
    "fastmath": _FLAGS,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    # Without inlining, a call goes to one copy of its callee just after compiling, and to another
    # after loading from disk. The copies add in different orders, so the last bits would differ.
    "forceinline": True,
}


def kernel(function: Function) -> Function:
    """Compile a function with the settings that all kernels share."""
    return cast(Function, cached_kernel(function, _SETTINGS))

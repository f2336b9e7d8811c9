"""Asking the processor to fetch a row from memory before a kernel needs it."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from rdpg_core.arrays import Singles
from rdpg_core.estimators.kernels import kernel

_CACHE_LINE = 64  # bytes


@intrinsic
def _prefetch(typing_context: Any, address: Any) -> Any:
    """LLVM's prefetch instruction, which Numba does not offer. No address can make it fail."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, integer = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, integer, integer, integer])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        for_reading, every_cache, as_data = integer(0), integer(3), integer(1)
        target = builder.inttoptr(arguments[0], pointer)
        builder.call(function, [target, for_reading, every_cache, as_data])

    return types.void(address), generate


@kernel
def prefetch_row(X: Singles, row: int) -> None:
    """Start to bring a row of X into the cache. It is only a hint, and changes no result."""
    start = np.intp(X.ctypes.data) + row * X.strides[0]
    for offset in range(0, X.strides[0] + _CACHE_LINE - 1, _CACHE_LINE):
        _prefetch(start + offset)  # type: ignore[call-arg]  # Numba supplies the context

"""Running serial kernels on blocks of vertices in threads, with BLAS limited to one thread."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Result = TypeVar("Result")

_BLOCKS_PER_THREAD = 16  # enough that a block of hubs does not leave the other threads idle
_WORK_WORTH_A_THREAD = 100_000  # in pairs of vertices; waking a thread costs about as much as this

_chosen_threads: ContextVar[int | None] = ContextVar("threads", default=None)
_check: ContextVar[Callable[[], object]] = ContextVar("check", default=lambda: None)
_helpers = ThreadPoolExecutor(os.cpu_count(), thread_name_prefix="rdpg")


def thread_count() -> int:
    """Threads for the kernels: all usable cores, unless NUMBA_NUM_THREADS says otherwise."""
    if chosen := _chosen_threads.get():
        return chosen
    if (setting := os.environ.get("NUMBA_NUM_THREADS", "")).isdigit():
        return max(int(setting), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads(number: int) -> AbstractContextManager[None]:
    """Run the kernels that the calling thread starts on this many threads."""
    return _setting(_chosen_threads, number)


def interruptible(check: Callable[[], object]) -> AbstractContextManager[None]:
    """Within this context, call `check` between blocks. It can stop the work by raising."""
    return _setting(_check, check)


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def run_blocks(kernel: Callable[..., None], rows: int, *args: Any, work: float) -> None:
    """Call `kernel(first, last, *args)` on blocks that cover `range(rows)`.

    The calling thread works on blocks too, so it makes progress even if the pool is busy with
    another caller's job. `work` is roughly the number of pairs of vertices that the whole job
    visits, and decides how many blocks are worth making.
    """
    workers = thread_count()
    n_blocks = max(min(rows, workers * _BLOCKS_PER_THREAD, int(work / _WORK_WORTH_A_THREAD)), 1)
    blocks = iter(range(n_blocks))

    def drain() -> None:
        for block in blocks:
            _check.get()()
            kernel(rows * block // n_blocks, rows * (block + 1) // n_blocks, *args)

    helpers = [_helpers.submit(drain) for _ in range(min(workers, n_blocks) - 1)]
    try:
        drain()
    finally:
        list(blocks)  # after an interruption, use up the blocks so that the other threads stop
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def run_tiles(function: Callable[..., None], rows: int, size: int, *args: Any, work: float) -> None:
    """Call `function(tile, *args)` on slices of this size, the same for any number of threads."""

    def some(first: int, last: int) -> None:
        for tile in range(first, last):
            function(slice(tile * size, min((tile + 1) * size, rows)), *args)

    run_blocks(some, math.ceil(rows / size), work=work)


def map_in_threads(
    function: Callable[[int], Result], numbers: Iterable[int], work: float
) -> list[Result]:
    """`[function(number) for number in numbers]`, with the calls spread over threads."""
    numbers, results = list(numbers), {}

    def one(tile: slice) -> None:
        results[tile.start] = function(numbers[tile.start])

    run_tiles(one, len(numbers), 1, work=work)
    return [results[place] for place in range(len(numbers))]


class _SerialBlas:
    """A context that limits BLAS to one thread while any caller is inside it.

    Threaded BLAS rounds differently with the number of threads, and its idle workers spin on
    the cores that the kernels need. The limit is process-wide, hence the count of callers.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._callers = 0
        self._before: list[int] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._callers:
                self._before = [library.num_threads for library in _blas()]
                _set_blas_threads([1] * len(self._before))
            self._callers += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._callers -= 1
            if not self._callers:
                _set_blas_threads(self._before)


def _set_blas_threads(numbers: list[int]) -> None:
    for library, number in zip(_blas(), numbers, strict=True):
        library.set_num_threads(number)
        # Recent versions of threadpoolctl would now ignore every thread but this one.
        getattr(library, "clear_controlling_thread", lambda: None)()


@cache
def _blas() -> list[Any]:
    import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded for the controller to find it

    return ThreadpoolController().select(user_api="blas").lib_controllers


serial_blas = _SerialBlas()


def serial_openmp() -> AbstractContextManager[Any]:
    """Hold scikit-learn's loops at one thread, for the calling thread alone."""
    return _openmp().limit(limits=1, user_api="openmp")


@cache
def _openmp() -> ThreadpoolController:
    import sklearn.cluster  # noqa: F401  likewise for its OpenMP runtime

    return ThreadpoolController().select(user_api="openmp")

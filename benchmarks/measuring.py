"""The unit of time, and ways to measure work and print it."""

from __future__ import annotations

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

import numpy as np

Result = TypeVar("Result")
_MAXRSS_PER_GIB = 2**30 if sys.platform == "darwin" else 2**20


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def one_pass() -> float:
    """The unit: one logarithm for each pair of 2000 vertices, in plain NumPy."""
    X = np.random.default_rng(0).uniform(0.1, 0.7, (2000, 2))
    return seconds(lambda: np.log1p(-(X @ X.T)).sum(), 11)


def passes(work: Callable[[], object], repeats: int = 11) -> float:
    """The unit is taken before and after, since a shared machine's speed drifts."""
    before = one_pass()
    time.sleep(0.3)  # for the BLAS threads that it woke to stop spinning
    return seconds(work, repeats) / ((before + one_pass()) / 2)


def peak_gib(who: int = resource.RUSAGE_SELF) -> float:
    return resource.getrusage(who).ru_maxrss / _MAXRSS_PER_GIB


def afresh(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call it in a new process, whose peak memory is its own.

    A spawned process would inherit this one's peak on Linux; the fork server's children do not.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows appear as they are measured."""
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()


def print_targets(rows: Iterable[Sequence[object]]) -> None:
    print_table(["what", "measured", "target"], rows)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)

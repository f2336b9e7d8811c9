"""Reading a large CSV edge list, against `pandas.read_csv`: python -m benchmarks.reading"""

from __future__ import annotations

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from rdpg_core.readers import read_graph

EDGES = 2_000_000
EDGES_PER_VERTEX = 10
REPEATS = 3
READERS: dict[str, Callable[[Path], object]] = {
    "ours": read_graph,
    "pandas": lambda path: pd.read_csv(path, dtype=str),
}


def write_edges(path: Path, n_edges: int) -> None:
    """A random edge list whose ids are text, so that no reader can take them for numbers."""
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("source,target\n")
        for start in range(0, n_edges, 100_000):
            size = min(100_000, n_edges - start), 2
            ends = generator.integers(n_edges // EDGES_PER_VERTEX, size=size)
            file.writelines(f"v{source},v{target}\n" for source, target in ends.tolist())


def measure(reader: str, path: Path) -> tuple[float, float]:
    """The best time in seconds, and the process's peak memory in GiB."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        READERS[reader](path)
        times.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(times), peak / (2**30 if sys.platform == "darwin" else 2**20)


def measure_afresh(reader: str, path: Path) -> tuple[float, float]:
    """`measure` in a new process, whose peak memory is its own.

    A spawned process would inherit this one's peak on Linux; the fork server's children do not.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(measure, reader, path).result()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_edges(small, EDGES // 4)
        write_edges(large, EDGES)
        quarter, _ = measure_afresh("ours", small)
        ours, memory = measure_afresh("ours", large)
        baseline, _ = measure_afresh("pandas", large)
        quarter_baseline, _ = measure_afresh("pandas", small)
    print(f"Reading {EDGES:,} edges: {ours:.2f} s, and {baseline:.2f} s for pandas.read_csv")
    print(f"  time over pandas.read_csv(dtype=str)  {ours / baseline:5.2f}      target: at most 4")
    print(f"  peak memory                           {memory:5.2f} GiB  target: under 1")
    print(f"  time over that for a quarter as many  {ours / quarter:5.2f}      target: about 4")
    print(f"  the same for pandas.read_csv          {baseline / quarter_baseline:5.2f}")


if __name__ == "__main__":
    main()

"""Sparse graphs of up to a million vertices."""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.fits import fit
from benchmarks.measuring import afresh, passes, peak_gib, print_table, print_targets
from rdpg_core.arrays import Floats
from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.estimators.warmup import warm_up
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import draw_truth
from tests.heavy_tails import heavy_tailed

_SPREAD = 10


def sparsity(n: int, edges: float, d: int = 2) -> float:
    truth, _ = draw_truth("degree_corrected", n, 1, np.random.default_rng(0), **_model(d))
    return edges / expected_edges(truth)


def sparse_graph(n: int, edges: float, d: int = 2) -> rd.Graph:
    """d blocks, with degrees that vary tenfold."""
    return rd.simulate("degree_corrected", n, sparsity(n, edges, d), **_model(d))


def _model(d: int) -> dict[str, Any]:
    return {"matrix": 0.1 + 0.7 * np.eye(d), "spread": _SPREAD}


def measure(n: int, d: int, methods: Sequence[str], start: str) -> tuple[float, float]:
    """Passes to fit a graph of mean degree 20 with hubs, and the process's peak GiB."""
    warm_up()
    work = partial(fit, heavy_tailed(n, d), d, methods, start=start)
    return passes(work, 5 if n <= 20_000 else 3 if n <= 100_000 else 1), peak_gib()


def write(path: Path, n: int, d: int) -> None:
    sources, targets = heavy_tailed(n, d).edges()
    pd.DataFrame({"source": sources, "target": targets}).to_csv(path, index=False)


def command(path: Path, d: int, start: str) -> tuple[float, float]:
    arguments = "fit", str(path), "-d", str(d), "--start", start, "-o", f"{path}.out"
    line = [sys.executable, "-m", "rdpg_core.cli", *arguments]
    work = partial(subprocess.run, line, check=True, capture_output=True)
    return passes(work, 1), peak_gib(resource.RUSAGE_CHILDREN)


def users_and_items() -> tuple[int, float, float]:
    """The counts, passes and peak GiB of 100,000 users by 10,000 items at d = 10."""
    warm_up()
    model = {**_model(10), "shape": "two-mode", "ratio": 10}
    truth, _ = draw_truth("count_blocks", 110_000, 1, np.random.default_rng(0), **model)
    graph = rd.simulate("count_blocks", 110_000, 2.03e6 / expected_edges(truth), **model)
    return graph.n_edges, passes(partial(fit, graph, 10, ["msle"]), 1), peak_gib()


def times() -> Iterator[tuple[object, ...]]:
    def both(*arguments: Any) -> Floats:
        return np.transpose([afresh(measure, *arguments, start) for start in STARTS])

    yield "20,000 vertices, d = 10: MSLE, passes", *both(20_000, 10, ["msle"])[0], "≤ 30"
    yield "The same: all four", *both(20_000, 10, PAPER_METHODS)[0], "≤ 120"
    small, (middle, memory), (large, _) = (both(10**k, 16, ["msle"]) for k in (4, 5, 6))
    yield "100,000 vertices, d = 16: MSLE, passes", *middle, "≤ 400"
    yield "Its peak memory, GiB", *memory, "≤ 2"
    yield "Its time over that of 10,000 vertices", *middle / small[0], "≤ 13"
    yield "The time of a million vertices over it", *large / middle, "≤ 13"
    with tempfile.TemporaryDirectory() as folder:
        afresh(write, path := Path(folder, "edges.csv"), 10**6, 10)
        elapsed, memory = np.transpose([afresh(command, path, 10, start) for start in STARTS])
    yield "A million vertices, d = 10: `rdpg fit` from CSV to CSV, passes", *elapsed, "≤ 8000"
    yield "Its peak memory, GiB", *memory, "≤ 6"


def main() -> None:
    print_table(["mean degree 20", *STARTS, "target"], times())
    counts, elapsed, memory = afresh(users_and_items)
    what = f"100,000 users by 10,000 items, {counts:,} counts, d = 10: MSLE, passes"
    print_targets([(what, elapsed, ""), ("Its peak memory, GiB", memory, "≤ 2")])

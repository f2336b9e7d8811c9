"""Sparse graphs of up to a million vertices."""

from __future__ import annotations

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.fits import fit
from benchmarks.measuring import afresh, one_pass, peak_gib, print_targets, seconds
from rdpg_core.estimators.warmup import warm_up
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import draw_truth

_SPREAD = 10


def sparsity(n: int, edges: float, d: int = 2) -> float:
    truth, _ = draw_truth("degree_corrected", n, 1, np.random.default_rng(0), **_model(d))
    return edges / expected_edges(truth)


def sparse_graph(n: int, edges: float, d: int = 2) -> rd.Graph:
    """d blocks, with degrees that vary tenfold."""
    return rd.simulate("degree_corrected", n, sparsity(n, edges, d), **_model(d))


def _model(d: int) -> dict[str, Any]:
    return {"matrix": 0.1 + 0.7 * np.eye(d), "spread": _SPREAD}


def measure(n: int, edges: int, method: str) -> tuple[float, float, float]:
    """Seconds to simulate, seconds to fit, and the process's peak GiB."""
    warm_up()
    simulating = seconds(lambda: sparse_graph(n, edges), 1)
    graph = sparse_graph(n, edges)
    return simulating, seconds(lambda: fit(graph, 2, [method]), 3 if n < 10**6 else 1), peak_gib()


def write(path: Path, n: int, edges: int) -> None:
    sources, targets = sparse_graph(n, edges).edges()
    pd.DataFrame({"source": sources, "target": targets}).to_csv(path, index=False)


def command(path: Path) -> tuple[float, float]:
    started = time.perf_counter()
    arguments = "fit", str(path), "-d", "2", "--method", "msle", "-o", f"{path}.out"
    subprocess.run(
        [sys.executable, "-m", "rdpg_core.cli", *arguments], check=True, capture_output=True
    )
    return time.perf_counter() - started, peak_gib(resource.RUSAGE_CHILDREN)


def rows() -> Iterator[tuple[object, ...]]:
    unit = one_pass()
    for method, label, target in (("msle", "MSLE", "≤ 250"), ("bayes", "Bayes", "≤ 1000")):
        _, fitting, memory = afresh(measure, 100_000, 2_000_000, method)
        yield f"100,000 vertices, 2 million edges: {label}, passes", fitting / unit, target
        yield "Its peak memory, GiB", memory, "≤ 2"
    with tempfile.TemporaryDirectory() as folder:
        afresh(write, path := Path(folder, "edges.csv"), 10**6, 10**7)
        elapsed, memory = afresh(command, path)
    yield (
        "A million vertices, 10 million edges: `rdpg fit` from CSV to CSV, passes",
        elapsed / unit,
        "≤ 5000",
    )
    yield "Its peak memory, GiB", memory, "≤ 6"
    small, large = (np.array(afresh(measure, n, 10 * n, "msle")) for n in (10**5, 10**6))
    for name, ratio in zip(("simulating", "the MSLE", "peak memory"), large / small, strict=True):
        yield f"A million vertices over 100,000, at mean degree 20: {name}", ratio, "≤ 15"


def main() -> None:
    print_targets(rows())

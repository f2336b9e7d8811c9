"""The paper's four estimates, with their covariances, over graspologic's ASE alone.

The two take turns, so that a machine whose speed drifts treats them alike. On all cores the figure
is of the best wall times, which other work disturbs least. On one thread it is of median CPU times.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from scipy import sparse

from benchmarks import labelled
from benchmarks.measuring import print_table
from benchmarks.peers import graph_of, graspologic_python
from rdpg_core.arrays import Floats
from tests.heavy_tails import heavy_tailed

_ROOT = Path(__file__).resolve().parent.parent
_TURNS = 15
_ONE_THREAD = dict.fromkeys(("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
Job = tuple[str, int, str]


def jobs(folder: str) -> Iterator[tuple[str, float, Job]]:
    cases = [
        ("Five blocks, n = 2000, d = 2", 0.6, graph_of(2000, 2), 2, "ase"),
        ("20,000 vertices of mean degree 200, d = 10", 5, graph_of(20_000, 10), 10, "ase"),
        ("20,000 vertices of mean degree 20, d = 10", 5, heavy_tailed(20_000, 10), 10, "ase"),
    ]
    if labelled.FOLDER.is_dir():
        simmons = labelled.read("simmons")
        cases += [
            (f"Simmons, d = 12, start={s}", 7, simmons, 12, s) for s in ("ase", "regularised")
        ]
    for number, (label, target, graph, d, start) in enumerate(cases):
        sparse.save_npz(path := f"{folder}/{number}.npz", graph.adjacency, compressed=False)
        yield label, target, (path, d, start)


def take_turns(theirs: str, work: list[Job], settings: dict[str, str]) -> Floats:
    """seconds[job, turn, ours or theirs, wall or CPU], without each job's first turn."""
    with ExitStack() as stack:
        contenders = [
            stack.enter_context(
                subprocess.Popen(
                    [python, "-m", "benchmarks.contender", name],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    cwd=_ROOT,
                    env=os.environ | settings,
                )
            )
            for python, name in ((sys.executable, "all"), (theirs, "graspologic"))
        ]
        turns = [[[_ask(c, job) for c in contenders] for _ in range(_TURNS + 1)] for job in work]
    return np.array(turns)[:, 1:]


def _ask(contender: subprocess.Popen[str], job: Job) -> list[float]:
    assert contender.stdin and contender.stdout
    time.sleep(0.15)  # for the other's BLAS threads to stop spinning
    print(json.dumps(job), file=contender.stdin, flush=True)
    return json.loads(contender.stdout.readline())


def main() -> None:
    if not (theirs := graspologic_python()):
        return
    with tempfile.TemporaryDirectory() as folder:
        labels, targets, work = zip(*jobs(folder), strict=True)
        wall = 1000 * take_turns(theirs, list(work), {})[..., 0].min(axis=1)
        cpu = 1000 * np.median(take_turns(theirs, list(work), _ONE_THREAD)[..., 1], axis=1)
    figures = (*wall.T, wall[:, 0] / wall[:, 1], *cpu.T, cpu[:, 0] / cpu[:, 1])
    kinds = ("ours, ms", "theirs, ms", "ratio")
    columns = [f"{threads}: {kind}" for threads in ("all cores", "one thread") for kind in kinds]
    print_table(["graph", *columns, "target"], zip(labels, *figures, targets, strict=True))

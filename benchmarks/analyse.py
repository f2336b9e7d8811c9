"""The speed of `analyse` with nothing given, beside an earlier release and igraph's Leiden.

Each version runs in a process of its own, on the same graphs and by turns, with its kernels already
compiled. The figures are the best wall times. The release always fits the positions too.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

import rdpg_core as rd
from benchmarks.labelled import FOLDER, peers_groups, read
from benchmarks.measuring import print_table
from tests.heavy_tails import heavy_tailed

_ROOT = Path(__file__).resolve().parent.parent
_RELEASE = "f851981"
_TURNS = 2

# It runs under either version, so it uses only the public API.
_TIMER = """
import json, sys, time
from scipy import sparse
import rdpg_core as rd

rd.analyse(rd.simulate("degree_corrected", 300)).fit
rd.estimate(rd.simulate("block_model", 800), exact=False)
graph = rd.as_graph(sparse.load_npz(sys.argv[1]))
started = time.perf_counter()
found = rd.analyse(graph)
found.certainty
groups = time.perf_counter() - started
found.fit
print(json.dumps([groups, time.perf_counter() - started]))
"""


def checkout(commit: str) -> Path:
    """The package as it was at a commit. It is kept, so that its kernels compile only once."""
    folder = _ROOT / ".venv-releases" / commit
    if not folder.is_dir():
        folder.mkdir(parents=True)
        archive = subprocess.check_output(["git", "archive", commit, "rdpg_core"], cwd=_ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def timed(package: Path, path: Path) -> list[float]:
    """Seconds to the groups with their certainty, and to the fit too."""
    command = [sys.executable, "-P", "-c", _TIMER, str(path)]
    return json.loads(
        subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(package)})
    )


def graphs() -> Iterator[tuple[str, rd.Graph]]:
    if FOLDER.is_dir():
        yield "Cora", read("cora")
        yield "PubMed", read("../harder/pubmed")
        yield "BlogCatalog", read("../covariates/blogcatalog")
    yield "100,000 simulated vertices", heavy_tailed(100_000, 16)


def row(name: str, graph: rd.Graph) -> tuple[object, ...]:
    with tempfile.TemporaryDirectory() as folder:
        sparse.save_npz(path := Path(folder, "graph.npz"), graph.adjacency, compressed=False)
        turns = [[timed(x, path) for x in (_ROOT, checkout(_RELEASE))] for _ in range(_TURNS)]
    (groups, fit), (_, before) = np.min(turns, axis=0)
    leiden = [seconds for _, seconds in peers_groups([("leiden", graph, 0, 0)]) or []]
    found, started = rd.analyse(graph), time.perf_counter()
    levels = ", ".join(map(str, found.levels)), time.perf_counter() - started
    ratios = groups / before, fit / before
    return name, groups, fit, before, *ratios, leiden[0] if leiden else "", *levels


def main() -> None:
    columns = ["network", "groups, s", "and the fit, s", f"{_RELEASE}, s"]
    columns += ["groups over that (≤ 1/3)", "and the fit (≤ 0.6)", "Leiden, s", "levels", "in s"]
    print_table(columns, (row(name, graph) for name, graph in graphs()))

"""Ours beside plain NumPy and graspologic's ASE, on the same graphs.

Each runs in a process of its own. Memory is how far the work raises that process's peak.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from scipy import sparse

import rdpg_core as rd
from benchmarks.large import sparse_graph
from benchmarks.measuring import afresh, print_table
from rdpg_core.analysis.alignment import squared_error

_ROOT = Path(__file__).resolve().parent.parent
_THEIR_ENVIRONMENT = _ROOT / ".venv-peers"  # graspologic holds NumPy below 2; igraph is GPL
_DENSE_UP_TO = (
    2000  # vertices; at 20,000 each n × n matrix takes 3 GiB, and the plain MSLE needs six
)
_CONTENDERS = {
    "embedding": "ours: ASE, positions alone",
    "msle": "ours: MSLE",
    "all": "ours: all four (SSE of Bayes)",
    "plain": "plain NumPy: MSLE",
    "graspologic": "graspologic: ASE",
}


def graspologic_python() -> str | None:
    """The Python that has graspologic and igraph, which the first call installs."""
    python = str(_THEIR_ENVIRONMENT / "bin/python")
    if not (_THEIR_ENVIRONMENT / "ready").exists():
        try:
            subprocess.run([sys.executable, "-m", "venv", _THEIR_ENVIRONMENT], check=True)
            subprocess.run(
                [python, "-m", "pip", "install", "graspologic", "igraph"],
                check=True,
                capture_output=True,
            )
        except subprocess.CalledProcessError as error:
            print(f"graspologic and igraph are skipped, as they could not be installed: {error}\n")
            return None
        (_THEIR_ENVIRONMENT / "ready").touch()
    return python


def graph_of(n: int, d: int) -> rd.Graph:
    if n > _DENSE_UP_TO:
        return sparse_graph(n, 100 * n, d)
    if d == 2:
        return rd.simulate("five_blocks", n)
    return rd.simulate("block_model", n, matrix=0.1 + 0.7 * np.eye(d))


def contend(python: str, name: str, folder: str, d: int) -> list[float]:
    command = [python, "-m", "benchmarks.contender", name, folder, str(d)]
    return json.loads(subprocess.run(command, check=True, capture_output=True, cwd=_ROOT).stdout)


def rows(theirs: str | None, folder: str) -> Iterator[tuple[object, ...]]:
    for n, d in product((300, 2000, 20_000), (2, 10)):
        graph = graph_of(n, d)
        assert graph.truth is not None
        sparse.save_npz(Path(folder, "graph.npz"), graph.adjacency, compressed=False)
        for name, label in _CONTENDERS.items():
            python = theirs if name == "graspologic" else sys.executable
            if python and (name != "plain" or n <= _DENSE_UP_TO):
                elapsed, memory = afresh(contend, python, name, folder, d)
                error = squared_error(np.load(Path(folder, "positions.npy")), graph.truth.positions)
                yield n, d, label, 1000 * elapsed, round(1024 * memory), error


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(["n", "d", "fit", "ms", "MiB", "SSE"], rows(graspologic_python(), folder))

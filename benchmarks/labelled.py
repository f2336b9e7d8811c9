"""The labelled public networks in ../shared/networks, and the peers' groups in them."""

from __future__ import annotations

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

import rdpg_core as rd
from benchmarks.peers import graspologic_python
from rdpg_core.analysis.agreement import agreement
from rdpg_core.arrays import Ints

_ROOT = Path(__file__).resolve().parent.parent
FOLDER = _ROOT.parent / "shared/networks"


def networks(plain: bool) -> dict[str, rd.Graph]:
    """The 20 undirected ones as 0/1 graphs, or else all that have more, as they are."""
    if not FOLDER.is_dir():
        print(f"The labelled networks are skipped, as {FOLDER} is missing.\n")
        return {}
    found = {}
    for row in pd.read_csv(FOLDER / "index.tsv", sep="\t").to_dict("records"):
        weighted = row["weighted"] == "yes"
        if row["kind"] == "undirected" if plain else weighted or row["kind"] != "undirected":
            kind = {"directed": row["kind"] == "directed", "weighted": weighted and not plain}
            found[row["name"]] = read(row["name"], **kind)
    return found


def read(name: str, **kind: bool) -> rd.Graph:
    return rd.read_graph(FOLDER / f"{name}.edges.csv", FOLDER / f"{name}.vertices.csv", **kind)


def groups_in(graph: rd.Graph) -> int:
    return int(graph.attributes["group"].nunique())


def index(graph: rd.Graph, clusters: Ints) -> float:
    return agreement(graph.attributes["group"], clusters).adjusted


def peers_groups(jobs: list[tuple[str, rd.Graph, int, int]]) -> list[tuple[Ints, float]] | None:
    """The clusters and seconds of each peer, graph, k and seed; None without the peers."""
    if not (python := graspologic_python()):
        return None
    with tempfile.TemporaryDirectory() as folder:
        for number, (peer, graph, k, seed) in enumerate(jobs):
            sparse.save_npz(Path(folder, f"{number} {peer} {k} {seed}"), graph.adjacency, False)
        command = [python, "-m", "benchmarks.peer_groups", folder]
        subprocess.run(command, check=True, capture_output=True, cwd=_ROOT)
        answers = (np.load(Path(folder, f"answer{number}.npz")) for number in range(len(jobs)))
        return [(answer["clusters"], float(answer["seconds"])) for answer in answers]

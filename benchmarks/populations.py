"""Comparing many networks: two real studies, their shuffled labels, speed and memory."""

from __future__ import annotations

import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.measuring import afresh, peak_gib, print_targets, seconds
from benchmarks.peers import graspologic_python
from rdpg_core.analysis.population.inference import LEVEL
from rdpg_core.analysis.population.networks import DIMENSIONS
from rdpg_core.graphs.graph import adjacency_from_edges, numbered_graph
from rdpg_core.readers.population import MOST_NETWORKS
from tests.populations import real_study

_ROOT = Path(__file__).resolve().parent.parent
_SHARED = _ROOT.parent / "shared"
_STUDIES = {"mice": "strain", "hcp_visuospatial": "group"}
_LEFT_CORPUS_CALLOSUM = 120
_SHUFFLES = 300

Rows = Iterator[tuple[object, ...]]


def studies() -> Rows:
    for name, attribute in _STUDIES.items():
        many = rd.compare_population(*real_study(_SHARED, name))
        found, ranked = many.effects.set_index("attribute").loc[attribute], many.vertices(attribute)
        yield f"{name}: share of {attribute}", found["share"], ""
        yield f"{name}: p", found["p_value"], "under 0.01"
        yield f"{name}: accuracy", found["accuracy"], "1" if name == "mice" else "0.66 or more"
        yield f"{name}: vertices that differ", int((ranked["q_value"] <= LEVEL).sum()), ""
        yield f"{name}: unusual networks", len(many.unusual), ""
        if name == "mice":
            rank = ranked.index.get_loc(_LEFT_CORPUS_CALLOSUM) + 1
            yield "mice: rank of the left corpus callosum", rank, "10 or better"


def shuffled_labels() -> Rows:
    """Each shuffle is a column of one table, so that the networks are embedded only once."""
    for name, attribute in _STUDIES.items():
        (matrices, subjects), rng = real_study(_SHARED, name), np.random.default_rng(0)
        columns = {f"shuffle {k}": rng.permutation(subjects[attribute]) for k in range(_SHUFFLES)}
        many = rd.compare_population(matrices, pd.DataFrame(columns))
        real = (many.effects["p_value"] <= LEVEL).mean()
        named = np.mean([(many.vertices(column)["q_value"] <= LEVEL).any() for column in columns])
        yield f"{name}: shuffles called real", f"{real:.1%}", "7% or less"
        yield f"{name}: shuffles that name a vertex", f"{named:.1%}", "7% or less"


def beside_graspologic() -> Rows:
    """Both start from the dense matrices. Ours also tests attributes and ranks the vertices."""
    if (python := graspologic_python()) is None:
        return
    matrices, subjects = real_study(_SHARED, "mice")
    rd.compare_population(matrices[:4], subjects[:4])
    wall, cpu = time.perf_counter(), time.process_time()
    rd.compare_population(matrices, subjects).vertices("strain")
    ours = time.perf_counter() - wall, time.process_time() - cpu
    path = str(_SHARED / "populations/mice.npz")
    command = [python, "-m", "benchmarks.peer_populations", path, str(DIMENSIONS)]
    theirs = subprocess.run(command, check=True, capture_output=True, cwd=_ROOT).stdout.split()
    for clock, own, other in zip(("wall", "CPU"), ours, map(float, theirs), strict=True):
        measured = f"{own / other:.2f} ({own:.1f} s against {other:.1f} s)"
        yield f"mice: {clock} time over OmnibusEmbed's", measured, "1 or less"


def sparse_population(size: int, n: int, degree: int) -> tuple[float, float, int]:
    """CPU seconds, peak GiB, and how many of the first 50 vertices are the 50 that were moved."""
    rng, graphs, ill = np.random.default_rng(0), [], np.arange(size) % 2
    for is_ill in ill:  # Four links in five stay within one of five blocks.
        sources, targets = rng.integers(n, size=(2, n * degree // 2))
        block = (sources + is_ill * (sources < 50)) % 5
        targets = np.where(rng.random(len(sources)) < 0.8, targets - targets % 5 + block, targets)
        proper = sources != targets
        graphs.append(numbered_graph(adjacency_from_edges(n, sources[proper], targets[proper])))
    started = time.process_time()
    ranked = rd.compare_population(graphs, pd.DataFrame({"ill": ill})).vertices("ill")
    return time.process_time() - started, peak_gib(), int((ranked.index[:50] < 50).sum())


def large() -> Rows:
    cpu, memory, found = afresh(sparse_population, 500, 5000, 20)
    yield "500 networks of 5,000 vertices, mean degree 20: GiB", memory, "under 2"
    yield "the same: CPU seconds, with the vertices", cpu, ""
    yield "the same: moved vertices among the first 50, of 50", found, ""
    too_many = [rd.simulate("block_model", 100)] * (MOST_NETWORKS + 1)

    def refuse() -> None:
        with suppress(rd.InputError):
            rd.compare_population(too_many)

    yield f"refusing {len(too_many):,} networks: ms", 1000 * seconds(refuse, 1), "quickly"


def main() -> None:
    real = (studies, shuffled_labels, beside_graspologic) if _SHARED.is_dir() else ()
    print_targets(row for part in (*real, large) for row in part())

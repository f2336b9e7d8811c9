"""The tests of change: their error rates, their power, and their speed beside graspologic's."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import rdpg_core as rd
from benchmarks.labelled import FOLDER
from benchmarks.large import sparse_graph
from benchmarks.measuring import afresh, peak_gib, print_table, print_targets
from benchmarks.peers import graspologic_python
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.graphs.sampling import redraw

_ROOT = Path(__file__).resolve().parent.parent
_NULLS, _POWER_RUNS, _PEER_NULLS, _PEER_POWER_RUNS, _DEALS = 500, 300, 60, 20, 100
_TWO_GROUPS = "two groups"
# In the first, a plain χ² version of the test finds 4 in 10 of 15 vertices that change group.
_DESIGNS = {
    _TWO_GROUPS: partial(rd.simulate, "block_model", 300, matrix=[[0.3, 0.175], [0.175, 0.3]]),
    "sparse, uneven degrees": partial(rd.simulate, "degree_corrected", 1000, 0.15, spread=10.0),
    "overdispersed counts": partial(rd.simulate, "count_blocks", 300, 0.3, dispersion=1.0),
}


def share(outcomes: Floats | Bools | list[bool]) -> str:
    """With its standard error."""
    return f"{np.mean(outcomes):.1%} ± {np.std(outcomes, ddof=1) / len(outcomes) ** 0.5:.1%}"


def true_null(design: str, seed: int) -> list[float]:
    """What each test rejects of two draws from one model."""
    graph, rng = _DESIGNS[design](seed=seed), np.random.default_rng([seed, 1000])
    assert graph.truth is not None
    # Vertices 0 to 19 are in one group. Neighbouring ones become twins.
    rows = np.arange(graph.n_vertices)
    truth = graph.truth.take(np.where(rows < 20, rows // 2 * 2, rows))
    before, after = redraw(graph, truth, rng), redraw(graph, truth, rng)
    change, fit = rd.compare(before, after, seed=seed), rd.estimate(before, 2)
    sparser = redraw(graph, replace(truth, positions=truth.positions * 0.6**0.5), rng)
    twins = [rd.compare_vertices(fit, row, row + 1).same_position for row in range(0, 20, 2)]
    alike = [rd.compare_vertices(fit, row, row + 10).same_direction for row in range(10)]
    p_values = [
        change.p_value,
        rd.compare(before, sparser, seed=seed, same_density=True).p_value,
        change.vertices["p_value"],
        change.vertices["q_value"].min(),
        twins,
        alike,
    ]
    return [float(np.mean(np.less_equal(p, LEVEL))) for p in p_values]


def two_groups(moved: int, seed: int) -> tuple[tuple[rd.Graph, ...], Ints]:
    drawn = rd.simulate_change(_DESIGNS[_TWO_GROUPS](), moved / 300, seed)
    return drawn.graphs, drawn.moved


def power(moved: int, seed: int) -> list[float]:
    (before, after), rows = two_groups(moved, seed)
    change = rd.compare(before, after, seed=seed)
    true = np.isin(change.movers.index, rows)
    return [change.changed, true.sum() / moved, (~true).sum() / max(len(true), 1)]


def beside_graspologic(python: str) -> Iterator[tuple[object, ...]]:
    """On the same pairs of graphs, in CPU seconds. It is given the true d, and ours chooses."""
    pairs = [two_groups(0, seed)[0] for seed in range(_PEER_NULLS)]
    pairs += [two_groups(15, seed)[0] for seed in range(_PEER_POWER_RUNS)]
    dense = np.array([[graph.adjacency.toarray() > 0 for graph in pair] for pair in pairs])
    np.einsum("pgii->pgi", dense)[:] = False  # It draws its own graphs without loops.
    ours = []
    for pair in dense:
        started = time.process_time()
        ours.append([rd.compare(*pair).p_value, time.process_time() - started])
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := f"{folder}/pairs.npy", dense)
        command = [python, "-m", "benchmarks.peer_change", path]
        serial = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        theirs = np.loadtxt(subprocess.check_output(command, cwd=_ROOT, env=serial).splitlines())
    unit = np.median(ours, axis=0)[1]
    for name, results in (("ours", np.array(ours)), ("graspologic", theirs)):
        rejected, cost = results[:, 0] <= LEVEL, np.median(results, axis=0)[1]
        yield name, share(rejected[:_PEER_NULLS]), share(rejected[_PEER_NULLS:]), cost, cost / unit


def school() -> Iterator[tuple[object, ...]]:
    rng = np.random.default_rng(0)
    for weighted in (False, True):
        files = (FOLDER / f"school_day{day}.edges.csv" for day in (1, 2))
        first, second = (rd.read_graph(path, weighted=weighted) for path in files)
        (i, j, weights), change, alarms = first.weighted_edges(), rd.compare(first, second), []
        for seed in range(_DEALS):
            half = rng.random(len(i)) < 0.5
            before, after = (
                first.with_edges(i[own], j[own], weights[own]) for own in (half, ~half)
            )
            alarms.append(rd.compare(before, after, seed=seed).changed)
        moved = f"{len(change.movers)} of {len(change.vertices)}"
        yield first.kind, change.p_value, moved, share(alarms)


def large(n: int, edges: int, d: int) -> tuple[object, ...]:
    before, after = rd.simulate_change(sparse_graph(n, edges, d), 0.01).graphs
    started = time.process_time()
    rd.estimate(before, d, start="regularised")
    fitted = time.process_time()
    rd.compare(before, after, d)
    seconds = time.process_time() - fitted
    return n, edges, d, seconds, seconds / (fitted - started), peak_gib()


def main() -> None:
    print(
        f"Rejections at 5% of {_NULLS} true nulls. Targets: 3 to 7%; for two vertices 8% at most.\n"
    )
    tests = "whole", "whole, allowing for 40% fewer edges", "each vertex", "any vertex, by q"
    print_table(
        ["design", *tests, "same position", "same direction"],
        (
            [design, *map(share, np.array([true_null(design, s) for s in range(_NULLS)]).T)]
            for design in _DESIGNS
        ),
    )
    few, many = (np.array([power(m, seed) for seed in range(_POWER_RUNS)]).T for m in (3, 15))
    print_targets(
        [
            ("power, 15 of 300 moved", share(many[0]), "≥ 95%"),
            ("of those 15, found", share(many[1]), "≥ 40%"),
            ("false discoveries", share(many[2]), "≤ 7%"),
            ("power, 3 moved", share(few[0]), ""),
        ]
    )
    if python := graspologic_python():
        columns = f"rejects of {_PEER_NULLS} true nulls", f"of {_PEER_POWER_RUNS} with 15 moved"
        print_table(
            ["test", *columns, "CPU seconds", "over ours (target: ≥ 30)"],
            beside_graspologic(python),
        )
    if FOLDER.exists():
        columns = "moved", f"rejects of {_DEALS} deals of day 1 into halves"
        print_table(["school", "p, day 1 against day 2", *columns], school())
    print_table(
        ["n", "edges", "d", "CPU seconds", "over one MSLE", "peak GiB"],
        (afresh(large, n, 10 * n, 10) for n in (20_000, 200_000)),
    )

"""The tests of change: their error rates, their power, and their speed beside graspologic's."""

from __future__ import annotations

import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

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
_UNIT_NULLS, _SHIFTS = 200, 30
_TWO_GROUPS = "two groups"
# In the first, a plain χ² version of the test finds 4 in 10 of 15 vertices that change group.
_DESIGNS = {
    _TWO_GROUPS: partial(rd.simulate, "block_model", 300, matrix=[[0.3, 0.175], [0.175, 0.3]]),
    "sparse, uneven degrees": partial(rd.simulate, "degree_corrected", 1000, 0.15, spread=10.0),
    "overdispersed counts": partial(rd.simulate, "count_blocks", 300, 0.3, dispersion=1.0),
}
_WEIGHTS: dict[str, Callable[[np.random.Generator, Floats], Any]] = {
    "sparse counts": lambda rng, means: rng.poisson(means / 2),
    "large counts": lambda rng, means: rng.poisson(10 * means),
    "overdispersed counts": lambda rng, means: rng.poisson(2 * means * rng.gamma(1, 1, len(means))),
    "total durations": lambda rng, means: rng.gamma(rng.poisson(means / 2), 5),
}
_UNITS: dict[str, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "as they are": (np.copy, np.copy),
    "times 0.37": (partial(np.multiply, 0.37),) * 2,
    "logged": (np.log1p, np.log1p),
    "square roots": (np.sqrt, np.sqrt),
    "minutes, then seconds": (np.copy, partial(np.multiply, 60)),
    "seconds, then minutes": (partial(np.multiply, 60), np.copy),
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


def thinner(design: str, seed: int) -> list[bool]:
    """Whether weights at 60% of the rate are called changed with density allowed for, by unit."""
    rng, n = np.random.default_rng([seed, 1001]), 100
    (i, j), activity = np.triu_indices(n, 1), rng.lognormal(0, 0.5, n)
    means = activity[i] * activity[j] * np.where(i % 2 == j % 2, 1, 0.3)
    empty = replace(rd.as_graph(np.zeros((n, n))), weighted=True)
    weights = [_WEIGHTS[design](rng, rate * means).astype(float) for rate in (1, 0.6)]
    rejected = []
    for units in _UNITS.values():
        graphs = [empty.with_edges(i, j, unit(w)) for unit, w in zip(units, weights, strict=True)]
        rejected.append(rd.compare(graphs[0], graphs[1], seed=seed, same_density=True).changed)
    return rejected


def shifted(moved: int, seed: int) -> list[float]:
    """The shift that is reported, its limit, and the true one by the rows of expected links."""
    graphs, _ = two_groups(moved, seed)
    before, after = (g.truth.positions @ g.truth.positions.T for g in graphs if g.truth)
    change, mean = rd.compare(graphs[0], graphs[1], seed=seed), (before + after) / 2
    # Row by row, only what lies along the mean network's two dimensions is a move.
    axes, weights = np.linalg.eigh(mean)[1][:, -2:], 1 / (mean * (1 - mean))
    grams = np.einsum("ij,ja,jb->iab", weights, axes, axes)
    scores = (weights * (after - before)) @ axes
    squares = np.vdot(scores, np.linalg.solve(grams, scores[..., None]))
    return [change.shift, change.shift_limit, (squares / (weights * mean**2).sum()) ** 0.5]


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
    print(f"With density allowed for, of {_UNIT_NULLS} true nulls. Target: 2 to 9%.\n")
    print_table(
        ["weights", *_UNITS],
        (
            [design, *map(share, np.array([thinner(design, s) for s in range(_UNIT_NULLS)]).T)]
            for design in _WEIGHTS
        ),
    )
    print_table(
        ["of 300 moved", "shift", "its limit", "true shift"],
        (
            [moved, *map(share, np.array([shifted(moved, s) for s in range(_SHIFTS)]).T)]
            for moved in (0, 3, 15, 60)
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

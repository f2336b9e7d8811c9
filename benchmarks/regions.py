"""Uncalibrated 95% regions on sparse blocks, and the test of two vertices that rests on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

import rdpg_core as rd
from benchmarks.measuring import print_table
from rdpg_core.graphs.sampling import redraw
from tests.sparse_blocks import coverage_and_width, sparse_blocks

Rows = Iterator[tuple[object, ...]]
_METHODS = ("ase", "ose", "msle", "bayes", "eb")
_SEEDS = (1000, 1001)  # apart from the seeds of the tests
_N, _PAIRS = 4000, 250
_KINDS = {"directed_blocks": {}, "two_mode_blocks": {}, "count_blocks": {"dispersion": 1}}


def widths() -> Rows:
    simple = product(("degree_corrected", "mixed_membership"), (2, 4, 8, 16), (20, 60))
    for scenario, d, degree in [*simple, *product(_KINDS, (4, 8), (20,))]:
        model = _KINDS.get(scenario, {})
        graphs = [sparse_blocks(scenario, _N, d, degree, seed=seed, **model) for seed in _SEEDS]
        figures = [
            [coverage_and_width(rd.estimate(graph, d, m, start="regularised")) for m in _METHODS]
            for graph in graphs
        ]
        cells = (f"{covered:.1%}, {width:.2f}" for covered, width in np.mean(figures, axis=0))
        yield scenario, d, degree, *cells


def rejections(d: int, degree: int, seed: int) -> list[float]:
    """Of pairs that are twins, that differ in activity alone, and of which one has moved."""
    graph, rng = (
        sparse_blocks("degree_corrected", _N, d, degree, seed=seed),
        np.random.default_rng(seed),
    )
    assert graph.truth is not None
    X, (first, twin, quiet, apart) = (
        graph.truth.positions.copy(),
        rng.permutation(_N)[: 4 * _PAIRS].reshape(4, -1),
    )
    elsewhere = X[(first + _N // 2) % _N]  # in another block
    elsewhere *= (np.linalg.norm(X[first], axis=1) / np.linalg.norm(elsewhere, axis=1))[:, None]
    X[twin], X[quiet], X[apart] = X[first], X[first] / 2, 0.7 * X[first] + 0.3 * elsewhere
    fit = rd.estimate(redraw(graph, replace(graph.truth, positions=X), rng), d, start="regularised")
    twins, quieter, moved = (
        [rd.compare_vertices(fit, int(i), int(j)) for i, j in zip(first, others, strict=True)]
        for others in (twin, quiet, apart)
    )
    p_values = [
        [pair.same_position for pair in twins],
        [pair.same_direction for pair in quieter],
        [pair.same_position for pair in quieter],
        [pair.same_direction for pair in moved],
    ]
    return list(np.mean(np.less_equal(p_values, 0.05), axis=1))


def two_vertices() -> Rows:
    for d, degree in product((2, 8, 16), (20, 60)):
        shares = np.mean([rejections(d, degree, seed) for seed in _SEEDS], axis=0)
        yield d, degree, *(f"{share:.1%}" for share in shares)


def main() -> None:
    print("Coverage (91% to 97%), and the median right width over the claimed (0.8 to 1.15).\n")
    print_table(["model", "d", "mean degree", *_METHODS], widths())
    tests = ["false: position", "false: direction", "power: half as active", "power: 30% moved"]
    print_table(["d", "mean degree", *tests], two_vertices())

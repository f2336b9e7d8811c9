"""Fits at the paper's sizes, in passes. Each includes its ASE, and the kernels are warm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

import rdpg_core as rd
from benchmarks.measuring import passes, print_targets, seconds
from rdpg_core.analysis.theory.bias import two_block_ratios
from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.examples import is_available
from rdpg_core.graphs.edits import RemoveHubs
from rdpg_core.studies.networks import wikipedia

Row = tuple[str, float, str]


def fit(graph: rd.Graph, d: int, methods: Sequence[str], **options: Any) -> list[rd.Fit]:
    unseen = replace(graph)  # a new object has no remembered embedding
    return [rd.estimate(unseen, d, method, **options) for method in methods]


def simulated() -> Iterator[Row]:
    graph = rd.simulate("five_blocks", 2000)
    for name, methods, target in [
        ("ASE", ["ase"], ""),
        ("MSLE", ["msle"], "≤ 5"),
        ("Bayes", ["bayes"], "≤ 15"),
        ("all four", PAPER_METHODS, "under graspologic's ASE"),
        ("empirical Bayes", ["eb"], "≤ 10"),
    ]:
        yield f"Five blocks, n = 2000: {name}", passes(partial(fit, graph, 2, methods)), target
    yield (
        "The same: 3000 MH steps",
        passes(lambda: fit(graph, 2, ["bayes"], sampler="mh"), 3),
        "≤ 80",
    )
    yield "The same: MSLE by SGD", passes(lambda: fit(graph, 2, ["msle"], solver="sgd"), 3), ""
    yield (
        "The bias map, in seconds",
        seconds(lambda: two_block_ratios(np.linspace(0.05, 0.95, 91))),
        "< 1",
    )


def real() -> Iterator[Row]:
    blogs, articles = rd.load_example("polblogs").largest_component(), rd.load_example("wikipedia")
    yield "Political blogs: all four", passes(lambda: fit(blogs, 2, PAPER_METHODS)), "≤ 12"
    yield (
        "The same: one edit and its MSLE",
        passes(lambda: rd.estimate(RemoveHubs(1).apply(blogs))),
        "≤ 10",
    )
    yield "Wikipedia, d = 10: all four", passes(lambda: fit(articles, 10, PAPER_METHODS)), "≤ 200"
    yield (
        "Wikipedia, d = 1 to 10: all four, clustered",
        passes(lambda: list(wikipedia(0)), 1),
        "≤ 700",
    )


def main() -> None:
    have_data = is_available("polblogs") and is_available("wikipedia")
    print_targets(chain(simulated(), real() if have_data else ()))
    if not have_data:
        print("The real networks are skipped: fetch them first, or set RDPG_DATA_DIR.")

"""Fits of a few thousand vertices, in passes. Each includes its start, and the kernels are warm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

import rdpg_core as rd
from benchmarks.measuring import passes, print_targets, seconds
from rdpg_core.analysis.theory.bias import two_block_ratios
from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.examples import is_available
from rdpg_core.graphs.edits import RemoveHubs
from rdpg_core.studies.networks import wikipedia

Row = tuple[str, float, str]
_SIMMONS = Path(__file__).parents[2] / "shared/networks/simmons.edges.csv"


def fit(graph: rd.Graph, d: int, methods: Sequence[str], **options: Any) -> list[rd.Fit]:
    unseen = replace(graph)  # a new object has no remembered embedding
    return [rd.estimate(unseen, d, method, **options) for method in methods]


def simulated() -> Iterator[Row]:
    graph = rd.simulate("five_blocks", 2000)
    for name, methods, target in [
        ("ASE", ["ase"], ""),
        ("MSLE", ["msle"], "≤ 5"),
        ("Bayes", ["bayes"], "≤ 15"),
        ("all four", PAPER_METHODS, "0.6 of graspologic's ASE"),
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


def kinds() -> Iterator[Row]:
    model: dict[str, Any] = {"matrix": 0.1 + 0.7 * np.eye(4), "spread": 10}
    for n, rho in ((2000, 0.5), (20_000, 0.03)):
        directed = rd.simulate("directed_blocks", n, rho, **model)
        one, other = (
            passes(partial(fit, g, 4, ["msle"]), 5) for g in (directed, directed.flattened())
        )
        yield f"A directed MSLE over the same graph's flattened, n = {n:,}", one / other, "≤ 2.5"


def simmons() -> Iterator[Row]:
    graph = rd.read_graph(_SIMMONS)
    for start in STARTS:
        work = partial(fit, graph, 12, PAPER_METHODS, start=start)
        yield f"Simmons, d = 12: all four from {STARTS[start]}", passes(work), "≤ 10"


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
    print_targets(
        chain(
            simulated(),
            kinds(),
            real() if have_data else (),
            simmons() if _SIMMONS.exists() else (),
        )
    )
    if not have_data:
        print("The real networks are skipped: fetch them first, or set RDPG_DATA_DIR.")

"""How often two halves of a real network's edges agree on a vertex, with 95% regions."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import rdpg_core as rd
from benchmarks import labelled
from benchmarks.measuring import print_table
from rdpg_core.analysis.alignment import Stack
from rdpg_core.analysis.uncertainty.regions import chi_square_quantile, squared_distances
from rdpg_core.analysis.uncertainty.split_halves import LEAST_EDGES, split_halves

_NETWORKS = Path(__file__).parents[2] / "shared/networks"
_DIMENSIONS = {
    2: ("polblogs", "uk_mps"),
    3: ("wikipedia", "school_day1", "caltech", "simmons", "newsgroups", "french_blogs"),
    4: ("eu_core", "eurosis"),
}
_METHODS = ("msle", "bayes")
_DEALS = 3


def disjoint_halves(graph: rd.Graph, d: int) -> list[float]:
    """The plain check: each edge goes to one half or the other, and all d axes are compared."""
    sources, targets = graph.edges()
    shares = np.empty((_DEALS, len(_METHODS)))
    for seed in range(_DEALS):
        first = np.random.default_rng(seed).random(len(sources)) < 0.5
        halves = [graph.with_edges(sources[kept], targets[kept]) for kept in (first, ~first)]
        for column, method in enumerate(_METHODS):
            one, other = (Stack.of(rd.estimate(half, d, method)) for half in halves)
            (x1, cov1), (x2, cov2) = one.aligned_to(other).moments, other.moments
            agree = squared_distances(x1 - x2, cov1 + cov2) <= chi_square_quantile(0.95, d)
            shares[seed, column] = agree[graph.degrees >= LEAST_EDGES].mean()
    return list(shares.mean(axis=0))


def rows() -> Iterator[tuple[object, ...]]:
    table = []
    for d, names in _DIMENSIONS.items():
        for name in names:
            graph = rd.read_graph(_NETWORKS / f"{name}.edges.csv")
            ours = [split_halves(rd.estimate(graph, d, m)).agreement or 0.0 for m in _METHODS]
            table.append([*disjoint_halves(graph, d), *ours])
            yield name, d, *table[-1]
    yield "mean (0.92 to 0.97, as the dashboard checks)", "", *np.mean(table, axis=0)


def as_analysed(plain: bool) -> Iterator[tuple[object, ...]]:
    """The fit that Findings shows, at the start, d and weights that `analyse` chooses."""
    shares = []
    for name, graph in labelled.networks(plain).items():
        fit = rd.analyse(graph).fit
        if (check := split_halves(fit)).agreement is not None:
            shares.append(check.agreement)
            yield name, fit.graph.kind, fit.d, check.agreement, check.stretch
    yield "mean (0.92 to 0.97)", "", "", float(np.mean(shares)), ""


def main() -> None:
    if not _NETWORKS.is_dir():
        print(f"Split halves need the networks in {_NETWORKS}.")
        return
    halves = [f"{m}, {kind} halves" for kind in ("disjoint", "uncorrelated") for m in _METHODS]
    print_table(["network", "d", *halves], rows())
    for plain in (True, False):
        print_table(["network", "kind", "d", "agree", "right width ÷ claimed"], as_analysed(plain))

"""The Findings page: how true its map is, and how soon it is there."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from scipy.spatial import KDTree

import rdpg_core as rd
from benchmarks.large import sparse_graph
from benchmarks.measuring import print_table, print_targets, seconds
from rdpg_core.analysis.drawing.map import draw_map, map_of
from rdpg_core.arrays import Floats
from rdpg_core.graphs.graph import Graph
from tests.browser.driver import Visitor, chromium, find_chromium, serve

Rows = Iterator[tuple[object, ...]]
_NETWORKS = Path(__file__).parents[2] / "shared/networks"
_TARGETS = {"football": "≥ 0.85", "cora": "", "polblogs": "", "eu_core": ""}
_SEEDS, _UPLOADS = 3, 3


def share_alike(points: Floats, graph: Graph) -> float:
    """How often one of a vertex's five nearest points has its label."""
    labels = graph.attributes["group"].to_numpy()
    return float((labels[KDTree(points).query(points, 6)[1][:, 1:]] == labels[:, None]).mean())


def maps() -> Rows:
    for name, target in _TARGETS.items():
        files = (_NETWORKS / f"{name}.{part}.csv" for part in ("edges", "vertices"))
        graph = rd.read_graph(next(files), vertices=next(files))
        found = [rd.analyse(graph, seed=seed) for seed in range(_SEEDS)]
        shares = [share_alike(map_of(each).points, graph) for each in found]
        plain = np.mean([share_alike(each.fit.positions[:, :2], graph) for each in found])
        elapsed = seconds(partial(map_of, found[0]), 3)
        yield name, float(np.mean(shares)), min(shares), target, float(plain), elapsed


def large_map() -> Rows:
    fit = rd.estimate(sparse_graph(100_000, 2e6, 10), 10, "ase")
    yield "A map of 100,000 vertices at d = 10, seconds", seconds(partial(draw_map, fit), 3), ""


def uploads() -> Rows:
    """Each upload is new to the cache. The first one only warms the server."""
    times = []
    with chromium() as browser, serve() as server:
        process = psutil.Process(server.process.pid)
        for _ in range(1 + _UPLOADS):
            visitor = Visitor(browser, server.url)
            visitor.open("network")
            busy = sum(process.cpu_times()[:2])
            started, box = time.perf_counter(), visitor.page.locator("input[type=file]").first
            box.set_input_files(_NETWORKS / "cora.edges.csv")
            visitor.main.locator(".st-key-chart-map .point").first.wait_for()
            drawn = time.perf_counter() - started
            times.append((drawn, sum(process.cpu_times()[:2]) - busy))
            visitor.page.context.close()
    drawn, busy = np.median(times[1:], axis=0)
    yield "Cora, from upload to the groups and the map, seconds", float(drawn), "≤ 5"
    yield "The server's CPU seconds for that", float(busy), ""


def main() -> None:
    print_targets(large_map())
    if not _NETWORKS.is_dir():
        print("The rest is skipped: it needs the networks in ../shared.")
        return
    columns = ["network", "five nearest share its label", f"worst of {_SEEDS} seeds", "target"]
    print_table([*columns, "in the first two coordinates", "seconds"], maps())
    if find_chromium():
        print_targets(uploads())

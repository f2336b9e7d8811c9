"""Groups from links and covariates together: their accuracy, their certainty and their cost."""

from __future__ import annotations

import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.cluster import KMeans

import rdpg_core as rd
from benchmarks.certainty import without
from benchmarks.labelled import groups_in, index
from benchmarks.measuring import afresh, peak_gib, print_table
from benchmarks.peers import graspologic_python
from rdpg_core.analysis.agreement import agreement, matched
from tests.heavy_tails import heavy_tailed
from tests.planted import planted, within
from tests.worded import as_text, blocks_of, having, noisy_numbers, topic_counts

_ROOT = Path(__file__).resolve().parent.parent
_FOLDER = _ROOT.parent / "shared/covariates"
_NAMES = "cora", "blogcatalog", "webkb_wisconsin"
_SEEDS = range(3)
Networks = dict[str, tuple[rd.Graph, sparse.csr_array]]


def networks() -> Networks:
    return {
        name: (
            rd.read_graph(_FOLDER / f"{name}.edges.csv", _FOLDER / f"{name}.vertices.csv"),
            sparse.csr_array(sparse.load_npz(_FOLDER / f"{name}.features.npz")),
        )
        for name in _NAMES
    }


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def accuracy(graphs: Networks) -> None:
    """The adjusted Rand index over all vertices, and certainty beside the share that stay."""

    def row(name: str, graph: rd.Graph, words: sparse.csr_array) -> tuple[object, ...]:
        found, k = rd.analyse(graph, covariates=words), groups_in(graph)
        given = found.with_k(k)
        scores = (index(graph, x.clusters) for x in (rd.analyse(graph, k), given, found))
        stay = float(np.mean([staying(found, words, seed) for seed in _SEEDS]))
        return name, found.link_weight, *scores, found.k, float(found.certainty.mean()), stay

    columns = ["links alone, k given", "both, k given", "both", "k", "certainty", "stay"]
    print_table(["network", "link weight", *columns], (row(x, *graphs[x]) for x in graphs))


def staying(found: rd.Findings, words: sparse.csr_array, seed: int) -> float:
    """The share of the vertices that keep their group without a fifth of the links and words."""
    fewer = words.copy()
    fewer.data *= np.random.default_rng([seed, 2000]).random(words.nnz) >= 0.2
    again = rd.analyse(without(found.graph, 0.2, seed), found.k, covariates=fewer).clusters
    return float(np.mean(matched(again, found.clusters) == found.clusters))


def peer(graphs: Networks) -> None:
    if not (python := graspologic_python()):
        return

    def row(name: str, graph: rd.Graph, words: sparse.csr_array) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as folder:
            sparse.save_npz(Path(folder, "links"), graph.adjacency, False)
            sparse.save_npz(Path(folder, "words"), words, False)
            command = [python, "-m", "benchmarks.peer_covariates", folder, str(groups_in(graph))]
            subprocess.run(command, check=True, capture_output=True, cwd=_ROOT)
            answer = np.load(Path(folder, "answer.npz"))
            ours = cpu_seconds(lambda: rd.analyse(graph, groups_in(graph), covariates=words))
            return name, index(graph, answer["clusters"]), float(answer["seconds"]), ours

    columns = ["network", "graspologic's CASE, k given", "its CPU seconds", "ours"]
    print_table(columns, (row(name, *graphs[name]) for name in graphs))


def noisy_blocks() -> Iterator[tuple[object, ...]]:
    """Three blocks of 200 vertices, with k given. The numbers alone go to k-means."""
    links = {"none": 1.0, "weak": 3.2, "strong": 6.0, "between blocks": 0.05}
    for (name, ratio), separation, width in product(links.items(), (0.5, 2, 4), (1, 5, 50)):
        scores = []
        for seed in _SEEDS:
            graph = planted(600, within(3, ratio), 10, seed)
            blocks = blocks_of(graph)
            numbers = noisy_numbers(blocks, separation, width, seed)
            each = (
                rd.analyse(graph, 3).clusters,
                KMeans(3, n_init=3, random_state=0).fit_predict(numbers),
                rd.analyse(graph, 3, covariates=numbers).clusters,
            )
            scores.append([agreement(blocks, clusters).adjusted for clusters in each])
        *alone, both = np.mean(scores, axis=0).round(2).tolist()
        yield name, separation, width, *alone, both, round(both - max(alone), 2)


def cost(graph: rd.Graph, covariates: Any, repeats: int) -> tuple[float, float]:
    """CPU seconds without covariates and with them. A fresh copy shares no embedding."""

    def least(given: Any) -> float:
        runs = range(repeats)
        return min(cpu_seconds(lambda: rd.analyse(replace(graph), covariates=given)) for _ in runs)

    small = planted(300, within(3, 6), 10)
    rd.analyse(small, covariates=as_text(topic_counts(blocks_of(small)))).links_alone  # noqa: B018
    return least(None), least(covariates)


def large_cost() -> tuple[float, float, float]:
    """100,000 vertices in ten blocks, each with a text of 50 words out of 20,000."""
    graph = heavy_tailed(100_000, 10)
    assert graph.truth is not None
    counts = topic_counts(graph.truth.positions.argmax(axis=1), 50, 0.3, per_topic=2000)
    return *cost(having(graph, text=as_text(counts)), "text", 1), peak_gib()


def costs(graphs: Networks) -> Iterator[tuple[object, ...]]:
    if graphs:
        alone, both = cost(*graphs["cora"], 3)
        yield "Cora", alone, both, both / alone, ""
    alone, both, memory = afresh(large_cost)
    yield "100,000 vertices with 50 words each", alone, both, both / alone, memory


def main() -> None:
    if graphs := networks() if _FOLDER.is_dir() else {}:
        accuracy(graphs)
        peer(graphs)
    else:
        print(f"The networks with words are skipped, as {_FOLDER} is missing.\n")
    columns = ["links", "separation", "columns", "links alone", "numbers alone", "both"]
    print_table([*columns, "gain (target ≥ −0.03)"], noisy_blocks())
    columns = ["CPU seconds", "without", "with", "ratio (target ≤ 2)", "peak GiB (target ≤ 2)"]
    print_table(columns, costs(graphs))

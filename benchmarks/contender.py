"""One timed fit for `peers`. It also runs where only graspologic is installed."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.measuring import peak_gib, seconds

_LONG_ENOUGH = 5  # seconds, for one run to need no repeats


def prepare(name: str, adjacency: Any, d: int, start: str = "ase") -> Callable[[], Any]:
    """The work to time, which returns positions. Imports and conversions are not part of it."""
    if name == "graspologic":
        from graspologic.embed import AdjacencySpectralEmbed

        embedder = AdjacencySpectralEmbed(d, check_lcc=False, diag_aug=False, svd_seed=0)
        given = adjacency
        if adjacency.shape[0] <= 2000:  # a dense matrix may be the faster input, so try both
            inputs = adjacency, adjacency.toarray()
            given = min(inputs, key=lambda x: seconds(lambda: embedder.fit_transform(x), 3))
        return lambda: embedder.fit_transform(given)
    if name == "plain":
        from tests import plain

        dense = adjacency.toarray()

        def msle() -> Any:
            model = plain.Model(dense, *plain.embedding(dense, d))
            model.inverse_information(positions := model.newton())
            return positions

        return msle

    from benchmarks.fits import fit
    from rdpg_core.estimators.methods import PAPER_METHODS
    from rdpg_core.estimators.starts.spectral import embed
    from rdpg_core.estimators.warmup import warm_up
    from rdpg_core.graphs.graph import numbered_graph

    warm_up()
    graph = numbered_graph(adjacency)
    if name == "embedding":
        return lambda: embed(replace(graph), d).positions
    return lambda: (
        fit(graph, d, PAPER_METHODS if name == "all" else [name], start=start)[-1].positions
    )


def main(name: str, folder: str, d: str) -> None:
    work = prepare(name, sparse.load_npz(Path(folder, "graph.npz")), int(d))
    before = peak_gib()
    first = seconds(lambda: np.save(Path(folder, "positions.npy"), work()), 1)
    elapsed = first if first > _LONG_ENOUGH else seconds(work, 7)
    print(json.dumps([elapsed, peak_gib() - before]))


def serve(name: str) -> None:
    """For each line of a file, d and a start: do the work once, and print wall and CPU seconds."""

    @cache
    def work_for(line: str) -> Callable[[], Any]:
        path, d, start = json.loads(line)
        return prepare(name, sparse.load_npz(path), d, start)

    for line in sys.stdin:
        work, wall, cpu = work_for(line), time.perf_counter(), time.process_time()
        work()
        print(json.dumps([time.perf_counter() - wall, time.process_time() - cpu]), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1]) if len(sys.argv) == 2 else main(*sys.argv[1:])

"""The speed of `analyse`, with nothing given."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

import rdpg_core as rd
from benchmarks.labelled import FOLDER, index, peers_groups, read
from benchmarks.measuring import one_pass, passes, print_table
from tests.heavy_tails import heavy_tailed

_COLUMNS = ["network", "work", "passes", "ARI"]


def real(name: str) -> Iterator[tuple[object, ...]]:
    graph = read(name)  # each copy of it has nothing remembered
    found = rd.analyse(graph)
    elapsed = passes(lambda: rd.analyse(replace(graph)), 3)
    yield name, "`analyse`", elapsed, index(graph, found.clusters)
    yield name, "another k", passes(lambda: found.with_k(found.k + 1), 1), ""
    yield name, "the first missing links", passes(found.missing_links, 1), ""


def large() -> Iterator[tuple[object, ...]]:
    graph, name, found = heavy_tailed(100_000, 16), "100,000 vertices, 16 groups", []
    assert graph.truth is not None
    graph = replace(graph, attributes=pd.DataFrame({"group": graph.truth.positions.argmax(axis=1)}))
    elapsed = passes(lambda: found.append(rd.analyse(graph)), 1)
    yield name, "`analyse`", elapsed, index(graph, found[0].clusters)
    yield name, "its levels", passes(lambda: found[0].levels, 1), ""
    yield name, "the first missing links", passes(found[0].missing_links, 1), ""
    for clusters, seconds in peers_groups([("leiden", graph, 0, 0)]) or []:
        yield name, "igraph's Leiden", seconds / one_pass(), index(graph, clusters)


def main() -> None:
    if FOLDER.is_dir():
        print_table(_COLUMNS, [*real("simmons"), *real("cora")])
    print_table(_COLUMNS, large())

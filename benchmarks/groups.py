"""The groups of `analyse` beside the peers', on labelled networks and on planted ones."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.labelled import FOLDER, groups_in, index, networks, peers_groups, read
from benchmarks.measuring import print_table
from rdpg_core.analysis.agreement import agreement, renumber_like
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.embedding import embed
from rdpg_core.analysis.groups.membership import estimate_membership
from rdpg_core.analysis.groups.preparation import prepare
from rdpg_core.analysis.groups.selection import select_model
from rdpg_core.graphs.scenarios import SCENARIOS
from tests.planted import planted, within

_SEEDS = range(3)
_PEERS = {"graspologic": "graspologic", "score_plus": "SCORE+", "leiden": "Leiden"}
_KINDS = {"undirected": {}, "directed": {"directed": True}, "two-mode": {"two_mode": True}}
_MARGIN = 0.02  # of the index, by which a peer must lead to be named


def peers_indices(graphs: dict[str, rd.Graph], peers: list[str]) -> pd.DataFrame:
    cases = list(product(peers, graphs, _SEEDS))
    jobs = [(peer, graphs[name], groups_in(graphs[name]), seed) for peer, name, seed in cases]
    if not (answers := peers_groups(jobs)):
        return pd.DataFrame(index=list(graphs))
    table = pd.DataFrame(cases, columns=["peer", "name", "seed"]).replace({"peer": _PEERS})
    table["ARI"] = [index(job[1], found) for job, (found, _) in zip(jobs, answers, strict=True)]
    return table.pivot_table("ARI", "name", "peer", sort=False)


def our_indices(graph: rd.Graph) -> dict[str, float]:
    """No seed changes the groups."""
    found = rd.analyse(graph)
    return {
        "labels": groups_in(graph),
        "k found": found.k,
        "nothing given": index(graph, found.clusters),
        "k given": index(graph, found.with_k(groups_in(graph)).clusters),
    }


def other_subsamples(graphs: dict[str, rd.Graph]) -> Iterator[tuple[object, ...]]:
    """How much the result owes to the one seed that `analyse` uses for its subsamples."""
    for seed in range(1, 4):
        indices = []
        for graph in graphs.values():
            prepared = prepare(graph)
            searched, rows = prepared.searched, prepared.searched_rows
            candidates = Candidates(searched, select_model(searched, embed(searched), seed))
            ks = candidates.chosen_k, groups_in(graph)
            found = (estimate_membership(candidates, k).probabilities[rows] for k in ks)
            indices.append([index(prepared.part, each.argmax(axis=1)) for each in found])
        yield seed, *np.mean(indices, axis=0)


def harder() -> Iterator[tuple[object, ...]]:
    """Five networks whose labels are harder to find, flattened, beside Leiden."""
    paths = sorted(FOLDER.parent.glob("harder/*.edges.csv"))
    graphs = {name: read(f"../harder/{name}") for name in (p.name.split(".")[0] for p in paths)}
    leiden = peers_indices(graphs, ["leiden"]).get("Leiden", {})
    for name, graph in graphs.items():
        levels = rd.analyse(graph).levels
        yield name, *our_indices(graph).values(), leiden.get(name, ""), levels


def simulations() -> Iterator[tuple[object, ...]]:
    """Every scenario that has blocks, and then graphs without groups, which should get one."""
    for name in SCENARIOS:
        graph = rd.simulate(name)
        found, blocks = rd.analyse(graph), graph.attributes.get("block")
        score = "" if blocks is None else agreement(blocks, found.clusters).adjusted
        yield name, 1 if blocks is None else blocks.nunique(), found.k, score
    for name, kind in _KINDS.items():
        cases = product([(60, 6), (300, 10), (1000, 4)], range(10))
        ks = [rd.analyse(planted(n, [[1]], degree, seed, **kind)).k for (n, degree), seed in cases]
        yield f"30 {name} graphs without groups", 1, f"1 in {ks.count(1)}", ""


def dense_tables() -> Iterator[tuple[object, ...]]:
    shared = FOLDER.parent
    files = (shared / f"attributed/us_migration.{part}.csv" for part in ("edges", "vertices"))
    moves = rd.read_graph(next(files), next(files), as_it_is=True)
    tables = {"us_migration": (moves, moves.attributes["region"])}
    for name in ("flows", "flows_complete", "similarity"):
        graph = rd.read_graph(shared / f"inputs/{name}.csv", as_it_is=True)
        tables[name] = graph, pd.Series(graph.names).str.partition("_")[0]
    for name, (graph, labels) in tables.items():
        found = rd.analyse(graph)
        both = found, found.with_k(labels.nunique())
        yield name, found.k, *(agreement(labels, each.clusters).adjusted for each in both)


def undirected(graphs: dict[str, rd.Graph]) -> None:
    table = pd.DataFrame(map(our_indices, graphs.values()), index=list(graphs))
    table = table.join(peers_indices(graphs, list(_PEERS)))
    print_table(["ARI", *table], [*table.itertuples(), ("mean", *table.mean())])
    print("The targets are 0.62 with nothing given, and 0.62 with k given.")
    for peer in table.columns.intersection(list(_PEERS.values())):
        ours = "nothing given" if peer == "Leiden" else "k given"
        ahead = table.index[table[peer] > table[ours] + _MARGIN]
        print(f"{peer} leads ours, with {ours}, on: {', '.join(ahead) or 'none'}.")
    print()


def other_kinds(graphs: dict[str, rd.Graph]) -> Iterator[tuple[object, ...]]:
    directed = {name: graph for name, graph in graphs.items() if graph.directed}
    binary = {name: graph.with_weights("binary") for name, graph in directed.items()}
    theirs = peers_indices(binary, ["graspologic"]).get("graspologic", {})
    for name, graph in graphs.items():
        found, ours = rd.analyse(graph), our_indices(graph)
        flat = rd.analyse(graph.flattened(), groups_in(graph), notice_sides=False)
        yield (
            name,
            found.graph.kind,
            found.weights or "",
            ours["nothing given"],
            ours["k given"],
            index(graph, flat.clusters),
            theirs.get(name, ""),
        )


def calibration() -> Iterator[tuple[object, ...]]:
    """On degree-corrected blocks of 1500 vertices, with k given."""
    models = [(2, 4, 6), (3, 4, 8), (4, 10, 4), (8, 8, 12), (3, 0.1, 12)]
    for (k, ratio, degree), (name, kind) in product(models, _KINDS.items()):
        claimed, right = [], []
        for seed in _SEEDS:
            graph = planted(1500, within(k, ratio), degree, seed, **kind).largest_component()
            found, blocks = rd.analyse(graph, k, 1), graph.attributes["block"].to_numpy()
            claimed.append(found.certainty.mean())
            for side in (0, 1)[: 1 + graph.two_mode]:  # either side's groups can be renumbered
                on = np.full(len(blocks), True) if graph.sides is None else graph.sides == side
                clusters = found.clusters[on]
                right += list(renumber_like(clusters, blocks[on])[clusters] == blocks[on])
        yield name, k, ratio, degree, float(np.mean(claimed)), float(np.mean(right))


def main() -> None:
    if graphs := networks(plain=True):
        undirected(graphs)
        print_table(["mean ARI, by seed", "nothing given", "k given"], other_subsamples(graphs))
        columns = ["ARI", "labels", "k found", "nothing given", "k given", "Leiden", "levels"]
        print_table(columns, harder())
        print_table(["ARI", "k found", "nothing given", "k given"], dense_tables())
        columns = ["ARI", "kind", "weights", "nothing given", "k given", "flattened", "graspologic"]
        print_table(columns, other_kinds(networks(plain=False)))
    print_table(["model", "groups", "k found", "ARI"], simulations())
    print_table(["kind", "k", "in over out", "degree", "claimed", "right"], calibration())

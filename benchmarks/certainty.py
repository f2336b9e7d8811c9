"""What `analyse` claims beside what then happens, on the 20 undirected networks.

Groups are found again, with the same k, once a fifth of the edges is dropped. Missing links are
listed once a tenth is, and checked against those.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.labelled import networks
from benchmarks.measuring import print_table, print_targets
from rdpg_core.analysis.agreement import renumber_like
from rdpg_core.graphs.pairs import link_values

_SEEDS = range(1, 4)
_LISTED = 20


def without(graph: rd.Graph, share: float, seed: int) -> rd.Graph:
    sources, targets, weights = graph.weighted_edges()
    kept = np.random.default_rng([seed, 1000]).random(len(sources)) >= share
    return replace(graph, truth=None).with_edges(sources[kept], targets[kept], weights[kept])


def trial(graph: rd.Graph, found: rd.Findings, seed: int) -> dict[str, float]:
    again = rd.analyse(without(graph, 0.2, seed), found.k, seed=seed).clusters
    both = (again >= 0) & (found.clusters >= 0)
    before, after, certainty = found.clusters[both], again[both], found.certainty[both]
    stays = renumber_like(after, before)[after] == before
    links = rd.analyse(without(graph, 0.1, seed), 1, seed=seed).missing_links(_LISTED)
    ends = (graph.index_of(links[end].tolist()) for end in ("vertex", "other vertex"))
    return {
        "k": found.k,
        "clear": found.clarity.word == "clear",
        "certainty": certainty.mean(),
        "stay": stays.mean(),
        "99% sure": (certainty >= 0.99).sum(),
        "of those, stay": stays[certainty >= 0.99].sum(),
        "links: claimed": links["probability"].mean(),
        "right": (link_values(graph, *ends) != 0).mean(),
    }


def report(graphs: dict[str, rd.Graph]) -> None:
    found = {name: rd.analyse(graph) for name, graph in graphs.items()}
    rows = {(x, seed): trial(graphs[x], found[x], seed) for x in graphs for seed in _SEEDS}
    trials = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows), dtype=float)
    means, total = trials.groupby(level=0, sort=False).mean(), trials.sum()
    print_table(["network", *means], [*means.itertuples(), ("mean", *means.mean())])
    overstated = trials["clear"] * (trials["stay"] < 0.85)
    print_targets(
        [
            (
                "Certainty's gap, by trial",
                (trials["certainty"] - trials["stay"]).abs().mean(),
                "≤ 0.03",
            ),
            ("99% sure, and stay", total["of those, stay"] / total["99% sure"], "≥ 0.97"),
            ("Trials called clear where under 85% stay", int(overstated.sum()), "0"),
            (
                "Links' gap, overall",
                means["links: claimed"].mean() - means["right"].mean(),
                "± 0.07",
            ),
            ("And by network", (means["links: claimed"] - means["right"]).abs().mean(), "≤ 0.07"),
        ]
    )


def main() -> None:
    if graphs := networks(plain=True):
        report(graphs)

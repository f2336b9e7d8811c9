"""What `analyse` predicts of a hidden tenth of the pairs, on the 20 undirected networks.

Only pairs within the largest component that remains are scored: elsewhere, being cut off gives an
edge away. A small network is split several times.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.labelled import networks
from benchmarks.measuring import print_table
from rdpg_core.analysis.links.hidden_pairs import Holdout, several_holdouts
from rdpg_core.analysis.links.walks import resource_allocation

_SEED = 1000  # apart from the seeds that `analyse` hides its own pairs with
_TARGETS = ("≥ 0.91", "≥ 0.36", "0.9 to 1.1", "≥ 0.935", "", "")


def scores(held: Holdout) -> dict[str, float]:
    components = held.training.components
    largest = components == np.bincount(components).argmax()
    fair = largest[held.sources] & largest[held.targets]
    i, j, weights = held.sources[fair], held.targets[fair], held.weights[fair]
    held = replace(held, sources=i, targets=j, values=held.values[fair], weights=weights)
    found, density = rd.analyse(held.training), np.average(held.values, weights=weights)
    p = np.clip(held.probabilities(found.fit), 0.05 * density, 0.99)
    return {
        "fit: AUC": held.auc(p),
        "deviance explained": 1 - held.log_loss(p) / held.log_loss(density),
        "predicted over observed": np.average(p, weights=weights) / density,
        "link_score: AUC": held.auc(found.link_score(i, j)),
        "resource allocation": held.auc(resource_allocation(held.training, i, j)),
        "d": found.d,
    }


def main() -> None:
    means = {
        name: pd.DataFrame(map(scores, several_holdouts(graph, _SEED, 100_000))).mean()
        for name, graph in networks(plain=True).items()
    }
    if means:
        table = pd.DataFrame(means).T
        rows = [*table.itertuples(), ("mean", *table.mean()), ("target", *_TARGETS)]
        print_table(["network", *table], rows)

"""Link prediction: scoring estimates on held-out pairs, and finding surprising pairs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS, estimate
from rdpg_core.graphs.graph import Graph, adjacency_from_edges, numbered_graph
from rdpg_core.graphs.pairs import random_non_edges

HELD_OUT = 0.1
SEARCHED_VERTICES = 3000  # missing links are sought among this many, with the longest positions
_SCORED_PAIRS = 100_000  # of each kind at the most


@dataclass(frozen=True, eq=False)
class Holdout:
    """A graph without a tenth of its pairs, and a weighted sample of those pairs."""

    training: Graph
    sources: Ints
    targets: Ints
    linked: Bools
    weights: Floats
    kept_share: float

    def predict(self, d: int, method: str, seed: int = 0, **options: Any) -> Floats:
        """Probabilities for the held-out pairs, from a fit that has seen none of them.

        They are limited to [5% of the density, 1 − τ], or one pair could cost infinity.
        """
        fit = estimate(self.training, d, method, seed, **options)
        fitted = fit.edge_probability(self.sources, self.targets) / self.kept_share
        return np.clip(fitted, 0.05 * self.training.n_edges / self.training.n_pairs, 1 - TAU)

    def scores(self, probabilities: Floats) -> dict[str, float]:
        given = np.where(self.linked, probabilities, 1 - probabilities)
        return {
            "AUC": float(roc_auc_score(self.linked, probabilities, sample_weight=self.weights)),
            "log loss": float(np.average(-np.log(given), weights=self.weights)),
        }

    def reliability(self, probabilities: Floats, bins: int = 10) -> pd.DataFrame:
        """Predicted against observed frequency, in bins that expect equally many edges."""
        order = np.argsort(probabilities, kind="stable")
        expected = np.cumsum((probabilities * self.weights)[order])
        cuts = probabilities[order][
            np.searchsorted(expected / expected[-1], np.arange(1, bins) / bins)
        ]
        sums = pd.DataFrame({"predicted": probabilities, "observed": self.linked, "pairs": 1.0})
        sums = sums.mul(self.weights, axis=0).groupby(np.searchsorted(cuts, probabilities)).sum()
        return sums[["predicted", "observed"]].div(sums["pairs"], axis=0)


def hold_out(graph: Graph, seed: int = 0) -> Holdout:
    """Every held-out pair is a zero in the training graph, whether or not it is an edge."""
    n, rng = graph.n_vertices, np.random.default_rng(seed)
    sources, targets = graph.edges()
    non_edges = n * (n - 1) // 2 - len(sources)
    hidden, apart = round(HELD_OUT * len(sources)), round(HELD_OUT * non_edges)
    if not (hidden and apart):
        raise InputError(
            "Holding out a tenth of the pairs needs at least six edges and six pairs without one, "
            f"and this graph has {len(sources):,} and {non_edges:,}. Use another graph."
        )
    order = rng.permutation(len(sources))
    scored, kept = order[: min(hidden, _SCORED_PAIRS)], order[hidden:]
    left, right = random_non_edges(graph, min(apart, _SCORED_PAIRS), rng)
    sizes = [len(scored), len(left)]
    return Holdout(
        numbered_graph(adjacency_from_edges(n, sources[kept], targets[kept])),
        np.concatenate([sources[scored], left]),
        np.concatenate([targets[scored], right]),
        np.repeat([True, False], sizes),
        np.repeat(np.array([hidden, apart]) / sizes, sizes),
        len(kept) / len(sources),
    )


def score_methods(
    graph: Graph, d: int, methods: Mapping[str, Mapping[str, Any]], seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores and the reliability of these methods, with their options, on one holdout."""
    pairs, scores, bins = hold_out(graph, seed), [], []
    for method, options in methods.items():
        predicted, name = pairs.predict(d, method, seed, **options), METHODS[method].label
        scores.append({"estimate": name} | pairs.scores(predicted))
        bins.append(pairs.reliability(predicted).assign(estimate=name))
    return pd.DataFrame(scores), pd.concat(bins, ignore_index=True)


def missing_links(fit: Fit, how_many: int = 20) -> pd.DataFrame:
    """The pairs without an edge that the fit finds likeliest to have one."""
    rows = np.argsort(-np.linalg.norm(fit.positions, axis=1), kind="stable")[:SEARCHED_VERTICES]
    X, links = fit.positions[rows], fit.graph.adjacency[rows][:, rows]
    found = []
    for top in range(0, len(rows), 256):
        products = X[top : top + 256] * fit.signs @ X.T
        free = np.flatnonzero(np.triu(links[top : top + 256].toarray() == 0, top + 1))
        if len(free) > how_many:
            free = free[np.argpartition(-products.flat[free], how_many)[:how_many]]
        found.append((rows[top + free // len(rows)], rows[free % len(rows)]))
    sources, targets = map(np.concatenate, zip(*found, strict=True))
    return _ranked(fit, sources, targets, how_many, direction=-1)


def surprising_links(fit: Fit, how_many: int = 20) -> pd.DataFrame:
    """The edges that the fit finds least likely."""
    return _ranked(fit, *fit.graph.edges(), how_many, direction=1)


def _ranked(fit: Fit, sources: Ints, targets: Ints, how_many: int, direction: int) -> pd.DataFrame:
    products = (fit.positions[sources] * fit.positions[targets]) @ fit.signs
    best = np.argsort(direction * products, kind="stable")[:how_many]
    return pd.DataFrame(
        {
            "vertex": [fit.names[row] for row in sources[best]],
            "other vertex": [fit.names[row] for row in targets[best]],
            "probability": fit.edge_probability(sources[best], targets[best]),
            "dot product": products[best],
        }
    )

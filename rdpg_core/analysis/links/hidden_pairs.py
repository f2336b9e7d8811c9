"""Hiding a tenth of a graph's pairs, and scoring predictions of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import random_non_edges
from rdpg_core.lazy import lazy

HELD_OUT = 0.1
# a graph in which more than this share of the pairs have a weight counts as complete
NEARLY_ALL = 0.95
_SCORED_PAIRS = 100_000  # the most edges that are scored, and likewise the most unlinked pairs
_QUICK_PAIRS = 20_000
# A small graph gets several holdouts, until about this many edges have been hidden in all.
_ENOUGH_HIDDEN, _MOST_HOLDOUTS = 1000, 20


@dataclass(frozen=True, eq=False)
class Holdout:
    """A training graph with a tenth of the pairs hidden, and a sample of the hidden pairs.

    Attributes:
        training: The graph without the hidden edges.
        sources, targets, values: The sampled pairs and their true link values.
        weights: The number of hidden pairs that each sampled pair represents.
        kept_share: The expected share of the total weight that is left in `training`.
    """

    training: Graph
    sources: Ints
    targets: Ints
    values: Floats
    weights: Floats
    kept_share: float

    @lazy
    def threshold(self) -> float:
        """A pair is linked above this value: 0, or the median if nearly all are positive."""
        positive = np.average(self.values > 0, weights=self.weights)
        return (
            float(np.median(self.values))
            if self.training.weighted and positive > NEARLY_ALL
            else 0.0
        )

    @property
    def linked(self) -> Bools:
        return self.values > self.threshold

    def means(self, fit: Fit) -> Floats:
        """Return the held-out pairs' expected values under a fit of the training graph."""
        return fit.expected_weight(self.sources, self.targets) / self.kept_share

    def probabilities(self, fit: Fit) -> Floats:
        """Return each held-out pair's probability of a link. Real weights are taken as normal."""
        means, noise = self.means(fit), fit.details["noise"]
        if not self.training.weighted:
            return means
        if noise.bounds[0] == 0 and self.threshold == 0:
            return noise.probability(means)
        return ndtr((means - self.threshold) / np.sqrt(self.loss(means) + 1e-300))

    def loss(self, means: Floats | float) -> Any:
        """The mean log loss, or for weights the mean squared error, along the last axis."""
        if self.training.weighted:
            return np.average((means - self.values) ** 2, axis=-1, weights=self.weights)
        return self.log_loss(means)

    def log_loss(self, probabilities: Floats | float) -> Any:
        """Return the mean log loss along the last axis.

        Probabilities are limited to [5% of the density, 1 − τ], since otherwise a single pair could
        make the loss infinite.
        """
        density = np.average(self.linked, weights=self.weights)
        limited = np.clip(probabilities, max(0.05 * density, 1e-12), 1 - TAU)
        given = np.where(self.linked, limited, 1 - limited)
        return np.average(-np.log(given), axis=-1, weights=self.weights)

    def auc(self, scores: Floats) -> float:
        """Return the probability that a link outscores a non-link, counting a tie as ½."""
        ranks = np.unique(scores, return_inverse=True)[1]
        links, others = (np.bincount(ranks, self.weights * x) for x in (self.linked, ~self.linked))
        if not (pairs := links.sum() * others.sum()):
            return 0.5
        return float(links @ (np.cumsum(others) - others / 2) / pairs)

    def reliability(self, probabilities: Floats, bins: int = 10) -> pd.DataFrame:
        """Predicted against observed frequency, in bins that expect equally many edges."""
        probabilities = np.clip(probabilities, 1e-12, 1)
        order = np.argsort(probabilities, kind="stable")
        expected = np.cumsum((probabilities * self.weights)[order])
        cuts = probabilities[order][
            np.searchsorted(expected / expected[-1], np.arange(1, bins) / bins)
        ]
        sums = pd.DataFrame({"predicted": probabilities, "observed": self.linked, "pairs": 1.0})
        sums = sums.mul(self.weights, axis=0).groupby(np.searchsorted(cuts, probabilities)).sum()
        return sums[["predicted", "observed"]].div(sums["pairs"], axis=0)


def hold_out(graph: Graph, seed: int | list[int] = 0, most: int = _SCORED_PAIRS) -> Holdout:
    """Hide a random tenth of the pairs, and sample at most `most` edges and non-edges from them.

    Every hidden pair looks the same in the training graph, whether or not it is an edge.
    """
    if not _can_hide(graph):
        raise InputError(
            "Holding out a tenth of the pairs needs at least six edges and six pairs without one, "
            f"and this graph has {graph.n_edges:,} and {graph.n_pairs - graph.n_edges:,}. Use "
            "another graph."
        )
    rng, (hidden, apart) = np.random.default_rng(seed), _tenths(graph)
    sources, targets, values = graph.weighted_edges()
    order = rng.permutation(len(sources))
    scored, out = order[: min(hidden, most)], np.zeros(len(order), dtype=bool)
    out[order[:hidden]] = True
    training, kept_share = hide(graph, out)
    left, right = random_non_edges(graph, min(apart, most), rng)
    sizes = np.array([len(scored), len(left)])
    return Holdout(
        training,
        np.concatenate([sources[scored], left]),
        np.concatenate([targets[scored], right]),
        np.concatenate([values[scored], np.zeros(len(left))]),
        np.repeat([hidden, apart] / np.maximum(sizes, 1), sizes),
        kept_share,
    )


def hide(graph: Graph, out: Bools) -> tuple[Graph, float]:
    """Return the graph without the edges marked in `out`, and the share of its weight that is kept.

    If nearly every pair has a weight, a zero would be an outlier. Hidden edges then get the mean
    weight instead.
    """
    sources, targets, values = graph.weighted_edges()
    graph = replace(graph, truth=None)
    if graph.weighted and graph.n_edges > NEARLY_ALL * graph.n_pairs:
        return graph.with_edges(sources, targets, np.where(out, values[~out].mean(), values)), 1.0
    return graph.with_edges(sources[~out], targets[~out], values[~out]), float(1 - out.mean())


def several_holdouts(
    graph: Graph, seed: int, most: int = _QUICK_PAIRS, least: int = 1
) -> list[Holdout]:
    """Return enough holdouts for a stable choice, or none if there is too little to hide."""
    if not _can_hide(graph):
        return []
    number = np.clip(math.ceil(_ENOUGH_HIDDEN / _tenths(graph)[0]), least, _MOST_HOLDOUTS)
    return [hold_out(graph, [seed, fold], most) for fold in range(number)]


def _tenths(graph: Graph) -> tuple[int, int]:
    return round(HELD_OUT * graph.n_edges), round(HELD_OUT * (graph.n_pairs - graph.n_edges))


def _can_hide(graph: Graph) -> bool:
    hidden, apart = _tenths(graph)
    return bool(hidden and (apart or graph.weighted))

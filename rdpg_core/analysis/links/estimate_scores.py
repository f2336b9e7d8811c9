"""Scoring estimates and baselines on held-out pairs, and finding the likeliest unlinked pairs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from rdpg_core.analysis.links import walks
from rdpg_core.analysis.links.hidden_pairs import Holdout, hold_out
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.methods import estimate, method_of
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import can_link
from rdpg_core.parallel import serial_blas

BASELINES = ("Degrees alone", "Resource allocation")
# missing links are sought among this many vertices: those with the longest positions
SEARCHED_VERTICES = 3000


def score_methods(
    graph: Graph, d: int, methods: Mapping[str, Mapping[str, Any]], seed: int = 0
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Score each method on one holdout. Return a table of scores and one of reliability bins.

    `methods` maps each method's key to its options. A weighted graph is scored only on which pairs
    are linked.
    """
    held, predictions = hold_out(graph, seed), {}
    for method, options in methods.items():
        fit = estimate(held.training, d, method, seed, **options)
        predictions[method_of(method, fit.start).label] = held.probabilities(fit)
    bins = [held.reliability(p).assign(estimate=name) for name, p in predictions.items()]
    return _scores(held, predictions), pd.concat(bins, ignore_index=True)


def score_baselines(graph: Graph, seed: int = 0) -> pd.DataFrame:
    """The scores of the `BASELINES`, on the holdout that `score_methods` uses."""
    held = hold_out(graph, seed)
    return _scores(held, baselines(held))


def _scores(held: Holdout, predictions: Mapping[str, Floats]) -> pd.DataFrame:
    return pd.DataFrame(
        {"estimate": name, "AUC": held.auc(p), "log loss": float(held.log_loss(p))}
        for name, p in predictions.items()
    )


def baselines(held: Holdout) -> dict[str, Floats]:
    """Probabilities from two plain scores: the product of the degrees, and resource allocation.

    A logistic regression turns each score into probabilities. It is fitted to the held-out pairs
    themselves, which favours the baselines slightly. In a two-mode graph, resource allocation uses
    paths of three steps, since there are none of two between the sides.
    """
    graph, i, j = held.training, held.sources, held.targets
    if graph.weighted:
        sources, targets, values = graph.weighted_edges()
        linked = values > held.threshold
        graph = graph.with_edges(sources[linked], targets[linked])
    sent, received = (graph.adjacency.sum(axis=axis) + 0.5 for axis in (1, 0))
    with serial_blas:
        shared = walks.resource_allocation(graph, i, j)
        offset = 0.1 * np.average(shared, weights=held.weights) + 1e-12
        found = {}
        for name, score in zip(BASELINES, (sent[i] * received[j], shared + offset), strict=True):
            (slope,), intercept = logistic(np.log(score)[:, None], held.linked, held.weights)
            # If degrees are all alike, a low degree merely reveals that an edge was hidden. The
            # slope is then negative, and a constant is predicted instead.
            constant = np.full(len(score), np.average(held.linked, weights=held.weights))
            found[name] = expit(slope * np.log(score) + intercept) if slope > 0 else constant
    return found


def likeliest_pairs(
    graph: Graph, senders: Floats, receivers: Floats, how_many: int
) -> tuple[Ints, Ints]:
    """The unlinked pairs with the largest dot products, largest first."""
    sides = np.zeros(graph.n_vertices) if graph.sides is None else graph.sides
    rows = _longest(senders, np.flatnonzero(sides == 0))
    columns = _longest(receivers, np.flatnonzero(sides == (1 if graph.two_mode else 0)))
    links, Y = graph.adjacency[rows][:, columns], receivers[columns]
    found = []
    for top in range(0, len(rows), 256):
        block = rows[top : top + 256, None]
        once = can_link(graph, block, columns)
        if not (graph.directed or graph.two_mode):
            once &= block < columns
        free = np.flatnonzero(once & (links[top : top + 256].toarray() == 0))
        if len(free) > how_many:
            products = (senders[block[:, 0]] @ Y.T).ravel()[free]
            free = free[np.argpartition(-products, how_many)[:how_many]]
        found.append((rows[top + free // len(columns)], columns[free % len(columns)]))
    sources, targets = map(np.concatenate, zip(*found, strict=True))
    dot_products = (senders[sources] * receivers[targets]).sum(axis=1)
    best = np.argsort(-dot_products, kind="stable")[:how_many]
    return sources[best], targets[best]


def named_pairs(graph: Graph, sources: Ints, targets: Ints) -> pd.DataFrame:
    """Return a table with the names of the two vertices of each pair."""
    names = ([graph.names[row] for row in ends] for ends in (sources, targets))
    return pd.DataFrame(dict(zip(("vertex", "other vertex"), names, strict=True)))


def _longest(positions: Floats, among: Ints) -> Ints:
    lengths = np.linalg.norm(positions[among], axis=1)
    return among[np.argsort(-lengths, kind="stable")[:SEARCHED_VERTICES]]

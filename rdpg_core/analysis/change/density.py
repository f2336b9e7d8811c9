"""Allowing for an overall change in density, by thinning the denser network at random.

A graph that keeps each link with probability c is a draw from its own model with every rate
multiplied by c. So if nothing else differs, the two networks are interchangeable again.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph

_LARGEST_COUNT = 2.0**53  # above it every float is whole


def volume(graph: Graph) -> float:
    """The number of edges, or the total size of their weights."""
    return float(np.abs(graph.weighted_edges()[2]).sum())


def equally_dense(before: Graph, after: Graph, rng: np.random.Generator) -> tuple[Graph, Graph]:
    if not (before.n_edges and after.n_edges):
        raise InputError(
            "One network has no edges among the vertices in common, so nothing is left once "
            "density is allowed for. Compare them as they are."
        )
    if volume(before) > volume(after):
        return _thinned(before, after, rng), after
    return before, _thinned(after, before, rng)


def _thinned(graph: Graph, like: Graph, rng: np.random.Generator) -> Graph:
    """Weights shrink until their mean is the other's, and then whole links go."""
    links = sparse.coo_array(graph.adjacency if graph.directed else sparse.triu(graph.adjacency))
    weights, share = links.data, volume(like) / volume(graph)
    mean = volume(like) / like.n_edges
    if not graph.weighted:
        shrink = 1.0
    elif _are_counts(weights) and _are_counts(like.adjacency.data):
        shrink = _rate_for_mean(weights, mean, share)
        weights = rng.binomial(weights.astype(np.int64), shrink).astype(np.float64)
    else:
        shrink = max(mean / np.abs(weights).mean(), share)
        weights = weights * shrink
    kept = rng.permutation(len(weights))[: round(len(weights) * share / shrink)]
    return replace(graph.with_edges(links.row[kept], links.col[kept], weights[kept]), truth=None)


def _are_counts(weights: Floats) -> bool:
    return bool(((weights > 0) & (weights < _LARGEST_COUNT) & (weights == weights.round())).all())


def _rate_for_mean(counts: Floats, mean: float, least: float) -> float:
    """The rate of binomial thinning at which the counts that stay above zero have this mean."""

    def excess(rate: float) -> float:
        return float(rate * counts.sum() - mean * (1 - (1 - rate) ** counts).sum())

    if excess(least) >= 0:
        return least
    return 1.0 if excess(1.0) <= 0 else brentq(excess, least, 1.0)

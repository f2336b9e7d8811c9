"""Allowing for an overall change in density, whatever the unit of the weights.

If each link of a graph is kept with probability c, the result is a draw from the same model with
every rate multiplied by c. So thinning the denser network makes the two exchangeable again, if
nothing else differs. Counts are first thinned one event at a time, then whole links are dropped,
and finally the weights are matched by rank.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph

_LARGEST_COUNT = 1e9
_ROUNDING = 1e-6  # the relative error that converting a weight to another unit may leave


def volume(graph: Graph) -> float:
    """The number of edges, or the total size of their weights."""
    return float(np.abs(graph.weighted_edges()[2]).sum())


def equally_dense(before: Graph, after: Graph, rng: np.random.Generator) -> tuple[Graph, Graph]:
    """Thin two graphs at random until they have equally many links, and the same set of weights."""
    if not (before.n_edges and after.n_edges):
        raise InputError(
            "One network has no edges among the vertices in common, so nothing is left once "
            "density is allowed for. Compare them as they are."
        )
    links = [
        sparse.coo_array(graph.adjacency if graph.directed else sparse.triu(graph.adjacency))
        for graph in (before, after)
    ]
    weights = [own.data for own in links]
    # The graph with more events per link is thinned, and then takes the lighter graph's weights.
    counts = [_as_counts(own) for own in weights]
    light = int(counts[1].mean() < counts[0].mean())
    if before.weighted and min(own.min() for own in weights) > 0:
        rate = _thinning_rate(counts[1 - light], counts[light])
        weights[1 - light] = rng.binomial(counts[1 - light], rate)
    left = [np.flatnonzero(own) for own in weights]
    kept = [rng.permutation(own)[: min(map(len, left))] for own in left]
    kept = [own[np.argsort(w[own], kind="stable")] for own, w in zip(kept, weights, strict=True)]
    first, second = (
        replace(graph.with_edges(own.row[k], own.col[k], weights[light][kept[light]]), truth=None)
        for graph, own, k in zip((before, after), links, kept, strict=True)
    )
    return first, second


def _as_counts(weights: Floats) -> Ints:
    """Recover the counts that these weights are multiples or logarithms of, or else rank them."""
    values, ranks = np.unique(weights, return_inverse=True)
    if len(values) > 1 and values[0] > 0:
        for scale in (values, np.expm1(np.minimum(values, np.log(_LARGEST_COUNT) + 1))):
            if (counts := _multiples(scale)) is not None:
                return counts[ranks]
    return ranks + 1


def _multiples(values: Floats) -> Ints | None:
    """Express increasing values as whole multiples of their smallest gap, if they are such."""
    gaps = np.diff(values, prepend=0)
    gaps = gaps[gaps > _ROUNDING * values]
    counts = values / gaps.min()
    is_whole = counts[-1] < _LARGEST_COUNT and np.abs(counts - counts.round()).max() < 0.01
    return counts.round().astype(np.int64) if is_whole else None


def _thinning_rate(counts: Ints, like: Ints) -> float:
    """Find the share of events to keep, so that the surviving counts have the mean of `like`.

    Thinning stops early if it would leave clearly fewer links than `like` has. The remaining
    difference is then put down to the unit of the weights.
    """
    values, repeats = np.unique(counts, return_counts=True)

    def excess(rate: float) -> float:
        left = repeats @ (1 - (1 - rate) ** values)
        fewest = min(len(like), len(counts)) - 2 * np.sqrt(len(like))
        return float(min(rate * counts.sum() - like.mean() * left, left - fewest))

    least = min(like.sum() / counts.sum(), like.mean() / counts.mean())
    if excess(least) >= 0:
        return float(least)
    return 1.0 if excess(1.0) <= 0 else scipy.optimize.brentq(excess, least, 1.0)

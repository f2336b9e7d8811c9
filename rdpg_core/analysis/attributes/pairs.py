"""The pairs of vertices that a model of link rates sums over: all of them, or a weighted sample."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph

SAMPLE = 600_000  # pairs: with no more than this, all are taken
_TO_A_VERTEX = 15  # sampled pairs; with fewer, its activity is too rough
_MOST_PATHS = 20_000_000  # of two steps in a two-mode network


@dataclass(frozen=True, eq=False)
class Links:
    """Each link once, with a positive weight. Only vertices in the same `pool` can link."""

    i: Ints
    j: Ints
    weights: Floats
    pools: Ints
    directed: bool

    @classmethod
    def of(cls, graph: Graph, described: Bools) -> Links:
        """With two modes, a link is a shared neighbour, on each side that is `described` at all."""
        if graph.sides is None:
            i, j, weights = graph.weighted_edges()
            kept, pools = weights > 0, np.zeros(graph.n_vertices, np.int64)
            return cls(i[kept], j[kept], weights[kept], pools, graph.directed)
        wanted = np.isin(graph.sides, graph.sides[described])
        ties = (sparse.diags_array(1.0 * wanted) @ (graph.adjacency > 0)).tocsr()
        if (paths := (ties.sum(axis=0) ** 2).sum() / 2) > _MOST_PATHS:
            raise InputError(
                f"With two modes, vertices are compared by the neighbours that they share. That "
                f"makes {paths:,.0f} pairings here, and the limit is {_MOST_PATHS:,}. Remove the "
                "busiest vertices, or read the network as one mode."
            )
        shared = sparse.triu(ties @ ties.T, 1).tocoo()
        i, j = (ends.astype(np.int64) for ends in shared.coords)
        return cls(i, j, shared.data, graph.sides, False)

    @property
    def degrees(self) -> Ints:
        return np.bincount(np.concatenate([self.i, self.j]), minlength=len(self.pools))


@dataclass(frozen=True, eq=False)
class Pairs:
    """In order of `i`, each with its link's weight or 0, and how many pairs it `stands_for`.

    A pair that was `drawn` is here by chance.
    """

    i: Ints
    j: Ints
    weights: Floats
    stands_for: Floats
    drawn: Bools

    @classmethod
    def of(cls, links: Links, classes: Sequence[Ints], sample: int = SAMPLE) -> Pairs:
        """Every link, and the other pairs of linked vertices or a sample of them.

        The sample favours busy vertices, and pairs that share one of the `classes`, however rare.
        """
        n, degrees = len(links.pools), links.degrees
        pools = [np.flatnonzero((links.pools == pool) & (degrees > 0)) for pool in (0, 1)]
        sample = sample_size(sum(map(len, pools)), len(links.i), sample)
        sampled = sum(len(pool) ** 2 for pool in pools) / (2 - links.directed) > sample
        if sampled:
            i, j, stands_for = _sample(links, classes, sample)
        else:
            i, j = np.hstack([np.reshape(np.meshgrid(pool, pool), (2, -1)) for pool in pools])
            stands_for = np.ones(len(i))
        kept = i != j if links.directed else i < j
        keys = np.concatenate([links.i * n + links.j, i[kept] * n + j[kept]])
        keys, places = np.unique(keys, return_inverse=True)
        linked, weights = places[: len(links.i)], np.zeros(len(keys))
        stands_for = np.bincount(places[len(linked) :], stands_for[kept], len(keys)).astype(float)
        weights[linked], stands_for[linked] = links.weights, 1
        return cls(keys // n, keys % n, weights, stands_for, (weights == 0) & sampled)


def sample_size(vertices: int, links: int, least: int = SAMPLE) -> int:
    return max(least, links, _TO_A_VERTEX * vertices)


def _sample(links: Links, classes: Sequence[Ints], size: int) -> tuple[Ints, Ints, Floats]:
    """Each vertex draws partners from its pool, and from its class of each attribute in turn.

    A draw stands for the inverse of the number of times that its pair is expected, by any route.
    """
    rng, degrees = np.random.default_rng(0), links.degrees
    ends = np.concatenate([links.i, links.j])
    strengths = np.bincount(ends, np.tile(links.weights / links.weights.mean(), 2), len(degrees))
    sizes = (strengths + degrees[degrees > 0].mean()) * (degrees > 0)
    routes = [links.pools, *(2 * (codes + 1) + links.pools for codes in classes)]
    draws = size * np.array([1, *[1 / len(classes)] * len(classes)]) / 2
    totals, drawn = [np.bincount(route, sizes) for route in routes], []
    for route, total, number in zip(routes, totals, draws, strict=True):
        order = np.argsort(route, kind="stable")
        ladder = np.cumsum(sizes[order])
        i = np.repeat(order, rng.poisson(number * sizes[order] / ladder[-1]))
        at = np.cumsum(total)[route[i]] - total[route[i]] * rng.uniform(1e-6, 1 - 1e-6, len(i))
        drawn.append((i, order[np.searchsorted(ladder, at)]))
    i, j = np.hstack(drawn)
    expected = (sizes[i] * sizes[j] / sizes.sum()) * sum(
        number * (route[i] == route[j]) / total[route[i]]
        for route, total, number in zip(routes, totals, draws, strict=True)
    )
    if links.directed:
        return i, j, 1 / expected
    return np.minimum(i, j), np.maximum(i, j), 0.5 / expected

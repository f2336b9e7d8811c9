"""Finding the groups of a network, how many there are, and how surely they come back.

For each k up to the most that shorten a description of the network, groups are found in the network
and in ten copies that each lack a fifth of its links. Their consensus is the candidate, and its
steadiness is its mean adjusted Rand index with the copies' groups. Of the k that achieve 40% of the
greatest shortening, the largest that is nearly the steadiest wins. A vertex's probabilities blend
the copies' votes with belief propagation, which knows only one optimum.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from rdpg_core.analysis.groups.consensus import Recurrence, consensus, steadiness, vote_shares
from rdpg_core.analysis.groups.description import Description
from rdpg_core.analysis.groups.directions import Axes
from rdpg_core.analysis.groups.margins import beyond_margins, is_dense_table
from rdpg_core.analysis.groups.propagation import propagate
from rdpg_core.analysis.groups.thinning import own_order, thinned
from rdpg_core.arrays import Floats, Ints
from rdpg_core.attachments import attachments
from rdpg_core.errors import check_integer
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import run_tiles, serial_blas

MAX_CLUSTERS = 1000  # that can be asked for
# One stray clump against the rest is steady, and explains little. On 38 labelled networks any least
# share of the shortening from 0.35 to 0.45 does as well, and so does any margin from 0.03 to 0.06.
_LEAST_SHARE, _NEAR = 0.4, 0.06
# Belief propagation's weight. On simulated blocks it is right and the votes are too modest.
# On real networks the votes are right and it is up to 0.25 too sure.
_WHERE_BLOCKS_HOLD, _ELSEWHERE = 0.9, 0.25
_COPIES, _LEAST_COPIES, _COPIED_EDGES = 10, 3, 2_000_000
_LARGE = 200_000  # edges, from which fewer k are tried
_RUNG, _LARGE_RUNG = 1.2, 1.5  # from one k to the next, above those that are all tried
_ALL_TRIED = 13
_LEVELS, _APART = 2, 1.4  # how many are offered on either side, and the least ratio between two
_WORTH_A_LOOK = 0.25  # by which a level's steadiness may fall short of the chosen k's


@dataclass(frozen=True, eq=False)
class Groups:
    """Membership with the largest group first, the points that it came from, and why k is so."""

    membership: Floats
    features: Floats
    recurrence: Recurrence
    reason: str


@dataclass(frozen=True, eq=False)
class Search:
    """What is known of one network's groups whatever k is, so that another k costs little.

    Attributes:
        graph: what is searched, with its vertices in an order of its own.
        seed: of the copies and the guesses. `analyse` always takes 0, so that a network has one
            answer; benchmarks vary it.
        rows: where each of the network's vertices is in that order.
        beyond_margins: whether the network is a dense table, and `graph` what its margins leave.
    """

    graph: Graph
    axes: Axes
    seed: int
    rows: Ints
    beyond_margins: bool
    _groupings: dict[int, Ints] = field(default_factory=dict, repr=False)
    _groups: dict[int, Groups] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, graph: Graph, seed: int = 0) -> Search:
        """A large graph keeps its order, and so shares its eigenvectors with the choice of d."""
        order: Ints = np.arange(graph.n_vertices)
        if graph.n_edges < _LARGE:
            order = own_order(graph)
            sides = None if graph.sides is None else graph.sides ^ graph.sides[order[0]]
            graph = replace(graph, attributes=graph.attributes[[]], sides=sides).subgraph(order)
        with serial_blas:
            if is_table := is_dense_table(graph):
                graph = beyond_margins(graph)
            return cls(graph, Axes.of(graph), seed, np.argsort(order), is_table)

    def groups(self, k: int | None = None) -> Groups:
        """With k groups, of which some may be empty, or with as many as the network has."""
        if k is None:
            return replace(self.groups(self.k), reason=self._reason())
        k = _checked(k, self.graph.n_vertices)
        if k not in self._groups:
            with serial_blas:
                self._groups[k] = self._with(k)
        return self._groups[k]

    @property
    def k(self) -> int:
        if self._is_settled:
            return len(self.description.shares)
        return max(k for k, score in self._steadiness.items() if score >= self._steadiest - _NEAR)

    def could_have(self, k: int) -> bool:
        """Whether this k is so near the best that another deal of the copies might choose it."""
        most = len(self.description.shares)
        if k == self.k or self._is_settled:
            return k == self.k
        nearest = min(self._steadiness, key=lambda tried: abs(tried - k))
        is_near = self._steadiness[nearest] >= self._steadiest - 2 * _NEAR
        return is_near and 1 < k <= _RUNG * most + 1

    @property
    def levels(self) -> list[int]:
        """The chosen k, and the best others that are well apart from it and from one another."""
        scores, own = self._steadiness, self.k
        chosen = [own]
        for k in sorted(scores, key=scores.__getitem__, reverse=True):
            apart = all(max(k / other, other / k) >= _APART for other in chosen)
            has_room = sum((other - own) * (k - own) > 0 for other in chosen) < _LEVELS
            if apart and has_room and scores[k] >= scores[own] - _WORTH_A_LOOK:
                chosen.append(k)
        return sorted(chosen)

    @lazy
    def description(self) -> Description:
        with serial_blas:
            return Description.of(self.graph, self.axes, np.random.default_rng(self.seed))

    @property
    def _is_settled(self) -> bool:
        """Whether a block model that leaves only noise gives k, with no other tried.

        The paper's blocks differ partly in degree, which thinning blurs. And though a small real
        network can pass for a block model, a large one does not.
        """
        pattern = self.description.pattern(most := len(self.description.shares))
        return pattern.holds(most) and (pattern.kind == "classes" or self.graph.n_edges >= _LARGE)

    @lazy
    def _steadiness(self) -> dict[int, float]:
        """Of each k that is tried."""
        with serial_blas:
            most, scores = len(self.description.shares), {}
            self._find(tried := _ladder(most, self.graph.n_edges >= _LARGE))
            for k in tried:
                first, *copies = self._groupings[k]
                scores[k] = steadiness(copies, first, k)
        return scores or {1: 0.0}

    @property
    def _steadiest(self) -> float:
        shares = self.description.shares
        least = min(_LEAST_SHARE, shares[-1])
        return max(score for k, score in self._steadiness.items() if shares[k - 1] >= least)

    def _reason(self) -> str:
        most = len(self.description.shares)
        if most == 1:
            margins = "the vertices' totals" if self.beyond_margins else "degrees"
            return f"No groups describe the links better than {margins} alone do."
        if most == self.k:
            return "More would fit only noise, and fewer would not come back much more steadily."
        return (
            f"Up to {most} groups shorten a description of the network. Of those, {self.k} is "
            "the most that come back nearly as well as any, without a fifth of the links."
        )

    def _with(self, k: int) -> Groups:
        pattern = self.description.pattern(k)
        self._find([k])
        first, *copies = self._groupings[k]
        model = pattern.model(self.graph)
        if pattern.holds(k) and k > 1:  # the copies may have lost what the whole still shows
            first = pattern.best_groups(model, self.axes, k, self.seed, first)
        beliefs = propagate(model, first, k).membership
        weight = _WHERE_BLOCKS_HOLD if pattern.holds(k) else _ELSEWHERE
        blend = weight * beliefs + (1 - weight) * vote_shares(copies, beliefs.argmax(axis=1), k)
        sizes = np.bincount(blend.argmax(axis=1), minlength=k)
        blend = blend[:, np.argsort(-sizes, kind="stable")] / blend.sum(axis=1, keepdims=True)
        recurrence = Recurrence.of(copies, blend.argmax(axis=1), k)
        features = pattern.points(self.axes, max(k, 2))
        return Groups(blend[self.rows], features[self.rows], recurrence, "It was given.")

    def _find(self, ks: Sequence[int]) -> None:
        """For each k, the consensus and then each copy's groups. A copy is made once for all."""
        if not (ks := [k for k in ks if k not in self._groupings]):
            return
        graph, patterns = self.graph, {k: self.description.pattern(k) for k in ks}
        copies = int(np.clip(_COPIED_EDGES // graph.n_edges, _LEAST_COPIES, _COPIES))
        found = {k: np.full((1 + copies, graph.n_vertices), -(k > 1), np.int16) for k in ks}

        def search(tile: slice) -> None:
            number, copy, axes = tile.start, graph, self.axes
            rows: Ints = np.arange(graph.n_vertices)
            if number:
                if not (part := thinned(graph, number - 1, self.seed)):
                    return
                rows, copy = part
                axes = axes.thinned(copy, rows)
            models = {pattern: pattern.model(copy) for pattern in set(patterns.values())}
            for k, pattern in patterns.items():
                rng = np.random.default_rng([self.seed, number, k])
                found[k][number, rows] = pattern.groups(models[pattern], axes, k, rng)

        if max(ks) > 1:
            run_tiles(search, 1 + copies, 1, work=graph.n_vertices * sum(ks) * copies)
        for k, groupings in found.items():
            groupings[0] = consensus(groupings, k)
        self._groupings.update(found)


_searches: WeakKeyDictionary[Graph, Search] = attachments()  # for all the fits of one graph


def membership_from(fit: Fit, k: int | None, seed: int) -> Floats:
    """Groups that are guessed from a fit's own directions, and refined on its links.

    Copies would have axes of their own, and so hide the differences between fits. There are none.
    """
    graph = fit.graph
    search = _searches.get(graph) or _searches.setdefault(graph, Search.of(replace(graph)))
    k = search.k if k is None else _checked(k, graph.n_vertices)
    pattern = search.description.pattern(k)
    with serial_blas:
        model = pattern.model(beyond_margins(graph) if search.beyond_margins else graph)
        axes = Axes.of_fit(fit, search.axes.clear)
        return propagate(model, pattern.best_groups(model, axes, k, seed), k).membership


def _checked(k: int, n: int) -> int:
    return check_integer(f"With {n:,} vertices to place, k", k, 1, min(n, MAX_CLUSTERS))


def _ladder(most: int, is_large: bool) -> list[int]:
    """From the most groups down to two."""
    rungs, k = [], most
    while k > 1:
        rungs.append(k)
        below = round(k / _LARGE_RUNG) if is_large else max(round(k / _RUNG), _ALL_TRIED)
        k = min(k - 1, below)
    return rungs

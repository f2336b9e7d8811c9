"""Finding the groups of a network, and how many there are.

Spectral guesses are refined under a block model. From more groups than the eigenvalues suggest,
the two most alike are merged again and again, which gives a candidate for every k. The shortest
description of the network chooses among them, and among three patterns:

- *blocks*, with any rates between them, where a few of them account for the whole network;
- *communities* otherwise, since a real network always has finer blocks than anyone would name;
- *classes* of equal expected degree, as in the paper's block models, where degrees allow them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rdpg_core.analysis.groups.block_model import BlockModel, Blocks
from rdpg_core.analysis.groups.degrees import LIKE_CHANCE, dispersion, gain_of_correction, has_hubs
from rdpg_core.analysis.groups.directions import Axes, k_means
from rdpg_core.analysis.groups.propagation import Beliefs, propagate
from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import check_integer
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas

MOST_GROUPS, MAX_CLUSTERS = 64, 1000  # that are looked for, and that can be asked for
_STEPS, _STEPS_AFTER_MERGING = 10, 4
_ROOM = 0.75  # a best k beyond this share of those that were tried may not be the best
_REFINE_AFTER = 0.85  # merging leaves this share of the groups before they are refined again
# Axes per group, and the power of the eigenvalues, of each spectral guess. On 20 labelled networks
# any one of them comes within 0.02 of the best of the three, in adjusted Rand index.
_GUESSES = ((1, 1.0), (2, 2.0), (2, 4.0))
# Groups are roles if this share of the vertices are in groups that avoid themselves. On 27 labelled
# networks it is under 0.2 where the labels are communities, and over 0.45 where they are roles.
_ROLES = 1 / 3
_ABRUPT = 0.25  # of the mean gain per block; in real networks the last gain is under 0.1 of it
_SPARSE = 0.25  # the density up to which belief propagation gives a fair likelihood
# Any degrees can be cut into even classes, if these may be many, small or blurred.
_MOST_CLASSES, _LEAST_CLASS, _LEAST_CERTAINTY = 12, 20, 0.9


@dataclass(frozen=True, eq=False)
class Groups:
    """Membership with the largest group first, the points that it came from, and why k is so."""

    membership: Floats
    features: Floats
    reason: str


@dataclass(frozen=True, eq=False)
class _Path:
    """A model, and its candidates from one group upwards."""

    model: BlockModel
    candidates: list[Blocks]

    @classmethod
    def by_merging(cls, model: BlockModel, groups: Ints) -> _Path:
        found = [model.regroup(groups, _STEPS)]
        refined = found[0].k
        while found[-1].k > 1:
            found.append(blocks := found[-1].merged())
            if 1 < blocks.k <= _REFINE_AFTER * refined:
                refined, better = blocks.k, model.regroup(blocks.groups, _STEPS_AFTER_MERGING)
                found[-1] = better if better.k == blocks.k else blocks
        return cls(model, found[::-1])

    def peak(self, up_to: int = MOST_GROUPS, least: int = 1) -> Blocks:
        return max(self.candidates[least - 1 : up_to] or self.candidates, key=self.model.score)

    def as_communities(self) -> _Path:
        return _Path(replace(self.model, communities=True), self.candidates)

    def at(self, k: int) -> list[Ints]:
        return [blocks.groups for blocks in self.candidates[k - 1 : k]]


@dataclass(frozen=True, eq=False)
class Search:
    """What is known of one network's groups whatever k is, so that another k costs little."""

    graph: Graph
    axes: Axes
    seed: int
    _known: dict[tuple[int, bool], Beliefs] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, graph: Graph, seed: int) -> Search:
        return cls(graph, Axes.of(graph), seed)

    def groups(self, k: int | None = None) -> Groups:
        """With k groups, of which some may be empty, or with as many as the network has."""
        with serial_blas:
            if k is None:
                return self._groups(*self._choose())
            n = self.graph.n_vertices
            k = check_integer(f"With {n:,} vertices to place, k", k, 1, min(n, MAX_CLUSTERS))
            return self._groups(k, "It was given.")

    def _groups(self, k: int, reason: str) -> Groups:
        classes = self._classes is not None and k >= min(self._classes.peak().k, self._k[0] + 1)
        membership = self._beliefs(k, classes).membership.astype(float)
        membership = np.pad(membership, ((0, 0), (0, k - membership.shape[1])))
        sizes = np.bincount(membership.argmax(axis=1), minlength=k)
        membership = membership[:, np.argsort(-sizes, kind="stable")]
        features = self.axes.positions() if classes else self.axes.directions(2 * max(k, 2), 2)
        return Groups(membership / membership.sum(axis=1, keepdims=True), features, reason)

    def _choose(self) -> tuple[int, str]:
        if self._classes:
            k, coarse = self._classes.peak().k, max(self._k[0], self._blocks.peak().k)
            certainty = self._beliefs(k, classes=True).membership.max(axis=1).mean()
            # Classes that halve every group only tell its busy vertices from its quiet ones.
            if certainty >= _LEAST_CERTAINTY and (coarse == 1 or k < 2 * coarse):
                return k, "They explain both who links to whom and the degrees."
        return self._k

    @cached_property
    def _k(self) -> tuple[int, str]:
        """The number of degree-corrected groups, and why."""
        blocks, clear = self._blocks, max(self.axes.clear, 2)
        if self._blocks_suffice:
            k = blocks.peak().k
            # Groups too faint to pay for every vertex's label may be real all the same.
            if k < clear and blocks.model.density < _SPARSE:
                k = max((k, min(clear, len(blocks.candidates))), key=self._net_evidence)
            reason = f"{k} give the shortest description of the network, and more fit only noise."
        elif not self._roles:
            k = self._communities.peak().k
            reason = (
                f"Of up to {len(blocks.candidates)} groups that link mostly among themselves, {k} "
                "give the shortest description of the network. A larger k shows finer ones."
            )
        else:
            k = blocks.peak(clear).k
            reason = (
                f"They differ in whom they link to, more than they keep to themselves. Of up to "
                f"{clear}, as many as the eigenvalues show, {k} describe the network best."
            )
        return k, reason if k > 1 else "No groups describe the links better than degrees alone do."

    def _net_evidence(self, k: int) -> float:
        """Less a nat for each free share and rate, as in Akaike's criterion."""
        model = self._blocks.model
        rates = (k - 1) * (k if model.symmetric else k - 1) * len(model.layers) / 2
        return self._beliefs(k).evidence - rates - (k - 1)

    @cached_property
    def _blocks(self) -> _Path:
        """From about twice as many groups as the eigenvalues show, or more if those pay."""
        model, most = BlockModel.of(self.graph), min(MOST_GROUPS, self.graph.n_vertices // 3 + 1)
        top = min(2 * self.axes.clear + 4, max(most, 2))
        while True:
            path = _Path.by_merging(model, self._guess(self.axes.directions(top, 2), top))
            if top >= most or path.as_communities().peak().k < _ROOM * top:
                return path
            top = min(2 * top, most)

    @cached_property
    def _blocks_suffice(self) -> bool:
        """Whether the gains from further blocks end abruptly, about where the eigenvalues do.

        In a real network each further block gains less, and the gains outlast the eigenvalues.
        """
        best = self._blocks.peak()
        if best.k == 1:
            return True
        last_gain = best.as_blocks - self._blocks.candidates[best.k - 2].as_blocks
        # Faint groups can hide their eigenvalues, and only communities have another way to show.
        most = min(self.axes.clear + 2 * self._roles, _ROOM * MOST_GROUPS)
        return best.k <= most and last_gain > _ABRUPT * best.as_blocks / best.k

    @cached_property
    def _roles(self) -> bool:
        return self._blocks.peak(max(self.axes.clear, 2), least=2).avoiding >= _ROLES

    @cached_property
    def _communities(self) -> _Path:
        rough = self._blocks.as_communities()
        model, known = rough.model, rough.candidates[: 2 * rough.peak().k + 2]
        # To a community a link is the same either way, or returned. But signs could cancel.
        if self.graph.directed and self.graph.adjacency.data.min() > 0:
            model = replace(BlockModel.of(_undirected(self.graph)), communities=True)
            known = [model.blocks(blocks.groups) for blocks in known]
        both = zip(_Path.by_merging(model, known[-1].groups).candidates, known, strict=False)
        return _Path(model, [max(pair, key=model.score) for pair in both])

    @cached_property
    def _classes(self) -> _Path | None:
        plain, n = self._blocks.model.uncorrected(), self.graph.n_vertices
        top = min(2 * self.axes.clear + 6, _MOST_CLASSES, n // _LEAST_CLASS)
        if top < 3 or has_hubs(plain) or self.graph.adjacency.data.min() < 0:
            return None
        if dispersion(plain, np.zeros(n, dtype=int)) <= LIKE_CHANCE:
            return None
        path = _Path.by_merging(plain, self._guess(self.axes.positions(), top))
        best, rival = path.peak(), self._blocks.peak().as_blocks + gain_of_correction(plain)
        even = 1 < best.k < top and dispersion(plain, best.groups) <= LIKE_CHANCE
        return path if even and best.as_blocks > rival else None

    def _beliefs(self, k: int, classes: bool = False) -> Beliefs:
        if k == 1:
            return Beliefs(np.ones((self.graph.n_vertices, 1)), 0.0)
        if (k, classes) not in self._known:
            if classes and (path := self._classes):
                guesses = [*path.at(k), self._guess(self.axes.positions(), k)]
                model, best = path.model, _best(path.model, guesses)
            else:
                model, best = self._corrected(k)
            self._known[k, classes] = propagate(model, model.refine(best.groups, _STEPS))
        return self._known[k, classes]

    def _corrected(self, k: int) -> tuple[BlockModel, Blocks]:
        """The degree-corrected model that suits k groups, and its best candidate."""
        model = self._blocks.model
        guesses = [
            self._guess(self.axes.directions(max(times * k, k + 1), power), k)
            for times, power in _GUESSES
        ]
        if not self._blocks_suffice and not self._roles:
            path = self._communities
            return path.model, _best(path.model, [*path.at(k), *guesses])
        if not self._blocks_suffice and self.graph.directed:
            return model.oriented(), _best(model.oriented(), guesses)
        return model, _best(model, [*self._blocks.at(k), *guesses])

    def _guess(self, points: Floats, k: int) -> Ints:
        return k_means(points, k, np.random.default_rng([self.seed, k]))


def _undirected(graph: Graph) -> Graph:
    links = graph.adjacency + graph.adjacency.T if graph.weighted else graph.neighbours
    return replace(graph, adjacency=links.tocsr(), directed=False)


def _best(model: BlockModel, guesses: Iterable[Ints]) -> Blocks:
    """The guess that scores best once refined, of those that keep the most groups."""
    refined = (model.regroup(groups, _STEPS) for groups in guesses)
    return max(refined, key=lambda blocks: (blocks.k, model.score(blocks)))

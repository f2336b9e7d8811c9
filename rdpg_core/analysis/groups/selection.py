"""Step 3: select the block model that describes the network best.

Each model is fitted with 2 to `COARSE_K` groups, and scored by the greatest reduction in
description length that it achieves. Communities are what most people look for and the easiest
groups to read, so the planted partition is kept unless another model does clearly better.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import (
    DEGREE_CORRECTED,
    ORIENTED,
    PLAIN,
    PLANTED_PARTITION,
    BlockModel,
    ModelKind,
)
from rdpg_core.analysis.groups.embedding import SpectralEmbedding, embed
from rdpg_core.analysis.groups.preparation import subsample
from rdpg_core.arrays import Floats, Ints, unit_rows
from rdpg_core.estimators.k_means import k_means
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import map_in_threads

_K_MEANS_TOLERANCE = 5e-3  # EM refines the guess anyway


@dataclass(frozen=True, eq=False)
class Finder(ABC):
    """A way to find k groups in one graph: all that steps 4 and 5 need to know of step 3."""

    _reductions: dict[int, float] = field(default_factory=dict, repr=False, init=False)

    @abstractmethod
    def points(self, k: int) -> Floats:
        """The points that k-means clusters, one row for each vertex."""

    @abstractmethod
    def partition(self, k: int) -> Ints:
        """Each vertex's group, from 0 to k − 1."""

    @abstractmethod
    def subsample(self, graph: Graph, number: int) -> tuple[Ints, Finder] | None:
        """The rows of the graph's numbered subsample, and its finder. None if no link is left."""

    @abstractmethod
    def _reduction(self, k: int) -> float: ...

    def reductions(self, ks: Iterable[int]) -> dict[int, float]:
        """The reduction in description length for each k. One group is the baseline, at zero.

        A k that would leave fewer than two vertices to a group is left out.
        """
        n = self.n_vertices
        ks = [k for k in ks if 2 <= k <= n / 2]
        new = [k for k in ks if k not in self._reductions]
        found = map_in_threads(self._reduction, new, work=n * sum(new))
        self._reductions.update(zip(new, found, strict=True))
        return {1: 0.0} | {k: self._reductions[k] for k in ks}

    @property
    def coarse_reduction(self) -> float:
        """The greatest reduction with up to `COARSE_K` groups, by which models are compared."""
        return max(self.reductions(range(constants.COARSE_K + 1)).values())

    @property
    @abstractmethod
    def n_vertices(self) -> int: ...


@dataclass(frozen=True, eq=False)
class GroupFinder(Finder):
    """A block model of one graph with the graph's embedding: all that it takes to find k groups.

    Attributes:
        seed: Seeds k-means.
    """

    model: BlockModel
    embedding: SpectralEmbedding
    seed: tuple[int, ...]

    @property
    def n_vertices(self) -> int:
        return len(self.model.sides)

    def points(self, k: int) -> Floats:
        if self.model.kind is PLAIN:  # a row's length reflects its degree, which counts here
            return self.embedding.points(k, power=1)
        # In a directed graph, the first eigenvector has the balance of links sent and received.
        power = constants.ORIENTED_POWER if self.model.kind is ORIENTED else 0
        return unit_rows(self.embedding.points(k, power))

    def membership(self, k: int) -> Floats:
        """Probabilities for k groups, (n, k): a guess by k-means, refined under the block model."""
        return self.model.fit(self._guess(k), k, constants.EM_STEPS)

    def partition(self, k: int) -> Ints:
        """Each vertex's likeliest group. A group that refinement would empty stays as guessed."""
        guess = self._guess(k)
        return keeping_groups(self.model.fit(guess, k, constants.EM_STEPS).argmax(axis=1), guess)

    def _guess(self, k: int) -> Ints:
        return guess_groups(self.points(k), k, np.random.default_rng([*self.seed, k]))

    def subsample(self, graph: Graph, number: int) -> tuple[Ints, Finder] | None:
        if (part := subsample(graph, number, self.seed[0])) is None:
            return None
        rows, copy = part
        return rows, self._for_copy(copy, rows, number)

    def _for_copy(self, copy: Graph, rows: Ints, number: int) -> GroupFinder:
        """The same kind of model for a subsample, which has these of the graph's rows."""
        kind = self.model.kind
        copy = kind.view_of(copy)
        embedding = embed(copy, near=self.embedding.vectors[rows])
        return GroupFinder(BlockModel.of(copy, kind), embedding, (self.seed[0], 1 + number))

    def _reduction(self, k: int) -> float:
        membership = self.membership(k)
        reduction = self.model.reduction(membership)
        if self.model.kind is not PLAIN:
            return reduction
        if membership.sum(axis=0).min() < constants.SMALLEST_PLAIN_GROUP:
            return 0.0
        return reduction - constants.PLAIN_MODEL_TOLL * len(membership)


def keeping_groups(new: Ints, old: Ints) -> Ints:
    """The new partition, except that a group which it has emptied gets its old members back.

    Someone who asks for k groups should get k, however faint some of them are.

    >>> keeping_groups(np.array([0, 1, 1, 1]), np.array([0, 0, 1, 2])).tolist()
    [0, 1, 1, 2]
    """
    while (lost := ~np.isin(old, new)).any():  # giving members back can empty another group
        new = np.where(lost, old, new)
    return new


def guess_groups(
    points: Floats,
    k: int,
    rng: np.random.Generator,
    restarts: int = constants.RESTARTS,
    tolerance: float = _K_MEANS_TOLERANCE,
) -> Ints:
    """Each point's group by k-means."""
    sample = constants.K_MEANS_SAMPLE * -(-k // constants.EIGENVECTORS)  # more for a huge k
    return k_means(points, k, rng, restarts, sample, tolerance)


def select_model(graph: Graph, embedding: SpectralEmbedding, seed: int = 0) -> GroupFinder:
    """The planted partition, or the model with the shortest description if that is far shorter.

    `analyse` leaves the seed at 0, so that a network has one answer. The benchmarks vary it.
    """

    def finder(kind: ModelKind) -> GroupFinder:
        view = kind.view_of(graph)
        own = embedding if view is graph else embed(view)
        return GroupFinder(BlockModel.of(view, kind), own, (seed, 0))

    communities, *others = map(finder, _kinds_for(graph))
    best = max(others, key=lambda other: other.coarse_reduction)
    advantage = constants.CLEAR_ADVANTAGE_TWO_MODE if graph.two_mode else constants.CLEAR_ADVANTAGE
    is_clearly_better = best.coarse_reduction > advantage * communities.coarse_reduction
    return best if is_clearly_better else communities


def _kinds_for(graph: Graph) -> list[ModelKind]:
    kinds = [PLANTED_PARTITION, DEGREE_CORRECTED]
    if graph.directed:
        return [*kinds, ORIENTED]
    return kinds if graph.two_mode else [*kinds, PLAIN]

"""Which block model describes a network, and with how many groups at the most.

From more groups than the eigenvalues suggest, the two most alike are merged again and again, which
gives a candidate for every k. The shortest description of the network chooses among them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.analysis.groups.block_model import BlockModel, Blocks, one_hot
from rdpg_core.analysis.groups.degrees import LIKE_CHANCE, dispersion, gain_of_correction, has_hubs
from rdpg_core.analysis.groups.directions import Axes, k_means
from rdpg_core.analysis.groups.propagation import propagate
from rdpg_core.analysis.model.checks import squares
from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

MOST_GROUPS = 64
_PATIENT_STEPS = 12  # of refinement, which can find blocks too faint for the eigenvectors
_SPARE = 4  # groups, beyond those that the eigenvalues show or that are asked for
_LIKE_BLOCKS = 1.5  # times the cycles of four that blocks would give; real networks have more
_SPARSE = 0.25  # the density up to which belief propagation gives a fair likelihood
_ROOM = 0.75  # a best k beyond this share of those that were tried may not be the best
_REFINE_AFTER = 0.85  # merging leaves this share of the groups before they are refined again
# Groups are roles if this share of the vertices are in groups that avoid themselves. On 27 labelled
# networks it is under 0.2 where the labels are communities, and over 0.45 where they are roles.
_ROLES = 1 / 3
# Any degrees can be cut into even classes, if these may be many, small or blurred.
_MOST_CLASSES, _LEAST_CLASS, _LEAST_CERTAINTY = 12, 20, 0.9


@dataclass(frozen=True)
class Pattern:
    """A kind of block model, and how well each k does in it.

    Attributes:
        kind: "blocks", with any rates between them; "communities", with one rate between all;
            "roles", which are blocks that also differ in how much they send and receive; or
            "classes", whose members expect the same degree, as in the paper's block models.
        shares: from one group to the most that pay their way, each k's share of the greatest
            shortening of the description.
        is_whole: whether the most leave nothing but noise, as in a simulation and seldom elsewhere.
    """

    kind: str
    shares: tuple[float, ...] = ()
    is_whole: bool = False

    @classmethod
    def of(cls, kind: str, scores: list[float], is_whole: bool = False) -> Pattern:
        gains = np.maximum.accumulate(scores)
        return cls(kind, tuple(gains / (gains[-1] or 1)), is_whole)

    @property
    def most(self) -> int:
        return len(self.shares)

    def holds(self, k: int) -> bool:
        return self.is_whole and k >= self.most

    def model(self, graph: Graph) -> BlockModel:
        if self.kind == "communities":
            # To a community a link is the same either way, or returned. But signs could cancel.
            if graph.directed and graph.adjacency.data.min() > 0:
                links = graph.adjacency + graph.adjacency.T if graph.weighted else graph.neighbours
                graph = replace(graph, adjacency=links.tocsr(), directed=False)
            return replace(BlockModel.of(graph), communities=True)
        model = BlockModel.of(graph)
        if self.kind == "roles" and graph.directed:
            return model.oriented()
        return model.uncorrected() if self.kind == "classes" else model

    def points(self, axes: Axes, k: int) -> Floats:
        """What k-means makes its guess from."""
        if self.kind == "classes":
            return axes.positions()
        # The first axis holds the balance of links sent and received, which tells roles apart.
        return axes.leading(2 * k, 4) if self.kind == "roles" else axes.directions(k)

    def groups(self, model: BlockModel, axes: Axes, k: int, rng: np.random.Generator) -> Ints:
        """A spectral guess at k groups, refined under the model."""
        spare = _SPARE * (self.kind == "classes")  # k-means would rather halve a long class
        groups = model.regroup(k_means(self.points(axes, k), k + spare, rng))
        if not spare:
            return _patiently(model, groups) if self.holds(k) else groups
        blocks = model.blocks(groups)
        while blocks.k > k:
            blocks = blocks.merged()
        return model.regroup(blocks.groups)

    def best_groups(self, model: BlockModel, axes: Axes, k: int, seed: int, *more: Ints) -> Ints:
        """The likeliest of a few guesses and any `more`, of those that keep the most groups."""
        rng = np.random.default_rng(seed)
        others = [k_means(axes.leading(d, power), k, rng) for d, power in ((k + 1, 1), (2 * k, 2))]
        guesses = [*more, self.groups(model, axes, k, rng), *others]
        found = (model.blocks(_patiently(model, guess)) for guess in guesses)
        return max(found, key=lambda blocks: (blocks.k, model.score(blocks))).groups


@dataclass(frozen=True)
class Description:
    """The degree-corrected pattern, and `classes` if the plain model describes the network better.

    `shares` are those of whichever of them the network is taken to have.
    """

    corrected: Pattern
    classes: Pattern | None
    shares: tuple[float, ...]

    @classmethod
    def of(cls, graph: Graph, axes: Axes, rng: np.random.Generator) -> Description:
        model = BlockModel.of(graph)
        blocks = _blocks(model, axes, rng)
        corrected, best = _corrected(graph, model, blocks, axes.clear), _best(model, blocks)
        plain = model.uncorrected()
        has_degrees = graph.adjacency.data.min() > 0 and graph.n_edges < graph.n_pairs
        if not (found := has_degrees and _classes(plain, axes, best, rng)):
            return cls(corrected, None, corrected.shares)
        classes = Pattern.of("classes", [each.as_blocks for each in found], is_whole=True)
        membership = plain.refine(found[-1].groups, 10)
        if plain.density < _SPARSE:  # where a vertex hears its own opinion back
            membership = propagate(plain, found[-1].groups, classes.most).membership
        sure, coarse = membership.max(axis=1), max(corrected.most, best.k)
        if coarse == 1:  # the tail of any degrees would pass for a small class beside a sure one
            own = membership.argmax(axis=1)
            sure = np.array([min(sure[own == group].mean() for group in np.unique(own))])
        # Classes that halve every group only tell its busy vertices from its quiet ones.
        sharp = sure.mean() >= _LEAST_CERTAINTY and (coarse == 1 or classes.most < 2 * coarse)
        return cls(corrected, classes, (classes if sharp else corrected).shares)

    def pattern(self, k: int) -> Pattern:
        """The one that suits k groups."""
        if self.classes and k >= min(self.classes.most, self.corrected.most + 1):
            return self.classes
        return self.corrected


def _patiently(model: BlockModel, groups: Ints) -> Ints:
    """Refined at length, unless that empties a group, as it does wherever there is only noise."""
    refined = model.regroup(groups, _PATIENT_STEPS)
    return refined if len(np.unique(refined)) == len(np.unique(groups)) else groups


def _corrected(graph: Graph, model: BlockModel, blocks: list[Blocks], clear: int) -> Pattern:
    """In a real network further blocks go on paying long after eigenvalues and communities end."""
    k, communities = _best(model, blocks).k, _best(replace(model, communities=True), blocks).k
    if k <= min(max(clear, min(communities, clear + _SPARE)), _ROOM * MOST_GROUPS):
        # Groups too faint to pay for every vertex's label may be real all the same.
        if k < (clear := min(max(clear, 2), len(blocks))) and model.density < _SPARSE:
            k = max((k, clear), key=lambda k: _evidence(model, blocks[k - 1]))
        shown = blocks[: max(k, 2)][-1]
        simpler = shown.as_communities > shown.as_blocks and shown.avoiding < _ROLES
        kind = "communities" if simpler and model.symmetric else "blocks"
        is_whole = _excess_of_squares(graph, blocks[k - 1].groups) <= _LIKE_BLOCKS
        return Pattern.of(kind, [each.as_blocks for each in blocks[:k]], is_whole)
    shown = _best(model, blocks[1 : max(clear, 2)])
    if shown.avoiding >= _ROLES:
        return Pattern.of("roles", [each.as_blocks for each in blocks[: shown.k]])
    model = Pattern("communities").model(graph)
    rough = [model.blocks(x.groups) if graph.directed else x for x in blocks]
    merged = _by_merging(model, rough[: 2 * _best(model, rough).k + 2][-1].groups)
    scores = [max(map(model.score, pair)) for pair in zip(rough, merged, strict=False)]
    return Pattern.of("communities", scores[: np.argmax(scores) + 1])


def _excess_of_squares(graph: Graph, groups: Ints) -> float:
    """Its cycles of four, over those of the same degrees and blocks wired at random."""
    groups = groups if graph.sides is None else 2 * groups + graph.sides
    members, degrees = one_hot(groups).astype(float), graph.degrees
    onward = (degrees * (degrees - 1)) @ members / np.maximum(degrees @ members, 1) ** 2
    step = members.T @ (graph.neighbours @ members) * onward
    expected = np.trace(np.linalg.matrix_power(step, 4)) / 8
    return float(squares(graph, np.random.default_rng(0)) / (expected + 5))


def _evidence(model: BlockModel, blocks: Blocks) -> float:
    """The Bethe likelihood, less Schwarz's penalty for each free share and rate."""
    k = blocks.k
    rates = (k - 1) * (k if model.symmetric else k - 1) * len(model.layers) / 2
    return (
        propagate(model, blocks.groups, k).evidence - (rates + k - 1) * np.log(len(model.sides)) / 2
    )


def _blocks(model: BlockModel, axes: Axes, rng: np.random.Generator) -> list[Blocks]:
    """From about twice as many groups as the eigenvalues show, or more if those pay."""
    most = min(MOST_GROUPS, len(model.sides) // 3 + 1)
    top = min(2 * axes.clear + 4, max(most, 2))
    while True:
        found = _by_merging(model, k_means(axes.leading(top, 2), top, rng))
        if top >= most or _best(replace(model, communities=True), found).k < _ROOM * top:
            return found
        top = min(2 * top, most)


def _classes(
    plain: BlockModel, axes: Axes, rival: Blocks, rng: np.random.Generator
) -> list[Blocks]:
    """Up to groups within which degrees vary only by chance, if they beat the corrected rival."""
    n = len(plain.sides)
    top = min(2 * axes.clear + 6, _MOST_CLASSES, n // _LEAST_CLASS)
    if top < 3 or has_hubs(plain) or dispersion(plain, np.zeros(n, dtype=int)) <= LIKE_CHANCE:
        return []
    found = _by_merging(plain, k_means(axes.positions(), top, rng))
    best = _best(plain, found)
    even = 1 < best.k < top and dispersion(plain, best.groups) <= LIKE_CHANCE
    wins = even and best.as_blocks > rival.as_blocks + gain_of_correction(plain)
    return found[: best.k] if wins else []


def _by_merging(model: BlockModel, groups: Ints) -> list[Blocks]:
    """A candidate for each k, from one group upwards."""
    found = [model.blocks(model.regroup(groups, steps=10))]
    refined = found[0].k
    while found[-1].k > 1:
        found.append(blocks := found[-1].merged())
        if 1 < blocks.k <= _REFINE_AFTER * refined:
            refined, better = blocks.k, model.blocks(model.regroup(blocks.groups))
            found[-1] = better if better.k == blocks.k else blocks
    return found[::-1]


def _best(model: BlockModel, candidates: list[Blocks]) -> Blocks:
    return max(candidates, key=model.score)

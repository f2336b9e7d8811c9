"""Ranking missing links by a fit together with local structure.

A low-rank fit misses triangles, and counts of paths miss everything that is not near. A logistic
regression learns from the network's own hidden edges how far to trust each, as in the stacking of
Ghasemian, Hosseinmardi, Galstyan, Airoldi and Clauset (2020).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit

from rdpg_core.analysis.links import walks
from rdpg_core.analysis.links.holdout import HELD_OUT, Holdout, several_holdouts
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.analysis.links.prediction import likeliest_pairs, named_pairs
from rdpg_core.analysis.model.spectrum import Spectrum
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import can_link, link_values
from rdpg_core.parallel import serial_blas

IMPOSSIBLE = -1000.0  # the score of a pair that cannot link; finite, so that it can be ranked
_TRAINING_PAIRS = 3000  # edges of each holdout at the most, and as many other pairs
_SHORTLIST = 500  # pairs that the fit proposes, and as many that shared neighbours do
_EVERY_PAIR_UP_TO = 500  # vertices
_TWO_STEP_WORK = 5_000_000
_LONGEST, _GOING_ON = 12, 0.85  # steps of a diffusion, and PageRank's chance of taking another
_CHUNK = 200_000  # pairs at a time


@dataclass(frozen=True, eq=False)
class LinkRanker:
    """Scores for the pairs of a fit's graph. It learns from `learn_from` when first asked."""

    fit: Fit
    learn_from: Graph

    def scores(self, i: Ints, j: Ints) -> Floats:
        """The log-odds that each pair is a link, if a tenth of the links went unrecorded."""
        scores = np.full(len(i), IMPOSSIBLE)
        possible = np.flatnonzero(can_link(self.fit.graph, i, j))
        possible = possible[np.argsort(i[possible], kind="stable")]
        with serial_blas:
            slopes, intercept = self._coefficients
            for first in range(0, len(possible), _CHUNK):
                pairs = possible[first : first + _CHUNK]
                scores[pairs] = self._evidence.of(i[pairs], j[pairs]) @ slopes + intercept
        return scores

    def missing_links(self, how_many: int, row: int | None = None) -> pd.DataFrame:
        """The best pairs without a link: in the whole graph, or those of one vertex."""
        graph = self.fit.graph
        with serial_blas:
            i, j = self._shortlist(how_many) if row is None else _pairs_of(graph, row)
        missing = can_link(graph, i, j) & (link_values(graph, i, j) == 0)
        i, j = i[missing], j[missing]
        scores = self.scores(i, j)
        best = np.argsort(-scores, kind="stable")[:how_many]
        i, j, scores = i[best], j[best], scores[best]
        table = named_pairs(graph, i, j).assign(score=scores, probability=expit(scores))
        if not graph.two_mode:
            table["shared neighbours"] = walks.common_neighbours(self._evidence.links, i, j)
        return table

    @cached_property
    def _long(self) -> bool:
        return walks.affords_long_walks(self.fit.graph)

    @cached_property
    def _evidence(self) -> _Evidence:
        fit = self.fit
        return _Evidence(fit.graph, fit.positions, fit.in_positions * fit.signs, self._long)

    @cached_property
    def _coefficients(self) -> tuple[Floats, float]:
        holdouts = several_holdouts(self.learn_from, self.fit.seed, _TRAINING_PAIRS)
        examples = [self._examples(held) for held in holdouts]
        if len({outcome for _, linked, _ in examples for outcome in np.unique(linked)}) < 2:
            # There is nothing to learn from, so the resource allocation of the pair decides.
            width = self._evidence.of(*np.zeros((2, 1), dtype=int)).shape[1]
            return np.eye(width)[0], np.log(HELD_OUT)
        features, linked, weights = map(np.concatenate, zip(*examples, strict=True))
        # The two classes weigh the same, which serves a ranking. The intercept then undoes it.
        balanced = np.where(linked, 1, linked.sum() / (~linked).sum())
        slopes, intercept = logistic(features, linked, balanced)
        return slopes, intercept + np.log(weights[linked].sum() / weights[~linked].sum())

    def _examples(self, held: Holdout) -> tuple[Floats, Bools, Floats]:
        """Only pairs within a component: elsewhere, being cut off gives a hidden edge away."""
        graph = held.training
        axes = Spectrum.of(graph, self.fit.d, self.fit.start)
        fair = graph.components[held.sources] == graph.components[held.targets]
        evidence = _Evidence(graph, axes.senders, axes.receivers, self._long)
        features = evidence.of(held.sources[fair], held.targets[fair])
        return features, held.values[fair] > 0, held.weights[fair]

    def _shortlist(self, how_many: int) -> tuple[Ints, Ints]:
        graph, length = self.fit.graph, max(_SHORTLIST, 4 * how_many)
        n = graph.n_vertices
        if n <= _EVERY_PAIR_UP_TO:
            i, j = np.divmod(np.arange(n * n), n)
        else:
            proposed = likeliest_pairs(self.fit, length), _near(graph, self._evidence.links, length)
            i, j = np.hstack(proposed)
        if not graph.directed:
            i, j = np.minimum(i, j), np.maximum(i, j)
        return np.divmod(np.unique(i.astype(np.int64) * n + j), n)


@dataclass(frozen=True, eq=False)
class _Evidence:
    """What a graph, and positions fitted to it, say about pairs. Each column is about unit size."""

    graph: Graph
    senders: Floats
    receivers: Floats
    long: bool

    @cached_property
    def links(self) -> sparse.csr_array:
        return walks.without_loops(self.graph)

    def of(self, i: Ints, j: Ints) -> Floats:
        graph, sizes = self.graph, abs(self.graph.adjacency)
        degrees = np.maximum(graph.degrees, 0.5)
        by_chance = degrees[i] * degrees[j] / degrees.sum()
        # Each vertex gets half a link more, so that one with none still has a rate.
        sent, received = (sizes.sum(axis=axis) + sizes.data.mean() / 2 for axis in (1, 0))
        rate = sent[i] * received[j] / sent.sum()
        products = np.einsum("ka,ka->k", self.senders[i], self.receivers[j])
        # An axis's eigenvalue, by which the cosines below favour the leading axes.
        values = (self.senders * self.receivers).T @ (1 / (sent + sent.mean()))
        leading = np.abs(values / (np.abs(values).max() + 1e-300)) ** 1.5
        paths = walks.walk_counts(self.links, i, j, self.long, _LONGEST if self.long else 3)
        excess = paths / by_chance[:, None]
        # These enter with their squares, since the odds level off as each of them grows.
        curved = np.column_stack(
            [
                np.arcsinh(products / rate),
                *(self._cosines(i, j, scale) for scale in (1.0, leading)),
                np.log(excess[:, 1] + 0.1),
                np.log(excess @ _GOING_ON ** np.arange(paths.shape[1]) + 1e-3),
            ]
        )
        columns = [
            np.log1p(10 * paths[:, 0]),
            np.log(by_chance),
            np.abs(np.log(degrees[i] / degrees[j])),
            np.log(excess[:, :3:2] + 0.1),
            curved,
            curved**2 / 2,
        ]
        if graph.directed:
            columns += [np.log(rate / by_chance / sizes.data.mean()), link_values(graph, j, i) != 0]
        return np.column_stack(columns)

    def _cosines(self, i: Ints, j: Ints, scale: Floats | float) -> Floats:
        left, right = self.senders[i] * scale, self.receivers[j] * scale
        squares = np.einsum("ka,ka->k", left, left) * np.einsum("ka,ka->k", right, right)
        return np.einsum("ka,ka->k", left, right) / (np.sqrt(squares) + 1e-150)


def _pairs_of(graph: Graph, row: int) -> tuple[Ints, Ints]:
    ends = np.full(graph.n_vertices, row), np.arange(graph.n_vertices)
    return (np.concatenate(ends), np.concatenate(ends[::-1])) if graph.directed else ends


def _near(graph: Graph, links: sparse.csr_array, how_many: int) -> tuple[Ints, Ints]:
    """The unlinked pairs with the most resource allocation, from the busiest vertices first."""
    degrees = np.maximum(graph.degrees, 1)
    rows = np.argsort(-degrees, kind="stable")
    rows = rows[: np.searchsorted(np.cumsum((links @ degrees)[rows]), _TWO_STEP_WORK) + 1]
    two = links[rows] @ sparse.diags_array(1 / degrees) @ links
    two = (two - two.multiply(graph.adjacency[rows] != 0)).tocoo()
    scores = two.data * can_link(graph, rows[two.row], two.col)
    best = np.argpartition(-scores, how_many)[:how_many] if two.nnz > how_many else slice(None)
    return rows[two.row[best]], two.col[best]

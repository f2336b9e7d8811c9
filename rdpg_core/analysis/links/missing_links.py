"""Ranking missing links by combining a fit with the local structure around each pair.

A low-rank fit ignores triangles, and counts of short paths say nothing about distant pairs. A
logistic regression learns how to weigh the two by predicting edges hidden from the same network, as
in the stacking method of Ghasemian, Hosseinmardi, Galstyan, Airoldi and Clauset (2020).

That regression is trained on sampled pairs, almost none of which is as likely as those at the
top of the ranking. It therefore extrapolates to near certainty there. So the best candidates in
graphs with hidden edges, the finalists, get a second regression. Its scores are turned into
probabilities by counting how many finalists really were hidden edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, log_expit, logit, softmax

from rdpg_core.analysis.links import walks
from rdpg_core.analysis.links.estimate_scores import likeliest_pairs, named_pairs
from rdpg_core.analysis.links.hidden_pairs import HELD_OUT, Holdout, several_holdouts
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.analysis.model.spectrum import SMALL_GRAPH, Spectrum
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import can_link, link_values
from rdpg_core.lazy import lazy
from rdpg_core.parallel import serial_blas

IMPOSSIBLE = -1000.0  # the score of a pair that cannot link; finite, so that it can be ranked
_TRAINING_PAIRS = 3000  # the most edges sampled from each holdout, and likewise unlinked pairs
_SHORTLIST = 500  # the number of candidates from the fit, and likewise from shared neighbours
_HOLDOUTS = 4  # the fewest holdouts for a small graph
_EVERY_PAIR_UP_TO = 500  # up to this many vertices, every pair is a candidate
_TWO_STEP_WORK = 5_000_000  # the most two-step paths that are visited in the search for candidates
# The longest walk that is counted, and the discount for each step, which is PageRank's damping
# factor.
_LONGEST, _STEP_DISCOUNT = 12, 0.85
_CHUNK = 200_000  # pairs at a time

# The number of finalists for each holdout, and how many of the best are used for calibration. On 20
# networks, 400 to 1000 finalists did equally well, and 150 lost a tenth of the hits.
_FINALISTS, _COUNTED = 400, 60
# The features are scaled by this, so that the ridge shrinks their slopes more than the first
# score's. A few finalists then change the order only a little.
_SHRINKAGE = 0.3
# The grid of a flat prior on the probability at the median score.
_LEVELS = logit(np.linspace(0.005, 0.985, 50))
_SLOPES = np.linspace(0.1, 2, 14)
_KNOTS = np.linspace(-12, 8, 81)  # where the curve is tabulated, relative to the median score
_SLIGHT = 0.01  # a small slope that preserves the order of pairs whose probabilities would tie


@dataclass(frozen=True, eq=False)
class LinkRanker:
    """Scores the pairs of a fit's graph as missing links. It is trained on first use."""

    fit: Fit

    @property
    def by_chance(self) -> float:
        """The log-odds of a missing link for a random unlinked pair."""
        graph = self.fit.graph
        unrecorded = graph.n_edges * HELD_OUT / (1 - HELD_OUT)
        return min(float(np.log(unrecorded / max(graph.n_pairs - graph.n_edges, 1))), 0.0)

    def scores(self, i: Ints, j: Ints) -> Floats:
        """The log-odds that each pair is a link, if a tenth of the links went unrecorded."""
        graph, scores = self.fit.graph, np.full(len(i), IMPOSSIBLE)
        possible = np.flatnonzero(can_link(graph, i, j))
        possible = possible[np.argsort(i[possible], kind="stable")]
        with serial_blas:
            slopes, intercept, finalists = self._learnt
            for first in range(0, len(possible), _CHUNK):
                pairs = possible[first : first + _CHUNK]
                features = self._pair_features.of(i[pairs], j[pairs])
                scores[pairs] = finalists.log_odds(features, features @ slopes + intercept)
        # The regression has seen no pair from two components, and would extrapolate.
        apart = graph.components[i] != graph.components[j]
        return np.where(apart, np.minimum(scores, self.by_chance), scores)

    def missing_links(self, how_many: int, row: int | None = None) -> pd.DataFrame:
        """Return the best unlinked pairs, in the whole graph or of the vertex at `row`."""
        graph, n = self.fit.graph, self.fit.graph.n_vertices
        if row is not None:
            i, j = _pairs_of(graph, row)
        elif n <= _EVERY_PAIR_UP_TO:
            i, j = _distinct_pairs(graph, *np.divmod(np.arange(n * n), n))
        else:
            with serial_blas:
                i, j = self._pair_features.shortlist(max(_SHORTLIST, 4 * how_many))
        missing = can_link(graph, i, j) & (link_values(graph, i, j) == 0)
        i, j = i[missing], j[missing]
        scores = self.scores(i, j)
        best = np.argsort(-scores, kind="stable")[:how_many]
        i, j, scores = i[best], j[best], scores[best]
        table = named_pairs(graph, i, j).assign(score=scores, probability=expit(scores))
        if not graph.two_mode:
            table["shared neighbours"] = walks.common_neighbours(self._pair_features.links, i, j)
        return table

    @lazy
    def _pair_features(self) -> _PairFeatures:
        fit, long = self.fit, walks.affords_long_walks(self.fit.graph)
        return _PairFeatures(fit.graph, fit.positions, fit.in_positions * fit.signs, long)

    @lazy
    def _learnt(self) -> tuple[Floats, float, _Finalists]:
        """The first regression's slopes and intercept, and the second stage for its best pairs."""
        graph = self.fit.graph
        least = _HOLDOUTS if graph.n_edges <= SMALL_GRAPH else 1
        holdouts = several_holdouts(graph, self.fit.seed, _TRAINING_PAIRS, least)
        examples = [self._examples(held) for held in holdouts]
        if len({outcome for _, linked, *_ in examples for outcome in np.unique(linked)}) < 2:
            # There is nothing to learn from, so the resource allocation of the pair decides.
            width = self._pair_features.of(*np.zeros((2, 1), dtype=int)).shape[1]
            nobody = _Finalists.of(np.zeros((0, width)), np.zeros(0), np.zeros(0, bool), 0)
            return np.eye(width)[0], np.log(HELD_OUT), nobody
        features, linked, weights, candidates, hidden = map(
            np.concatenate, zip(*examples, strict=True)
        )
        # Giving both classes the same total weight improves the ranking. The intercept is corrected
        # for it afterwards.
        balanced = np.where(linked, 1, linked.sum() / (~linked).sum())
        slopes, intercept = logistic(features, linked, balanced)
        intercept += np.log(weights[linked].sum() / weights[~linked].sum())
        scores = candidates @ slopes + intercept
        return slopes, intercept, _Finalists.of(candidates, scores, hidden, len(holdouts))

    def _examples(self, held: Holdout) -> tuple[Floats, Bools, Floats, Floats, Bools]:
        """Return the training data of one holdout, for both stages.

        The first three arrays are the features, outcomes and weights of the sampled pairs. The last
        two are the features and outcomes of the best candidates. Pairs in different components are
        left out, since a split in the training graph would reveal a hidden edge.
        """
        graph = held.training
        axes = Spectrum.of(graph, self.fit.d, self.fit.start)
        pair_features = _PairFeatures(graph, axes.senders, axes.receivers, self._pair_features.long)
        i, j = np.hstack([(held.sources, held.targets), pair_features.shortlist(_SHORTLIST)])
        fair = graph.components[i] == graph.components[j]
        features, sample = (
            pair_features.of(i[fair], j[fair]),
            np.arange(len(i))[fair] < len(held.values),
        )
        linked = link_values(self.fit.graph, i[fair], j[fair]) > 0
        weights = held.weights[fair[: len(held.values)]]
        return features[sample], linked[sample], weights, features[~sample], linked[~sample]


@dataclass(frozen=True, eq=False)
class _PairFeatures:
    """Computes the features of pairs from a graph and its fitted positions.

    `long` says whether the graph is small enough for long walks to be counted.
    """

    graph: Graph
    senders: Floats
    receivers: Floats
    long: bool

    @lazy
    def links(self) -> sparse.csr_array:
        return walks.without_loops(self.graph)

    def of(self, i: Ints, j: Ints) -> Floats:
        """Return a row of features for each pair. Each feature is scaled to be of order 1."""
        graph, sizes = self.graph, abs(self.graph.adjacency)
        degrees = np.maximum(graph.degrees, 0.5)
        by_chance = degrees[i] * degrees[j] / degrees.sum()
        # Each vertex gets half a link more, so that one with none still has a rate.
        sent, received = (sizes.sum(axis=axis) + sizes.data.mean() / 2 for axis in (1, 0))
        rate = sent[i] * received[j] / sent.sum()
        products = np.einsum("ka,ka->k", self.senders[i], self.receivers[j])
        # Each axis's eigenvalue. The second cosine below uses them to favour the leading axes.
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
                np.log(excess @ _STEP_DISCOUNT ** np.arange(paths.shape[1]) + 1e-3),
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

    def shortlist(self, length: int) -> tuple[Ints, Ints]:
        """Return the best unlinked pairs by dot product, and the best by shared neighbours."""
        proposed = likeliest_pairs(self.graph, self.senders, self.receivers, length)
        return _distinct_pairs(
            self.graph,
            *np.hstack([proposed, _by_shared_neighbours(self.graph, self.links, length)]),
        )

    def _cosines(self, i: Ints, j: Ints, scale: Floats | float) -> Floats:
        left, right = self.senders[i] * scale, self.receivers[j] * scale
        squares = np.einsum("ka,ka->k", left, left) * np.einsum("ka,ka->k", right, right)
        return np.einsum("ka,ka->k", left, right) / (np.sqrt(squares) + 1e-150)


def _distinct_pairs(graph: Graph, i: Ints, j: Ints) -> tuple[Ints, Ints]:
    """Return the pairs among these that could be linked, without duplicates."""
    if not graph.directed:
        i, j = np.minimum(i, j), np.maximum(i, j)
    numbers = i.astype(np.int64) * graph.n_vertices + j
    return np.divmod(np.unique(numbers[can_link(graph, i, j)]), graph.n_vertices)


def _pairs_of(graph: Graph, row: int) -> tuple[Ints, Ints]:
    ends = np.full(graph.n_vertices, row), np.arange(graph.n_vertices)
    return (np.concatenate(ends), np.concatenate(ends[::-1])) if graph.directed else ends


def _by_shared_neighbours(
    graph: Graph, links: sparse.csr_array, how_many: int
) -> tuple[Ints, Ints]:
    """Return the unlinked pairs with the highest resource allocation index.

    In a large graph, only pairs that include one of the highest-degree vertices are searched.
    """
    degrees = np.maximum(graph.degrees, 1)
    rows = np.argsort(-degrees, kind="stable")
    rows = rows[: np.searchsorted(np.cumsum((links @ degrees)[rows]), _TWO_STEP_WORK) + 1]
    two = links[rows] @ sparse.diags_array(1 / degrees) @ links
    two = (two - two.multiply(graph.adjacency[rows] != 0)).tocoo()
    scores = two.data * can_link(graph, rows[two.row], two.col)
    best = np.argpartition(-scores, how_many)[:how_many] if two.nnz > how_many else slice(None)
    return rows[two.row[best]], two.col[best]


@dataclass(frozen=True, eq=False)
class _Finalists:
    """The second regression, and its calibration.

    Attributes:
        least: The lowest first score that makes a pair a finalist.
        slopes: The second regression's coefficients for the features and the first score.
        curve: A grid of second scores, and the calibrated log-odds at each.
        floor: The log-odds of the weaker finalists. Other pairs are kept below about this.
    """

    least: float
    slopes: Floats
    curve: tuple[Floats, Floats]
    floor: float

    @classmethod
    def of(cls, features: Floats, scores: Floats, hidden: Bools, holdouts: int) -> _Finalists:
        """Learn from candidates' features and first scores, and which were hidden edges."""
        best = np.argsort(-scores, kind="stable")[: _FINALISTS * holdouts]
        columns, hidden = _second_stage_columns(features[best], scores[best]), hidden[best]
        slopes = np.eye(columns.shape[1])[-1]
        if 0 < hidden.sum() < len(hidden):
            slopes = logistic(columns, hidden, np.ones(len(hidden)))[0]
        second = columns @ slopes
        counted = np.argsort(-second, kind="stable")[: _COUNTED * holdouts]
        curve = _calibration_curve(second[counted], hidden[counted])
        floor = np.interp(np.quantile(second, 0.25), *curve) if len(best) else 0.0
        return cls(scores[best].min(initial=np.inf), slopes, curve, float(floor))

    def log_odds(self, features: Floats, scores: Floats) -> Floats:
        """Return the calibrated log-odds of pairs with these features and first scores."""
        second = _second_stage_columns(features, scores) @ self.slopes
        beyond = np.maximum(second - self.curve[0][-1], 0)
        finalists = np.interp(second, *self.curve) + _SLIGHT * beyond
        others = np.minimum(scores, self.floor + _SLIGHT * np.clip(scores - self.least, -99, 99))
        return np.where(scores >= self.least, np.maximum(finalists, others), others)


def _second_stage_columns(features: Floats, scores: Floats) -> Floats:
    return np.column_stack([_SHRINKAGE * features, scores])


def _calibration_curve(scores: Floats, hidden: Bools) -> tuple[Floats, Floats]:
    """Return the posterior mean of a logistic curve from score to probability of a missing link.

    The candidates include links that were missing before any was hidden, and those count as
    failures. If that probability is p, the odds that a candidate is a hidden edge are 0.9 p.
    """
    centre = np.median(scores) if len(scores) else 0.0
    level, slope = np.stack(np.meshgrid(_LEVELS, _SLOPES)).reshape(2, -1, 1)
    odds = log_expit(level + slope * (scores - centre)) + np.log(1 - HELD_OUT)
    weights = softmax(log_expit(np.where(hidden, odds, -odds)).sum(axis=1))
    return centre + _KNOTS, logit(weights @ expit(level + slope * _KNOTS))

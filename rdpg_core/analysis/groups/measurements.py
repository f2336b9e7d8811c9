"""Step 3, with numbers: a block model in which each group also has its own mean for them.

Given its group, a vertex's numbers are normal, with one covariance matrix for all groups, and are
independent of its links. This is the contextual block model of Deshpande, Sen, Montanari and Mossel
(2018). The likelihood weighs the links against the numbers, so there is no weight to choose. A few
tags or categories count as numbers that are 0 or 1.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.analysis.groups.covariates import Covariates
from rdpg_core.analysis.groups.preparation import without_fold
from rdpg_core.analysis.groups.selection import Finder, GroupFinder, guess_groups
from rdpg_core.arrays import Bools, Floats, Ints, Singles
from rdpg_core.graphs.graph import Graph

_RIDGE = 1e-3  # of a column's variance, so that columns that repeat one another do no harm
_WIDEST = 200  # columns; more are first reduced by a truncated SVD, for speed
_K_MEANS_TOLERANCE = 1e-4  # in many noisy dimensions, each step gains only a small share


@dataclass(frozen=True, eq=False)
class Measurements:
    """The vertices' numbers, as principal components. A vertex that has none has zeros.

    Attributes:
        components: Shape (n, at most `MOST_NUMBERS`).
        whitened: The same, with the identity for their covariance matrix once rounding is added.
        known: Whether each vertex has any number.
    """

    components: Singles
    whitened: Singles
    known: Bools

    @classmethod
    def of(cls, covariates: Covariates, seed: tuple[int, ...]) -> Measurements:
        words = np.log1p(covariates.words.toarray())
        words[~words.any(axis=1)] = np.nan
        values, rounding = standardised(np.hstack([covariates.numbers, words]), seed)
        # A change of category alters two columns, which would count as evidence twice. With this,
        # groups that follow a category gain just what it costs to describe the category.
        rounding[len(covariates.headings) :] *= 2
        known = covariates.known
        if values.shape[1] > _WIDEST:
            from sklearn.utils.extmath import randomized_svd  # slow to import

            axes = randomized_svd(values, min(_WIDEST // 2, len(values)), random_state=0)[2].T
            values, rounding = values @ axes, rounding @ axes**2
        covariance = values.T @ values / known.sum() + np.diag(rounding + _RIDGE)
        variances, axes = np.linalg.eigh(covariance)
        leading = slice(None, -constants.MOST_NUMBERS - 1, -1)
        components = values @ axes[:, leading]
        whitened = components / np.sqrt(variances[leading])
        return cls(components.astype(np.float32), whitened.astype(np.float32), known)

    def evidence(self, membership: Singles) -> Singles:
        """The log-likelihood of each vertex's numbers in each group, over that in a single group.

        The result has shape (n, k). A term that is the same for all of a vertex's groups is
        replaced by its mean over the vertices.
        """
        sizes = self.known.astype(np.float32) @ membership + 1e-6
        means = (membership.T @ self.whitened / sizes[:, None]).astype(float)
        within = np.eye(means.shape[1]) - (means.T * sizes) @ means / sizes.sum()
        variances, axes = np.linalg.eigh(within)
        variances = np.maximum(variances, _RIDGE / constants.MOST_NUMBERS)
        slopes = means @ (axes / variances) @ axes.T
        shared = (1 - 1 / variances - np.log(variances)).sum() / 2
        intercepts = shared - (slopes * means).sum(axis=1) / 2
        return (self.whitened @ slopes.T + np.outer(self.known, intercepts)).astype(np.float32)

    def cost(self, k: int) -> float:
        """Schwarz's cost, in nats, of giving k groups their own means."""
        return (k - 1) * self.whitened.shape[1] / 2 * float(np.log(self.known.sum()))

    def differ(self, membership: Singles) -> bool:
        """Whether these groups' own means describe the numbers better than one mean does."""
        gain = float((membership * self.evidence(membership)).sum())
        return gain > self.cost(membership.shape[1])


@dataclass(frozen=True, eq=False)
class ContextualModel(BlockModel):
    """A block model whose prior for each vertex's group takes account of the vertex's numbers."""

    measurements: Measurements

    def log_prior(self, membership: Singles) -> Singles:
        return super().log_prior(membership) + self.measurements.evidence(membership)

    def reduction(self, membership: Singles) -> float:
        return super().reduction(membership) - self.measurements.cost(membership.shape[1])


@dataclass(frozen=True, eq=False)
class ContextualFinder(GroupFinder):
    """Finds groups under a `ContextualModel`.

    Attributes:
        links_show_groups: Whether the links alone show any groups, however faint.
    """

    model: ContextualModel
    covariates: Covariates
    links_show_groups: bool

    @classmethod
    def of(
        cls,
        links: GroupFinder,
        covariates: Covariates,
        measurements: Measurements,
        links_show_groups: bool,
    ) -> ContextualFinder:
        """From the finder for the same graph's links alone."""
        parts = {name: getattr(links.model, name) for name in BlockModel.__dataclass_fields__}
        model = ContextualModel(**parts, measurements=measurements)
        return cls(model, links.embedding, links.seed, covariates, links_show_groups)

    def points(self, k: int) -> Floats:
        """The numbers and the links' embedding side by side, with equal variances."""
        parts = self.model.measurements.components, super().points(k)
        return np.hstack([part / (np.sqrt(part.var(axis=0).sum()) + 1e-9) for part in parts])

    def _guess(self, k: int) -> Ints:
        """Of three guesses, by the links, by both and by the numbers, the one that fits best.

        Any cut through a cloud of numbers fits about as well as one group, and faint groups in the
        links may fit worse. So the links' guess stands unless another beats one group. Where the
        links show no groups at all, only the numbers make a guess.
        """
        rng, numbers = np.random.default_rng([*self.seed, k]), self.model.measurements
        by_numbers = guess_groups(
            numbers.components, k, rng, constants.RESTARTS, _K_MEANS_TOLERANCE
        )
        if not self.links_show_groups:
            return by_numbers

        def fit(guess: Ints) -> float:
            membership = self.model.fit(guess, k, constants.EM_STEPS)
            return max(self.model.reduction(membership) + numbers.cost(k), 0)

        others = [guess_groups(points, k, rng) for points in (super().points(k), self.points(k))]
        return max([*others, by_numbers], key=fit)

    def subsample(self, graph: Graph, number: int) -> tuple[Ints, Finder] | None:
        """Without a fifth of the links. No vertex is cut off, since its numbers still place it."""
        if (copy := without_fold(graph, number, self.seed[0])) is None:
            return None
        rows = np.arange(graph.n_vertices)
        links, numbers = self._for_copy(copy, rows, number), self.model.measurements
        if np.isnan(self.covariates.numbers).any():  # so that certainty allows for the blanks
            numbers = Measurements.of(self.covariates, links.seed)
        return rows, self.of(links, self.covariates, numbers, self.links_show_groups)


def standardised(numbers: Floats, seed: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Columns with mean 0 and variance 1, and the variance that rounding has hidden in each.

    The inverse hyperbolic sine draws in far outliers, which would each take a group. A blank is
    filled with a random value of its column, since the mean would make a cluster of the blanks. A
    row of nothing but blanks becomes zeros.

    The second result is Sheppard's: a twelfth of the squared step between a column's values.
    Without it, a column with two values would have an infinite likelihood.
    """
    rng, rows = np.random.default_rng(seed), ~np.isnan(numbers).all(axis=1)
    values, rounding = np.zeros(numbers.shape), np.zeros(numbers.shape[1])
    for place, column in enumerate(numbers[rows].T):
        blank = np.isnan(column)
        if len(pd.unique(known := column[~blank])) < 2:
            continue
        column[blank] = rng.choice(known, blank.sum())
        low, middle, high = np.quantile(known, [0.25, 0.5, 0.75])
        column = np.arcsinh(
            (column - middle) / (constants.OUTLIER_SCALE * (high - low) or np.ptp(known))
        )
        values[rows, place] = column = (column - column.mean()) / column.std()
        rounding[place] = np.median(np.diff(np.unique(column))) ** 2 / 12
    return values, rounding

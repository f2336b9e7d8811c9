"""Link rates θ_i θ_j exp(β · x_ij), by Poisson quasi-likelihood, with errors that allow for links
that share a vertex.

The variance is the dyadic sandwich of Fafchamps and Gubert (2007), after projecting out θ.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.analysis.attributes.pairs import Links, Pairs
from rdpg_core.arrays import Bools, Floats

_RIDGE = 1e-3  # on β, only so that a term which θ or another term can mimic has an answer
_STEPS, _SETTLED, _LONGEST = 40, 1e-4, 2.0  # of Newton's method; the last two are changes in β
_SWEEPS, _BALANCED = 60, 1e-4  # in solving for θ, or projecting it out
# Sums by vertex count each pair twice. Taking one count off in full is unbiased in the limit, but
# called up to 9% of irrelevant attributes real on networks of under 100 vertices.
_TWICE = 0.75
_BLOCK = 2**15  # pairs at a time, which stay in the processor's cache


@dataclass(frozen=True, eq=False)
class RateFit:
    """For each attribute in the model, its β and how much stands behind it.

    Attributes:
        slopes: The estimates of β.
        errors: Their standard errors.
        freedom: The degrees of freedom of those errors.
        links: The effective number of links that each β rests on.
        information: One over the variance that each would have if every β were 0. Unlike `links`,
            it is large where links were to be expected and are absent.
        converged: Whether Newton's method settled.
    """

    slopes: Floats
    errors: Floats
    freedom: Floats
    links: Floats
    information: Floats
    converged: bool


def fit_rates(pairs: Pairs, terms: Floats, links: Links, known: Sequence[Bools]) -> RateFit:
    """Fit β by Newton's method, with θ profiled out. A directed vertex has two θ.

    Args:
        pairs: The pairs to sum over.
        terms: A row for each β and a column for each pair. The attributes' rows come first.
        links: The network's links.
        known: For each attribute, which vertices have a value.
    """
    model, wanted = _Model(pairs, terms, len(links.pools), links.directed), len(known)
    slopes, observed = np.zeros(len(terms)), model.observed(known)
    for number in range(_STEPS):
        means = model.means(slopes)
        information, score = model.project(means, observed)
        inverse = np.linalg.pinv(information, 1e-14, hermitian=True).astype(float)
        if number == 0:
            at_zero = 1 / np.maximum(np.diag(inverse)[:wanted], 1e-12)
        step = inverse @ (score - _RIDGE * slopes)
        slopes += step / max(1, abs(step).max() / _LONGEST)
        if converged := bool((step**2 * np.diag(information)).max() < _SETTLED):
            break
    shift, variances, freedom = model.sandwich(means, inverse[:wanted])
    seen = model.effective_links(means, inverse[:wanted])
    return RateFit(slopes[:wanted] + shift, np.sqrt(variances), freedom, seen, at_zero, converged)


class _Model:
    def __init__(self, pairs: Pairs, terms: Floats, n: int, directed: bool) -> None:
        self.pairs, self.terms, self.n, self.size = pairs, terms, n, n * (1 + directed)
        self.i, self.j = pairs.i, pairs.j + n * directed
        self.weights = pairs.weights / pairs.weights[pairs.weights > 0].mean()
        starts = np.searchsorted(self.i, np.arange(self.size + 1))
        self.table = sparse.csr_array((self.weights, self.j, starts), (self.size, self.size))
        self.ones = np.ones(self.size)
        self.strengths = self.across(self.weights, self.ones)
        self.activity = self.strengths / np.sqrt(self.strengths.sum())
        self.own_parts = np.zeros((self.size, len(terms)))  # of each term, which θ can mimic

    def across(self, values: Floats, at: Floats) -> Floats:
        """For each vertex, the sum over its pairs of the value times `at` the other end."""
        self.table.data = values
        return self.table @ at + self.table.T @ at

    def observed(self, known: Sequence[Bools]) -> Floats:
        """Each term's total over the links.

        If all the links between known vertices are alike, or none is, β would be infinite. Half a
        link is then counted the other way.
        """
        totals, linked = self.terms @ self.weights, self.weights > 0
        # A vertex that never sends, or never receives, has a θ of 0. Its pairs can hold no link.
        possible = (self.strengths[self.i] > 0) & (self.strengths[self.j] > 0)
        for row, term in enumerate(self.terms):
            counts = possible
            if row < len(known):
                counts = possible & known[row][self.pairs.i] & known[row][self.pairs.j]
            if len(at_links := term[counts & linked]):
                low, high = term[counts].min(), term[counts].max()
                way = int(at_links.max() == low) - int(at_links.min() == high)
                totals[row] += way * min(high - low, 1) / 2
        return totals

    def means(self, slopes: Floats) -> Floats:
        """With the θ that give each vertex its own total weight."""
        exponents = np.clip(slopes.astype(np.float32) @ self.terms, -80, 80)
        rates = self.pairs.stands_for * np.exp(exponents)
        for _ in range(_SWEEPS):
            fitted = self.activity * self.across(rates, self.activity)
            ratios = np.divide(self.strengths, fitted, out=self.ones.copy(), where=fitted > 0)
            self.activity *= ratios**0.6  # both ends of a pair move, so a full step would swing
            if abs(ratios - 1) @ self.strengths < _BALANCED * self.strengths.sum():
                break
        return rates * self.activity[self.i] * self.activity[self.j]

    def project(self, means: Floats, observed: Floats) -> tuple[Floats, Floats]:
        """The information and the score for β, given that θ follows it."""
        totals = np.column_stack([self.across(means * term, self.ones) for term in self.terms])
        fitted = self.across(means, self.ones)[:, None]
        scale = 1 / np.where(fitted > 0, fitted, np.inf)

        def times(parts: Floats) -> Floats:
            return fitted * parts + self.across(means, parts)

        # Conjugate gradients, for all terms at once, from the last answer.
        residuals = totals - times(self.own_parts)
        ways, sizes = scale * residuals, (scale * residuals**2).sum(axis=0)
        enough = _BALANCED**2 * (scale * totals**2).sum(axis=0) + 1e-200
        for _ in range(_SWEEPS):
            if not (going := sizes > enough).any():
                break
            images = times(ways)
            lengths = going * sizes / ((ways * images).sum(axis=0) + 1e-300)
            self.own_parts += lengths * ways
            residuals -= lengths * images
            before, sizes = sizes, (scale * residuals**2).sum(axis=0)
            ways = scale * residuals + going * sizes / (before + 1e-300) * ways
        squares = np.zeros((len(self.terms),) * 2)
        for start in range(0, len(means), _BLOCK):
            block = slice(start, start + _BLOCK)
            terms = self.terms[:, block].astype(float)
            squares += (terms * means[block]) @ terms.T
        information = squares - self.own_parts.T @ (totals + residuals)
        unbalanced = self.own_parts.T @ (self.strengths - fitted[:, 0])
        score = observed - totals.sum(axis=0) / 2 - unbalanced
        return information + _RIDGE * np.eye(len(score)), score

    def pulls(self, inverse_row: Floats) -> Floats:
        """How far one more link at each pair would move the β of this row of the inverse."""
        own_part = self.own_parts @ inverse_row
        return inverse_row.astype(np.float32) @ self.terms - own_part[self.i] - own_part[self.j]

    def effective_links(self, means: Floats, inverse: Floats) -> Floats:
        """Kish's effective sample size of the links, weighted by what each tells about a β.

        If few links are alike, it is about their number. If a column is nearly constant, it is
        about the number of links among the exceptions. A heavy link counts only once.
        """
        per_link = np.maximum(means / self.pairs.stands_for, 1)
        sizes = []
        for row in inverse:
            squares = self.pulls(row) ** 2
            sizes.append((means @ squares) ** 2 / ((means * per_link) @ squares**2 + 1e-300))
        return np.array(sizes)

    def sandwich(self, means: Floats, inverse: Floats) -> Floats:
        """Rows of each β's correction for sampling, variance and degrees of freedom."""
        residuals, rows = self.weights - means, []
        dispersion = min(residuals @ residuals / means.sum(), 1)
        # A θ is a ratio of sampled sums, and so leans towards the pairs that were drawn.
        shares = 1 / np.where(self.strengths > 0, self.strengths, np.inf)
        leaning = means**2 * (shares[self.i] + shares[self.j]) * self.pairs.drawn
        for term, row in enumerate(inverse):
            pulls = self.pulls(row)
            scores = pulls * residuals
            by_vertex = self.across(scores, self.ones).reshape(-1, self.n).sum(axis=0) ** 2
            by_pair, total = scores @ scores, by_vertex.sum()
            # Where few links are alike or none, the residuals can be small by luck.
            least = max(by_pair, inverse[term, term] * dispersion, 1e-12)
            freedom = (total**2 + 1e-300) / (by_vertex @ by_vertex + 1e-300)  # Satterthwaite's
            rows.append((-leaning @ pulls, max(total - _TWICE * by_pair, least), freedom))
        return np.array(rows).T

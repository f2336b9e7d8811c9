"""How well two groupings of the vertices agree."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError


@dataclass(frozen=True)
class Agreement:
    """The Rand index, what shuffled clusters of the same sizes would score, and the ARI."""

    rand: float
    chance: float
    adjusted: float
    unlabelled: int

    def row(self) -> dict[str, float]:
        return {"ARI": self.adjusted, "Rand index": self.rand, "chance": self.chance}


def agreement(labels: ArrayLike, clusters: Ints) -> Agreement:
    """Compare clusters with labels, leaving out the vertices that have no label.

    >>> agreement(["a", "a", "b", "b", None], np.array([1, 1, 0, 0, 0])).chance
    0.555...
    """
    codes = pd.factorize(pd.Series(labels))[0]
    known = codes >= 0
    if known.sum() < 2:
        raise InputError("Fewer than two vertices have a label. Choose another label column.")
    # scikit-learn's functions give the same, but spend most of their time checking arguments.
    first, second = codes[known].astype(np.int64), clusters[known]
    in_first, in_second = _together(first), _together(second)
    in_both = _together(first * (second.max() + 1) + second)
    rand = 1 - in_first - in_second + 2 * in_both
    chance = in_first * in_second + (1 - in_first) * (1 - in_second)
    adjusted = (rand - chance) / (1 - chance) if chance < 1 else 1.0
    return Agreement(rand, chance, adjusted, int((~known).sum()))


def _together(groups: Ints) -> float:
    """The share of pairs that are in the same group."""
    sizes = np.unique(groups, return_counts=True)[1]
    return float(sizes @ (sizes - 1) / (len(groups) * (len(groups) - 1)))


def renumber_like(clusters: Ints, reference: Ints) -> Ints:
    """For each cluster number, the number that makes it overlap the reference most."""
    k = max(clusters.max(), reference.max()) + 1
    overlap = np.bincount(clusters * k + reference, minlength=k * k).reshape(k, k)
    return scipy.optimize.linear_sum_assignment(overlap, maximize=True)[1]


def confusion(labels: pd.Series, clusters: Ints) -> pd.DataFrame:
    """Vertices by label (rows) and cluster (columns), with the best matches on the diagonal."""
    table = pd.crosstab(labels.to_numpy(), clusters + 1)
    _, matched = scipy.optimize.linear_sum_assignment(table, maximize=True)
    return table.iloc[:, [*matched, *np.setdiff1d(np.arange(table.shape[1]), matched)]]


def random_agreement(n: int, k: int, seed: int = 0) -> Agreement:
    """The mean agreement between two independent random deals of n vertices into k groups."""
    deals = np.random.default_rng(seed).integers(k, size=(max(3000 // n, 1), 2, n))
    rand, chance, adjusted, _ = np.mean([astuple(agreement(*pair)) for pair in deals], axis=0)
    return Agreement(rand, chance, adjusted, 0)

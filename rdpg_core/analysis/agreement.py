"""How well two groupings of the vertices agree."""

from __future__ import annotations

from dataclasses import astuple, dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score, pair_confusion_matrix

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

    >>> agreement(["a", "a", "b", "b", None], np.array([1, 1, 0, 0, 0]))
    Agreement(rand=1.0, chance=0.555..., adjusted=1.0, unlabelled=1)
    """
    codes = pd.factorize(pd.Series(labels))[0]
    known = codes >= 0
    if known.sum() < 2:
        raise InputError("Fewer than two vertices have a label. Choose another label column.")
    pairs = pair_confusion_matrix(codes[known], clusters[known])
    pairs = pairs / pairs.sum()
    return Agreement(
        rand=float(np.trace(pairs)),
        chance=float(pairs.sum(axis=0) @ pairs.sum(axis=1)),
        adjusted=float(adjusted_rand_score(codes[known], clusters[known])),
        unlabelled=int((~known).sum()),
    )


def renumber_like(clusters: Ints, reference: Ints) -> Ints:
    """For each cluster number, the number that makes it overlap the reference most."""
    k = max(clusters.max(), reference.max()) + 1
    overlap = np.bincount(clusters * k + reference, minlength=k * k).reshape(k, k)
    return linear_sum_assignment(overlap, maximize=True)[1]


def confusion(labels: pd.Series, clusters: Ints) -> pd.DataFrame:
    """Vertices by label (rows) and cluster (columns), with the best matches on the diagonal."""
    table = pd.crosstab(labels.to_numpy(), clusters + 1)
    _, matched = linear_sum_assignment(table, maximize=True)
    return table.iloc[:, [*matched, *np.setdiff1d(np.arange(table.shape[1]), matched)]]


def random_agreement(n: int, k: int, seed: int = 0) -> Agreement:
    """The mean agreement between two independent random deals of n vertices into k groups."""
    deals = np.random.default_rng(seed).integers(k, size=(max(3000 // n, 1), 2, n))
    rand, chance, adjusted, _ = np.mean([astuple(agreement(*pair)) for pair in deals], axis=0)
    return Agreement(rand, chance, adjusted, 0)

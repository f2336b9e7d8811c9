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
    """How well clusters agree with labels.

    Attributes:
        rand: The Rand index.
        chance: The expected Rand index of shuffled clusters with the same sizes.
        adjusted: The adjusted Rand index (ARI).
        unlabelled: The number of vertices that were left out because they have no label.
    """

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
    rand, chance = _rand_and_chance(contingency(codes[known], pd.factorize(clusters[known])[0]))
    return Agreement(rand, chance, _adjusted(rand, chance), int((~known).sum()))


def contingency(first: Ints, second: Ints, k: int = 0) -> Ints:
    """How many vertices are in each group of `first` (rows) and of `second` (columns).

    Groups are numbered from 0. A vertex that has −1 in either is left out. The table has at least
    k rows and columns.

    >>> contingency(np.array([0, 0, 1, -1]), np.array([1, 1, 0, 0])).tolist()
    [[0, 2], [1, 0]]
    """
    rows, columns = (max(int(groups.max(initial=0)) + 1, k) + 1 for groups in (first, second))
    cells = (first.astype(np.int64) + 1) * columns + second + 1
    return np.bincount(cells, minlength=rows * columns).reshape(rows, columns)[1:, 1:]


def adjusted_rand_index(table: Ints) -> float:
    """Hubert and Arabie's (1985) index, from the `contingency` of two or more vertices.

    scikit-learn's gives the same, but spends most of its time on checking its arguments.
    """
    return _adjusted(*_rand_and_chance(table))


def _rand_and_chance(table: Ints) -> tuple[float, float]:
    """The Rand index, and its mean over all shuffles of one of the groupings."""
    in_both, in_first, in_second, in_all = (
        float((sizes * (sizes - 1.0)).sum())
        for sizes in (table, table.sum(axis=1), table.sum(axis=0), table.sum())
    )
    first, second = in_first / in_all, in_second / in_all  # the shares of pairs that are together
    return 1 - first - second + 2 * in_both / in_all, first * second + (1 - first) * (1 - second)


def _adjusted(rand: float, chance: float) -> float:
    return (rand - chance) / (1 - chance) if chance < 1 else 1.0


def best_matching(table: ArrayLike) -> tuple[Ints, Ints]:
    """Match a table's rows to its columns one to one, maximising the sum of the matched cells."""
    return scipy.optimize.linear_sum_assignment(table, maximize=True)


def renumber_like(clusters: Ints, reference: Ints, k: int = 0) -> Ints:
    """Return the best-matching number in `reference` for each cluster number, up to at least k."""
    k = max(k, int(clusters.max()) + 1, int(reference.max()) + 1)
    return best_matching(contingency(clusters, reference, k))[1]


def matched(clusters: Ints, reference: Ints, k: int = 0) -> Ints:
    """Renumber the clusters to agree with `reference` as far as possible, leaving −1 as it is.

    >>> matched(np.array([1, 1, 0, -1]), np.array([0, 0, 1, 1])).tolist()
    [0, 0, 1, -1]
    """
    return np.append(renumber_like(clusters, reference, k), -1)[clusters]


def confusion(labels: pd.Series, clusters: Ints) -> pd.DataFrame:
    """Vertices by label (rows) and cluster (columns), with the best matches on the diagonal."""
    table = pd.crosstab(labels.to_numpy(), clusters + 1)
    columns = best_matching(table)[1]
    return table.iloc[:, [*columns, *np.setdiff1d(np.arange(table.shape[1]), columns)]]


def random_agreement(n: int, k: int, seed: int = 0) -> Agreement:
    """Return the mean agreement of two independent random assignments of n vertices to k groups."""
    assignments = np.random.default_rng(seed).integers(k, size=(max(3000 // n, 1), 2, n))
    rand, chance, adjusted, _ = np.mean([astuple(agreement(*pair)) for pair in assignments], axis=0)
    return Agreement(rand, chance, adjusted, 0)

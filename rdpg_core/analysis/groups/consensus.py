"""What several groupings of the same vertices agree on. A vertex that one leaves out has −1."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from rdpg_core.arrays import Floats, Ints

_STARTS, _ROUNDS = 4, 3


@dataclass(frozen=True, eq=False)
class Recurrence:
    """How a grouping comes back in other groupings.

    Attributes:
        staying: for each of those, the share of its vertices that stay in their group.
        overlaps: for each group, its mean Jaccard index with its match.
    """

    staying: Floats
    overlaps: Floats

    @classmethod
    def of(cls, groupings: Sequence[Ints], reference: Ints, k: int) -> Recurrence:
        tables = np.array([_overlap(matched(x, reference, k), reference, k) for x in groupings])
        both = np.einsum("caa->ca", tables)
        either = tables.sum(axis=1) + tables.sum(axis=2) - both
        placed = tables.sum(axis=(1, 2))
        overlaps = (both / np.maximum(either, 1)).sum(0) / np.maximum((either > 0).sum(0), 1)
        staying = both.sum(axis=1)[placed > 0] / placed[placed > 0]
        return cls(staying if len(staying) else np.zeros(1), overlaps)


def consensus(groupings: Ints, k: int) -> Ints:
    """The grouping that most of these rows agree with, once their groups are matched to it.

    The first row must place every vertex.

    >>> consensus(np.array([[0, 0, 1, 0], [1, 1, 0, 0], [0, -1, 1, 1]]), 2).tolist()
    [0, 0, 1, 1]
    """
    best, most = groupings[0], 0.0
    for groups in np.maximum(groupings[:_STARTS], 0):
        for _ in range(_ROUNDS):
            counts = _votes(list(groupings), groups, k)
            before, groups = groups, counts.argmax(axis=1)
            if np.array_equal(before, groups):
                break
        if (total := counts.max(axis=1).sum()) > most:
            best, most = groups, total
    return best


def vote_shares(groupings: Sequence[Ints], reference: Ints, k: int) -> Floats:
    """(n, k). A few unanimous votes are no proof, so each vertex gets its group's mean vote too."""
    counts, totals = _votes(groupings, reference, k), np.eye(k) * 1e-9
    np.add.at(totals, reference, counts)
    counts += (totals / totals.sum(axis=1, keepdims=True))[reference]
    return counts / counts.sum(axis=1, keepdims=True)


def _votes(groupings: Sequence[Ints], reference: Ints, k: int) -> Floats:
    """(n, k): how many of the groupings put each vertex in each of the reference's groups."""
    n = len(reference)
    cells = [np.arange(n) * (k + 1) + matched(groups, reference, k) + 1 for groups in groupings]
    counts = np.bincount(np.concatenate(cells), minlength=n * (k + 1))
    return counts.reshape(n, -1)[:, 1:].astype(float)


def matched(groups: Ints, reference: Ints, k: int) -> Ints:
    """Renumbered one to one, so that most vertices have the reference's number."""
    numbers = linear_sum_assignment(_overlap(groups, reference, k), maximize=True)[1]
    return np.append(numbers, -1)[groups]


def steadiness(groupings: Sequence[Ints], reference: Ints, k: int) -> float:
    """Their mean adjusted Rand index with the reference; 0 if it has a single group."""
    indices = []
    for groups in groupings:
        table = _overlap(groups, reference, k)
        both, first, second, pairs = (
            (sizes * (sizes - 1.0)).sum()
            for sizes in (table, table.sum(axis=0), table.sum(axis=1), table.sum())
        )
        chance = first * second / max(pairs, 1)
        indices.append((both - chance) / max((first + second) / 2 - chance, 1e-9))
    return float(np.mean(indices))


def _overlap(groups: Ints, reference: Ints, k: int) -> Ints:
    cells = (groups.astype(np.int64) + 1) * k + reference
    return np.bincount(cells, minlength=k * (k + 1)).reshape(-1, k)[1:]

"""Model-based hierarchical clustering, which repeatedly merges the cheapest pair of clusters.

A cluster of n points with scatter matrix W costs n log(det(W / n) + (tr W + α) / n).
"""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import cholesky

_NEVER = 1e300  # the cost of a merge that is not possible


@kernel
def pool(sizes: Floats, means: Floats, scatters: Floats, i: int, j: int, out: Floats) -> None:
    """Write the lower triangle of the scatter matrix of the union of clusters i and j."""
    share = sizes[i] * sizes[j] / (sizes[i] + sizes[j])
    for a in range(len(out)):
        gap = share * (means[i, a] - means[j, a])
        for b in range(a + 1):
            out[a, b] = scatters[i, a, b] + scatters[j, a, b] + gap * (means[i, b] - means[j, b])


@kernel
def cost_without_determinant(
    sizes: Floats, means: Floats, traces: Floats, i: int, j: int, alpha: float
) -> float:
    """Return a lower bound on the cost of the union. It is exact for d points or fewer."""
    size, squares = sizes[i] + sizes[j], 0.0
    for a in range(means.shape[1]):
        squares += (means[i, a] - means[j, a]) ** 2
    trace = traces[i] + traces[j] + sizes[i] * sizes[j] / size * squares
    return size * math.log((trace + alpha) / size)


@kernel
def merge(means: Floats, alpha: float, k: int, owners: Ints) -> None:
    """Merge until k clusters remain, and write each point's cluster to `owners`.

    `means` holds the points at first, and is overwritten. For j < i, `rises[i, j]` begins as a
    lower bound on the cost that merging i and j would add. It is made exact only when it is the
    smallest of all, so few determinants are needed.
    """
    n, d = means.shape
    sizes, traces, scatters = np.ones(n), np.zeros(n), np.zeros((n, d, d))
    costs, rises, exact = np.full(n, math.log(alpha)), np.empty((n, n)), np.zeros((n, n), np.bool_)
    least, partners = np.full(n, _NEVER), np.zeros(n, np.int64)  # each row's minimum in `rises`
    stale, union, lower = np.ones(n, np.bool_), np.empty((d, d)), np.empty((d, d))
    for i in range(n):
        for j in range(i):
            rises[i, j] = cost_without_determinant(sizes, means, traces, i, j, alpha) - 2 * costs[0]
    left = n
    while left > k:
        i = 0
        for row in range(n):
            if stale[row]:
                least[row], stale[row] = _NEVER, False
                for j in range(row if sizes[row] else 0):
                    if rises[row, j] < least[row]:
                        least[row], partners[row] = rises[row, j], j
            i = row if least[row] < least[i] else i
        j = partners[i]
        size, trace, determinant = sizes[i] + sizes[j], 0.0, 1.0
        pool(sizes, means, scatters, i, j, union)
        cholesky(union, 0.0, lower)
        for a in range(d):
            trace += union[a, a]
            determinant *= lower[a, a] ** 2 / size
        cost = size * math.log((determinant if size > d else 0.0) + (trace + alpha) / size)
        stale[i] = True
        if size > d and not exact[i, j]:
            rises[i, j], exact[i, j] = cost - costs[i] - costs[j], True
            continue

        for a in range(d):
            means[j, a] += sizes[i] / size * (means[i, a] - means[j, a])
            for b in range(a + 1):
                scatters[j, a, b] = union[a, b]
        sizes[j], traces[j], costs[j] = size, trace, cost
        sizes[i], stale[j] = 0, True
        left -= 1
        for other in range(n):
            owners[other] = j if owners[other] == i else owners[other]
            if other == j or not sizes[other]:
                continue
            rise = cost_without_determinant(sizes, means, traces, other, j, alpha)
            high, low = max(other, j), min(other, j)
            rises[high, low], exact[high, low] = rise - cost - costs[other], False
            rises[max(other, i), min(other, i)] = _NEVER
            stale[other] |= partners[other] == i or partners[other] == j
            if other > j and rises[other, j] < least[other]:
                least[other], partners[other] = rises[other, j], j
        rises[i, j] = _NEVER

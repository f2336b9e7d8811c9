"""The inner loops of finding groups: sparse products, k-means and the softmax.

They work in single precision, which halves the memory that each pass reads.
"""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Ints, Singles
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.prefetch import prefetch_row

_CACHED_BYTES = 2**23  # a dense matrix up to this size mostly stays in the processor's cache
_AHEAD = 32  # how many of a sparse matrix's entries a prefetch runs ahead


@kernel
def multiply_block(
    first: int, last: int, indptr: Ints, indices: Ints, data: Singles, X: Singles, out: Singles
) -> None:
    """out = A X, for a sparse matrix A and a dense X.

    The rows of X are short, so taking four of them at a time halves the cost. If X is too large for
    the cache, prefetching its rows halves it again.
    """
    for i in range(first, last):
        if X.nbytes > _CACHED_BYTES:
            for column in indices[indptr[i] + _AHEAD : indptr[i + 1] + _AHEAD]:
                prefetch_row(X, column)
        row, weights = out[i], data[indptr[i] : indptr[i + 1]]
        columns = indices[indptr[i] : indptr[i + 1]]
        for a in range(len(row)):
            row[a] = 0
        for j in range(0, len(columns) - 3, 4):
            p, q, r, s = X[columns[j]], X[columns[j + 1]], X[columns[j + 2]], X[columns[j + 3]]
            wp, wq, wr, ws = weights[j], weights[j + 1], weights[j + 2], weights[j + 3]
            for a in range(len(row)):
                row[a] += wp * p[a] + wq * q[a] + wr * r[a] + ws * s[a]
        for j in range(len(columns) - len(columns) % 4, len(columns)):
            p, wp = X[columns[j]], weights[j]
            for a in range(len(row)):
                row[a] += wp * p[a]


@kernel
def chebyshev_step(
    new: Singles, last: Singles, older: Singles, a: float, b: float, c: float
) -> None:
    """new = a × new − b × last − c × older, in one pass."""
    x, y, z = new.reshape(-1), last.reshape(-1), older.reshape(-1)
    for i in range(len(x)):
        x[i] = np.float32(a) * x[i] - np.float32(b) * y[i] - np.float32(c) * z[i]


@kernel
def softmax_rows(scores: Singles) -> None:
    """Turn each row of log-probabilities, known up to a constant, into probabilities in place."""
    for i in range(len(scores)):
        row = scores[i]
        largest, total = row[0], np.float32(0)
        for a in range(len(row)):
            largest = max(largest, row[a])
        for a in range(len(row)):
            # Most groups have a negligible probability, whose exponential need not be computed.
            gap = row[a] - largest
            row[a] = math.exp(gap) if gap > -20 else np.float32(2e-9)
            total += row[a]
        for a in range(len(row)):
            row[a] /= total


@kernel
def squared_distances(columns: Singles, centre: Singles, out: Singles) -> None:
    """Write each point's squared distance from `centre`. Points are columns, to vectorise."""
    for i in range(len(out)):
        out[i] = 0
    for a in range(len(columns)):
        coordinates, own = columns[a], centre[a]
        for i in range(len(out)):
            out[i] += (coordinates[i] - own) * (coordinates[i] - own)


@kernel
def seed_centres(
    points: Singles, columns: Singles, draws: Singles, scratch: Singles, chosen: Ints
) -> None:
    """Greedy k-means++. Centre c is the best of the points that the uniform `draws[c]` select.

    A point is selected in proportion to its squared distance from the nearest earlier centre.
    `scratch` is (2, n).
    """
    n, nearest, trial = len(points), scratch[0], scratch[1]
    chosen[0] = int(draws[0, 0] * n)
    squared_distances(columns, points[chosen[0]], nearest)
    for c in range(1, len(chosen)):
        total, least = 0.0, 1e300
        for i in range(n):
            total += nearest[i]
        for draw in draws[c]:
            point, left = 0, draw * total - nearest[0]
            while left > 0 and point < n - 1:
                point += 1
                left -= nearest[point]
            squared_distances(columns, points[point], trial)
            inertia = 0.0
            for i in range(n):
                inertia += min(trial[i], nearest[i])
            if inertia < least:
                least, chosen[c] = inertia, point
        squared_distances(columns, points[chosen[c]], trial)
        for i in range(n):
            nearest[i] = min(trial[i], nearest[i])


@kernel
def assign(columns: Singles, centres: Singles, scratch: Singles, clusters: Ints) -> float:
    """Put each point in the cluster of its nearest centre, and return the inertia."""
    nearest, trial = scratch[0], scratch[1]
    for c in range(len(centres)):
        squared_distances(columns, centres[c], trial)
        for i in range(len(clusters)):
            is_nearer = c == 0 or trial[i] < nearest[i]
            clusters[i] = c if is_nearer else clusters[i]
            nearest[i] = trial[i] if is_nearer else nearest[i]
    inertia = 0.0
    for i in range(len(clusters)):
        inertia += nearest[i]
    return inertia


@kernel
def sum_by_cluster(points: Singles, weights: Singles, clusters: Ints, out: Singles) -> None:
    """Add each weighted point to its cluster's row of `out`, and its weight to the last column."""
    for i in range(len(points)):
        total, point = out[clusters[i]], points[i]
        for a in range(len(point)):
            total[a] += weights[i] * point[a]
        total[len(point)] += weights[i]

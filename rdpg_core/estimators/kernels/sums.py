"""Sums over all vertices, and over neighbours, weighted by a function of p = x·y."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import dot

# The weights. In the second and third, p is first clipped to [floor, 1 − τ].
FLOORED = 0  # 1 / max(p, floor)
INFORMATION = 1  # 1 / p(1 − p)
VARIANCE = 2  # p(1 − p)
UNGUARDED = 3  # 1 / |p(1 − p)|

_TINY = 1e-12  # an unguarded weight at p = 0 or 1 is huge, but finite
_STRIP = 512  # columns at a time: a strip of every coordinate stays in the first-level cache


@kernel
def weight(p: float, rule: int, floor: float) -> float:
    if rule == FLOORED:
        return 1.0 / max(p, floor)
    if rule == UNGUARDED:
        return 1.0 / max(abs(p * (1.0 - p)), _TINY)
    p = min(max(p, floor), 1.0 - TAU)
    return p * (1.0 - p) if rule == VARIANCE else 1.0 / (p * (1.0 - p))


@kernel
def project(points: Floats, start: int, stop: int, x: Floats, s: Floats) -> None:
    """s_j = x·y_j for these columns of `points`, two coordinates at a time."""
    d = len(x)
    u, v = points[0, start:stop], points[min(1, d - 1), start:stop]
    xu, xv = x[0], x[1] if d > 1 and d % 2 == 0 else 0.0
    for j in range(stop - start):
        s[j] = xu * u[j] + xv * v[j]
    for a in range(2 - d % 2, d, 2):
        u, v, xu, xv = points[a, start:stop], points[a + 1, start:stop], x[a], x[a + 1]
        for j in range(stop - start):
            s[j] += xu * u[j] + xv * v[j]


@kernel
def add_gram(points: Floats, start: int, stop: int, w: Floats, out: Floats) -> None:
    """out += Σ_j w_j y_j y_jᵀ over these columns of `points`."""
    for a in range(len(points)):
        u = points[a, start:stop]
        for b in range(a + 1):
            v = points[b, start:stop]
            total = 0.0
            for j in range(stop - start):
                total += w[j] * u[j] * v[j]
            out[a, b] += total
            out[b, a] = out[a, b]


@kernel
def grams(
    first: int,
    last: int,
    rows: Floats,
    points: Floats,
    counts: Floats,
    rule: int,
    floor: float,
    out: Floats,
) -> None:
    """out_i += Σ_j counts_j · weight(x_i·y_j) · y_j y_jᵀ."""
    w = np.empty(_STRIP)
    for i in range(first, last):
        for start in range(0, len(counts), _STRIP):
            stop = min(start + _STRIP, len(counts))
            project(points, start, stop, rows[i], w)
            strip = counts[start:stop]
            for j in range(stop - start):
                w[j] = strip[j] * weight(w[j], rule, floor)
            add_gram(points, start, stop, w, out[i])


@kernel
def neighbour_sums(
    first: int,
    last: int,
    indptr: Ints,
    indices: Ints,
    rows: Floats,
    points: Floats,
    rule: int,
    floor: float,
    out: Floats,
) -> None:
    """out_i += Σ_j A_ij · weight(x_i·y_j) · y_j."""
    w, strip = np.empty(_STRIP), np.empty((len(points), _STRIP))
    for i in range(first, last):
        for start in range(indptr[i], indptr[i + 1], _STRIP):
            neighbours = indices[start : min(start + _STRIP, indptr[i + 1])]
            size = len(neighbours)
            for a in range(len(points)):
                for j in range(size):
                    strip[a, j] = points[a, np.uint32(neighbours[j])]
            project(strip, np.int64(0), size, rows[i], w)  # type: ignore[arg-type]
            for j in range(size):
                w[j] = weight(w[j], rule, floor)
            for a in range(len(points)):
                out[i, a] += dot(w[:size], strip[a, :size])


@kernel
def remove_far_neighbours(
    first: int,
    last: int,
    indptr: Ints,
    indices: Ints,
    ranks: Ints,
    near: Ints,
    points: Floats,
    sums: Floats,
    squares: Floats,
) -> None:
    """Take y_j from sums_i, and y_j y_jᵀ from squares_i, for neighbours ranked past near_i."""
    for i in range(first, last):
        for link in range(indptr[i], indptr[i + 1]):
            j = ranks[indices[link]]
            if j >= near[i]:
                for a in range(len(points)):
                    sums[i, a] -= points[a, j]
                    for b in range(len(points)):
                        squares[i, a, b] -= points[a, j] * points[b, j]


@kernel
def multiply(first: int, last: int, indptr: Ints, indices: Ints, x: Floats, out: Floats) -> None:
    """out = A x for a 0/1 matrix, whose stored values need not be read."""
    for i in range(first, last):
        neighbours = indices[indptr[i] : indptr[i + 1]]
        total = 0.0
        for j in range(len(neighbours)):
            total += x[np.uint32(neighbours[j])]
        out[i] = total

"""Sums over many vertices at once."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel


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
def multiply(first: int, last: int, indptr: Ints, indices: Ints, x: Floats, out: Floats) -> None:
    """out = A x for a 0/1 matrix, whose stored values need not be read."""
    for i in range(first, last):
        neighbours = indices[indptr[i] : indptr[i + 1]]
        total = 0.0
        for j in range(len(neighbours)):
            total += x[np.uint32(neighbours[j])]
        out[i] = total

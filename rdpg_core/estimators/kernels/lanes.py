"""Linear algebra on a stack of small positive definite matrices, many at a time.

A batch is laid out as [row, column, matrix], so that each step is one vectorised loop over the
matrices. That is several times quicker than a call to LAPACK for each.
"""

from __future__ import annotations

import math

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.kernels import kernel

_LANES = 64  # the number of matrices in a batch; each has one lane of the vectorised loops


@kernel
def add_product(out: Floats, sign: float, x: Floats, y: Floats) -> None:
    for k in range(_LANES):
        out[k] += sign * x[k] * y[k]


@kernel
def factor(matrices: Floats, start: int, stop: int, lower: Floats) -> None:
    """Write the Cholesky factors of one batch. Unused lanes repeat the last matrix."""
    d, least = len(lower), np.empty(_LANES)
    for k in range(_LANES):
        matrix = matrices[min(start + k, stop - 1)]
        for a in range(d):
            for b in range(a + 1):
                lower[a, b, k] = matrix[a, b]
    for b in range(d):
        for k in range(_LANES):
            least[k] = 1e-14 * abs(lower[b, b, k]) + 1e-100  # as in `small.cholesky`
        for a in range(b, d):
            for c in range(b):
                add_product(lower[a, b], -1.0, lower[a, c], lower[b, c])
        for k in range(_LANES):
            lower[b, b, k] = math.sqrt(max(lower[b, b, k], least[k]))
            # Where a matrix is not positive definite, the rest of its factor must not overflow.
            least[k] = 1.0 / lower[b, b, k] if lower[b, b, k] ** 2 > 2.0 * least[k] else 0.0
        for a in range(b + 1, d):
            for k in range(_LANES):
                lower[a, b, k] *= least[k]


@kernel
def solve(lower: Floats, X: Floats) -> None:
    """Replace X by (L Lᵀ)⁻¹ X."""
    d = len(lower)
    inverses = np.empty((d, _LANES))
    for a in range(d):
        for k in range(_LANES):
            inverses[a, k] = 1.0 / lower[a, a, k]
    for b in range(d):
        for a in range(d):
            for c in range(a):
                add_product(X[a, b], -1.0, lower[a, c], X[c, b])
            for k in range(_LANES):
                X[a, b, k] *= inverses[a, k]
        for a in range(d - 1, -1, -1):
            for c in range(a + 1, d):
                add_product(X[a, b], -1.0, lower[c, a], X[c, b])
            for k in range(_LANES):
                X[a, b, k] *= inverses[a, k]


@kernel
def least_pivots(first: int, last: int, matrices: Floats, out: Floats) -> None:
    """Write each matrix's smallest Cholesky pivot, as a share of its diagonal entry."""
    d = matrices.shape[1]
    lower = np.empty((d, d, _LANES))
    for start in range(first, last, _LANES):
        factor(matrices, start, last, lower)
        for i in range(start, min(start + _LANES, last)):
            out[i] = 1.0
            for a in range(d):
                out[i] = min(out[i], lower[a, a, i - start] ** 2 / (abs(matrices[i, a, a]) + 1e-86))


@kernel
def invert(first: int, last: int, matrices: Floats) -> None:
    """Replace the matrices by their exactly symmetric inverses."""
    d = matrices.shape[1]
    lower, X = np.empty((d, d, _LANES)), np.empty((d, d, _LANES))
    for start in range(first, last, _LANES):
        factor(matrices, start, last, lower)
        for a in range(d):
            for b in range(d):
                for k in range(_LANES):
                    X[a, b, k] = a == b
        solve(lower, X)
        for i in range(start, min(start + _LANES, last)):
            for a in range(d):
                for b in range(a + 1):
                    matrices[i, a, b] = matrices[i, b, a] = X[a, b, i - start]


@kernel
def open_sandwich(H: Floats, M: Floats) -> None:
    """Replace each M by T = H⁻¹ chol(M) chol(H)ᵀ, for which T H⁻¹ Tᵀ = H⁻¹ M H⁻¹."""
    m, d, _ = H.shape
    bread, meat, X = np.empty((d, d, _LANES)), np.empty((d, d, _LANES)), np.empty((d, d, _LANES))
    for start in range(0, m, _LANES):
        factor(H, start, m, bread)
        factor(M, start, m, meat)
        for a in range(d):
            for b in range(d):
                for k in range(_LANES):
                    X[a, b, k] = 0.0
                for c in range(min(a, b) + 1):
                    add_product(X[a, b], 1.0, meat[a, c], bread[b, c])
        solve(bread, X)
        for i in range(start, min(start + _LANES, m)):
            for a in range(d):
                for b in range(d):
                    M[i, a, b] = X[a, b, i - start]

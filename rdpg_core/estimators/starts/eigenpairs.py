"""The leading eigenpairs and singular triplets of a sparse matrix, repeated ones included."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigvalsh_tridiagonal
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.parallel import run_blocks, serial_blas

Product = Callable[[Floats], Floats]

_ALWAYS_DENSE = 200  # up to this many rows, the dense solver is faster
_DENSE_FALLBACK = 5000  # up to this many rows, the dense solver takes over if ARPACK fails
_KERNEL_FROM = 100_000  # stored entries from which our threaded product beats SciPy's
_ZERO = 1e-8  # eigenvalues below this share of the largest are rounding error
# The tightest tolerance that is used for a large matrix. It is far below any standard error.
_LARGE_TOLERANCE = 1e-6
# The tolerance of a second attempt, for a large matrix whose eigenvalues are close together, as a
# road map's are.
_CROWDED_TOLERANCE = 1e-3
_MISS_ONE_IN = 100.0  # at worst, the search misses an eigenvector about once in this many times
_LONGEST_SEARCH = 600


class Eigenpairs(NamedTuple):
    """Eigenpairs in order of decreasing magnitude, without any whose eigenvalue is zero.

    Attributes:
        values: The eigenvalues, or the singular values.
        vectors, right_vectors: The left and right singular vectors. For a symmetric matrix both are
            the eigenvectors.
        tied: Whether the first value that was left out is as large as the last one that was kept.
    """

    values: Floats
    vectors: Floats
    right_vectors: Floats
    tied: bool


def leading_eigenpairs(
    matrix: sparse.csr_array, k: int, tolerance: float = 1e-10, scale: Floats | None = None
) -> Eigenpairs:
    """Return k eigenpairs of a symmetric matrix A, or of diag(scale) A diag(scale).

    If both λ and −λ are eigenvalues, the positive one comes first.
    """
    return eigenpairs_of_product(_product(matrix, scale, scale), matrix.shape[0], k, tolerance)


def eigenpairs_of_product(times: Product, n: int, k: int, tolerance: float) -> Eigenpairs:
    """Return k eigenpairs of a symmetric n × n matrix, given a function that multiplies by it."""
    with serial_blas:
        values, vectors, tied = _solve(times, n, k, tolerance)
    vectors = vectors * _orientation(vectors)
    return Eigenpairs(values, vectors, vectors, tied)


def leading_singular_triplets(
    matrix: sparse.csr_array,
    k: int,
    tolerance: float = 1e-10,
    left: Floats | None = None,
    right: Floats | None = None,
) -> Eigenpairs:
    """Return k singular triplets of any matrix A, or of diag(left) A diag(right)."""
    forth, back = _product(matrix, left, right), _product(matrix.T.tocsr(), right, left)
    if wide := matrix.shape[0] < matrix.shape[1]:
        forth, back = back, forth
    with serial_blas:
        squares, short, tied = _solve(lambda x: back(forth(x)), min(matrix.shape), k, tolerance)
        long = forth(short) / np.sqrt(squares)
    U, V = (short, long) if wide else (long, short)
    signs = _orientation(U)
    return Eigenpairs(np.sqrt(squares), U * signs, V * signs, tied)


def _orientation(vectors: Floats) -> Floats:
    """Return the signs that make each column's sum of cubes positive.

    If that sum is zero, the column's first non-zero entry is made positive instead.
    """
    skew = np.einsum("ia,ia,ia->a", vectors, vectors, vectors)
    first = vectors[np.argmax(np.abs(vectors) > _ZERO, axis=0), np.arange(len(skew))]
    return np.sign(np.where(np.abs(skew) > _ZERO**1.5, skew, first))


def _solve(times: Product, n: int, k: int, tolerance: float) -> tuple[Floats, Floats, bool]:
    """Return eigenvalues, eigenvectors and whether there is a tie, by Lanczos or a dense solver."""
    if n > max(_ALWAYS_DENSE, 4 * k):
        for accuracy in (
            [tolerance]
            if n <= _DENSE_FALLBACK
            else [max(tolerance, _LARGE_TOLERANCE), _CROWDED_TOLERANCE]
        ):
            with suppress(ArpackError):
                return _by_lanczos(times, n, k, accuracy)
    if n > _DENSE_FALLBACK:
        raise InputError(
            f"The {k} leading eigenvalues lie too close to the next ones to be told apart, so "
            "the graph has no clear structure in that many dimensions. Choose a smaller d."
        )
    values, vectors = np.linalg.eigh(times(np.eye(n)))
    order = _ranked(values, _ZERO)
    sizes = np.abs(values[order])
    tied = len(order) > k and sizes[k] >= sizes[k - 1] * (1 - _ZERO)
    return values[order[:k]], vectors[:, order[:k]], bool(tied)


def _ranked(values: Floats, margin: float) -> Ints:
    sizes = np.abs(values)
    order = np.argsort(-sizes * (1 + margin * np.sign(values)), kind="stable")
    return order[sizes[order] > _ZERO * sizes.max()]


def _by_lanczos(times: Product, n: int, k: int, tolerance: float) -> tuple[Floats, Floats, bool]:
    """Find the leading eigenpairs by Lanczos's method, including repeated eigenvalues.

    In exact arithmetic, one run finds only a single copy of each eigenvalue. So the pairs that were
    found are projected out, and the rest of the spectrum is searched from a new random vector. This
    repeats until nothing that remains is larger than the last eigenvalue kept.
    """
    rng, margin = np.random.default_rng(0), max(tolerance, _ZERO)
    values, vectors = _arpack(times, n, k, tolerance, rng)
    while True:
        kept = _ranked(values, margin)[:k]
        values, vectors = values[kept], np.asfortranarray(vectors[:, kept])
        rest = _deflated(times, values, vectors)
        last = abs(values[-1]) if len(values) == k else _ZERO * abs(values[0])
        low, high = _range_of_spectrum(rest, n, last * (1 - margin), rng)
        # An eigenvalue outranks the last only if it is larger by more than the tolerance.
        outranked = max(high, -low) > last * (1 + 2 * margin)
        if not outranked and not (values[-1] < 0 and high >= last * (1 - margin)):
            return values, vectors, max(high, -low) >= last * (1 - margin)
        # Search only the end of the spectrum that has them, so that −λ cannot hide +λ again.
        end = "LA" if high >= -low * (1 - 2 * margin) else "SA"
        more, their_vectors = _arpack(rest, n, max(k // 2, 1), tolerance, rng, end)
        values, vectors = np.append(values, more), np.hstack([vectors, their_vectors])
        # nothing larger was found, so it is a near tie
        if _ranked(values, margin)[:k].max() < len(kept):
            return values[: len(kept)], vectors[:, : len(kept)], True


def _arpack(
    times: Product, n: int, k: int, tolerance: float, rng: np.random.Generator, end: str = "LM"
) -> tuple[Floats, Floats]:
    operator = LinearOperator((n, n), matvec=times, dtype=np.float64)
    settings = {"which": end, "tol": tolerance, "v0": rng.uniform(-0.5, 1, n), "rng": rng}
    with suppress(ArpackError):
        return eigsh(operator, k, ncv=min(2 * k + 10, n), maxiter=100, **settings)
    return eigsh(operator, k, ncv=min(max(6 * k, 80), n), maxiter=100, **settings)


def _deflated(times: Product, values: Floats, vectors: Floats) -> Product:
    return lambda x: times(x) - vectors @ (values * (x @ vectors))


def _range_of_spectrum(
    times: Product, n: int, size: float, rng: np.random.Generator
) -> tuple[float, float]:
    """Return the lowest and highest Ritz values, once they show whether any reaches `size`.

    If the rest of the spectrum lies within ±θ, m Lanczos steps magnify an eigenvector whose
    eigenvalue has size s by cosh(m arcosh(s/θ)). Its share of the random starting vector is about
    1/√n, which gives the number of steps needed (Kaniel and Paige's bound).
    """
    before, current = np.zeros(n), rng.standard_normal(n)
    current /= np.linalg.norm(current)
    diagonal, off_diagonal = [], [0.0]
    needed, first_seen = math.acosh(_MISS_ONE_IN * math.sqrt(n)), _LONGEST_SEARCH
    for step in range(1, _LONGEST_SEARCH):
        after = times(current) - off_diagonal[-1] * before
        diagonal.append(float(after @ current))
        after -= diagonal[-1] * current
        length = float(np.linalg.norm(after))
        exhausted = length <= 1e-7 * size
        if exhausted or step % (1 + step // 16) == 0:
            low, high = eigvalsh_tridiagonal(diagonal, off_diagonal[1:])[[0, -1]]
            # After m steps, the spectrum may still extend beyond the Ritz values by a factor of
            # about 1 + 3/m².
            reach = max(high, -low) * (1 + 3 / step**2)
            if max(high, -low) >= size:  # continue a little, so that the other end can show too
                first_seen = min(first_seen, step)
            clear = (
                step > 3 and reach < size and step * math.acosh(size / (reach or 1e-300)) > needed
            )
            if exhausted or clear or step > 1.5 * first_seen + 5:
                break
        before, current = current, after / length
        off_diagonal.append(length)
    return float(low), float(high)


def _product(matrix: sparse.csr_array, left: Floats | None, right: Floats | None) -> Product:
    """x ↦ diag(left) A diag(right) x, for a vector or a matrix x."""
    threaded = matrix.nnz >= _KERNEL_FROM and bool((matrix.data == 1).all())

    def times(x: Floats) -> Floats:
        x = x if right is None else (x.T * right).T
        y = _threaded(matrix, x) if threaded and x.ndim == 1 else matrix @ x
        return y if left is None else (y.T * left).T

    return times


def _threaded(matrix: sparse.csr_array, x: Floats) -> Floats:
    # Imported here so that a small graph's embedding never waits for Numba.
    from rdpg_core.estimators.kernels.sums import multiply

    out, pattern = np.empty(matrix.shape[0]), (matrix.indptr, matrix.indices)
    run_blocks(multiply, len(out), *pattern, np.array(x), out, work=matrix.nnz / 3)
    return out

"""Many leading singular vectors of a sparse matrix, to a few digits, by subspace iteration.

Finding groups and choosing d need dozens of vectors, most of them close to the noise, and need them
only roughly. Filtering a block of vectors with a Chebyshev polynomial (Zhou and Saad 2007) gives
them several times faster than Lanczos's method does, and can start from a similar matrix's answer.
The estimates themselves use the exact solver in `eigenpairs.py`.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Singles
from rdpg_core.estimators.kernels.grouping import chebyshev_step, multiply_block
from rdpg_core.estimators.starts.spectral import LinkMatrix, damping
from rdpg_core.parallel import run_blocks

# The number of products with BᵀB when starting from random vectors. With 16, the groups found in
# the labelled networks are no better.
PRODUCTS_FROM_SCRATCH = 10
# How far the first vector may outgrow the last before single precision would lose the last.
_MOST_GROWTH = 1e3
_ROWS = 1024  # the number of a block's rows that fit in the processor's cache
_ROUNDING = 1e-6  # a squared length below this share of the largest is rounding error


def multiply(matrix: sparse.csr_array, block: Singles) -> Singles:
    """A sparse single-precision matrix times a dense one, spread over threads."""
    out = np.empty((matrix.shape[0], block.shape[1]), np.float32)
    arrays = matrix.indptr, matrix.indices, matrix.data, np.ascontiguousarray(block, np.float32)
    run_blocks(multiply_block, len(out), *arrays, out, work=matrix.nnz / 3)
    return out


def scaled_matrix(table: LinkMatrix, start: str) -> tuple[sparse.csr_array, float]:
    """Return the matrix that this initial embedding factors, in single precision, and its unit.

    The matrix is divided by its largest absolute entry, which is the unit.
    """
    left, right = (np.sqrt(damping(table.strengths(axis), start)) for axis in (1, 0))
    links = table.links
    values = links.data * np.repeat(left, np.diff(links.indptr)) * right[links.indices]
    unit = float(np.abs(values).max())
    pattern = links.indices.astype(np.int32), links.indptr.astype(np.int32)
    return sparse.csr_array(((values / unit).astype(np.float32), *pattern), links.shape), unit


def random_block(matrix: sparse.csr_array, k: int) -> Singles:
    """A fixed starting block for k vectors, or for as many as the matrix can have."""
    shape = matrix.shape[1], min(k, matrix.shape[1])
    return np.random.default_rng(0).random(shape, np.float32) - np.float32(0.5)


def leading_singular_vectors(
    B: sparse.csr_array, V: Singles, products: int, symmetric: bool
) -> tuple[Singles, Singles, Singles]:
    """B's largest singular values, and their left and right vectors, starting from the block V.

    There are as many as V has columns, less any whose singular value is zero. The last few are
    the least accurate. For a symmetric B the two sets of vectors are the same array.
    """
    transposed = B if symmetric else B.T.tocsr()
    V, squares = _rayleigh_ritz(B, V)
    while products > 0:
        # T₁ = x and Tₙ₊₁ = 2x Tₙ − Tₙ₋₁, for x = 2 BᵀB / (the last square) − 1. So the polynomial
        # stays within ±1 up to the last square, and grows fast beyond it.
        before, factor = V, 0.5
        while products > 0 and np.linalg.norm(V[:, 0]) < _MOST_GROWTH:
            after = multiply(transposed, multiply(B, V))
            chebyshev_step(after, V, before, 4 * factor / squares[-1], 2 * factor, 2 * factor - 1)
            before, V, factor, products = V, after, 1.0, products - 1
        V, squares = _rayleigh_ritz(B, V)
    values = np.sqrt(squares)
    return values, V if symmetric else multiply(B, V) / values.astype(np.float32), V


def eigenpairs_within(B: sparse.csr_array, V: Singles) -> tuple[Singles, Singles]:
    """A symmetric B's signed eigenvalues within the orthonormal columns V, largest in size first.

    Of a pair ±λ, +λ comes first.
    """
    values, rotation = np.linalg.eigh((V.T @ multiply(B, V)).astype(float))
    order = np.argsort(-np.abs(values) * (1 + 1e-4 * np.sign(values)), kind="stable")
    order = order[values[order] ** 2 > _ROUNDING**2 * (values**2).max()]
    return values[order], V @ rotation[:, order].astype(np.float32)


def _rayleigh_ritz(B: sparse.csr_array, V: Singles) -> tuple[Singles, Singles]:
    """B's right singular vectors within the span of V, and their squared singular values."""
    gram, gram_of_images = _gram(V), _gram(multiply(B, V))
    lengths = np.sqrt(gram.diagonal()) + 1e-150
    sizes, rotation = np.linalg.eigh(gram / np.outer(lengths, lengths))
    kept = sizes > 100 * _ROUNDING**2
    basis = rotation[:, kept] / np.sqrt(sizes[kept]) / lengths[:, None]
    squares, rotation = np.linalg.eigh(basis.T @ gram_of_images @ basis)
    order = np.flatnonzero(squares > _ROUNDING * squares[-1])[::-1]
    return V @ (basis @ rotation[:, order]).astype(np.float32), squares[order]


def _gram(block: Singles) -> Singles:
    """The columns' inner products, in double precision since they may be close to dependent."""
    parts = (block[top : top + _ROWS].astype(float) for top in range(0, len(block), _ROWS))
    return np.sum([part.T @ part for part in parts], axis=0)

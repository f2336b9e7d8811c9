"""Latent positions of the models that can be simulated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_number

DEFAULT_BLOCKS = ((0.8, 0.2), (0.2, 0.6))
_FIVE_BLOCKS = np.array([[0.3, 0.3], [0.5, 0.5], [0.7, 0.7], [0.3, 0.7], [0.7, 0.3]])


@dataclass(frozen=True, eq=False)
class Layout:
    """Latent positions, before the sparsity factor.

    The probabilities among `corners` include the least and the greatest that the model has, so
    checking those few checks every pair.
    """

    positions: Floats
    corners: Floats
    signs: Floats
    blocks: Ints | None = None


def likelihood_example(n: int, rng: np.random.Generator) -> Layout:
    return _curve(0.2 + 0.6 * np.sin(np.linspace(0, np.pi, n))[:, None])


def latent_curve(n: int, rng: np.random.Generator) -> Layout:
    return _curve(0.1 + 0.8 * np.sin(np.linspace(0, np.pi, n))[:, None])


def rank_two(n: int, rng: np.random.Generator) -> Layout:
    angles = np.linspace(0, np.pi, n)
    return _curve(0.6 + 0.15 * np.column_stack([np.sin(angles), np.cos(angles)]))


def five_blocks(n: int, rng: np.random.Generator) -> Layout:
    blocks = np.sort(rng.integers(5, size=n))
    return Layout(_FIVE_BLOCKS[blocks], _FIVE_BLOCKS, np.ones(2), blocks)


def two_blocks(n: int, rng: np.random.Generator, p: float = 0.3, q: float = 0.7) -> Layout:
    centres = np.array([[check_number("p", p, 0, 1)], [check_number("q", q, 0, 1)]])
    blocks = _equal_blocks(n, 2)
    return Layout(centres[blocks], centres, np.ones(1), blocks)


def block_model(n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS) -> Layout:
    centres, signs = _factorise(matrix)
    blocks = _equal_blocks(n, len(centres))
    return Layout(centres[blocks], centres, signs, blocks)


def degree_corrected(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS, spread: float = 3.0
) -> Layout:
    """Each position is scaled by a factor that is log-uniform between 1/spread and 1."""
    plain = block_model(n, rng, matrix)
    if check_number("spread", spread, 0, 1e6) < 1:
        raise InputError(f"spread is the largest degree over the smallest, so not {spread!r}.")
    factors = float(spread) ** -rng.random((n, 1))
    return Layout(factors * plain.positions, plain.corners, plain.signs, plain.blocks)


def mixed_membership(
    n: int, rng: np.random.Generator, matrix: ArrayLike = DEFAULT_BLOCKS, mixing: float = 0.5
) -> Layout:
    """Memberships are Dirichlet(mixing, …, mixing). A vertex's block is its largest share."""
    centres, signs = _factorise(matrix)
    shares = rng.dirichlet(np.full(len(centres), check_number("mixing", mixing, 0, 1e6)), n)
    shares = shares[np.argsort(shares.argmax(axis=1), kind="stable")]
    return Layout(shares @ centres, centres, signs, shares.argmax(axis=1))


def _curve(positions: Floats) -> Layout:
    lengths = np.linalg.norm(positions, axis=1)
    corners = positions[[lengths.argmin(), lengths.argmax()]]
    return Layout(positions, corners, np.ones(positions.shape[1]))


def _equal_blocks(n: int, k: int) -> Ints:
    return np.arange(n) * k // n


def _factorise(matrix: ArrayLike) -> tuple[Floats, Floats]:
    """Block centres V and signs with V diag(signs) Vᵀ = matrix."""
    try:
        B = np.array(matrix, dtype=np.float64)
    except (TypeError, ValueError):
        B = np.empty(0)
    if B.ndim != 2 or B.shape[0] != B.shape[1] or not np.isfinite(B).all():
        raise InputError("The block matrix must be square, with a number in every cell.")
    for row, column in np.argwhere((B < 0) | (B > 1)):
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the block matrix is {B[row, column]:g}. "
            "It is a probability: put it between 0 and 1."
        )
    for row, column in np.argwhere(~np.isclose(B, B.T)):
        raise InputError(
            f"Row {row + 1}, column {column + 1} of the block matrix is {B[row, column]:g}, but "
            f"its mirror image is {B[column, row]:g}. Edges have no direction: make them equal."
        )
    if not B.any():
        raise InputError("The block matrix is all zeros, which gives no edges. Raise an entry.")
    values, vectors = np.linalg.eigh(B)
    order = np.argsort(-np.abs(values), kind="stable")
    order = order[np.abs(values[order]) > 1e-10 * np.abs(values).max()]
    vectors *= np.where((vectors**3).sum(axis=0) < -1e-12, -1, 1)  # as the ASE points them
    return vectors[:, order] * np.sqrt(np.abs(values[order])), np.sign(values[order])

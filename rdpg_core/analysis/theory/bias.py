"""The O(1/n) bias of the ASE, the OSE and the MSLE. The formula is in docs/methods/."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError

_CHUNK = 2**20  # pairs at a time
_ROUNDING = 1e-24


class BiasTerms(NamedTuple):
    """The parts of the bias, each with one row per position.

    Attributes:
        spectral: The bias of the ASE itself, which the paper calls β.
        plug_in: The bias from using the ASE for the other vertices, b^(ASE).
        base: The bias that maximum likelihood has even when the other vertices' true positions are
            known, b^(base).
        one_step, surrogate: The further bias of the OSE and of the MSLE, b^(OSE) and b^(MSLE).
    """

    spectral: Floats
    plug_in: Floats
    base: Floats
    one_step: Floats
    surrogate: Floats

    def totals(self) -> dict[str, Floats]:
        shared = self.plug_in + self.base
        return {
            "ase": self.spectral,
            "ose": shared + self.one_step,
            "msle": shared + self.surrogate,
        }


def second_order_bias(X: ArrayLike) -> dict[str, Floats]:
    """The leading term of each estimate's bias, which is of order 1/n.

    The OSE and the MSLE have the same limiting variance, so this bias is what separates them. The
    formula is that of Wu and Xie (arXiv 2207.01702), with four misprints corrected.

    Args:
        X: The true positions, (n, d), such as `graph.truth.positions`.

    Returns:
        An (n, d) array of biases under each of "ase", "ose" and "msle", in the frame of X. For
        d > 1 they are for estimates whose columns are matched by sign to X's principal axes.

    Raises:
        InputError: If a dot product of two rows is not strictly between 0 and 1, or XᵀX has a
            zero or repeated eigenvalue.

    >>> bias = second_order_bias(np.repeat([[0.3], [0.7]], 150, axis=0))
    >>> (300 * bias["msle"][[0, -1], 0]).round(3)
    array([0.007, 0.131])
    """
    return bias_terms(X).totals()


def bias_terms(X: ArrayLike) -> BiasTerms:
    """Return each term of the bias at the true positions X, in X's own frame."""
    positions = _checked(X)
    axes = principal_axes(positions)
    centres, rows, counts = np.unique(positions, axis=0, return_inverse=True, return_counts=True)
    terms = _block_terms(centres @ axes, counts.astype(np.float64))
    return BiasTerms(*((term @ axes.T)[rows.ravel()] for term in terms))


def principal_axes(positions: Floats) -> Floats:
    """The rotation that makes XᵀX diagonal, with its entries in falling order."""
    values, axes = np.linalg.eigh(positions.T @ positions)
    if np.diff(values, prepend=0).min() <= 1e-8 * values[-1]:
        raise InputError(
            "The bias formula needs XᵀX to have distinct, non-zero eigenvalues. "
            "Drop a redundant column of X, or make the blocks less symmetric."
        )
    return axes[:, ::-1]


def two_block_ratios(grid: Floats, n: int = 300) -> Floats:
    """Return the ratio of the OSE's sum of squared biases to the MSLE's, for two equal blocks.

    The blocks are at p and q, which both run over the grid: p along columns and q along rows.
    """
    centres = np.stack(np.meshgrid(grid, grid), axis=-1)[..., None]
    totals = _block_terms(centres, np.full(2, n / 2)).totals()
    ose, msle = ((totals[method] ** 2).sum(axis=(-1, -2)) for method in ("ose", "msle"))
    # Where p = q both biases are zero, but for rounding, and the ratio's limit is 1.
    return (ose + _ROUNDING) / (msle + _ROUNDING)


def two_block_ratio(p: float, q: float, n: int = 300) -> float:
    """Return the value of `two_block_ratios` for one pair of blocks."""
    return float(two_block_ratios(np.array([p, q]), n)[1, 0])


def two_block_terms(p: float, q: float, n: int = 300) -> dict[str, Floats]:
    """n times each term of the bias and each total, for the two blocks, under readable names."""
    terms = _block_terms(np.array([[p], [q]]), np.full(2, n / 2))
    totals = terms.totals()
    named = {
        "Oracle's own (base)": terms.base,
        "From plugging in the ASE": terms.plug_in,
        "OSE adds": terms.one_step,
        "MSLE adds": terms.surrogate,
        **{f"{method.upper()} in all": total for method, total in totals.items()},
    }
    return {name: n * values[:, 0] for name, values in named.items()}


def _checked(X: ArrayLike) -> Floats:
    try:
        positions = np.array(X, dtype=np.float64)
    except (TypeError, ValueError):
        positions = np.empty(0)
    if positions.ndim not in (1, 2) or not positions.size or not np.isfinite(positions).all():
        raise InputError("X must be an n × d array of finite numbers, one row per vertex.")
    return positions.reshape(len(positions), -1)


def _block_terms(X: Floats, counts: Floats) -> BiasTerms:
    """Return the bias terms when `counts[j]` vertices lie at row j of X.

    X must be on its principal axes. It may have leading dimensions, to evaluate many models at
    once.
    """
    λ = counts @ X**2
    squares = np.einsum("...ja,...jb->...jab", X, X)
    pieces = np.array_split(X, math.ceil(X.shape[-2] ** 2 / _CHUNK), axis=-2)
    variances = (counts * (p := _probabilities(piece, X)) * (1 - p) for piece in pieces)
    D, C = zip(*((v.sum(axis=-1), _weighted(v, squares)) for v in variances), strict=True)
    λ_row, λ_column = λ[..., None, :], λ[..., :, None]
    covariances = np.concatenate(C, axis=-3) / (λ_row * λ_column)[..., None, :, :]

    # β[:,k] = (I − u_k u_kᵀ + Σ_m λ_m/(λ_k − λ_m) u_m u_mᵀ) D X[:,k] / λ_k², with u = X/√λ.
    DX = np.concatenate(D, axis=-1)[..., None] * X
    identity = np.eye(X.shape[-1])
    mixing = (1 - identity) / (λ_row - λ_column + identity) - identity / λ_row
    β = (DX + X @ (mixing * ((X.mT * counts) @ DX))) / λ_row**2

    rest = [_likelihood_terms(piece, X, counts, λ_row, β, covariances) for piece in pieces]
    return BiasTerms(β, *(np.concatenate(term, axis=-2) for term in zip(*rest, strict=True)))


def _likelihood_terms(
    x: Floats, X: Floats, counts: Floats, λ: Floats, β: Floats, C: Floats
) -> tuple[Floats, ...]:
    """Return the four terms other than β for the vertices at x. Matrices are indexed [i, j]."""
    p = _probabilities(x, X)
    v = p * (1 - p)
    ψ, dψ = 1 / v, (2 * p - 1) / v**2
    inverse_H = np.linalg.inv(_weighted(counts * ψ, np.einsum("...ja,...jb->...jab", X, X)))
    leverage_i, leverage_j = (x**2 / λ).sum(-1)[..., :, None], (X**2 / λ).sum(-1)[..., None, :]
    xHx = np.einsum("...ja,...iab,...jb->...ij", X, inverse_H, X, optimize=True)
    xCx = np.einsum("...ia,...jab,...ib->...ij", x, C, x, optimize=True)

    plug_in = (counts * (dψ * (v * leverage_i - xCx) - ψ * (x @ β.mT))) @ X
    plug_in += counts.sum() * x / λ - np.einsum("...iab,...ib->...ia", _weighted(counts * ψ, C), x)
    base = (counts * -dψ * xHx) @ X
    one_step = (counts * dψ * v * leverage_j) @ X
    surrogate = (counts * (xHx / (1 - p) ** 2 - v * leverage_j / p**2)) @ X
    sums = plug_in, base, one_step, surrogate
    return tuple(np.einsum("...iab,...ib->...ia", inverse_H, total) for total in sums)


def _probabilities(x: Floats, X: Floats) -> Floats:
    p = x @ X.mT
    if p.min() <= 0 or p.max() >= 1:
        raise InputError(
            "The bias formula needs every probability x_i·x_j strictly between 0 and 1, and X "
            f"gives {p.min() if p.min() <= 0 else p.max():.3g}. Move the positions inwards."
        )
    return p


def _weighted(weights: Floats, matrices: Floats) -> Floats:
    """Σ_j weights[i, j] matrices[j] for each i."""
    sums = weights @ matrices.reshape(*matrices.shape[:-2], -1)
    return sums.reshape(*weights.shape[:-1], *matrices.shape[-2:])

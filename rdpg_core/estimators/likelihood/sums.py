"""Σ_j w_ij y_j y_jᵀ for every vertex i, as matrix products over tiles of pairs."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.kernels.weights import Side, Variance, weigh
from rdpg_core.parallel import run_tiles

# A tile stays in the second-level cache. Its size is fixed, so threads cannot change the rounding.
_TILE_ROWS, _TILE_COLUMNS = 96, 1024
_COLUMNS_AT_A_TIME = 8 * _TILE_COLUMNS
_MATRICES_AT_A_TIME = 512


def weighted_grams(
    V: Variance,
    rows: Side,
    columns: Side,
    moments: Callable[[slice], Floats],
    self_influence: float = 0.0,
    inverse: bool = True,
    precision: type = np.float64,
) -> Floats:
    """Weigh the packed `moments` of each column by 1/V, or by V, as if no pair were linked."""
    (m, d), n = rows.positions.shape, len(columns.rates)
    a, b = np.tril_indices(d)
    places = np.empty((d, d), np.intp)
    places[a, b] = places[b, a] = np.arange(len(a))
    grams = np.zeros((m, d, d))

    def add(tile: slice, strips: list[tuple[Side, Floats, Floats]]) -> None:
        own, total = part_of(rows, tile), np.zeros((tile.stop - tile.start, len(a)))
        positions: Floats = own.positions.astype(precision)
        for others, points, products in strips:
            weights = positions @ points
            weigh(weights, V, own, others, self_influence, inverse)
            total += weights @ products
        grams[tile] += np.take(total, places, axis=1)

    for first in range(0, n, _COLUMNS_AT_A_TIME):
        starts = range(first, min(first + _COLUMNS_AT_A_TIME, n), _TILE_COLUMNS)
        parts = (slice(start, start + _TILE_COLUMNS) for start in starts)
        strips: list[tuple[Side, Floats, Floats]] = [
            (
                part_of(columns, part),
                np.array(columns.positions[part].T, precision, order="C"),
                np.asarray(moments(part), precision),
            )
            for part in parts
        ]
        run_tiles(add, m, _TILE_ROWS, strips, work=m * n)
    return grams


def part_of(side: Side, rows: slice | Ints) -> Side:
    return Side(*(values[rows] for values in side))


def invert(matrices: Floats) -> Floats:
    """Replace a stack of positive definite matrices by their exactly symmetric inverses."""

    def some(tile: slice) -> None:
        inverses = np.linalg.inv(matrices[tile])
        matrices[tile] = (inverses + inverses.mT) / 2

    run_tiles(some, len(matrices), _MATRICES_AT_A_TIME, work=10 * matrices.size)
    return matrices


def solve_each(matrices: Floats, vectors: Floats) -> Floats:
    """M_i⁻¹ v_i for each i."""
    out = np.empty(vectors.shape)

    def some(tile: slice) -> None:
        out[tile] = np.linalg.solve(matrices[tile], vectors[tile, :, None])[..., 0]

    run_tiles(some, len(matrices), _MATRICES_AT_A_TIME, work=5 * matrices.size)
    return out


def indefinite(matrices: Floats) -> Bools:
    """Which of a stack of symmetric matrices are not positive definite."""
    out = np.zeros(len(matrices), bool)

    def some(tile: slice) -> None:
        try:
            np.linalg.cholesky(matrices[tile])
        except np.linalg.LinAlgError:
            out[tile] = np.linalg.eigvalsh(matrices[tile])[:, 0] <= 0

    run_tiles(some, len(matrices), _MATRICES_AT_A_TIME, work=5 * matrices.size)
    return out

"""Σ_j w_ij y_j y_jᵀ for every vertex i, as matrix products over tiles of pairs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.kernels import lanes
from rdpg_core.estimators.kernels.weights import Side, Variance, weigh
from rdpg_core.parallel import run_blocks, run_tiles

# A tile of pairs fits in the second-level cache. Its size is fixed, so that the number of threads
# cannot change the rounding.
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
    precision: Any = np.float64,
) -> Floats:
    """Return Σ_j w_ij M_j for each row i, where `moments` gives the packed matrices M_j.

    The weight w_ij is 1/V if `inverse`, and otherwise V. It is computed as if no pair were linked;
    `add_links` corrects for the links afterwards.
    """
    (m, d), n = rows.positions.shape, len(columns.rates)
    a, b = np.tril_indices(d)
    places = np.empty((d, d), np.intp)
    places[a, b] = places[b, a] = np.arange(len(a))
    grams = np.zeros((m, d, d))
    if precision != np.float64:  # convert everything, so that roots and divisions are faster too
        V = Variance._make([*map(precision, V[:-1]), V.guarded])
        rows, columns = (Side(*(x.astype(precision) for x in side)) for side in (rows, columns))

    def add(tile: slice, strips: list[tuple[Side, Floats, Floats]]) -> None:
        own, total = part_of(rows, tile), np.zeros((tile.stop - tile.start, len(a)))
        for others, points, products in strips:
            weights = own.positions @ points
            weigh(weights, V, own, others, precision(self_influence), inverse)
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
    """Return these rows of each of a `Side`'s arrays."""
    return Side(*(values[rows] for values in side))


def invert(matrices: Floats) -> Floats:
    """Replace a stack of positive definite matrices by their exactly symmetric inverses."""
    run_blocks(lanes.invert, len(matrices), matrices, work=3 * matrices.size)
    return matrices


def solve_each(matrices: Floats, vectors: Floats) -> Floats:
    """M_i⁻¹ v_i for each i."""
    out = np.empty(vectors.shape)

    def some(tile: slice) -> None:
        out[tile] = np.linalg.solve(matrices[tile], vectors[tile, :, None])[..., 0]

    run_tiles(some, len(matrices), _MATRICES_AT_A_TIME, work=5 * matrices.size)
    return out


def near_singular(matrices: Floats, share: float) -> Bools:
    """Return which symmetric matrices are nearly singular.

    A matrix is, if some Cholesky pivot is at most this share of its diagonal entry.
    """
    pivots = np.empty(len(matrices))
    run_blocks(lanes.least_pivots, len(matrices), matrices, pivots, work=matrices.size)
    return pivots <= share

"""A pair's weight in a likelihood: the inverse of its variance, at a guarded mean."""

from __future__ import annotations

import math
from typing import NamedTuple

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel

_TINY = 1e-12  # an unguarded weight at p = 0 or 1 is huge, but finite


class Variance(NamedTuple):
    """V = constant · rate_i rate_j + linear · μ + square · μ², for a pair with mean μ.

    If `guarded`, μ is first raised to the pair's floor and lowered to the ceiling.
    """

    constant: float
    linear: float
    square: float
    ceiling: float = math.inf
    guarded: bool = True


class Side(NamedTuple):
    """What the weights need to know of the vertices at one end of the pairs.

    A pair's floor is the noise in its estimated mean: rate_i rate_j min(1, √(doubt_i + doubt_j)).
    """

    positions: Floats
    rates: Floats  # degree / √(sum of degrees): a product is a pair's mean by degrees alone
    doubts: Floats  # d / degree
    influences: Floats  # a pair's own residual moves its estimated mean by the sum of its two


@kernel
def variance_of(V: Variance, mean: float, rate: float, doubt: float) -> float:
    if V.guarded:
        mean = min(max(mean, rate * math.sqrt(min(doubt, 1.0))), V.ceiling)
        return mean * (V.linear + V.square * mean)
    return max(abs(V.constant * rate + mean * (V.linear + V.square * mean)), _TINY * rate)


@kernel
def weigh(
    means: Floats, V: Variance, rows: Side, columns: Side, influence: float, inverse: bool
) -> None:
    """Replace the means of a tile of pairs, taken as unlinked, by their variances or weights."""
    rates, doubts, influences = columns.rates, columns.doubts, columns.influences
    for i in range(len(means)):
        row, rate, doubt, own = means[i], rows.rates[i], rows.doubts[i], rows.influences[i]
        for j in range(len(row)):
            mean = row[j] * (1.0 + influence * (own + influences[j]))
            variance = variance_of(V, mean, rate * rates[j], doubt + doubts[j])
            row[j] = 1.0 / variance if inverse else variance


@kernel
def add_links(
    first: int,
    last: int,
    indptr: Ints,
    indices: Ints,
    values: Floats,
    V: Variance,
    rows: Side,
    columns: Side,
    pulls: Floats,
    grams: Floats,
) -> None:
    """Add Σ_j A_ij w_ij y_j to pulls_i, and to grams_i what those links change in their weights."""
    d = pulls.shape[1]
    for i in range(first, last):
        x = rows.positions[i]
        for link in range(indptr[i], indptr[i + 1]):
            j, mean = indices[link], 0.0
            for a in range(d):
                mean += x[a] * columns.positions[j, a]
            rate, doubt = rows.rates[i] * columns.rates[j], rows.doubts[i] + columns.doubts[j]
            influence = rows.influences[i] + columns.influences[j]
            weight = 1.0 / variance_of(V, mean - influence * (values[link] - mean), rate, doubt)
            for a in range(d):
                pulls[i, a] += values[link] * weight * columns.positions[j, a]
            if influence:
                change = weight - 1.0 / variance_of(V, mean * (1.0 + influence), rate, doubt)
                for a in range(d):
                    scaled = change * columns.positions[j, a]
                    for b in range(d):
                        grams[i, a, b] += scaled * columns.positions[j, b]

"""A pair's weight in a likelihood: the inverse of its variance, at a guarded mean."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.sums import add_gram, project

# Constants of single precision leave a kernel in the precision of its arguments.
_ZERO: Any = np.float32(0)
_ONE: Any = np.float32(1)
_TINY: Any = np.float32(1e-12)  # an unguarded weight at p = 0 or 1 is huge, but finite
_STRIP = 256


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
    leverages: Floats  # a pair's own residual moves its estimated mean by the sum of its two
    margins: Floats  # 1 − μ is taken as at least the sum of a pair's two, each at most ½


@kernel
def variance_of(V: Variance, mean: float, rate: float, doubt: float, margin: float) -> float:
    if V.guarded:
        mean = min(max(mean, rate * math.sqrt(min(doubt, _ONE))), V.ceiling)
        return mean * max(V.linear + V.square * mean, margin)
    return max(abs(V.constant * rate + mean * (V.linear + V.square * mean)), _TINY * rate)


@kernel
def weigh(
    means: Floats, V: Variance, rows: Side, columns: Side, share: float, inverse: bool
) -> None:
    """Replace the means of a tile of pairs, taken as unlinked, by their variances or weights.

    `share` is how much of a pair's influence on its own mean to take out.
    """
    _, rates, doubts, leverages, margins = columns
    greatest_doubt = doubts[0]
    for j in range(len(doubts)):
        greatest_doubt = max(greatest_doubt, doubts[j])
    for i in range(len(means)):
        row, rate, doubt = means[i], rows.rates[i], rows.doubts[i]
        own, margin = rows.leverages[i], rows.margins[i]
        # Roots take half the time, and in a dense graph a row is often clear of all its floors.
        highest, floored = rate * math.sqrt(min(doubt + greatest_doubt, _ONE)), False
        for j in range(len(row)):
            row[j] *= _ONE + share * (own + leverages[j])
            floored |= row[j] < highest * rates[j]
        if floored:
            for j in range(len(row)):
                v = variance_of(V, row[j], rate * rates[j], doubt + doubts[j], margin + margins[j])
                row[j] = _ONE / v if inverse else v
        else:
            for j in range(len(row)):
                v = variance_of(V, row[j], rate * rates[j], _ZERO, margin + margins[j])
                row[j] = _ONE / v if inverse else v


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
    share: float,
    pulls: Floats,
    grams: Floats,
) -> None:
    """Add Σ_j A_ij w_ij y_j to pulls_i, and to grams_i what those links change in their weights."""
    Y, rates, doubts, leverages, margins = columns
    # A strip of neighbours at a time is gathered side by side, so that the rest vectorises.
    d = pulls.shape[1]
    points, w, change = np.empty((d, _STRIP)), np.empty(_STRIP), np.empty(_STRIP)
    rate, doubt = np.empty(_STRIP), np.empty(_STRIP)
    influence, margin, guards = np.zeros(_STRIP), np.zeros(_STRIP), False
    for leverage in leverages:  # from the ASE there are none, and so no margins either
        guards |= leverage > 0.0
    for i in range(first, last):
        own_rate, own_doubt = rows.rates[i], rows.doubts[i]
        own_leverage, own_margin = rows.leverages[i], rows.margins[i]
        for start in range(np.int64(indptr[i]), indptr[i + 1], _STRIP):
            size = min(_STRIP, indptr[i + 1] - start)
            neighbours, A = indices[start : start + size], values[start : start + size]
            for k in range(size):
                j = np.uint32(neighbours[k])
                rate[k], doubt[k] = own_rate * rates[j], own_doubt + doubts[j]
            for k in range(size if guards else 0):
                j = np.uint32(neighbours[k])
                influence[k] = share * (own_leverage + leverages[j])
                margin[k] = own_margin + margins[j]
            for a in range(d):
                for k in range(size):
                    points[a, k] = Y[np.uint32(neighbours[k]), a]
            project(points, np.int64(0), size, rows.positions[i], change)  # type: ignore[arg-type]
            for k in range(size):
                mean = change[k] - influence[k] * (A[k] - change[k])
                w[k] = 1.0 / variance_of(V, mean, rate[k], doubt[k], margin[k])
            for a in range(d):
                total = 0.0
                for k in range(size):
                    total += A[k] * w[k] * points[a, k]
                pulls[i, a] += total
            if share:
                for k in range(size):
                    unlinked = change[k] * (1.0 + influence[k])
                    change[k] = w[k] - 1.0 / variance_of(V, unlinked, rate[k], doubt[k], margin[k])
                add_gram(points, np.int64(0), size, change, grams[i])  # type: ignore[arg-type]

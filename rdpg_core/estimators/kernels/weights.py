"""A pair's weight in a likelihood: the inverse of its variance, with the floor under its mean."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.sums import add_gram, project

# These are single precision, so that they do not promote a kernel's arguments to double.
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
    """The numbers on which the pairs' weights depend, for the vertices at one end of the pairs.

    A pair's floor is about the standard error of its estimated mean:

        rate_i rate_j min(1, √(variance_term_i + variance_term_j))

    Attributes:
        positions: The initial embedding.
        rates: degree / √(sum of degrees). The product of two is the pair's mean under a model of
            degrees alone.
        variance_terms: About d / degree: the vertex's share of the relative variance of a pair's
            estimated mean.
        leverages: A pair's estimated mean moves by its own residual times the sum of its two
            leverages.
        margins: In a pair's variance, 1 − μ is at least the sum of its two margins. Each is at most
            ½.
    """

    positions: Floats
    rates: Floats
    variance_terms: Floats
    leverages: Floats
    margins: Floats


@kernel
def variance_of(
    V: Variance, mean: float, rate: float, variance_term: float, margin: float
) -> float:
    """Return one pair's variance, given its product of rates and its sums of the other terms."""
    if V.guarded:
        mean = min(max(mean, rate * math.sqrt(min(variance_term, _ONE))), V.ceiling)
        return mean * max(V.linear + V.square * mean, margin)
    return max(abs(V.constant * rate + mean * (V.linear + V.square * mean)), _TINY * rate)


@kernel
def weigh(
    means: Floats, V: Variance, rows: Side, columns: Side, share: float, inverse: bool
) -> None:
    """Replace the means of a tile of pairs by their variances or, if `inverse`, their weights.

    Every pair is treated as unlinked. `share` is the `Problem.self_influence`.
    """
    _, rates, variance_terms, leverages, margins = columns
    greatest_term = variance_terms[0]
    for j in range(len(variance_terms)):
        greatest_term = max(greatest_term, variance_terms[j])
    for i in range(len(means)):
        row, rate, variance_term = means[i], rows.rates[i], rows.variance_terms[i]
        own, margin = rows.leverages[i], rows.margins[i]
        # Square roots take half of the time. In a dense graph a row is often above all its floors,
        # and then they can be skipped.
        highest, floored = rate * math.sqrt(min(variance_term + greatest_term, _ONE)), False
        for j in range(len(row)):
            row[j] *= _ONE + share * (own + leverages[j])
            floored |= row[j] < highest * rates[j]
        if floored:
            for j in range(len(row)):
                v = variance_of(
                    V,
                    row[j],
                    rate * rates[j],
                    variance_term + variance_terms[j],
                    margin + margins[j],
                )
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
    """Add Σ_j A_ij w_ij y_j to `pulls[i]`, and correct `grams[i]` for the linked pairs' weights."""
    Y, rates, variance_terms, leverages, margins = columns
    # Neighbours are gathered into contiguous strips, so that the arithmetic vectorises.
    d = pulls.shape[1]
    points, w, change = np.empty((d, _STRIP)), np.empty(_STRIP), np.empty(_STRIP)
    rate, variance_term = np.empty(_STRIP), np.empty(_STRIP)
    influence, margin, guards = np.zeros(_STRIP), np.zeros(_STRIP), False
    for leverage in leverages:  # with the ASE all leverages are 0, and so are the margins
        guards |= leverage > 0.0
    for i in range(first, last):
        own_rate, own_term = rows.rates[i], rows.variance_terms[i]
        own_leverage, own_margin = rows.leverages[i], rows.margins[i]
        for start in range(np.int64(indptr[i]), indptr[i + 1], _STRIP):
            size = min(_STRIP, indptr[i + 1] - start)
            neighbours, A = indices[start : start + size], values[start : start + size]
            for k in range(size):
                j = np.uint32(neighbours[k])
                rate[k], variance_term[k] = own_rate * rates[j], own_term + variance_terms[j]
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
                w[k] = 1.0 / variance_of(V, mean, rate[k], variance_term[k], margin[k])
            for a in range(d):
                total = 0.0
                for k in range(size):
                    total += A[k] * w[k] * points[a, k]
                pulls[i, a] += total
            if share:
                for k in range(size):
                    unlinked = change[k] * (1.0 + influence[k])
                    change[k] = w[k] - 1.0 / variance_of(
                        V, unlinked, rate[k], variance_term[k], margin[k]
                    )
                add_gram(points, np.int64(0), size, change, grams[i])  # type: ignore[arg-type]

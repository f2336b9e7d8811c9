"""One vertex's surrogate log-likelihood, b·x − ½ xᵀQx + Σ_j logτ(1 − x·y_j)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import cholesky, copy, dot, solve_lower, solve_upper
from rdpg_core.estimators.kernels.sums import add_gram, project

# One logarithm is taken for each product of this many factors. Each factor is at least τ, so the
# product cannot underflow.
_FACTORS = 128
_STRIP = 8 * _FACTORS


class Surrogate(NamedTuple):
    """The surrogate log-likelihoods of m vertices against n others.

    With s = x·y_j, a pair's term has two parts. The first is (A s − s²/2) / c, whose sums are held
    in b and Q. The second is s + (1 − A) logτ(1 − s), with slope (A − s) / (1 − s). That slope has
    mean zero whatever its denominator, which allows two changes to the denominator.

    First, if p̃ is within the pair's margin of 1, the denominator is that margin. Such a pair is
    called *frozen*. Second, unless `exact`, the denominator is 1 for a pair whose probability is
    below `cutoff`. In that case b and Q include this quadratic for every pair, and `select`
    subtracts it for the likely ones.
    """

    linear: Floats  # b, (m, d)
    quadratic: Floats  # Q, (m, d, d)
    start: Floats  # the initial embedding, (m, d)
    own_margins: Floats
    indptr: Ints
    indices: Ints
    points: Floats  # y_j as columns, the longest first; (d, n)
    lengths: Floats
    margins: Floats
    ranks: Ints  # the column of vertex j
    exact: bool
    cutoff: float


class Vertex(NamedTuple):
    """One vertex's terms, with a column of `others` for each of its `size` logarithms."""

    b: Floats
    Q: Floats
    others: Floats
    size: int
    scratch: Floats


@kernel
def places_of(chosen: Floats) -> Ints:
    """Return the indices at which `chosen` is not zero."""
    places, size = np.empty(len(chosen), np.uint32), 0
    for j in range(len(chosen)):
        places[np.uint32(size)] = j
        size += chosen[j] != 0.0
    return places[:size]


@kernel
def gather(points: Floats, columns: Ints) -> Floats:
    """Return these columns of `points` as a contiguous array."""
    packed = np.empty((len(points), len(columns)))
    for a in range(len(points)):
        source, target = points[a], packed[a]
        for j in range(len(columns)):
            target[j] = source[columns[j]]
    return packed


@kernel
def likely_pairs(model: Surrogate, i: int) -> Floats:
    """Return s_j − cutoff for the first points, which are long enough to exceed the cutoff.

    The initial embedding can be far off, so s_j is evaluated at the maximum of the quadratic part.
    """
    top, lower = np.empty(len(model.points)), np.empty(model.quadratic[i].shape)
    copy(model.linear[i], top)
    cholesky(model.quadratic[i], 0.0, lower)
    solve_lower(lower, top)
    solve_upper(lower, top)
    lengths, near = model.lengths, 0
    length = math.sqrt(max(dot(top, top), dot(model.start[i], model.start[i])))
    while near < len(lengths) and length * lengths[near] > model.cutoff:
        near += 1
    excess = np.empty(near)
    project(model.points, np.int64(0), near, top, excess)  # type: ignore[arg-type]
    for j in range(near):
        excess[j] -= model.cutoff
    return excess


@kernel
def select(model: Surrogate, i: int) -> Vertex:
    """Return vertex i's own b and Q, and the points whose logarithms it needs."""
    points, margins, ranks, own_margin = (
        model.points,
        model.margins,
        model.ranks,
        model.own_margins[i],
    )
    d, n = points.shape
    # the inverse denominator that b and Q already include for every pair
    held = 0.0 if model.exact else 1.0
    logged = np.zeros(n) if model.exact else likely_pairs(model, i)
    near = len(logged)
    A, slopes, bends = np.empty(near), np.empty(near), np.empty(near)
    project(points, np.int64(0), near, model.start[i], bends)  # type: ignore[arg-type]
    for j in range(near):
        A[j] = 0.0
    for j in model.indices[model.indptr[i] : model.indptr[i + 1]]:
        if ranks[j] < near:
            A[ranks[j]] = 1.0
    any_frozen = False
    for j in range(near):
        margin = own_margin + margins[j]
        frozen = (margin > 0.0) & (1.0 - bends[j] < margin)
        own_term = (model.exact | (logged[j] > 0.0)) & (not frozen)
        bends[j] = max(margin, TAU) if frozen else 0.0
        slopes[j], logged[j] = own_term, own_term * (1.0 - A[j])
        any_frozen |= frozen

    b, Q = np.empty(d), np.empty((d, d))
    for a in range(d):
        copy(model.quadratic[i, a], Q[a])
    if any_frozen or not model.exact:
        for j in range(near):
            bends[j] = 1.0 / bends[j] - held if bends[j] else -held * slopes[j]
            slopes[j] += A[j] * bends[j]
        columns = places_of(bends)
        weights = gather(bends.reshape(1, near), columns)[0]
        add_gram(gather(points, columns), np.int64(0), len(columns), weights, Q)  # type: ignore[arg-type]
    for a in range(d):
        b[a] = model.linear[i, a] + dot(slopes, points[a])
    others = gather(points, places_of(logged))
    return Vertex(b, Q, others, others.shape[1], np.empty(min(others.shape[1], _STRIP)))


@kernel
def continuation(below: float) -> float:
    """logτ(τ + below) − log τ, for below ≤ 0."""
    return below * (1.0 / TAU - below * (0.5 / TAU**2))


@kernel
def value(vertex: Vertex, x: Floats) -> float:
    """The surrogate log-likelihood at x."""
    b, Q, others, size, s = vertex
    total = 0.0
    for a in range(len(x)):
        total += x[a] * b[a]
        for c in range(len(x)):
            total -= 0.5 * x[a] * Q[a, c] * x[c]
    for start in range(0, size, _STRIP):
        stop = min(start + _STRIP, size)
        project(others, start, stop, x, s)
        for offset in range(0, stop - start, _FACTORS):
            product, continued = 1.0, 0.0
            for j in range(min(_FACTORS, stop - start - offset)):
                u = 1.0 - s[np.uint32(offset + j)]
                kept = max(u, TAU)
                product *= kept
                continued += continuation(u - kept)
            total += math.log(product) + continued
    return total


@kernel
def values(vertex: Vertex, points: Floats, out: Floats) -> None:
    """Write `value` at each column of `points` to `out`, vectorising over the columns."""
    b, Q, others, size, _ = vertex
    d, n = points.shape
    y, s, products = np.empty(d), np.empty(n), np.empty(n)
    project(points, np.int64(0), n, b, out)  # type: ignore[arg-type]
    for a in range(d):
        project(points, np.int64(0), n, Q[a], s)  # type: ignore[arg-type]
        for k in range(n):
            out[k] -= 0.5 * points[a, k] * s[k]
    for start in range(0, size, _FACTORS):
        for k in range(n):
            products[k] = 1.0
        for j in range(start, min(start + _FACTORS, size)):
            for a in range(d):
                y[a] = others[a, j]
            project(points, np.int64(0), n, y, s)  # type: ignore[arg-type]
            for k in range(n):
                kept = max(1.0 - s[k], TAU)
                products[k] *= kept
                out[k] += continuation(1.0 - s[k] - kept)
        for k in range(n):
            out[k] += math.log(products[k])


@kernel
def log_slope(u: float) -> float:
    """The derivative of logτ at u."""
    return 1.0 / max(u, TAU) + max(TAU - u, 0.0) * (1.0 / TAU**2)


@kernel
def derivatives(vertex: Vertex, x: Floats, gradient: Floats, curvature: Floats) -> None:
    """Write the gradient at x, and the negative Hessian as `curvature`."""
    b, Q, others, size, w = vertex
    for a in range(len(x)):
        gradient[a] = b[a] - dot(Q[a], x)
        for c in range(len(x)):
            curvature[a, c] = Q[a, c]
    for start in range(0, size, _STRIP):
        stop = min(start + _STRIP, size)
        project(others, start, stop, x, w)
        for j in range(stop - start):
            w[j] = log_slope(1.0 - w[j])
        for a in range(len(x)):
            gradient[a] -= dot(others[a, start:stop], w)
        for j in range(stop - start):
            w[j] = min(w[j], 1.0 / TAU) ** 2
        add_gram(others, start, stop, w, curvature)

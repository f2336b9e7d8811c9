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

_FACTORS = 128  # per logarithm: each is at least τ, so their product cannot underflow
_STRIP = 8 * _FACTORS


class Surrogate(NamedTuple):
    """The surrogate log-likelihoods of m vertices against n others.

    If `exact`, vertex i has a logarithm for each non-neighbour. Otherwise b and Q hold every pair
    as A s − s²/2, which has the same expected slope. Only the pairs that are likelier than
    `cutoff` at the top of that quadratic get their own term, s + (1 − A) logτ(1 − s), back.
    """

    linear: Floats  # b, (m, d)
    quadratic: Floats  # Q, (m, d, d)
    indptr: Ints
    indices: Ints
    points: Floats  # y_j as columns, the longest first; (d, n)
    lengths: Floats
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
def pack(points: Floats, chosen: Floats) -> Floats:
    """The columns for which `chosen` is positive, side by side."""
    columns, size = np.empty(len(chosen), np.uint32), 0
    for j in range(len(chosen)):
        columns[np.uint32(size)] = j
        size += chosen[j] > 0.0
    packed = np.empty((len(points), size))
    for a in range(len(points)):
        for j in range(size):
            packed[a, j] = points[a, columns[j]]
    return packed


@kernel
def likely_pairs(model: Surrogate, b: Floats, Q: Floats) -> Floats:
    """s_j − cutoff at the top of the quadratic, for the points long enough to pass the cutoff."""
    top, lower = np.empty(len(b)), np.empty(Q.shape)
    copy(b, top)
    cholesky(Q, 0.0, lower)
    solve_lower(lower, top)
    solve_upper(lower, top)
    length, near = math.sqrt(dot(top, top)), 0
    while near < len(model.lengths) and length * model.lengths[near] > model.cutoff:
        near += 1
    excess = np.empty(near)
    project(model.points, np.int64(0), near, top, excess)  # type: ignore[arg-type]
    for j in range(near):
        excess[j] -= model.cutoff
    return excess


@kernel
def select(model: Surrogate, i: int) -> Vertex:
    """Vertex i's terms."""
    points = model.points
    d, n = points.shape
    b, Q = np.empty(d), np.empty((d, d))
    copy(model.linear[i], b)
    for a in range(d):
        copy(model.quadratic[i, a], Q[a])
    if model.exact:
        chosen = np.empty(n)
        for j in range(n):
            chosen[j] = 1.0
    else:
        chosen = likely_pairs(model, b, Q)
        for j in range(len(chosen)):
            if chosen[j] > 0.0:
                for a in range(d):
                    for c in range(d):
                        Q[a, c] -= points[a, j] * points[c, j]
    if len(chosen):
        for link in range(model.indptr[i], model.indptr[i + 1]):
            rank = model.ranks[model.indices[link]]
            if rank < len(chosen):
                chosen[rank] = 0.0
    others = pack(points, chosen)
    if not model.exact:
        for a in range(d):
            for j in range(others.shape[1]):
                b[a] += others[a, j]
    return Vertex(b, Q, others, others.shape[1], np.empty(min(others.shape[1], _STRIP)))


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
            product, continuation = 1.0, 0.0
            for j in range(min(_FACTORS, stop - start - offset)):
                u = 1.0 - s[np.uint32(offset + j)]
                kept = max(u, TAU)
                product *= kept
                continuation += (u - kept) * (1.0 / TAU - (u - kept) * (0.5 / TAU**2))
            total += math.log(product) + continuation
    return total


@kernel
def log_slope(u: float) -> float:
    """The derivative of logτ at u."""
    return 1.0 / max(u, TAU) + max(TAU - u, 0.0) * (1.0 / TAU**2)


@kernel
def derivatives(vertex: Vertex, x: Floats, gradient: Floats, curvature: Floats) -> None:
    """The gradient at x, and minus the Hessian."""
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

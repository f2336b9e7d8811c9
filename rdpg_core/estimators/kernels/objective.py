"""One vertex's surrogate log-likelihood, b·x − ½ xᵀQx + Σ_j logτ(1 − x·y_j)."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import dot
from rdpg_core.estimators.kernels.sums import add_gram, project

_FACTORS = 128  # per logarithm: each is at least τ, so their product cannot underflow
_STRIP = 8 * _FACTORS


class Surrogate(NamedTuple):
    """The surrogate log-likelihoods of m vertices against n others.

    Vertex i's logarithms run over the first `near[i]` columns of `points`, less its neighbours.
    With exact sums that is every column; otherwise b and Q have absorbed the rest.
    """

    linear: Floats  # b, (m, d)
    quadratic: Floats  # Q, (m, d, d)
    indptr: Ints
    indices: Ints
    points: Floats  # y_j as columns, (d, n)
    ranks: Ints  # the column of vertex j
    near: Ints


class Vertex(NamedTuple):
    """One vertex's terms, with its non-neighbours packed into the first `size` columns."""

    b: Floats
    Q: Floats
    others: Floats
    size: int
    scratch: Floats


@kernel
def select(model: Surrogate, i: int) -> Vertex:
    """Pack vertex i's non-neighbours together."""
    near = model.near[i]
    columns = np.empty(near, np.uint32)
    for j in range(near):
        columns[j] = 1
    for link in range(model.indptr[i], model.indptr[i + 1]):
        rank = model.ranks[model.indices[link]]
        if rank < near:
            columns[rank] = 0
    size = 0
    for j in range(near):
        apart = columns[j]
        columns[np.uint32(size)] = j
        size += apart
    others = np.empty((len(model.points), size))
    for a in range(len(others)):
        for j in range(size):
            others[a, j] = model.points[a, columns[j]]
    return Vertex(model.linear[i], model.quadratic[i], others, size, np.empty(_STRIP))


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

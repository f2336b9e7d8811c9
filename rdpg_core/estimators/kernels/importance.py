"""Posterior moments by adaptive quasi-Monte Carlo importance sampling."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.laplace import simplified, within_ball
from rdpg_core.estimators.kernels.objective import Surrogate, select, values
from rdpg_core.estimators.kernels.small import cholesky, dot
from rdpg_core.estimators.kernels.sums import add_gram, project
from rdpg_core.estimators.kernels.transport import fit_transport, transport

# The next round's proposal is this much wider than the sample. Too wide a proposal only wastes
# points, whereas too narrow a one misses the tails.
_WIDENING = 1.15


class Rounds(NamedTuple):
    """The standard normal points of every round of importance sampling.

    Round r uses columns `bounds[r]` to `bounds[r + 1]` of `normals`, and succeeds if its effective
    sample size reaches `enough[r]`.
    """

    normals: Floats  # as columns
    bounds: Ints
    enough: Floats


@kernel
def normalise(weights: Floats) -> float:
    """Turn log weights into weights that sum to one, and return their effective sample size."""
    top, total = weights[0], 0.0
    for k in range(len(weights)):
        top = max(top, weights[k])
    for k in range(len(weights)):
        weights[k] = math.exp(weights[k] - top)
        total += weights[k]
    for k in range(len(weights)):
        weights[k] /= total
    return 1.0 / dot(weights, weights)


@kernel
def moments(points: Floats, weights: Floats, mean: Floats, covariance: Floats) -> None:
    """Write the weighted mean and covariance of the columns of `points`, and centre them."""
    for a in range(len(mean)):
        mean[a] = dot(weights, points[a])
        for k in range(len(weights)):
            points[a, k] -= mean[a]
        for b in range(len(mean)):
            covariance[a, b] = 0.0
    add_gram(points, np.int64(0), len(weights), weights, covariance)  # type: ignore[arg-type]


@kernel
def integrate(
    first: int,
    last: int,
    model: Surrogate,
    modes: Floats,
    radius: float,
    rounds: Rounds,
    means: Floats,
    covariances: Floats,
    passed: Bools,
) -> None:
    """Write each vertex's posterior mean and covariance, and whether its sample was large enough.

    A nearly normal posterior gets Laplace's approximation, with no sampling. Otherwise points are
    drawn from N(shift, spread) and mapped into the ball by `transport`. That distribution is
    standard normal at first. After each round whose effective sample size is too small, it moves
    towards the weighted sample's moments.
    """
    d = modes.shape[1]
    g, H = np.empty(d), np.empty((d, d))
    shift, spread, lower = np.empty(d), np.empty((d, d)), np.empty((d, d))
    for i in range(first, last):
        vertex = simplified(select(model, i), modes[i], g, H, means[i], covariances[i])
        if not vertex.size and within_ball(means[i], covariances[i], radius):
            passed[i] = True
            continue
        shape = fit_transport(modes[i], g, H, radius)
        for a in range(d):
            shift[a] = 0.0
            for b in range(d):
                spread[a, b] = a == b
        for turn in range(len(rounds.enough)):
            start, stop = rounds.bounds[turn], rounds.bounds[turn + 1]
            z, x = np.empty((d, stop - start)), np.empty((d, stop - start))
            w, log_densities = np.empty(stop - start), np.empty(stop - start)
            cholesky(spread, 0.0, lower)
            for a in range(d):
                project(rounds.normals, start, stop, lower[a, : a + 1], z[a])
                for k in range(len(w)):
                    z[a, k] += shift[a]
            transport(shape, z, x, log_densities)
            values(vertex, x, w)
            for a in range(d):
                normals = rounds.normals[a, start:stop]
                for k in range(len(w)):
                    log_densities[k] -= 0.5 * (normals[k] ** 2 - z[a, k] ** 2)
            for k in range(len(w)):
                w[k] -= log_densities[k]
            effective = normalise(w)
            moments(x, w, means[i], covariances[i])
            if effective >= rounds.enough[turn]:
                passed[i] = True
                break
            moments(z, w, g, H)
            trust = effective / (effective + 2.0 * d)
            for a in range(d):
                shift[a] += math.sqrt(trust) * (g[a] - shift[a])
                for b in range(d):
                    spread[a, b] += trust * (_WIDENING * H[a, b] - spread[a, b])

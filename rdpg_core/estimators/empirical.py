"""Empirical Bayes (EB): posterior means under a prior that is learnt from the network itself.

This method is not in the paper. It has three steps:

First, each vertex's posterior mean under the flat prior is treated as its true position plus normal
noise. Second, a normal mixture for the true positions is fitted to those means, with the noise
deconvolved. Third, each vertex's posterior is computed again with that mixture as its prior.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators import posterior
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.likelihood.problem import Problem, Solution
from rdpg_core.estimators.mixture import Mixture, learn_mixture
from rdpg_core.estimators.spikes import Spikes

_LEARN_FROM = 5000  # the most vertices that the prior is learnt from
_FLOORS_FROM = 100  # the vertices sampled to estimate the share of pairs below the floor
_NUMBERS_AT_ONCE = 2_000_000
# The next two were tuned for 95% regions on the paper's five blocks and its rank-two example.
# The share of the squared distance from the initial embedding that is counted as bias of the
# likelihood. The rest is counted as noise.
_BIAS_IN_GAP = 0.25
# Axes that are lost in the noise disturb the weights, and through them the other axes. This scales
# the allowance for that.
_LOST_AXIS_ALLOWANCE = 0.3


@dataclass(frozen=True)
class Options:
    """Empirical Bayes has no options."""


@dataclass(frozen=True, eq=False)
class Prior:
    """The learnt mixture, and the corrections that are needed to update a vertex under it.

    The matrices are (d, d), and multiply a position or an error from the right.

    Attributes:
        mixture: The distribution of the true positions.
        inflation: Maps the errors that the likelihood implies to the actual errors.
        missed: Maps the actual errors to the part of the true position that lies outside the axes
            of the initial embedding.
        reliable: Shrinks each axis of the initial embedding to its share of signal.
        floored: The share of pairs for which the floor binds. Their noise consists of a few chance
            links and is far from normal, so less of it is deconvolved.
        kept: The share of a vertex's noise that stays in its covariance, however tight its cluster
            is.
        rescaling: Stretches posterior means that have been shrunk too far.
        widening: Stretches their errors likewise, in proportion to each axis's share of signal.
    """

    mixture: Mixture
    inflation: Floats
    missed: Floats
    reliable: Floats
    floored: float
    kept: float
    rescaling: Floats
    widening: Floats


def solve(problem: Problem, options: Options) -> Solution:
    """Return the empirical Bayes estimates.

    `details` holds the `prior`. It also holds `centres` and `spreads`, the means and covariances
    from which calibration draws plausible true positions.
    """
    flat, spikes = posterior.solve(problem, posterior.Options()), Spikes.of(problem)
    prior = _learn(problem, flat, spikes)
    means, spreads, covariances = _moments(flat, problem.start, prior)
    squares = np.maximum(spikes.squares(means), 1e-12)
    # On a sparse graph the flat-prior means are already shrunk, and the learnt prior shrinks them
    # again. A true posterior mean has at least the sum of squares of the best multiple of the
    # initial embedding, so any axis that has less is stretched.
    factors = np.sqrt(np.maximum(spikes.overlap * spikes.size / squares, 1))
    widening = spikes.scaling(1 + spikes.overlap * (factors - 1))
    prior = replace(prior, rescaling=spikes.scaling(factors), widening=widening)
    to_size = spikes.scaling(np.sqrt(spikes.size / (squares + spikes.variances(spreads))))
    details = {"prior": prior, "centres": means @ to_size, "spreads": _mapped(spreads, to_size)}
    return replace(_rescaled(flat, means, covariances, prior), details=details)


def prior_of(fit: Fit, side: int = 0) -> Prior:
    """Return the prior that an EB fit learnt. `side=1` means the receivers or the second side."""
    if fit.graph.two_mode:
        return fit.details["prior"][side]
    return fit.details["in_prior" if side and fit.graph.directed else "prior"]


def update(flat: Solution, start: Floats, prior: Prior) -> Solution:
    """Update flat-prior posteriors under a learnt prior, given their initial embedding `start`."""
    means, _, covariances = _moments(flat, start, prior)
    return _rescaled(flat, means, covariances, prior)


def _rescaled(flat: Solution, means: Floats, covariances: Floats, prior: Prior) -> Solution:
    notes = ("Empirical Bayes is this package's own method, and not the paper's.", *flat.notes)
    return Solution(means @ prior.rescaling, _mapped(covariances, prior.widening), notes)


def _moments(flat: Solution, start: Floats, prior: Prior) -> tuple[Floats, Floats, Floats]:
    """Return the posterior means, their covariances, and the covariances with bias allowed for."""
    x = flat.positions
    means, spreads, covariances = map(np.empty_like, (x, flat.covariances, flat.covariances))
    for rows in np.array_split(np.arange(len(x)), math.ceil(spreads.size / _NUMBERS_AT_ONCE)):
        noise = _mapped(flat.covariances[rows], prior.inflation)
        means[rows], spread = _posterior(x[rows], noise / (1 + prior.floored), prior.mixture)
        spreads[rows] = (spread + spread.mT) / 2 + _mapped(noise, prior.missed)
        bias = _BIAS_IN_GAP * _outer((x[rows] - start[rows]) @ prior.reliable)
        covariances[rows] = spreads[rows] + prior.kept * noise + bias
    return means, spreads, covariances


def _posterior(x: Floats, noise: Floats, mixture: Mixture) -> tuple[Floats, Floats]:
    """Return the posterior means and covariances of positions observed at x with this noise."""
    moves, squares = np.zeros_like(x), np.zeros_like(noise)
    for k, share in enumerate(softmax(mixture.log_densities(x), axis=0)):
        rows = np.flatnonzero(share > 1e-9)
        # A component's centre is itself an estimate, from sizes[k] vertices.
        spread = mixture.spreads[k] + (mixture.spreads[k] + mixture.noises[k]) / mixture.sizes[k]
        pull = noise[rows] @ np.linalg.inv(spread + noise[rows])
        move = np.einsum("iab,ib->ia", pull, mixture.means[k] - x[rows])
        moves[rows] += share[rows, None] * move
        squares[rows] += share[rows, None, None] * (pull @ spread + _outer(move))
    return x + moves, squares - _outer(moves)


def _learn(problem: Problem, flat: Solution, spikes: Spikes) -> Prior:
    """Fit the mixture to a sample of the flat-prior means, and compute its corrections."""
    rows = np.random.default_rng(problem.seed).permutation(len(problem.start))[:_LEARN_FROM]
    floored = _floored_share(problem, rows[:_FLOORS_FROM])
    inflation = spikes.scaling(spikes.inflation)
    noise = _mapped(flat.covariances[rows], inflation) / (1 + floored)
    missed = np.sqrt(spikes.missed / spikes.variances(flat.covariances)) / spikes.inflation
    return Prior(
        learn_mixture(flat.positions[rows], noise),
        inflation,
        spikes.scaling(missed),
        spikes.scaling(spikes.overlap),
        floored,
        kept=floored + _LOST_AXIS_ALLOWANCE * float(np.mean(spikes.missed / spikes.size)),
        rescaling=np.eye(len(inflation)),
        widening=np.eye(len(inflation)),
    )


def _floored_share(problem: Problem, rows: Ints) -> float:
    if not problem.noise.variance.guarded:
        return 0.0
    below = [np.mean(problem.start[row] @ problem.points < problem.floors(row)) for row in rows]
    return float(np.mean(below))


def _mapped(covariances: Floats, matrix: Floats) -> Floats:
    mapped = matrix.T @ covariances @ matrix
    return (mapped + mapped.mT) / 2


def _outer(vectors: Floats) -> Floats:
    return np.einsum("ia,ib->iab", vectors, vectors)

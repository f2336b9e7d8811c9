"""Empirical Bayes (EB): posterior means under a prior learnt from the network itself.

This goes beyond the paper. Each vertex's flat-prior posterior is taken as a noisy sighting of its
position, a normal mixture is fitted to the cloud of sightings with the noise taken out, and each
vertex is then updated under that mixture.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators import maximum, posterior
from rdpg_core.estimators.mixture import Mixture, learn_mixture
from rdpg_core.estimators.problem import Problem, Solution

_LEARN_FROM = 5000  # vertices at the most
_ROOMY_RADIUS = 1.25
_OWN_GAP_WEIGHT = 3.0  # chosen by simulation, on sparse graphs with uneven degrees
_MEDIAN_SIZE = 0.6745  # of a standard normal variable


@dataclass(frozen=True)
class Options:
    """Empirical Bayes has nothing to tune."""


@dataclass(frozen=True, eq=False)
class Prior:
    """The learnt mixture, and allowances for the errors that averaging cannot remove.

    Attributes:
        inflation: per axis, how much larger the errors are than the likelihood says.
        unseen: per axis, what the eigenvector missed of the truth, in units of those errors.
        drift: per axis, how far a typical sighting lies from the ASE, in the same units.
        pulls: per component, how far the ball's edge pulls its sightings inwards.
        scales: per axis, what the posterior means are multiplied by.
    """

    mixture: Mixture
    inflation: Floats
    unseen: Floats
    drift: Floats
    pulls: Floats
    scales: Floats | float = 1.0

    @property
    def shared_noise(self) -> float:
        """The share of its own covariance that a vertex keeps, however tight its cluster.

        Neighbouring vertices' errors are correlated through the ASE, more so when it is weak.
        The constants were chosen by simulation, for 95% regions to cover at least 90%.
        """
        return float(min(0.2 + 1.5 * (self.inflation.max() - 1), 0.5))


def solve(problem: Problem, options: Options) -> Solution:
    if not (problem.symmetric and problem.noise.binary):
        raise InputError(
            "Empirical Bayes allows for the noise in the eigenvectors of an undirected 0/1 graph "
            "only. Use the Bayes estimate, or flatten the graph."
        )
    sightings = posterior.solve(problem, posterior.Options())
    prior = _learn(problem, sightings)
    solution = update(sightings, problem.start, prior)
    # On a sparse graph the sightings are shrunk already, and the prior shrinks them again. A true
    # posterior mean has at least the sum of squares of the best multiple of the ASE.
    least = _sizes(problem) * (2 - prior.inflation) / prior.inflation
    scales = np.sqrt(np.maximum(least / np.maximum((solution.positions**2).sum(axis=0), 1e-12), 1))
    details = solution.details | {"prior": replace(prior, scales=scales)}
    return replace(solution, positions=solution.positions * scales, details=details)


def update(sightings: Solution, start: Floats, prior: Prior) -> Solution:
    """The posterior moments of vertices with these flat-prior posteriors and these ASE rows.

    `details["spreads"]` has the covariances without their allowance for bias.
    """
    x, mixture = sightings.positions, prior.mixture
    noise = _stretch(sightings.covariances, prior.inflation)
    means, squares = np.zeros_like(x), np.zeros_like(noise)
    for k, share in enumerate(softmax(mixture.log_densities(x), axis=0)):
        rows = np.flatnonzero(share > 1e-12)
        # A component's centre is itself an estimate, from sizes[k] vertices.
        spread = mixture.spreads[k] + (mixture.spreads[k] + mixture.noises[k]) / mixture.sizes[k]
        gain = spread @ np.linalg.inv(spread + noise[rows])
        mean = mixture.means[k] + np.einsum("iab,ib->ia", gain, x[rows] - mixture.means[k])
        means[rows] += share[rows, None] * mean
        scatter = gain @ noise[rows] + _outer(mean - x[rows]) + _outer(prior.pulls[[k]])
        squares[rows] += share[rows, None, None] * scatter
    covariances = squares - _outer(means - x)
    covariances += prior.shared_noise * noise + _stretch(noise, prior.unseen)
    spreads = (covariances + covariances.mT) / 2
    own = _outer(_gaps(x, start, prior.inflation))
    bias = (_OWN_GAP_WEIGHT * own + _stretch(noise, prior.drift)) * np.eye(x.shape[1])
    note = "Empirical Bayes is this package's own method, and not the paper's."
    details = {"prior": prior, "spreads": spreads}
    return Solution(means * prior.scales, spreads + bias, (note, *sightings.notes), details)


def _learn(problem: Problem, sightings: Solution) -> Prior:
    n = len(problem.start)
    size = _sizes(problem)
    variance = _noise_variances(problem)
    inflation = 1 + _noise_to_signal(size, variance)
    noise = _stretch(sightings.covariances, inflation)

    # Near the noise, a slightly lucky eigenvalue looks far stronger than it is. Allow for that.
    cautious = np.maximum(size - 3 * np.sqrt(2 * variance / n), 1e-12)
    ratio = _noise_to_signal(cautious, variance)
    missed = cautious / (1 + ratio) * (1 - np.sqrt(1 - ratio**2)) ** 2
    unseen = np.sqrt(missed / np.einsum("iaa->a", noise))
    gaps = _gaps(sightings.positions, problem.start, inflation)
    drift = np.median(gaps / np.sqrt(np.einsum("iaa->ia", noise)), axis=0) / _MEDIAN_SIZE

    rows = np.random.default_rng(problem.seed).permutation(n)[:_LEARN_FROM]
    seen = sightings.positions[rows]
    mixture = learn_mixture(seen, noise[rows])
    free = maximum.climb(
        problem.take(rows), maximum.Options(radius=min(_ROOMY_RADIUS * problem.radius, 10))
    ).positions
    shares = softmax(mixture.log_densities(seen), axis=0)
    pulls = shares @ (free - seen) / shares.sum(axis=1, keepdims=True)
    return Prior(mixture, inflation, unseen, drift, pulls)


def _gaps(seen: Floats, start: Floats, inflation: Floats) -> Floats:
    """The likelihood's bias, which floored pairs and weak axes cause, shows as a gap from the ASE.

    On an axis that is lost in the noise, whose inflation is 2, the gap is mere shrinkage.
    """
    return (2 - inflation) * np.abs(seen - start)


def _sizes(problem: Problem) -> Floats:
    """The sum of squares along each axis of the start: for the ASE, |λ|."""
    return (problem.start**2).sum(axis=0)


def _noise_variances(problem: Problem) -> Floats:
    """σ² for each eigenvector u: the mean of Σ_j p_ij (1 − p_ij), weighted by u_i²."""
    rows = np.maximum(np.diff(problem.links.indptr) - problem.start**2 @ _sizes(problem), 0)
    return rows @ problem.start**2 / _sizes(problem)


def _noise_to_signal(size: Floats, variance: Floats) -> Floats:
    """r = σ²/λ² for the true eigenvalue λ behind one of this size; 1 if it is lost in the noise.

    A spike λ in noise of variance σ² shows as λ(1 + r). The errors along its eigenvector are 1 + r
    times the likelihood's, and the positions are scaled by √(1 − r²).
    """
    q = np.minimum(variance / size**2, 0.25)
    return 2 * q / (1 - 2 * q + np.sqrt(1 - 4 * q))


def _stretch(covariances: Floats, factors: Floats) -> Floats:
    return covariances * np.outer(factors, factors)


def _outer(vectors: Floats) -> Floats:
    return np.einsum("ia,ib->iab", vectors, vectors)

"""Learning a prior from noisy positions, by fitting a normal mixture with deconvolution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from rdpg_core.arrays import Floats

_MAX_COMPONENTS = 24
_PATIENCE = 3  # how many larger mixtures are tried after the best so far
_MAX_ITERATIONS = 60
# The penalty in log-likelihood for each parameter. It is about BIC's for a few hundred vertices.
_PENALTY = 3.0
_TEMPERATURE = 12.0  # mixtures that score within about this much of the best are averaged


@dataclass(frozen=True, eq=False)
class Mixture:
    """A normal mixture of true positions, each of which is observed with normal noise.

    In component k the true positions are N(means[k], spreads[k]), and the noise is N(0, noises[k]).
    `sizes[k]` is the number of vertices that the component was learnt from.
    """

    weights: Floats
    means: Floats
    spreads: Floats
    noises: Floats
    sizes: Floats

    def log_densities(self, points: Floats) -> Floats:
        """Return log(weight × density) of observed points, (components, n), up to a constant."""
        lower = np.linalg.cholesky(self.spreads + self.noises)
        white = np.linalg.inv(lower) @ (points.T - self.means[..., None])
        scales = np.log(self.weights) - np.log(np.einsum("kaa->ka", lower)).sum(axis=1)
        return scales[:, None] - np.einsum("kan,kan->kn", white, white) / 2

    def prior_density(self, points: Floats, axes: list[int], blur: Floats) -> Floats:
        """The density of true positions on some axes, blurred by these standard deviations."""
        spreads = self.spreads[:, axes][:, :, axes]
        blurs = np.broadcast_to(np.diag(blur**2), spreads.shape)
        marginal = Mixture(self.weights, self.means[:, axes], spreads, blurs, self.sizes)
        return np.exp(marginal.log_densities(points)).sum(axis=0) / (2 * np.pi) ** (len(axes) / 2)


def learn_mixture(points: Floats, noises: Floats) -> Mixture:
    """Grow a mixture by splitting one component at a time, and average the best-scoring ones.

    Averaging keeps a chance clump of points from being treated as a cluster.
    """
    n, d = points.shape
    parameters = 1 + d + d * (d + 1) / 2
    memberships, fits, scores = np.ones((1, n)), [], []
    while True:
        mixture, memberships, log_likelihood = _expectation_maximisation(
            points, noises, memberships
        )
        fits.append(mixture)
        scores.append(log_likelihood - _PENALTY * parameters * len(mixture.weights))
        stale = len(fits) - 1 - np.argmax(scores) >= _PATIENCE
        if stale or len(fits) >= min(_MAX_COMPONENTS, n / (4 * parameters)):
            return _average(fits, softmax(np.array(scores) / _TEMPERATURE))
        memberships = _split_widest(mixture, points, memberships)


def _expectation_maximisation(
    points: Floats, noises: Floats, memberships: Floats
) -> tuple[Mixture, Floats, float]:
    """Run EM from these memberships. Return the mixture, new memberships and the log-likelihood."""
    n, d = points.shape
    features = np.hstack([points, np.einsum("ia,ib->iab", points, points).reshape(n, -1)])
    features = np.hstack([features, noises.reshape(n, -1)])
    previous = -np.inf
    for _ in range(_MAX_ITERATIONS):
        memberships = memberships[memberships.sum(axis=1) >= min(2, n / len(memberships))]
        sizes = memberships.sum(axis=1)
        averages = memberships @ features / sizes[:, None]
        means = averages[:, :d]
        squares, noise = averages[:, d:].reshape(-1, 2, d, d).swapaxes(0, 1)
        spreads = _excess(squares - np.einsum("ka,kb->kab", means, means), noise)
        mixture = Mixture(sizes / sizes.sum(), means, spreads, noise, sizes)

        logs = mixture.log_densities(points)
        top = logs.max(axis=0)
        memberships = np.exp(np.maximum(logs - top, -50))
        totals = memberships.sum(axis=0)
        memberships /= totals
        log_likelihood = float((top + np.log(totals)).sum())
        if abs(log_likelihood - previous) < 2e-5 * n:
            break
        previous = log_likelihood
    return mixture, memberships, log_likelihood


def _excess(observed: Floats, noise: Floats) -> Floats:
    """Return observed − noise, set to zero in the directions where that would be negative."""
    lower = np.linalg.cholesky(noise)
    whiten = np.linalg.inv(lower)
    ratios, axes = np.linalg.eigh(whiten @ observed @ whiten.mT)
    arms = lower @ axes * np.sqrt(np.maximum(ratios - 1, 0))[:, None, :]
    return arms @ arms.mT


def _split_widest(mixture: Mixture, points: Floats, memberships: Floats) -> Floats:
    """Split the component with the most spread relative to its noise; return the memberships."""
    whiten = np.linalg.inv(np.linalg.cholesky(mixture.noises))
    ratios, axes = np.linalg.eigh(whiten @ mixture.spreads @ whiten.mT)
    k = np.argmax(mixture.weights * np.log1p(np.maximum(ratios[:, -1], 0)))
    beyond = (points - mixture.means[k]) @ whiten[k].T @ axes[k, :, -1] > 0
    halves = memberships[k] * beyond, memberships[k] * ~beyond
    return np.vstack([np.delete(memberships, k, axis=0), *halves])


def _average(mixtures: list[Mixture], shares: Floats) -> Mixture:
    kept = [
        (mixture, share) for mixture, share in zip(mixtures, shares, strict=True) if share > 0.02
    ]
    weights = np.concatenate([mixture.weights * share for mixture, share in kept])
    means, spreads, noises, sizes = (
        np.concatenate([getattr(mixture, name) for mixture, _ in kept])
        for name in ("means", "spreads", "noises", "sizes")
    )
    return Mixture(weights / weights.sum(), means, spreads, noises, sizes)

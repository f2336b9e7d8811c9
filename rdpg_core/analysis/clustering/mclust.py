"""The Gaussian mixture of R's mclust, which the paper uses, written from a description.

Its components have full covariances. It differs from scikit-learn's mixture in how EM is
initialised: by merging clusters one pair at a time (Fraley 1998), working on the scaled singular
vectors of the points (Scrucca and Raftery 2015).
"""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels.merging import merge
from rdpg_core.estimators.mixture import Mixture

START_FROM = 2000  # the most points that are merged, since time and memory grow with their square
_TOLERANCE = 1e-5  # EM stops when a step changes the log-likelihood by less than this share
_MAX_STEPS = 2000
# A ridge, as a share of the points' variance. It keeps a cluster of identical points from having
# a singular covariance.
_ROUNDING = 1e-12


class HierarchicalMixture:
    """k normal components, with scikit-learn's `fit` and `predict`.

    The seed matters only with more than `START_FROM` points, when it samples those that initialise
    EM.

    >>> points = np.array([[0.0], [0.1], [0.3], [5.0], [5.1], [5.4]])
    >>> HierarchicalMixture(2).fit(points).predict(points).tolist()
    [0, 0, 0, 1, 1, 1]
    """

    def __init__(self, k: int, seed: int = 0) -> None:
        self.k, self.seed = k, seed

    def fit(self, points: Floats) -> HierarchicalMixture:
        n, d = points.shape
        sample = points[np.sort(np.random.default_rng(self.seed).permutation(n)[:START_FROM])]
        ridge = _ROUNDING * (points.var(axis=0).mean() or 1.0) * np.eye(d)
        self.mixture = _maximised(
            sample, np.eye(self.k)[starting_clusters(sample, self.k)].T, ridge
        )
        previous = -np.inf
        for _ in range(_MAX_STEPS):
            logs = self.mixture.log_densities(points)
            top = logs.max(axis=0)
            totals = (densities := np.exp(logs - top)).sum(axis=0)
            log_likelihood = (top + np.log(totals)).sum() - n * d / 2 * np.log(2 * np.pi)
            if abs(log_likelihood - previous) <= _TOLERANCE * abs(log_likelihood):
                break
            self.mixture, previous = _maximised(points, densities / totals, ridge), log_likelihood
        return self

    def predict(self, points: Floats) -> Ints:
        return self.mixture.log_densities(points).argmax(axis=0)


def starting_clusters(points: Floats, k: int) -> Ints:
    """Return EM's initial clusters: by quantiles in one dimension, and otherwise by merging."""
    n, d = points.shape
    if d == 1:
        return np.searchsorted(np.quantile(points, np.arange(1, k) / k), points[:, 0], side="right")
    centred = points - points.mean(axis=0)
    spreads = np.sqrt((centred**2).sum(axis=0) / (n - 1))
    U, S, _ = np.linalg.svd(centred / np.where(spreads > 0, spreads, 1), full_matrices=False)
    scaled, owners = np.ascontiguousarray(U * np.sqrt(S)), np.arange(n)
    merge(scaled, float(np.mean(scaled**2)) or 1.0, k, owners)
    return np.unique(owners, return_inverse=True)[1]


def _maximised(points: Floats, memberships: Floats, ridge: Floats) -> Mixture:
    """EM's maximisation step. A component that has lost all its points is left out."""
    memberships = memberships[memberships.sum(axis=1) > 1e-8]
    sizes = memberships.sum(axis=1)
    means = memberships @ points / sizes[:, None]
    scatters = [
        (points - mean).T * z @ (points - mean) for mean, z in zip(means, memberships, strict=True)
    ]
    covariances = np.array(scatters) / sizes[:, None, None]
    return Mixture(sizes / sizes.sum(), means, covariances, ridge, sizes)

"""The table of clusterers, and the one way to run them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_seed
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.parallel import serial_blas, serial_openmp
from rdpg_core.wording import count

LEARN_FROM = 20_000  # vertices at the most; the rest join the nearest cluster
MAX_CLUSTERS = 1000
MAX_BIC_CLUSTERS = 15
_NEGLIGIBLE = 1e-9  # relative length of a position that is zero but for rounding

Features = Callable[[Floats], Floats]


def _coordinates(positions: Floats, k: int | None) -> Features:
    """The positions, at a scale where the mixture's regularisation is negligible."""
    scale = np.sqrt(np.mean(positions**2)) or 1.0
    return lambda points: points / scale


def _directions(positions: Floats, k: int | None) -> Features:
    """Positions on the unit sphere, so that degree drops out."""
    shortest = _NEGLIGIBLE * np.abs(positions).max()
    return lambda points: points / np.maximum(np.linalg.norm(points, axis=1), shortest)[:, None]


def _ratios(positions: Floats, k: int | None) -> Features:
    """The first k left singular vectors over the very first, limited to ±log n as in Jin (2015)."""
    left, singular, right = np.linalg.svd(positions, full_matrices=False)
    basis = (right.T / np.maximum(singular, _NEGLIGIBLE * singular[0]))[:, : k and max(k, 2)]
    smallest, limit = _NEGLIGIBLE * np.abs(left[:, 0]).max(), np.log(len(positions))

    def features(points: Floats) -> Floats:
        vectors = points @ basis
        first = np.where(np.abs(vectors[:, :1]) > smallest, vectors[:, :1], smallest)
        return np.clip(vectors[:, 1:] / first, -limit, limit)

    return features


def _mixture(k: int, seed: int) -> Any:
    return GaussianMixture(k, n_init=3, max_iter=300, random_state=seed)


def _k_means(k: int, seed: int) -> Any:
    return KMeans(k, n_init=10, random_state=seed)


@dataclass(frozen=True)
class Clusterer:
    label: str
    features: Callable[[Floats, int | None], Features]
    model: Callable[[int, int], Any]
    least_d: int = 1


CLUSTERERS = {
    "gmm": Clusterer("Gaussian mixture", _coordinates, _mixture),
    "kmeans": Clusterer("k-means", _coordinates, _k_means),
    "spherical": Clusterer("Spherical k-means", _directions, _k_means, least_d=2),
    "score": Clusterer("SCORE", _ratios, _k_means, least_d=2),
}


@dataclass(frozen=True, eq=False)
class Partition:
    """Each vertex's cluster, from 0 to k − 1, and the rule that assigns any position to one."""

    labels: Ints
    k: int
    assign: Callable[[Floats], Ints]


def cluster(fit: Fit, k: int | None = 2, method: str = "score", seed: int = 0) -> Ints:
    """Each vertex's cluster, numbered from 0.

    Args:
        k: the number of clusters, or None to choose it by a Gaussian mixture's BIC.
        method: "gmm", "kmeans", "spherical" or "score". The last two ignore a vertex's degree,
            and need d ≥ 2.
    """
    return partition(require_fit(fit).positions, k, method, seed).labels


def partition(positions: Floats, k: int | None, method: str, seed: int = 0) -> Partition:
    clusterer, seed = CLUSTERERS[check_choice("method", method, CLUSTERERS)], check_seed(seed)
    n, d = positions.shape
    if d < clusterer.least_d:
        raise InputError(
            f"{clusterer.label} compares directions, and one dimension has none to compare. "
            'Fit with d of at least 2, or use the Gaussian mixture ("gmm") or k-means.'
        )
    with serial_blas, serial_openmp(), warnings.catch_warnings():
        # A mixture that is still creeping after 300 steps is as good a clustering as any.
        warnings.simplefilter("ignore", ConvergenceWarning)
        rows = np.sort(np.random.default_rng(seed).permutation(n)[:LEARN_FROM])
        if k is None:
            k = _least_bic(clusterer.features(positions, None)(positions[rows]), seed)
        features = clusterer.features(positions, check_integer("k", k, 1, min(n, MAX_CLUSTERS)))
        sample = features(positions[rows])
        if k > (distinct := _distinct(sample)):
            raise InputError(
                f"{clusterer.label} sees only {count(distinct, 'distinct point')} here, too few "
                f"for {k} clusters. Lower k or raise d."
            )
        model = clusterer.model(k, seed).fit(sample)

    def assign(points: Floats) -> Ints:
        return model.predict(features(points)).astype(np.int64)

    return Partition(assign(positions), k, assign)


def _distinct(sample: Floats) -> int:
    return len(np.unique(sample.round(7) + 0.0, axis=0))


def _least_bic(sample: Floats, seed: int) -> int:
    n, d = sample.shape
    most = min(MAX_BIC_CLUSTERS, _distinct(sample), max(n // (d + 2), 1))
    scores: list[float] = []
    for k in range(1, most + 1):
        scores.append(_mixture(k, seed).fit(sample).bic(sample))
        if k - 1 - np.argmin(scores) >= 3:
            break
    return int(np.argmin(scores)) + 1


def membership_probabilities(fit: Fit, clusters: Partition, seed: int = 0) -> Floats:
    """How often each vertex falls in each cluster when drawn from its own region; (n, k)."""
    n, d = fit.positions.shape
    draws = int(np.clip(2_000_000 // n, 40, 200))
    rng, lower = np.random.default_rng(seed), np.linalg.cholesky(fit.covariances)
    counts = np.zeros((n, clusters.k))
    with serial_openmp():
        for _ in range(draws):
            drawn = fit.positions + np.einsum("iab,ib->ia", lower, rng.standard_normal((n, d)))
            counts[np.arange(n), clusters.assign(drawn)] += 1
    return counts / draws


def ambiguity(fit: Fit, clusters: Partition, seed: int = 0) -> pd.DataFrame:
    """Each vertex's cluster probabilities, the least certain first. The index is its row."""
    shares = membership_probabilities(fit, clusters, seed)
    table = pd.DataFrame(shares, columns=[f"in {k + 1}" for k in range(clusters.k)])
    about = {"vertex": fit.names, "cluster": clusters.labels + 1, "certainty": shares.max(axis=1)}
    return pd.DataFrame(about).join(table).sort_values("certainty", kind="stable")

"""k-means: Lloyd's algorithm from greedy k-means++ seeds (Arthur and Vassilvitskii 2007).

One analysis runs it hundreds of times on small samples. At that size scikit-learn's `KMeans` spends
longer on being imported, and on checking its arguments, than this spends on clustering.
"""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Ints, Singles
from rdpg_core.estimators.kernels import grouping

_MOST_STEPS = 100


def k_means(
    points: Singles, k: int, rng: np.random.Generator, restarts: int, sample: int, tolerance: float
) -> Ints:
    """Each point's cluster, from 0 to k − 1, in the best of several runs.

    Args:
        points: One row for each point.
        k: The number of clusters. Some stay empty if there are fewer distinct points.
        rng: Draws the sample and the seeds.
        restarts: The number of runs. The one with the least inertia is kept.
        sample: The most points to learn the centres from. The rest join the nearest centre.
        tolerance: A run stops once a step lowers its inertia by less than this share.

    >>> clusters = k_means(np.array([[0.0], [1], [9], [10]]), 2, np.random.default_rng(0), 3, 4, 0)
    >>> bool(clusters[0] == clusters[1] != clusters[2] == clusters[3])
    True
    """
    chosen = points[rng.choice(len(points), min(sample, len(points)), replace=False)]
    origin = chosen.mean(axis=0)
    scale = np.abs(chosen - origin).max() or 1  # so that single precision is enough in any unit
    lloyd = Lloyd((chosen - origin) / scale)
    runs = (lloyd.run(lloyd.seeds(k, rng), _MOST_STEPS, tolerance) for _ in range(restarts))
    centres = min(runs, key=lambda run: run[1])[0]
    return nearest_centre(points - origin, centres * scale)


def nearest_centre(points: Singles, centres: Singles) -> Ints:
    """Return the number of each point's nearest centre."""
    return (points @ centres.T - (centres**2).sum(axis=1) / 2).argmax(axis=1)


class Lloyd:
    """Lloyd's algorithm on one set of points, each of which may have a weight in its centre."""

    def __init__(self, points: Singles, weights: Singles | None = None) -> None:
        self._points = np.array(points, np.float32, order="C")
        self._columns = np.array(self._points.T, order="C")
        self._weights = np.array(np.ones(len(points)) if weights is None else weights, np.float32)
        self._scratch = np.empty((2, len(points)), np.float32)

    def seeds(self, k: int, rng: np.random.Generator) -> Singles:
        """Choose k starting centres by greedy k-means++.

        Each is the best of 2 + log k candidates, as in scikit-learn.
        """
        chosen, draws = np.empty(k, np.int64), rng.random((k, 2 + int(np.log(k))))
        grouping.seed_centres(self._points, self._columns, draws, self._scratch, chosen)
        return self._points[chosen]

    def means(self, clusters: Ints, otherwise: Singles) -> Singles:
        """Each cluster's weighted mean, or its row of `otherwise` if the cluster is empty."""
        sums = np.zeros((len(otherwise), len(self._columns) + 1), np.float32)
        grouping.sum_by_cluster(self._points, self._weights, np.array(clusters, np.int32), sums)
        means = np.array(otherwise, np.float32)
        return np.divide(sums[:, :-1], sums[:, -1:], out=means, where=sums[:, -1:] > 0)

    def run(self, centres: Singles, steps: int, tolerance: float = 0) -> tuple[Singles, float]:
        """The centres after at most this many steps, and the inertia before the last step."""
        clusters, inertia = np.empty(len(self._points), np.int32), np.inf
        for _ in range(steps):
            before, inertia = (
                inertia,
                grouping.assign(self._columns, centres, self._scratch, clusters),
            )
            centres = self.means(clusters, centres)
            if before - inertia <= tolerance * inertia:
                break
        return centres, inertia

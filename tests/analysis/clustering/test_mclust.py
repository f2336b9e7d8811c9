"""mclust's mixture, against its description."""

from itertools import combinations

import numpy as np
import pytest
from sklearn.mixture import GaussianMixture

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.clustering import mclust
from rdpg_core.analysis.clustering.mclust import HierarchicalMixture, starting_clusters


def clumps(n, d, seed, apart=2.0):
    rng = np.random.default_rng(seed)
    groups = rng.integers(3, size=n)
    return apart * rng.normal(size=(3, d))[groups] + rng.normal(size=(n, d)), groups


def merged_plainly(points, k):
    U, S, _ = np.linalg.svd((points - points.mean(0)) / points.std(0, ddof=1), full_matrices=False)
    Z = U * np.sqrt(S)
    alpha = ((Z - Z.mean(0)) ** 2).sum() / Z.size

    def cost(rows):
        centred, n = Z[rows] - Z[rows].mean(0), len(rows)
        W = centred.T @ centred
        return n * np.log(np.linalg.det(W / n) + (np.trace(W) + alpha) / n)

    clusters = [[row] for row in range(len(Z))]
    while len(clusters) > k:
        a, b = min(
            combinations(clusters, 2), key=lambda ab: cost(ab[0] + ab[1]) - sum(map(cost, ab))
        )
        clusters = [rows for rows in clusters if rows not in (a, b)] + [a + b]
    return sorted(map(sorted, clusters))


@pytest.mark.parametrize(("d", "k"), [(2, 2), (2, 6), (3, 3), (6, 4)])
def test_the_start_merges_as_a_search_of_every_pair_does(d, k):
    points = clumps(28, d, seed=d + k)[0]
    found = starting_clusters(points, k)
    assert sorted(np.flatnonzero(found == c).tolist() for c in range(k)) == merged_plainly(
        points, k
    )


def test_on_a_line_the_start_cuts_at_quantiles():
    points = np.exp(np.arange(12.0))[::-1, None]
    assert starting_clusters(points, 3).tolist() == [2] * 4 + [1] * 4 + [0] * 4


def test_em_ends_where_scikit_learn_stays():
    points = clumps(400, 3, seed=0)[0]
    model = HierarchicalMixture(3).fit(points)
    ours = model.mixture
    start = {"weights_init": ours.weights, "precisions_init": np.linalg.inv(ours.spreads)}
    theirs = GaussianMixture(3, tol=1e-8, means_init=ours.means, **start).fit(points)
    np.testing.assert_allclose(ours.means, theirs.means_, atol=0.03)
    assert np.mean(model.predict(points) == theirs.predict(points)) > 0.99


def test_the_seed_matters_only_where_the_start_takes_a_sample(monkeypatch):
    points = clumps(600, 2, seed=1, apart=6)[0]
    one, other = (HierarchicalMixture(3, seed).fit(points) for seed in (0, 1))
    np.testing.assert_array_equal(one.mixture.means, other.mixture.means)
    monkeypatch.setattr(mclust, "START_FROM", 100)
    sampled = HierarchicalMixture(3).fit(points)
    assert agreement(one.predict(points), sampled.predict(points)).adjusted > 0.95


@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_weights_in_any_unit_give_the_groups(scale):
    graph = rd.simulate("count_blocks", 120)
    fit = rd.estimate(rd.as_graph(graph.adjacency * scale, weighted=True), 2, "ase")
    assert agreement(graph.attributes["block"], rd.cluster(fit, 2, "mclust")).adjusted > 0.9


def test_points_that_coincide_or_lie_on_a_line_are_still_clustered():
    points = np.repeat([[0.0, 1, 0], [1, 1, 0], [5, 1, 0]], 10, axis=0)
    found = HierarchicalMixture(3).fit(points).predict(points)
    assert agreement(points[:, 0], found).adjusted == 1

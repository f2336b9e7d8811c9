"""The block model, and the search for groups and their number."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import subspace_angles
from scipy.special import xlogy
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement, renumber_like
from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.analysis.groups.consensus import Recurrence, steadiness
from rdpg_core.analysis.groups.directions import Axes, k_means
from rdpg_core.analysis.groups.search import Search
from rdpg_core.analysis.groups.thinning import thinned
from tests.planted import planted, within

KINDS = [{}, {"directed": True}, {"two_mode": True}]
CYCLE = 1 + 9 * np.roll(np.eye(3), 1, axis=1)


def groups_of(graph, k=None):
    return Search.of(rd.as_graph(graph), 0).groups(k).membership


@pytest.mark.parametrize(
    ("matrix", "kind"),
    [
        (within(5, 15), {}),
        (within(3, 0.05), {}),
        ([[9, 1, 1], [1, 1, 9], [1, 9, 1]], {}),
        (np.kron(within(2, 8), within(2, 6)), {}),
        (CYCLE, {"directed": True}),
        (within(4, 12), {"two_mode": True}),
    ],
)
def test_planted_groups_and_their_number_are_found(matrix, kind):
    graph = planted(400, matrix, 22, **kind)
    membership = groups_of(graph)
    assert membership.shape[1] == len(matrix)
    assert agreement(graph.attributes["block"], membership.argmax(axis=1)).adjusted > 0.9


def test_k_means_finds_what_scikit_learns_does():
    rng = np.random.default_rng(0)
    points = 50 + rng.standard_normal((6, 4))[np.arange(3000) % 6] + rng.normal(0, 0.2, (3000, 4))
    theirs = KMeans(6, n_init=5, random_state=0).fit_predict(points)
    assert agreement(theirs, k_means(points, 6, rng)).adjusted > 0.99


@pytest.mark.parametrize("kind", KINDS)
def test_a_copys_axes_are_those_that_lanczos_finds(kind):
    graph = planted(500, within(4, 10), 14, **kind).largest_component()
    rows, copy = thinned(graph, 0, 0)
    ours, plain = Axes.of(graph).thinned(copy, rows), Axes.of(copy)
    assert ours.values[:4] == pytest.approx(plain.values[:4], rel=1e-3)
    first, second = (axes.vectors[..., :4].reshape(-1, 4) for axes in (ours, plain))
    assert subspace_angles(first, second).max() < 0.02


def test_each_link_is_missing_from_one_copy_in_five():
    graph = rd.as_graph(nx.gnp_random_graph(40, 0.6, seed=0))
    total = sum(thinned(graph, number, 0)[1].adjacency for number in range(5))
    assert (total != 4 * graph.adjacency).nnz == 0


def test_steadiness_is_the_mean_adjusted_rand_index_of_those_who_are_placed():
    rng = np.random.default_rng(0)
    reference = rng.integers(4, size=200)
    copies = np.where(rng.random((3, 200)) < 0.7, 3 - reference, rng.integers(-1, 4, (3, 200)))
    plain = [adjusted_rand_score(reference[x >= 0], x[x >= 0]) for x in copies]
    assert steadiness(copies, reference, 4) == pytest.approx(np.mean(plain))
    stay = [np.mean(3 - x[x >= 0] == reference[x >= 0]) for x in copies]
    assert Recurrence.of(copies, reference, 4).staying == pytest.approx(stay)


def test_groups_that_differ_only_in_degree_are_found():
    graph = rd.simulate("two_blocks")
    assert agreement(graph.attributes["block"], groups_of(graph).argmax(axis=1)).adjusted > 0.95


@pytest.mark.parametrize(
    "graph",
    [
        *(planted(300, [[1]], 10, **kind) for kind in KINDS),
        nx.gnp_random_graph(100, 0.9, 0),
        nx.complete_graph(12),
        nx.barabasi_albert_graph(300, 4, 0),
        rd.simulate("latent_curve", 200),
    ],
)
def test_a_graph_without_groups_gets_one(graph):
    assert groups_of(graph).shape[1] == 1


@pytest.mark.parametrize("kind", KINDS)
def test_claimed_probabilities_are_borne_out(kind):
    graph = planted(1500, within(3, 3 if kind.get("directed") else 4.5), 7, **kind)
    membership, blocks = groups_of(graph, 3), graph.attributes["block"].to_numpy()
    clusters = membership.argmax(axis=1)
    right = np.mean(renumber_like(clusters, blocks)[clusters] == blocks)
    assert 0.6 < right < 0.95
    assert membership.max(axis=1).mean() == pytest.approx(right, abs=0.04)


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_merge_is_the_one_that_trying_all_finds(kind):
    model = BlockModel.of(planted(120, within(3, 5), 12, **kind))
    groups = np.random.default_rng(0).integers(2, size=120) * 3 + np.arange(120) % 3
    merged = model.blocks(groups).merged()
    tried = (model.blocks(np.where(groups == s, r, groups)) for r, s in combinations(range(6), 2))
    best = max(tried, key=lambda blocks: blocks.as_blocks)
    assert np.array_equal(merged.groups, best.groups)
    assert merged.as_blocks == pytest.approx(best.as_blocks, rel=1e-3)


def test_the_score_is_the_poisson_likelihood_less_its_costs():
    graph = planted(90, within(3, 6), 10)
    A, groups = graph.adjacency.toarray(), np.arange(90) % 3
    A /= 1 - graph.n_edges / graph.n_pairs
    chance = np.outer(A.sum(axis=0), A.sum(axis=0)) * (1 - np.eye(90))
    chance *= A.sum() / chance.sum()
    Z = np.eye(3)[groups]
    rates = (Z.T @ A @ Z / (Z.T @ chance @ Z))[groups][:, groups]
    gain = (xlogy(A, rates) - chance * (rates - 1)).sum() / 2
    costs = 90 * np.log(3) + 3 * np.log(2 + A.sum() / 18)
    assert BlockModel.of(graph).blocks(groups).as_blocks == pytest.approx(gain - costs, rel=1e-4)

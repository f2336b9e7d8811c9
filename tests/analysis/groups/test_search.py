"""The block model, and the search for groups and their number."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy.special import xlogy

import rdpg_core as rd
from rdpg_core.analysis.groups.agreement import agreement, renumber_like
from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.analysis.groups.search import Search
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

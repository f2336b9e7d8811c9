"""The block model, and the search for groups and their number."""

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import subspace_angles
from scipy.stats import nbinom, poisson
from sklearn.metrics import adjusted_rand_score

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement, matched
from rdpg_core.analysis.groups import block_model
from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.analysis.groups.candidates import Candidate
from rdpg_core.analysis.groups.embedding import embed
from rdpg_core.analysis.groups.preparation import subsample
from rdpg_core.estimators.starts import spectral
from tests.planted import planted, within

KINDS = [{}, {"directed": True}, {"two_mode": True}]
CYCLE = 1 + 9 * np.roll(np.eye(3), 1, axis=1)


def groups_of(graph, k=None):
    return rd.analyse(graph, k).membership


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


@pytest.mark.parametrize(
    ("graph", "kind"),
    [
        (planted(300, within(3, 8), 20), block_model.PLANTED_PARTITION),
        (planted(300, [[9, 1, 1], [1, 1, 9], [1, 9, 1]], 20), block_model.DEGREE_CORRECTED),
        (planted(300, CYCLE, 20, directed=True), block_model.DEGREE_CORRECTED),
        (rd.simulate("two_blocks"), block_model.PLAIN),
    ],
)
def test_the_model_that_made_a_graph_is_selected(graph, kind):
    assert rd.analyse(graph).block_model is kind


def test_the_papers_five_blocks_get_five_groups():
    graph = rd.simulate("five_blocks", 1000)
    found = rd.analyse(graph)
    assert found.k == 5
    assert agreement(graph.attributes["block"], found.clusters).adjusted > 0.8


@pytest.mark.parametrize("kind", KINDS)
def test_a_subsamples_embedding_is_the_one_that_lanczos_finds(kind):
    graph = planted(500, within(4, 10), 14, **kind).largest_component()
    rows, copy = subsample(graph, 0, 0)
    ours, exact = embed(copy, embed(graph).vectors[rows]), spectral.embed(copy, 4, "regularised")
    assert ours.values[:4] == pytest.approx(exact.eigenvalues / exact.eigenvalues[0], rel=1e-3)
    assert subspace_angles(ours.vectors[:, 0, :4], exact.vectors).max() < 0.02


def test_each_link_is_missing_from_one_subsample_in_five():
    graph = rd.as_graph(nx.gnp_random_graph(40, 0.6, seed=0))
    total = sum(subsample(graph, number, 0)[1].adjacency for number in range(5))
    assert (total != 4 * graph.adjacency).nnz == 0


def test_stability_is_the_mean_adjusted_rand_index_of_the_placed_vertices():
    rng = np.random.default_rng(0)
    reference = rng.integers(4, size=200)
    copies = np.where(rng.random((4, 200)) < 0.7, 3 - reference, rng.integers(-1, 4, (4, 200)))
    plain = [adjusted_rand_score(reference[x >= 0], x[x >= 0]) for x in copies[1:]]
    assert Candidate(4, copies, reference).stability == pytest.approx(np.mean(plain))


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
    graph = graph.largest_component()
    membership, blocks = groups_of(graph, 3), graph.attributes["block"].to_numpy()
    right = np.mean(matched(membership.argmax(axis=1), blocks) == blocks)
    assert 0.6 < right < 0.95
    assert membership.max(axis=1).mean() == pytest.approx(right, abs=0.04)


@pytest.mark.parametrize("name", ["PLANTED_PARTITION", "DEGREE_CORRECTED", "PLAIN"])
def test_the_reduction_is_the_poisson_likelihood_less_its_costs(name):
    graph, kind = planted(90, within(3, 6), 10), getattr(block_model, name)
    A = graph.adjacency.toarray() / (1 - graph.n_edges / graph.n_pairs)
    Z, degrees = 0.1 + 0.7 * np.eye(3)[np.arange(90) % 3], A.sum(axis=0)
    propensities = np.ones(90) if name == "PLAIN" else degrees
    chance = np.outer(propensities, propensities) * (1 - np.eye(90))
    chance *= A.sum() / chance.sum()
    observed, expected = Z.T @ A @ Z, Z.T @ chance @ Z
    n_rates = 6
    if kind.one_rate_between:
        n_rates, between = 3, ~np.eye(3, dtype=bool)
        observed[between], expected[between] = observed[between].sum(), expected[between].sum()
    rates = (observed + 0.5) / (expected + 0.5)
    gain = (A * (Z @ np.log(rates) @ Z.T) - chance * (Z @ rates @ Z.T - 1)).sum() / 2
    costs = (Z * np.log(3 * Z)).sum() + n_rates / 2 * np.log(2 + A.sum() / 2 / n_rates)
    if name == "PLAIN":
        mean, shape = degrees.mean(), degrees.mean() ** 2 / (degrees.var() - degrees.mean())
        mixed = nbinom._logpmf(degrees, shape, shape / (shape + mean))  # they are not whole
        costs += (mixed - poisson._logpmf(degrees, mean)).sum()
    ours = BlockModel.of(graph, kind).reduction(Z.astype(np.float32))
    assert ours == pytest.approx(gain - costs, rel=1e-3)

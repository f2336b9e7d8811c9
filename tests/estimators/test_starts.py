"""Eigenvalues that repeat, the ball that follows the start, and what a fit warns of."""

import weakref

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import rdpg_core as rd
from rdpg_core.analysis.uncertainty.regions import coverage
from rdpg_core.estimators.starts.eigenpairs import leading_singular_triplets
from rdpg_core.estimators.starts.spectral import embed
from tests.heavy_tails import heavy_tailed

SYMMETRIC = {
    "ring lattice": nx.watts_strogatz_graph(300, 30, 0),
    "ring of cliques": nx.ring_of_cliques(40, 8),
    "grid": nx.grid_2d_graph(16, 16),
    "copies": nx.disjoint_union_all([nx.karate_club_graph()] * 9),
    "hypercube": nx.hypercube_graph(8),
    "tree": nx.balanced_tree(3, 5),
    "complete": nx.complete_graph(210),
}


@pytest.mark.parametrize("name", SYMMETRIC)
def test_every_repeated_eigenvalue_is_found_and_the_positive_of_a_pair_comes_first(name):
    graph = rd.as_graph(SYMMETRIC[name])
    values = np.linalg.eigvalsh(graph.adjacency.toarray())
    values = values[np.lexsort((-values, -np.abs(values).round(8)))]
    for d in (1, 2, 3, 4, 5, 8, 12):
        found = embed(graph, d)
        assert_allclose(found.eigenvalues, values[:d], atol=1e-7)
        assert_allclose(found.vectors.T @ found.vectors, np.eye(d), atol=1e-7)
        assert_allclose(graph.adjacency @ found.vectors, found.vectors * values[:d], atol=1e-6)
        assert found.tied == np.isclose(abs(values[d]), abs(values[d - 1]), rtol=0, atol=1e-8)


def test_repeated_singular_values_are_found_too():
    block = sparse.random_array((60, 45), density=0.2, rng=0)
    matrix = sparse.block_diag([block] * 6, format="csr")
    values, U, V, tied = leading_singular_triplets(matrix, 8)
    assert_allclose(values, np.linalg.svd(matrix.toarray(), compute_uv=False)[:8])
    assert_allclose(matrix @ V, U * values, atol=1e-7)
    assert tied


@pytest.mark.parametrize("method", ["msle", "bayes"])
def test_regions_cover_true_positions_outside_the_unit_ball(method):
    graphs = [
        rd.simulate("block_model", 600, 1, seed, matrix=0.9 - 0.8 * np.eye(3)) for seed in range(6)
    ]
    assert np.linalg.norm(graphs[0].truth.positions, axis=1).min() > 1.05
    for radius, (low, high) in ((None, (0.9, 0.97)), (1, (0, 0.1))):
        fits = (rd.estimate(graph, 3, method, radius=radius) for graph in graphs)
        assert low <= np.mean([coverage(fit, fit.graph.truth.positions) for fit in fits]) < high


def test_a_sign_that_is_mere_noise_leaves_the_unit_ball():
    fits = [rd.estimate(rd.simulate("rank_two", seed=seed)) for seed in range(6)]
    assert any(fit.signs[1] < 0 for fit in fits)
    assert all(fit.details["radius"] == 1 for fit in fits)


def notes(graph, d, **options):
    return " ".join(rd.estimate(graph, d, **options).notes)


def test_notes_say_when_a_fit_means_little():
    with_pairs = nx.disjoint_union_all([nx.karate_club_graph(), *[nx.path_graph(2)] * 3])
    assert "6 vertices in 3 other components" in notes(with_pairs, 2)
    assert "tied eigenvalues, of size 29.46" in notes(SYMMETRIC["ring lattice"], 2)
    assert "tied" not in notes(SYMMETRIC["ring lattice"], 3)
    with_hub = nx.gnp_random_graph(600, 0.008, seed=0)
    with_hub.add_edges_from(("hub", vertex) for vertex in range(150))
    assert "on a few vertices, such as 'hub'" in notes(with_hub, 2)
    assert len(rd.estimate(rd.simulate("block_model")).notes) == 1  # only the sums used


@pytest.mark.parametrize("graph", [heavy_tailed(1500, 4), rd.load_example("les_miserables")])
def test_from_the_regularised_start_a_fit_predicts_the_edges_that_there_are(graph):
    fit = rd.estimate(graph, 4, start="regularised")
    products = fit.positions * fit.signs @ fit.positions.T
    assert products.sum() == pytest.approx(2 * graph.n_edges, rel=0.04)
    assert fit.start == "regularised" and rd.estimate(graph).start == "ase"
    with pytest.raises(rd.InputError, match="'regularised'"):
        rd.estimate(graph, start="laplacian")


def test_only_the_last_few_embeddings_of_a_graph_are_kept():
    graph = rd.load_example("les_miserables")
    first = weakref.ref(embed(graph, 1))
    assert embed(graph, 1) is first()
    for d in range(2, 9):
        rd.estimate(graph, d, "ase")
    assert first() is None

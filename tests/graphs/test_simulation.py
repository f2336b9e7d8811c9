import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.graphs.scenarios import SCENARIOS


def probabilities(graph):
    return graph.truth.positions * graph.truth.signs @ graph.truth.positions.T


@pytest.mark.parametrize("scenario", [s for s in SCENARIOS if rd.simulate(s, 9).is_simple])
@pytest.mark.parametrize("rho", [1.0, 0.05])  # trying every pair, and skipping between candidates
def test_edges_appear_with_their_probabilities(scenario, rho):
    graph = rd.simulate(scenario, 1200, rho)
    A, upper = graph.adjacency.toarray(), np.triu_indices(1200)
    assert (A == A.T).all()
    assert set(np.unique(A)) == {0, 1}
    p = probabilities(graph)[upper]
    for part in np.array_split(np.argsort(p), 8):
        assert abs(A[upper][part].sum() - p[part].sum()) < 4 * np.sqrt(p[part] @ (1 - p[part]))


@pytest.mark.parametrize("shape", ["undirected", "directed", "two-mode"])
@pytest.mark.parametrize(
    ("scenario", "model", "variance"),
    [
        ("count_blocks", {}, lambda mean: mean),
        ("count_blocks", {"rho": 0.02, "dispersion": 20}, lambda mean: mean + 20 * mean**2),
        ("count_blocks", {"rho": 30, "dispersion": 0.5}, lambda mean: mean + 0.5 * mean**2),
        ("real_blocks", {"noise": 2}, lambda mean: 4 + 0 * mean),
    ],
)
def test_weights_have_their_means_and_variances(scenario, model, variance, shape):
    graph = rd.simulate(scenario, 600, shape=shape, **model)
    assert graph.kind == f"{shape}, weighted"
    values, means = possible_links(graph)
    for part in np.array_split(np.argsort(means), 4):
        errors = values[part] - means[part]
        for terms in (errors, errors**2 - variance(means[part])):
            assert abs(terms.sum()) < 4 * np.linalg.norm(terms)


@pytest.mark.parametrize("rho", [1.0, 0.05])
@pytest.mark.parametrize("scenario", ["directed_blocks", "two_mode_blocks"])
def test_links_with_two_ends_appear_with_their_probabilities(scenario, rho):
    values, p = possible_links(rd.simulate(scenario, 800, rho))
    assert set(values) == {0, 1}
    for part in np.array_split(np.argsort(p), 4):
        assert abs((values - p)[part].sum()) < 4 * np.sqrt(p[part] @ (1 - p[part]))


def possible_links(graph):
    """The value and the mean of each pair that can link, once the others are seen to be empty."""
    A, truth = graph.adjacency.toarray(), graph.truth
    if graph.directed:
        return A.ravel(), (truth.positions @ truth.in_positions.T).ravel()
    assert (A == A.T).all()
    allowed = graph.sides[:, None] != graph.sides if graph.two_mode else np.ones(A.shape, bool)
    assert not A[~allowed].any()
    return A[np.triu(allowed)], probabilities(graph)[np.triu(allowed)]


def test_unequal_sides_have_their_own_blocks():
    matrix = np.array([[0.1, 0.6, 0.2], [0.7, 0.0, 0.3]])
    graph = rd.simulate("two_mode_blocks", 15, matrix=matrix, spread=1, ratio=4)
    assert np.bincount(graph.sides).tolist() == [12, 3]
    assert_allclose(probabilities(graph)[[0, 11], 12:], matrix, atol=1e-12)


def test_the_papers_graphs_have_loops():
    assert rd.simulate("latent_curve", 200).adjacency.diagonal().any()


def test_a_disassortative_block_model_has_its_matrix():
    matrix = [[0.1, 0.6, 0.2], [0.6, 0.0, 0.3], [0.2, 0.3, 0.9]]
    graph = rd.simulate("block_model", 30, 0.5, matrix=matrix)
    assert_allclose(probabilities(graph)[::10, ::10], 0.5 * np.array(matrix), atol=1e-12)
    assert graph.attributes["block"].value_counts().tolist() == [10, 10, 10]


def test_the_seed_decides_the_graph():
    first, same, other = (rd.simulate("five_blocks", 80, seed=s).adjacency for s in (1, 1, 2))
    assert (first != same).nnz == 0 < (first != other).nnz


@pytest.mark.parametrize(
    ("scenario", "arguments", "message"),
    [
        ("five_blocks", {"rho": 1.1}, r"probability 1\.078.*at most 1\.02"),
        ("block_model", {"matrix": [[1.2, 0], [0, 0.5]]}, "between 0 and 1"),
        ("block_model", {"matrix": [[0.5, -0.1], [-0.1, 0.5]]}, "between 0 and 1"),
        ("block_model", {"matrix": [[0.5, 0.1], [0.2, 0.5]]}, "mirror image"),
        ("two_blocks", {"p": 1.5}, "at most 1"),
        ("rank_two", {"p": 0.5}, "no parameter 'p'"),
        ("five_blocks", {"n": 10**6}, "Lower n"),
        ("directed_blocks", {"matrix": [[0.5, 0.1]]}, "must be square"),
        ("two_mode_blocks", {"rho": 2}, "probability 1.6"),
        ("count_blocks", {"matrix": [[-1]]}, "mean count"),
        ("count_blocks", {"dispersion": -1}, "dispersion"),
        ("count_blocks", {"ratio": 2}, "two sides"),
        ("real_blocks", {"shape": "round"}, "shape must be"),
        ("real_blocks", {"n": 10**5}, "Lower n.$"),
    ],
)
def test_impossible_models_are_refused_and_not_clipped(scenario, arguments, message):
    with pytest.raises(rd.InputError, match=message):
        rd.simulate(scenario, **arguments)

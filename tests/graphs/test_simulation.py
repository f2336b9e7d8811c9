import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.graphs.scenarios import SCENARIOS


def probabilities(graph):
    return graph.truth.positions * graph.truth.signs @ graph.truth.positions.T


@pytest.mark.parametrize("scenario", SCENARIOS)
@pytest.mark.parametrize("rho", [1.0, 0.05])  # trying every pair, and skipping between candidates
def test_edges_appear_with_their_probabilities(scenario, rho):
    graph = rd.simulate(scenario, 1200, rho)
    A, upper = graph.adjacency.toarray(), np.triu_indices(1200)
    assert (A == A.T).all()
    assert set(np.unique(A)) == {0, 1}
    p = probabilities(graph)[upper]
    for part in np.array_split(np.argsort(p), 8):
        assert abs(A[upper][part].sum() - p[part].sum()) < 4 * np.sqrt(p[part] @ (1 - p[part]))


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
    ],
)
def test_impossible_models_are_refused_and_not_clipped(scenario, arguments, message):
    with pytest.raises(rd.InputError, match=message):
        rd.simulate(scenario, **arguments)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score, rand_score

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement, confusion, random_agreement
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS, partition
from tests.graph_cases import AWKWARD
from tests.planted import planted, within

THREE_BLOCKS = 0.1 + 0.5 * np.eye(3)


@pytest.mark.parametrize("method", CLUSTERERS)
def test_planted_blocks_are_found(method):
    graph = rd.simulate("block_model", 300, matrix=THREE_BLOCKS)
    clusters = rd.cluster(rd.estimate(graph, 3), 3, method)
    assert clusters.dtype.kind == "i"
    assert agreement(graph.attributes["block"], clusters).adjusted == 1


def test_bic_finds_their_number():
    fit = rd.estimate(rd.simulate("block_model", 300, matrix=THREE_BLOCKS), 3)
    assert set(rd.cluster(fit, None, "gmm")) == {0, 1, 2}


def test_directions_see_through_uneven_degrees():
    graph = rd.simulate("degree_corrected", 1000, spread=12)
    fit, blocks = rd.estimate(graph), graph.attributes["block"]
    index = {
        method: agreement(blocks, rd.cluster(fit, 2, method)).adjusted for method in CLUSTERERS
    }
    assert min(index["score"], index["spherical"]) > 0.8 > index["kmeans"]


@pytest.mark.parametrize("method", ["ase", "msle", "bayes"])
def test_score_finds_the_two_camps_of_the_political_blogs(shared, method):
    graph = rd.read_graph(shared / "data/polblogs.gml").largest_component()
    clusters = rd.cluster(rd.estimate(graph, 2, method), 2, "score")
    assert adjusted_rand_score(graph.attributes["value"], clusters) >= 0.80


@pytest.mark.parametrize(
    "name", ["star", "bipartite", "disconnected", "isolated vertices", "matching"]
)
@pytest.mark.parametrize("method", CLUSTERERS)
def test_awkward_graphs_are_clustered_or_refused(name, method):
    fit = rd.estimate(AWKWARD[name], 2)
    for k in (None, 2, 5):
        try:
            assert rd.cluster(fit, k, method).shape == (len(fit.names),)
        except rd.InputError as error:
            assert "distinct point" in str(error)


def test_one_dimension_has_no_directions():
    with pytest.raises(rd.InputError, match="at least 2"):
        rd.cluster(rd.estimate(rd.simulate("two_blocks"), 1), 2, "score")


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 3)), min_size=2, max_size=40))
def test_the_indices_equal_scikit_learns(pairs):
    labels, clusters = np.array(pairs).T
    score = agreement(labels, clusters)
    assert score.rand == pytest.approx(rand_score(labels, clusters))
    assert score.adjusted == pytest.approx(adjusted_rand_score(labels, clusters))


def test_chance_is_the_mean_over_shuffles():
    rng = np.random.default_rng(0)
    labels, clusters = rng.integers(3, size=60), rng.integers(5, size=60) // 2
    shuffled = np.mean([agreement(labels, rng.permutation(clusters)).rand for _ in range(500)])
    assert agreement(labels, clusters).chance == pytest.approx(shuffled, abs=0.003)
    assert random_agreement(1200, 6).rand == pytest.approx(26 / 36, abs=0.003)


def test_vertices_without_a_label_are_left_out_and_counted():
    labels, clusters = pd.Series(["a", "a", None, "b", np.nan]), np.array([1, 1, 0, 0, 1])
    score = agreement(labels, clusters)
    assert (score.adjusted, score.unlabelled) == (1, 2)
    assert confusion(labels, clusters).to_numpy().tolist() == [[2, 0], [0, 1]]


@pytest.mark.parametrize("method", CLUSTERERS)
def test_groups_use_both_roles_and_both_sides(method):
    sends, receives = np.arange(4) // 2, np.arange(4) % 2  # neither alone tells the four apart
    directed = planted(240, 1 + 19 * (sends[:, None] == receives), 50, directed=True)
    for graph, k in ((directed, 4), (planted(240, within(2, 20), 30, two_mode=True), 2)):
        found = partition(rd.estimate(graph, 2), k, method)
        # One role alone gives 0.5. From its single start, mclust's mixture merges two of the four.
        least = 0.6 if method == "mclust" else 0.7
        assert agreement(graph.attributes["block"], found.labels).adjusted > least


def test_the_block_model_can_start_from_one_dimension():
    graph = rd.simulate("two_blocks")
    clusters = rd.cluster(rd.estimate(graph, d=1), 2, "blocks")
    assert agreement(graph.attributes["block"], clusters).adjusted > 0.95

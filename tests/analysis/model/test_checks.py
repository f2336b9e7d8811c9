"""Link prediction and model checks."""

import networkx as nx
import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.clustering import pairings
from rdpg_core.analysis.drawing.layout import block_densities, force_layout
from rdpg_core.analysis.links import estimate_scores
from rdpg_core.analysis.model import checks
from tests.planted import planted, within

BLOCKS = rd.simulate("block_model", 400)
FIT = rd.estimate(BLOCKS)


def test_held_out_pairs_are_hidden_from_the_training_graph():
    held = estimate_scores.hold_out(BLOCKS)
    assert not held.training.adjacency[held.sources, held.targets].any()
    assert (BLOCKS.adjacency[held.sources, held.targets] == held.linked).all()
    assert held.training.n_edges == BLOCKS.n_edges - held.linked.sum()


def test_there_is_nothing_to_predict_in_a_graph_without_structure():
    scores, _ = estimate_scores.score_methods(
        rd.as_graph(nx.gnp_random_graph(300, 0.2, 0)), 8, {"ase": {}}
    )
    assert scores["AUC"][0] == pytest.approx(0.5, abs=0.03)  # a leak would lift it to 0.7


def test_a_true_model_is_reliable_and_scores_near_its_entropy():
    scores, bins = estimate_scores.score_methods(BLOCKS, 2, {"eb": {}})
    p = np.array([0.8, 0.2, 0.2, 0.6])
    assert scores["log loss"][0] == pytest.approx(
        -np.mean(p * np.log(p) + (1 - p) * np.log1p(-p)), abs=0.02
    )
    assert (bins["predicted"] - bins["observed"]).abs().mean() < 0.04


def test_triangles_are_counted_without_loops():
    graph = rd.simulate("five_blocks", 60)
    expected = sum(nx.triangles(nx.Graph(graph.adjacency)).values()) / 3
    assert checks.triangles(graph, np.random.default_rng(0)) == pytest.approx(expected)


def test_replicas_expose_a_graph_with_too_many_triangles():
    ring = checks.replicas(rd.estimate(nx.watts_strogatz_graph(200, 10, 0.1, 0), 1))
    assert ring.triangles > 3 * ring.simulated_triangles.max()
    sound = checks.replicas(FIT)
    assert sound.triangles == pytest.approx(sound.simulated_triangles.mean(), rel=0.05)


def test_warnings_name_what_is_wrong():
    assert checks.model_warnings(FIT) == []
    poor = nx.disjoint_union(nx.complete_graph(6), nx.star_graph(30))
    text = " ".join(checks.model_warnings(rd.estimate(poor, 2)))
    assert all(word in text for word in ("sparse", "2 components"))
    assert "boundary" in checks.model_warnings(rd.estimate(BLOCKS, radius=0.8))[-1]


def test_error_grows_with_the_share_that_is_rewired():
    sweep = pairings.robustness([FIT], "rewire", [0, 0.1, 0.3], None, 2, "score")
    errors = [row["SSE"] for (row,) in sweep]
    assert errors == sorted(set(errors))


def test_the_drawing_keeps_blocks_apart_and_the_heat_map_their_densities():
    first, second = np.split(force_layout(BLOCKS), 2)
    assert np.linalg.norm(first.mean(axis=0) - second.mean(axis=0)) > first.std(axis=0).max()
    assert np.allclose(
        block_densities(BLOCKS, np.arange(400), 2), [[0.8, 0.2], [0.2, 0.6]], atol=0.02
    )


@pytest.mark.parametrize("kind", [{"directed": True}, {"two_mode": True}])
def test_replicas_of_each_kind_resemble_a_true_model(kind):
    found = checks.replicas(rd.estimate(planted(150, within(2, 4), 25, **kind), 2, "ase"), 5)
    assert found.triangles == pytest.approx(found.simulated_triangles.mean(), rel=0.2)
    assert found.degrees.mean() == pytest.approx(found.simulated_degrees.mean(), rel=0.1)


def test_squares_are_counted():
    graph = rd.as_graph(nx.complete_bipartite_graph(4, 5))
    assert checks.squares(graph, np.random.default_rng(0)) == 6 * 10


def test_a_ball_that_is_too_small_is_not_cured_by_bayes():
    graph = rd.simulate("block_model", 300, matrix=0.9 - 0.8 * np.eye(3))
    assert checks.model_warnings(rd.estimate(graph, 3)) == []
    assert "Raise the radius" in checks.model_warnings(rd.estimate(graph, 3, radius=1))[-1]

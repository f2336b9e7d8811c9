"""Hidden pairs, walks and the ranking of missing links, for each kind of graph."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

import rdpg_core as rd
from rdpg_core.analysis.links import estimate_scores, walks
from rdpg_core.analysis.links.hidden_pairs import hold_out
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.graphs.pairs import can_link, random_non_edges
from tests.planted import planted, within

KINDS = [{}, {"directed": True}, {"two_mode": True}]
RNG = np.random.default_rng


@pytest.mark.parametrize("kind", KINDS)
def test_the_non_edges_are_each_listed_once(kind):
    graph = planted(15, [[1]], 3, **kind)
    graph = graph.subgraph(RNG(0).permutation(15))
    i, j = random_non_edges(graph, graph.n_pairs - graph.n_edges, RNG(0))
    free = can_link(graph, *np.indices((15, 15))) & (graph.adjacency.toarray() == 0)
    expected = np.argwhere(free if graph.directed else np.triu(free))
    assert sorted(zip(i, j, strict=True)) == list(map(tuple, expected))


@pytest.mark.parametrize("dense", [True, False])
def test_walks_equal_powers_of_the_matrix(dense):
    graph = planted(60, within(2, 4), 5)
    A, (i, j) = graph.adjacency.toarray(), RNG(0).integers(60, size=(2, 500))
    step = A / np.maximum(A.sum(axis=0), 1)
    expected = np.column_stack([(step @ A)[i, j], (step @ step @ A)[i, j]])
    assert np.allclose(walks.walk_counts(walks.without_loops(graph), i, j, dense, 3), expected)


def test_the_auc_and_the_regression_equal_scikit_learns():
    held = hold_out(planted(100, within(2, 4), 10), most=200)
    X = RNG(0).integers(4, size=(len(held.linked), 2)) + held.linked[:, None]
    assert held.auc(X[:, 0]) == pytest.approx(
        roc_auc_score(held.linked, X[:, 0], sample_weight=held.weights)
    )
    theirs = LogisticRegression(C=2, tol=1e-8).fit(X, held.linked, held.weights)
    assert logistic(X, held.linked, held.weights)[0] == pytest.approx(theirs.coef_[0], abs=1e-3)


@pytest.mark.parametrize("kind", [*KINDS, "counts", "real values"])
def test_a_true_model_beats_the_baselines(kind):
    graph = planted(150, within(2, 8), 25, **(kind if isinstance(kind, dict) else {}))
    if isinstance(kind, str):
        i, j = np.triu_indices(150, 1)
        means = 0.2 + (i % 2 == j % 2)
        values = RNG(0).poisson(means) if kind == "counts" else RNG(0).normal(10 + means)
        graph = replace(graph, weighted=True).with_edges(i, j, values.astype(float))
    scores, _ = estimate_scores.score_methods(graph, 2, {"msle": {"start": "regularised"}})
    scores = pd.concat([scores, estimate_scores.score_baselines(graph)], ignore_index=True)
    assert scores["estimate"].tolist() == ["MSLE", *estimate_scores.BASELINES]
    assert np.isfinite(scores["log loss"]).all()
    assert scores["AUC"][0] > max(scores["AUC"][1] + 0.05, scores["AUC"][2] - 0.02)


def test_local_structure_adds_to_the_fit():
    held = hold_out(rd.as_graph(nx.powerlaw_cluster_graph(400, 4, 0.9, 0)))
    found, pairs = rd.analyse(held.training), (held.sources, held.targets)
    assert held.auc(found.link_score(*pairs)) > held.auc(found.fit.edge_probability(*pairs)) + 0.02


@pytest.mark.parametrize("kind", KINDS)
def test_the_likeliest_missing_links_have_the_highest_scores(kind):
    found = rd.analyse(graph := planted(80, within(2, 6), 10, **kind))
    scores = found.link_score(*np.indices((80, 80)))
    scores[graph.adjacency.toarray() != 0] = -np.inf
    ranked = np.sort(scores.ravel())[:: -1 if graph.directed else -2]
    assert np.allclose(found.missing_links(5)["score"], ranked[:5], atol=1e-4)
    own = found.missing_links(3, "7")
    assert own["score"][0] == pytest.approx(max(scores[7].max(), scores[:, 7].max()), abs=1e-4)
    with pytest.raises(rd.InputError, match="row numbers"):
        found.link_score([0], [80])


def test_a_larger_graphs_shortlist_holds_the_link_that_was_removed():
    graph = nx.planted_partition_graph(26, 20, 1, 0.005, seed=0)
    graph.remove_edge(3, 5)
    assert rd.analyse(graph).missing_links(1).iloc[0, :2].tolist() == ["3", "5"]


def test_a_vertex_that_nothing_places_is_never_ranked():
    source = nx.disjoint_union(nx.karate_club_graph(), nx.path_graph(2))
    source.add_node("alone")
    found = rd.analyse(source)
    assert {"34", "35", "alone"}.isdisjoint(found.missing_links(900).iloc[:, :2].to_numpy().ravel())
    assert found.missing_links(5, "alone").empty
    assert found.link_score(np.arange(34), 36).max() < found.missing_links(20)["score"].min()


def test_the_top_of_the_list_is_right_as_often_as_it_claims():
    claimed, right = [], []
    for seed, closing in enumerate([0.2, 0.9, 0.5, 0.9]):
        graph = rd.as_graph(nx.powerlaw_cluster_graph(150, 8, closing, seed))
        kept = RNG(seed).random(graph.n_edges) < 0.9
        links = rd.analyse(graph.with_edges(*(x[kept] for x in graph.edges())), 1).missing_links()
        claimed += list(links["probability"])
        right += list(graph.adjacency[*(graph.index_of(links[x]) for x in links.columns[:2])])
    assert np.mean(claimed) == pytest.approx(np.mean(right), abs=0.12)


def test_equal_degrees_do_not_give_hidden_edges_away():
    table = estimate_scores.score_baselines(rd.as_graph(nx.random_regular_graph(8, 200, 0)))
    assert table["AUC"][0] == pytest.approx(0.5)

"""`analyse` as a whole: what it chooses, what it says, and what it does with awkward graphs."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement, renumber_like
from rdpg_core.analysis.drawing.map import map_of
from rdpg_core.analysis.model import positions
from rdpg_core.analysis.report import summary
from rdpg_core.analysis.report.findings_tables import group_table
from rdpg_core.parallel import threads
from tests.graph_cases import AWKWARD
from tests.planted import index, planted, within

KARATE = nx.karate_club_graph()


def test_the_karate_club_splits_as_it_did():
    found = rd.analyse(KARATE)
    assert agreement(found.graph.attributes["club"], found.clusters).adjusted > 0.85
    assert (found.k, found.clarity.word, found.verdict.suits) == (2, "clear", True)
    assert set(found.reasons) == {"k", "d", "start"}
    assert list(found.to_frame()) == ["vertex", "cluster", "certainty", "p0", "p1"]
    assert found.clarity.inside > 0.8 > 0.55 > found.clarity.inside_by_chance


def test_another_k_is_what_asking_for_it_would_give():
    found = rd.analyse(graph := planted(200, within(3, 10), 12))
    other = found.with_k(4)
    assert other.fit is found.fit
    assert np.array_equal(other.membership, rd.analyse(graph, k=4).membership)
    assert np.array_equal(found.membership, found.with_k(found.k).membership)
    assert rd.analyse(graph, d=5).fit.d == 5


def test_the_groups_their_sentences_and_their_map_need_no_fit(monkeypatch):
    def refuse(*arguments, **options):
        raise AssertionError("The positions were asked for.")

    monkeypatch.setattr(positions, "select_start", refuse)
    monkeypatch.setattr(positions, "estimate", refuse)
    found = rd.analyse(KARATE)
    assert summary.headline(found) and summary.about_groups(found) and repr(found)
    assert len(group_table(found)) == found.with_k(None).k == 2
    assert len(map_of(found).points) == 34
    with pytest.raises(AssertionError):
        assert found.fit


def test_at_most_twenty_groups_are_chosen_but_the_levels_reach_the_finest():
    found = rd.analyse(planted(900, within(30, 100), 16))
    assert found.k <= 20
    assert 29 <= found.levels[-1] <= 31
    assert found.with_k(30).k == 30


def test_threads_and_labels_change_nothing():
    graph = planted(300, within(3, 8), 10)
    with threads(1):
        one = rd.analyse(replace(graph, attributes=graph.attributes[[]]))
    two = rd.analyse(graph)
    assert np.array_equal(one.membership, two.membership)
    assert one.missing_links().equals(two.missing_links())


@pytest.mark.parametrize("kind", [{}, {"directed": True}, {"two_mode": True}])
def test_neither_the_seed_nor_the_order_of_the_rows_changes_the_groups(kind):
    graph = planted(150, within(3, 4), 8, **kind).largest_component()
    order = np.random.default_rng(0).permutation(graph.n_vertices)
    one, other = rd.analyse(graph, 4), rd.analyse(graph.subgraph(order), 4, seed=5)
    assert np.array_equal(one.membership[order], other.membership)
    assert one.levels == other.levels


def test_levels_run_from_coarse_to_fine():
    found = rd.analyse(planted(400, np.kron(within(2, 8), within(2, 6)), 22))
    assert (found.k, found.levels, found.with_k(3).levels) == (4, (2, 4), (2, 3, 4))
    assert rd.analyse(nx.gnp_random_graph(100, 0.1, seed=0)).levels == (1,)


def test_a_merger_that_could_go_either_way_is_not_called_sure():
    found = rd.analyse(planted(300, within(6, 30), 20), k=3)
    assert found.clarity.word != "clear"
    assert found.certainty.mean() < 0.9


def test_cora_gets_a_dozen_or_so_groups_whose_probabilities_hold(shared):
    found = rd.analyse(graph := rd.read_graph(shared / "networks/cora.edges.csv"), d=2)
    assert 7 <= found.k <= 16
    kept = np.random.default_rng(0).random(graph.n_edges) < 0.8
    again = rd.analyse(graph.with_edges(*(end[kept] for end in graph.edges())), found.k, 2)
    before, after = found.clusters[again.placed], again.clusters[again.placed]
    stays = renumber_like(after, before)[after] == before
    assert stays.mean() == pytest.approx(found.certainty.mean(), abs=0.08)
    assert stays[found.certainty[again.placed] > 0.97].mean() > 0.95


def test_a_fit_that_predicts_worse_than_a_constant_is_told_first():
    graph = planted(100, [[1]], 10)
    wild = np.random.default_rng(0).pareto(0.7, graph.n_edges)
    found = rd.analyse(
        replace(graph, weighted=True).with_edges(*graph.edges(), wild), weights="raw"
    )
    assert "worse than one constant" in found.notes[0]
    assert not any("-" in reason for reason in found.reasons.values())


def test_small_components_get_no_group_and_move_nothing():
    rest = nx.disjoint_union(nx.complete_graph(8), nx.empty_graph(30))
    alone, found = rd.analyse(KARATE), rd.analyse(nx.disjoint_union(KARATE, rest))
    assert np.array_equal(found.clusters, [*alone.clusters, *[-1] * 38])
    assert np.array_equal(found.fit.positions[:34], alone.fit.positions)
    assert np.allclose(found.membership[34:], 0.5)
    assert (found.fit.standard_errors[34:] > np.median(alone.fit.standard_errors, axis=0)).all()
    assert any("30 isolated vertices and 8 vertices in small" in note for note in found.notes)


def test_two_large_components_are_both_real():
    found = rd.analyse(nx.disjoint_union(*(nx.gnp_random_graph(n, 0.2, 0) for n in (120, 40))))
    assert found.clusters.tolist() == [0] * 120 + [1] * 40


@pytest.mark.parametrize(
    "graph",
    [
        nx.random_labeled_tree(150, seed=0),
        nx.grid_2d_graph(12, 12),
        nx.watts_strogatz_graph(150, 6, 0),
        nx.random_geometric_graph(400, 0.09, seed=0),
    ],
)
def test_an_unsuitable_network_is_told_first(graph):
    found = rd.analyse(graph)
    assert found.notes[0].startswith("The model does not suit")
    assert not found.graph.two_mode


def test_a_ring_of_real_groups_suits_the_model():
    found = rd.analyse(nx.ring_of_cliques(15, 6))
    assert (found.verdict.suits, found.k) == (True, 15)


def test_a_bipartite_graph_is_noticed():
    graph = planted(300, within(3, 12), 14, two_mode=True)
    found = rd.analyse(flat := graph.flattened())
    assert np.array_equal(found.graph.sides, graph.sides)
    assert found.k == 3
    assert index(graph, found) > 0.9
    assert not rd.analyse(flat, notice_sides=False).graph.two_mode


def test_weights_are_used_as_far_as_they_help():
    graph, rng = planted(200, within(2, 1), 40), np.random.default_rng(0)
    i, j = graph.edges()
    same = graph.attributes["block"].to_numpy()[i] == graph.attributes["block"].to_numpy()[j]
    weighted = replace(graph, weighted=True)
    found = rd.analyse(weighted.with_edges(i, j, np.exp(rng.normal(3 * same, 1.5))))
    assert found.weights == "log"
    assert index(graph, found) > 0.9
    signed = rd.analyse(weighted.with_edges(i, j, rng.normal(same - 0.5)))
    assert index(graph, signed) > 0.9

    graph = planted(200, within(2, 5), 12)
    noisy = replace(graph, weighted=True).with_edges(*graph.edges(), rng.pareto(0.5, graph.n_edges))
    assert rd.analyse(noisy).weights == "binary"
    assert rd.analyse(noisy, weights="raw").graph is noisy


@pytest.mark.parametrize("name", sorted(AWKWARD.keys() - {"empty", "one vertex", "large star"}))
def test_an_awkward_graph_gets_a_whole_answer(name):
    found = rd.analyse(AWKWARD[name])
    for each in (found, found.with_k(2)):
        assert np.allclose(each.membership.sum(axis=1), 1)
        assert len(each.clusters) == len(each.features) == len(AWKWARD[name])
        assert each.notes
    assert np.isfinite(found.missing_links()["score"]).all()


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        (AWKWARD["empty"], {}, "no edges"),
        (KARATE, {"k": 35}, "from 1 to 34"),
        (KARATE, {"k": 2.5}, "whole number"),
        (KARATE, {"d": 40}, "from 1 to 33"),
        (KARATE, {"d": 0}, "at least 1"),
        (KARATE, {"weights": "sqrt"}, "'log'"),
    ],
)
def test_bad_input_is_named(graph, arguments, message):
    with pytest.raises(rd.InputError, match=message):
        rd.analyse(graph, **arguments)


@pytest.mark.parametrize(
    ("name", "kind", "least"),
    [
        ("senate", {}, 0.9),
        ("drosophila_left", {"directed": True, "weighted": True}, 0.58),
        ("polblogs_directed", {"directed": True}, 0.8),
        ("school_day2", {"weighted": True}, 0.95),
    ],
)
def test_real_networks_of_each_kind(shared, name, kind, least):
    files = (shared / f"networks/{name}.{part}.csv" for part in ("edges", "vertices"))
    graph = rd.read_graph(*files, **kind)
    labels = graph.attributes["group"]
    assert agreement(labels, rd.analyse(graph, labels.nunique()).clusters).adjusted >= least


def test_many_blocks_that_fit_but_do_not_come_back_are_not_chosen(shared):
    found = rd.analyse(
        rd.read_graph(shared / "networks/polblogs_directed.edges.csv", directed=True)
    )
    assert found.k <= 4 and found.clarity.staying > 0.9


@pytest.mark.parametrize("start", ["ase", "regularised"])
def test_a_start_that_is_given_is_kept(start):
    found = rd.analyse(rd.load_example("karate"), start=start)
    assert (found.fit.start, found.reasons["start"]) == (start, "It was given.")

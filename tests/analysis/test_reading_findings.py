"""The sentences, tables and portraits that put findings into words."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.report import findings_tables, summary
from rdpg_core.analysis.report.one_vertex import portrait
from tests.simulated_kinds import of_kind


@pytest.fixture(scope="module")
def found():
    """Cliques of 12 and 10, less the edge 0–1; one vertex with two links to each; and a loner."""
    source = nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(10))
    nx.set_node_attributes(source, {v: "ab"[v >= 12] for v in source}, "team")
    source.remove_edge(0, 1)
    source.add_edges_from(("between", v) for v in (2, 3, 12, 13))
    source.add_node("loner")
    return rd.analyse(source, k=2)


def test_the_sentences_count_groups_doubt_and_loners_and_judge_the_labels(found):
    assert summary.headline(found) == "This network has 2 clear groups."
    stable, doubt, apart = summary.about_groups(found)
    assert stable.endswith(f"by {np.mean(found.clarity.overlaps):.0%} on average.")
    assert found.clarity.inside == pytest.approx(112 / 114)
    assert "1 vertex is uncertain" in doubt
    assert apart == "1 vertex cut off from the rest has no group."
    match, figure = summary.about_attributes(found)
    assert match == "The groups closely match “team”."
    assert "is 1.00" in figure


def test_groups_that_avoid_themselves_are_called_so():
    source = nx.stochastic_block_model([40, 40], [[0.05, 0.5], [0.5, 0.05]], seed=0)
    assert "do not keep to themselves" in summary.about_groups(rd.analyse(source))[1]


def test_no_groups_are_claimed_for_chance_nor_called_clear_in_a_tree():
    assert "No groups" in summary.headline(rd.analyse(nx.gnp_random_graph(150, 0.1, seed=0)))
    assert "clear" not in summary.headline(rd.analyse(nx.balanced_tree(2, 5), k=2))


def test_a_k_that_was_asked_for_is_not_passed_off_as_a_finding(found):
    assert summary.headline(found.with_k(1)) == "As asked, it is cut into 1 group, not the 2 found."


def test_unstable_groups_are_not_called_clear(found):
    finer = found.with_k(4)  # a clique has no parts
    assert finer.clarity.word != "clear" or len(set(finer.clusters) - {-1}) < 4
    assert rd.analyse(nx.gnp_random_graph(200, 0.04, seed=0), k=3).clarity.word == "faint"


@pytest.mark.parametrize("seed", range(6))
def test_one_scale_serves_the_network_and_each_group_and_none_is_empty(seed):
    found = rd.analyse(nx.powerlaw_cluster_graph(80 + 20 * seed, 2 + seed % 3, 0.6, seed))
    for level in map(found.with_k, found.levels):
        assert len(set(level.clusters)) == level.k
        if level.k > 1 and level.verdict.suits:
            rank = ["faint", "blurred", "clear"].index
            words = findings_tables.group_table(level)["clarity"]
            assert min(map(rank, words)) <= rank(level.clarity.word) <= max(map(rank, words))


@pytest.mark.parametrize(
    ("graph", "k"),
    [
        (nx.disjoint_union_all([nx.complete_graph(6)] * 5), 2),
        (rd.load_example("karate", weighted=True), 3),
        (nx.gnp_random_graph(60, 0.2, seed=0), 12),
    ],
)
def test_as_many_groups_are_found_as_were_asked_for(graph, k):
    assert len(set(rd.analyse(graph, k).clusters)) == k


def test_no_group_is_called_clear_where_the_model_does_not_suit():
    assert set(rd.analyse(nx.balanced_tree(2, 5), k=2).clarity.words) == {"arbitrary"}


def test_groups_that_lie_within_values_go_with_the_attribute():
    source = nx.connected_caveman_graph(16, 8)
    source.add_edges_from(nx.gnp_random_graph(128, 0.01, seed=0).edges)
    nx.set_node_attributes(source, {v: "ab"[v // 64] for v in source}, "area")
    found = rd.analyse(source, k=16)
    assert found.match.index < 0.15
    assert summary.about_attributes(found)[0].startswith(
        "The groups lie mostly within values of “area”: 100%"
    )


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "string", "category", "boolean", object])
def test_an_attribute_may_be_blank_throughout_a_group(found, dtype):
    floors = pd.Series([0, 1] * 6 + [None] * 12, dtype=object).astype(dtype)
    graph = replace(found.graph, attributes=pd.DataFrame({"floor": floors}))
    shown = findings_tables.group_table(rd.analyse(graph, k=2), "floor")
    assert "50%" in shown["commonest floor"][0]
    assert shown["commonest floor"][1] == ""


def test_the_table_of_groups(found):
    table = findings_tables.group_table(found, "team")
    assert table["vertices"].sum() == 23
    assert table["uncertain"].sum() == 1
    assert table["commonest team"].tolist() == ["a (100%)", "b (100%)"]
    assert table["main members"][0].startswith("2, 3")
    members = found.clusters[:, None] == [0, 1]
    links = members.T @ found.graph.adjacency.toarray() @ members
    assert np.allclose(findings_tables.ties(found), links / links.sum(axis=1, keepdims=True))
    assert table["ties to groups"][0] == f"2 ({links[0, 1] / links[0].sum():.0%})"


def test_the_vertex_between_two_groups_is_the_one_in_doubt(found):
    (row,) = findings_tables.vertex_list(found, findings_tables.uncertain_rows(found)).to_dict(
        "records"
    )
    assert (row["vertex"], {row["group"], row["or else"]}) == ("between", {1, 2})
    assert " or group " in portrait(found, 22).sentence


def test_the_one_link_between_two_cliques_is_the_most_surprising():
    source = nx.disjoint_union(nx.barbell_graph(8, 0), nx.path_graph(2))
    first, *_ = findings_tables.surprising_pairs(rd.analyse(source, d=2), 3).to_dict("records")
    assert (first["vertex"], first["other vertex"]) == ("7", "8")
    assert first["group"] != first["other's group"]


def test_a_portrait_finds_the_twin_and_the_missing_link(found):
    about = portrait(found, 0)
    assert set(about.neighbours["vertex"]) == set(map(str, range(2, 12)))
    assert about.missing["vertex"][0] == "1"
    assert set(about.similar["group"]) == {1}
    loner = portrait(found, 23)
    assert loner.neighbours.empty and loner.similar.empty and loner.missing.empty


def test_a_portrait_respects_direction_and_sides():
    found = rd.analyse(of_kind("directed counts", 60), d=2)
    listed = portrait(found, 0).neighbours
    rows, weights = found.graph.index_of(listed["vertex"]), found.graph.adjacency.toarray()
    assert np.array_equal(listed["weight to"], weights[0, rows])
    assert np.array_equal(listed["weight from"], weights[rows, 0])

    found = rd.analyse(of_kind("two-mode", 60), d=2)
    about, graph = portrait(found, 0), found.graph
    assert set(graph.sides[graph.index_of(about.similar["vertex"])]) == {0}
    assert set(graph.sides[graph.index_of(about.missing["vertex"])]) == {1}

"""What edits do to the findings."""

import networkx as nx
import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.change.what_if import what_if
from rdpg_core.figures.edits import groups_after
from rdpg_core.graphs.edits import AddVertex, RemoveVertices, SetEdges
from tests.analysis.groups.test_dense_tables import flows


def blocks(between):
    """Three blocks of 40, of which the last two link at this rate."""
    rates = [[0.4, 0.02, 0.02], [0.02, 0.4, between], [0.02, between, 0.4]]
    return rd.as_graph(nx.stochastic_block_model([44, 40, 36], rates, seed=0))


@pytest.fixture(scope="module")
def found():
    return rd.analyse(blocks(0.02))


def test_only_the_rewired_vertex_moves_and_changes_group(found):
    graph = found.graph
    own = tuple(graph.names[row] for row in graph.adjacency[[0]].indices)
    graph = SetEdges("0", graph.names[50:70], True).apply(SetEdges("0", own, False).apply(graph))
    change = what_if(found, RemoveVertices(("7",)).apply(graph))
    assert change.sentences()[:2] == ["1 vertex changes group.", "No group merges or splits."]
    assert change.table().iloc[0, :4].tolist() == ["0", 1, "2", "yes"]
    assert change.old_rows[change.moved].tolist() == [0]
    assert change.destinations[7] == -1


def test_a_merger_and_a_split_are_no_change_of_group(found):
    merged = what_if(found, joined := blocks(0.4))
    assert (merged.merges, merged.splits, merged.changes.sum()) == ([[1, 2]], {}, 0)
    assert "Groups 2 and 3 merge." in merged.sentences()
    split = what_if(rd.analyse(joined), found.graph)
    assert split.sentences()[0] == "Group 1 splits in 2."
    assert (merged.group_names, split.group_names) == (["2+3", "1"], ["2", "1a", "1b"])
    assert len(set(groups_after(split, None).attrs["colours"].values())) == 4


def test_a_k_that_was_given_is_kept(found):
    assert what_if(found.with_k(2), blocks(0.03)).after.k == 2


def test_a_twin_joins_its_siblings_group(found):
    neighbours = tuple(map(str, found.graph.adjacency[[100]].indices))
    (twin,) = what_if(found, AddVertex("twin", neighbours).apply(found.graph)).newcomers()["group"]
    assert twin == str(found.clusters[100] + 1)


def test_a_vertex_that_loses_its_links_is_cut_off(found):
    own = tuple(map(str, found.graph.adjacency[[3]].indices))
    change = what_if(found, SetEdges("3", own, False).apply(found.graph))
    assert "1 vertex is cut off." in change.sentences()


def test_no_edit_changes_nothing_whatever_the_scale_of_the_weights():
    found = rd.analyse(flows(3))
    change = what_if(found, found.graph, is_logged=True)
    assert np.allclose(change.after.membership, found.membership, atol=0.02)
    assert change.distances.max() < 1e-4

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rdpg_core as rd
from rdpg_core.graphs.edits import AddVertex, Perturb, RemoveHubs, RemoveVertices, SetEdges
from rdpg_core.graphs.pairs import random_non_edges

KARATE = rd.load_example("karate")


def edges(graph):
    assert (graph.adjacency != graph.adjacency.T).nnz == 0
    assert set(graph.adjacency.data) == {1}
    return {(graph.names[i], graph.names[j]) for i, j in zip(*graph.edges(), strict=True)}


def change(edit):
    """The edges gained and lost."""
    before = edges(KARATE)
    after = edges(edit.apply(KARATE))
    assert edges(KARATE) == before
    return after - before, before - after


def test_chosen_edges():
    assert change(SetEdges("0", ("9", "33"), True)) == ({("0", "9"), ("0", "33")}, set())
    assert change(SetEdges("1", ("0",), False)) == (set(), {("0", "1")})


@pytest.mark.parametrize(
    ("kind", "expected"), [("drop", (0, 39)), ("add", (39, 0)), ("rewire", (39, 39))]
)
def test_a_share_of_the_edges(kind, expected):
    assert tuple(map(len, change(Perturb(kind, 0.5)))) == expected


def test_removed_vertices_take_their_attributes_with_them():
    assert set(KARATE.names) - set(RemoveHubs(2).apply(KARATE).names) == {"0", "33"}
    rest = RemoveVertices(("0",)).apply(KARATE)
    assert rest.attributes["club"].tolist() == KARATE.attributes["club"].tolist()[1:]


def test_a_new_vertex_has_its_neighbours_and_no_label():
    edit = AddVertex("new", ("0", "5"))
    assert change(edit) == ({("0", "new"), ("5", "new")}, set())
    assert edit.apply(KARATE).attributes["club"].isna().tolist() == [False] * 34 + [True]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (SetEdges("0", ("1",), True), "already have an edge"),
        (SetEdges("0", ("9",), False), "have no edge"),
        (SetEdges("0", ("0",), True), "two different"),
        (RemoveVertices(("nobody",)), "No vertex is named"),
        (RemoveHubs(33), "fewer than two"),
        (AddVertex("0", ("1",)), "name of its own"),
        (AddVertex("new", ()), "no neighbours"),
    ],
)
def test_edits_that_make_no_sense_are_refused(edit, message):
    with pytest.raises(rd.InputError, match=message):
        edit.apply(KARATE)


@given(st.integers(2, 12), st.floats(0, 1), st.integers(0, 99))
def test_asking_for_every_non_edge_gives_each_once(n, density, seed):
    source = nx.gnp_random_graph(n, density, seed)
    expected = sorted(nx.complement(source).edges)
    found = random_non_edges(rd.as_graph(source), len(expected), np.random.default_rng(seed))
    assert sorted(zip(*found, strict=True)) == expected

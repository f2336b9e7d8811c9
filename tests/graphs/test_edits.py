import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rdpg_core as rd
from rdpg_core.graphs.edits import AddVertex, Perturb, RemoveHubs, RemoveVertices, SetEdges
from rdpg_core.graphs.pairs import random_non_edges
from tests.simulated_kinds import KINDS, of_kind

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


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize(("kind", "gain"), [("drop", -1), ("add", 1), ("rewire", 0)])
def test_random_edits_keep_the_kind(name, kind, gain):
    graph = of_kind(name, 40)
    if graph.n_edges == graph.n_pairs:
        graph = Perturb("drop", 0.5).apply(graph)
    edited = Perturb(kind, 0.2).apply(graph)
    assert edited.kind == graph.kind
    assert edited.n_edges == graph.n_edges + gain * round(0.2 * graph.n_edges)
    assert set(edited.adjacency.data) <= set(graph.adjacency.data)
    sources, targets = edited.edges()
    assert not graph.two_mode or (graph.sides[sources] != graph.sides[targets]).all()


def test_directed_edits_change_one_direction_by_its_weight():
    graph = rd.as_graph(np.array([[0, 5, 0], [2, 0, 3], [0, 0, 0]]), directed=True, weighted=True)
    for edit in SetEdges("0", ("1",), False), SetEdges("2", ("1",), True, -1.5):
        graph = edit.apply(graph)
    graph = AddVertex("new", ("0",), senders=("2",)).apply(graph)
    expected = [[0, 0, 0, 0], [2, 0, 3, 0], [0, -1.5, 0, 2], [2, 0, 0, 0]]
    assert graph.adjacency.toarray().tolist() == expected
    assert graph.n_edges == 5


def test_two_mode_edits_keep_to_the_sides():
    graph = rd.simulate("two_mode_blocks", 20)
    assert AddVertex("new", ("0", "1")).apply(graph).sides[-1] == 1
    for edit in AddVertex("new", ("0", "19")), SetEdges("0", ("1",), True):
        with pytest.raises(rd.InputError, match="side"):
            edit.apply(graph)
    with pytest.raises(rd.InputError, match="one side with no vertices"):
        RemoveVertices(graph.names[:10]).apply(graph)

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import rdpg_core as rd
from rdpg_core.graphs.labels import label_columns

MATRIX = np.array([[1, 1, 0], [1, 0, 0], [0, 0, 0]])


@pytest.mark.parametrize(
    "kind",
    [np.asarray, np.ndarray.tolist, sparse.coo_matrix, sparse.csc_array, pd.DataFrame, nx.Graph],
)
def test_every_kind_keeps_its_order_and_diagonal(kind):
    graph = rd.as_graph(kind(MATRIX))
    assert isinstance(graph.adjacency, sparse.csr_array)
    assert (graph.adjacency.toarray() == MATRIX).all()
    assert (graph.names, graph.n_edges, graph.notes) == (("0", "1", "2"), 1, ())


def test_what_conversion_changes_is_noted():
    graph = rd.as_graph([[0, 2.5, 0], [0, 0, -1], [1, 0, 0]])
    assert graph.n_edges == 2
    assert graph.notes == (
        "Took 1 negative weight as no edge.",
        "Made 1 weight binary: any positive weight is an edge.",
        "Made 2 one-way links undirected.",
    )


def test_an_undirected_weight_is_counted_once():
    assert rd.as_graph(nx.Graph([("a", "b", {"weight": 3})])).notes[0].startswith("Made 1 weight ")


def test_the_callers_matrix_is_left_alone():
    matrix = sparse.csr_array([[0, 2.0], [-1, 0]])
    rd.as_graph(matrix)
    assert matrix.data.tolist() == [2, -1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ones((2, 3)), "square"),
        ("edges.csv", "read_graph"),
        (None, "Cannot read"),
        ([[0, np.inf], [1, 0]], "infinity"),
        (nx.Graph(), "no vertices"),
        (nx.Graph([(1, "1")]), "both named"),
    ],
)
def test_what_is_no_graph_is_refused(given, message):
    with pytest.raises(rd.InputError, match=message):
        rd.as_graph(given)


def test_the_largest_component_keeps_names_and_attributes_and_says_so():
    source = nx.Graph([("x", "y"), ("a", "b"), ("b", "c")])
    nx.set_node_attributes(source, dict(zip("xyabc", range(5), strict=True)), "rank")
    part = rd.as_graph(source).largest_component()
    assert part.names == ("a", "b", "c")
    assert part.attributes["rank"].tolist() == [2, 3, 4]
    assert "leaving out 2 vertices and 1 edge" in part.notes[-1]


def test_names_and_constants_are_not_taken_for_labels():
    attributes = pd.DataFrame({"label": [*"abcdef"], "year": 2004, "value": [0, 1] * 3})
    assert label_columns(attributes) == ["value"]


def test_a_masked_entry_is_no_edge():
    graph = rd.as_graph(np.ma.masked_invalid([[0, np.nan, 1], [np.nan, 0, 0], [1, 0, 0]]))
    assert (graph.n_edges, graph.notes) == (1, ("Took 2 masked entries as no edge.",))


def test_repeated_entries_do_not_overflow():
    matrix = sparse.coo_array((np.ones(256, np.uint8), ([0] * 256, [1] * 256)), shape=(2, 2))
    assert rd.as_graph(matrix).n_edges == 1
    assert rd.as_graph(matrix, weighted=True).adjacency[1, 0] == 256


def test_a_graph_keeps_what_is_not_asked_to_change():
    matrix = np.array([[4, 2, 0], [0, 0, -1], [3, 0, 0]])
    graph = rd.as_graph(matrix, directed=True, weighted=True)
    np.testing.assert_array_equal(graph.adjacency.toarray(), matrix)
    assert rd.as_graph(graph) is rd.as_graph(graph, directed=True) is graph
    binary = rd.as_graph(graph, weighted=False)
    np.testing.assert_array_equal(binary.adjacency.toarray(), matrix > 0)

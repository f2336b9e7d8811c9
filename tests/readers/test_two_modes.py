import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import rdpg_core as rd
from rdpg_core.graphs.labels import label_columns
from tests.readers import writers
from tests.readers.helpers import column, load, saved, sides_of

NUMBERED = "1,2\n1,3\n2,3\n3,1\n"


def named(matrix):
    return pd.DataFrame(matrix).add_prefix("v").rename("v{}".format)


@pytest.mark.parametrize(
    "header", ["user_id,item_id", "InvoiceId,TrackId", "userid,movieid", "Author No,Paper No"]
)
def test_two_kinds_of_thing_keep_their_ids_apart_but_stay_flat(header):
    graph = load(f"{header}\n{NUMBERED}").graph
    assert (graph.n_vertices, graph.n_edges, graph.sides) == (6, 4, None)
    assert graph.attributes["mode"].tolist() == [1, 1, 1, 2, 2, 2]
    assert load(f"{header}\n{NUMBERED}", two_mode=False).graph.n_vertices == 3
    assert load(f"{header}\n1.0,1.0\n1.0,2.0\n2.0,1.0\n").graph.n_vertices == 4


@pytest.mark.parametrize(
    "header",
    ["manager_id,employee_id", "user_id,friend_id", "paper_id,cited_paper_id", "home,away", "u,v"],
)
def test_one_kind_of_thing_is_one_mode_without_a_question(header):
    graph = load(f"{header}\n{NUMBERED}").graph
    assert graph.n_vertices == 3
    assert "two-mode" not in " ".join(graph.notes)
    assert load(f"{header}\n{NUMBERED}", two_mode=True).graph.sides.tolist() == [0, 0, 0, 1, 1, 1]


@pytest.mark.parametrize(("more", "n", "cure"), [("", 3, "option on"), ("2,2\n", 6, "option off")])
def test_unknown_headings_go_by_chance_loops_and_say_so(more, n, cure):
    graph = load(f"wine_id,taster_id\n{NUMBERED}{more}").graph
    assert graph.n_vertices == n
    assert cure in graph.notes[0]


@pytest.mark.parametrize("shape", [(5, 5), (5, 6), (6, 2)])
@pytest.mark.parametrize(
    "read",
    [
        lambda m, **kind: rd.as_graph(m, **kind),
        lambda m, **kind: rd.as_graph(sparse.csr_array(m), **kind),
        lambda m, **kind: rd.as_graph(pd.DataFrame(m), **kind),
        lambda m, **kind: load(saved(np.save, m), **kind).graph,
        lambda m, **kind: load(saved(np.savetxt, m), **kind).graph,
        lambda m, **kind: load(named(m).to_csv(), **kind).graph,
        lambda m, **kind: load(saved(scipy.io.mmwrite, sparse.coo_array(m)), **kind).graph,
    ],
    ids=["array", "sparse", "frame", "npy", "text", "named", "mtx"],
)
def test_a_matrix_gives_its_rows_and_then_its_columns(read, shape):
    height, width = shape
    matrix = np.add.outer(range(height), range(width)) % 3 * 0.5  # symmetric if it is square
    graph = read(matrix, two_mode=True, weighted=True)
    assert graph.sides.tolist() == [0] * height + [1] * width
    np.testing.assert_array_equal(graph.adjacency.toarray()[:height, height:], matrix)
    assert (graph.adjacency != graph.adjacency.T).nnz == 0


@pytest.mark.parametrize("marked", [True, False])
def test_a_bipartite_graph_finds_its_sides_however_its_edges_are_listed(marked):
    source = nx.Graph([("a", "x"), ("x", "b"), ("b", "y"), ("y", "c")])
    if marked:
        nx.set_node_attributes(source, {name: int(name > "c") for name in source}, "bipartite")
    files = [writers.NAMED["graphml"](source), writers.EDGES_ONLY["csv"](source)]
    for graph in (
        rd.as_graph(source, two_mode=True),
        rd.as_graph(rd.as_graph(source), two_mode=True),
        *(load(content, two_mode=True).graph for content in files),
    ):
        assert sides_of(graph) == [set("abc"), set("xy")]
        assert label_columns(graph.attributes) == []


def test_an_odd_cycle_cannot_have_two_modes():
    with pytest.raises(rd.InputError, match="cannot have two modes"):
        rd.as_graph(nx.cycle_graph(5), two_mode=True)


def test_a_vertex_table_describes_the_side_that_its_heading_names():
    table = "item_id,genre\n1,jazz\n2,folk\n4,folk\n"
    graph = load(f"user_id,item_id\n{NUMBERED}", vertices=table, two_mode=True).graph
    assert column(graph, "genre") == {"item 1": "jazz", "item 2": "folk", "item 4": "folk"}
    assert sides_of(graph)[1] == {"item 1", "item 2", "item 3", "item 4"}


def test_sides_follow_a_vertex_table_and_its_isolated_vertices():
    table = "id,sort\nx,place\nann,person\nbo,person\ny,place\ncy,person\n"
    graph = load("from,to\nann,x\nbo,x\n", vertices=table, two_mode=True).graph
    assert graph.names == ("x", "ann", "bo", "y", "cy")
    assert graph.sides.tolist() == [1, 0, 0, 1, 0]

import numpy as np
import pytest
import scipy.io
from scipy import sparse

from rdpg_core import InputError
from tests.readers.helpers import column, edges_of, load, pairs, saved

PATH = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 1], [0, 0, 1, 0]])
NAMED = {
    "named corner": "who,a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "title": "Who knows whom\n\n;a;b;c;d\na;0;0,5;0;0\nb;1;0;1;0\nc;0;1;0;1\nd;0;0;1;0\n",
    "blanks for zeros": ",a,b,c,d\na,,1,,\nb,1,,1,\nc,,1,,1\nd,,,1,\n",
    "marked diagonal": "a b c d\na x 1 0 0\nb 1 x 1 NA\nc 0 1 x 1\nd 0 0 1 x\n",
    "columns in another order": ",d,c,b,a\na,0,0,1,0\nb,0,1,0,1\nc,1,0,1,0\nd,0,1,0,0\n",
    "logical": "a,b,c,d\nFALSE,TRUE,FALSE,FALSE\nTRUE,FALSE,TRUE,FALSE\n"
    "FALSE,TRUE,FALSE,TRUE\nFALSE,FALSE,TRUE,FALSE\n",
    "numbered rows": '"","a","b","c","d"\n"1",0,1,0,0\n"2",1,0,1,0\n"3",0,1,0,1\n"4",0,0,1,0\n',
    "columns renamed by R": ",V1,V2,V3,V4\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,1\nd,0,0,1,0\n",
    "totals": ",a,b,c,d,Total\na,0,1,0,0,1\nb,1,0,1,0,2\nc,0,1,0,1,2\nd,0,0,1,0,1\nTotal,1,2,2,1,6",
    "names last, and remarks": "a,b,c,d,note,who\n0,1,0,0,ok,a\n1,0,1,0,ok,b\n"
    "0,1,0,1,,c\n0,0,1,0,ok,d\n",
    "lower with row names": "a\nb 1\nc 0 1\nd 0 0 1\n",
    "upper pushed left": "a b c d\na 0 1 0 0\nb 0 1 0\nc 0 1\nd 0\n",
    "R's dist": "  a b c\nb 1\nc 0 1\nd 0 0 1\n",
}
BARE = {
    "spaces": "0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
    "title with a comma": "Survey, 2020\n\n,0,1,2,3\n0,0,1,0,0\n1,1,0,1,0\n2,0,1,0,1\n3,0,0,1,0\n",
    "size on top": "4\n0 1 0 0\n1 0 1 0\n0 1 0 1\n0 0 1 0\n",
    "pandas": ",0,1,2,3\n0,0,1,0,0\n1,1,0,1,0\n2,0,1,0,1\n3,0,0,1,0\n",
    "pandas without index": "0,1,2,3\n0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
    "printed by NumPy": "[[0 1 0 0]\n [1 0 1 0]\n [0 1 0 1]\n [0 0 1 0]]\n",
    "nested lists": str(PATH.tolist()),
    "lower": "0\n1 0\n0 1 0\n0 0 1 0\n",
    "lower without diagonal": "1\n0 1\n0 0 1\n",
    "upper without diagonal": ",1,0,0\n,,1,0\n,,,1\n,,,\n",
    "edge array": saved(np.save, np.array([[0, 1], [1, 2], [2, 3]])),
    "edge index": saved(np.save, np.array([[0, 1, 2, 1], [1, 2, 3, 0]])),
    "Fortran order": saved(np.save, np.asfortranarray(np.triu(PATH), dtype=">f4")),
}


@pytest.mark.parametrize("text", NAMED.values(), ids=NAMED)
def test_named_matrices(text):
    graph = load(text).graph
    assert (edges_of(graph), graph.n_vertices) == (pairs("a-b b-c c-d"), 4)


@pytest.mark.parametrize("content", BARE.values(), ids=BARE)
def test_bare_matrices(content):
    graph = load(content).graph
    assert graph.names == ("0", "1", "2", "3")
    np.testing.assert_array_equal(graph.adjacency.toarray(), PATH)


def test_a_wide_matrix():
    upper = np.triu(np.random.default_rng(0).random((400, 400)) < 0.05, 1)
    graph = load(saved(np.savetxt, upper, fmt="%d", delimiter=", ")).graph
    np.testing.assert_array_equal(graph.adjacency.toarray(), upper | upper.T)


def test_missing_cells_are_counted():
    assert load(NAMED["blanks for zeros"]).report.missing_cells == 10


def test_an_incidence_matrix_is_two_mode():
    graph = load(",x,y,z\na,1,0,0\nb,1,1,0\nc,0,0,1\nd,0,0,0\n").graph
    assert edges_of(graph) == pairs("a-x b-x b-y c-z")
    assert graph.attributes["mode"].tolist() == [1, 1, 1, 1, 2, 2, 2]


def test_matrix_market_keeps_isolated_vertices_and_tells_of_missing_entries():
    graph = load("%%MatrixMarket matrix coordinate real general\n5 5 3\n1 2 1\n2 3 1\n").graph
    assert (graph.n_vertices, graph.n_edges) == (5, 2)
    assert "declares 3 entries but holds 2" in graph.notes[0]


def test_matrix_market_with_its_size_in_a_comment():
    graph = load("%MatrixMarket matrix coordinate real symmetric\n% 4 4 2\n2 1 7\n3 2 1\n").graph
    assert (edges_of(graph), graph.n_vertices) == (pairs("1-2 2-3"), 4)


def test_a_rectangular_sparse_matrix_is_two_mode():
    graph = load(saved(scipy.io.mmwrite, sparse.coo_array([[1, 0, 1], [0, 1, 0]]))).graph
    assert (graph.n_vertices, graph.n_edges) == (5, 3)


def test_a_matlab_struct_and_its_names():
    problem = {
        "title": "a path",
        "id": 7,
        "A": sparse.csc_array(PATH),
        "aux": {"name": list("abcd")},
    }
    imported = load(saved(scipy.io.savemat, {"Problem": problem}, do_compression=True))
    assert imported.report.part == "Problem.A"
    assert edges_of(imported.graph) == pairs("a-b b-c c-d")


def test_other_matlab_arrays_become_attributes():
    variables = {"info": np.arange(8).reshape(4, 2), "A": sparse.csc_array(PATH)}
    graph = load(saved(scipy.io.savemat, variables)).graph
    assert edges_of(graph) == pairs("1-2 2-3 3-4")
    assert column(graph, "info 2") == {"1": 1, "2": 3, "3": 5, "4": 7}


def test_an_npz_with_a_sparse_matrix_in_pieces():
    matrix = sparse.csr_array(PATH)
    pieces = {f"adj_{key}": getattr(matrix, key) for key in ("data", "indices", "indptr", "shape")}
    graph = load(saved(np.savez, **pieces, labels=[5, 5, 6, 6])).graph
    assert (graph.n_edges, graph.attributes["labels"].tolist()) == (3, [5, 5, 6, 6])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("0 1 0 0 1\n1 0 1 0 0\n0 1 0 1 0\n0 0 1 0 1\n", "4 rows and 5 columns"),
        ("0 1 0 0 1\n1 0 1 0 0\n0 1 0 1\n0 0 1 0 1\n1 0 0 1 0\n", "Line 3"),
        (",a,a,c\na,0,1,0\na,1,0,1\nc,0,1,0\n", "'a' twice"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n0 1\n", "Line 3 has '0'"),
        (saved(np.save, np.ones((4, 5))), r"shape \(4, 5\)"),
        (b"MATLAB 7.3 MAT-file" + bytes(200), "-v7"),
    ],
    ids=range(6),
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)


@pytest.mark.parametrize("comment", ["% 2020 1 4", "% 2020 1 3", "% 9 9 4"])
def test_a_comment_does_not_override_the_size_line(comment):
    banner = "%%MatrixMarket matrix coordinate pattern general"
    graph = load(f"{banner}\n{comment}\n4 4 3\n1 2\n2 3\n3 4\n").graph
    assert (edges_of(graph), graph.n_vertices) == (pairs("1-2 2-3 3-4"), 4)


def test_names_that_only_overlap_give_their_union_and_a_question():
    graph = load(",a,b,c\na,0,1,0\nbb,1,0,1\nc,0,1,0\n").graph
    assert graph.names == ("a", "bb", "c", "b")
    assert "only a row or only a column: 'bb', 'b'" in graph.notes[0]

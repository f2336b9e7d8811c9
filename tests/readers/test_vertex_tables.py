import pytest

from rdpg_core import InputError
from tests.readers.helpers import column, edges_of, load, pairs

EDGES = "source,target\na,b\nb,c\n"
NUMBERED = "3 1\n1 2\n"
TABLES = {
    "plain": "id,side\na,x\nb,y\nc,x\n",
    "id last": "side;who\nx;c\nx;a\ny;b\n",
    "title": "People in the study\n\nName,side\na,x\nb,y\nc,x\n",
    "title with a comma": "People, 2020,\nName,side,age\na,x,1\nb,y,2\nc,x,3\n",
    "write.csv": '"","name","side"\n"1","a","x"\n"2","b","y"\n"3","c","x"\n',
    "write.table": '"side"\n"a" "x"\n"b" "y"\n"c" "x"\n',
    "a repeated row": "id,side\na,x\nb,y\nb,y\nc,x\n",
    "totals": "id,side,n\na,x,1\nb,y,1\nc,x,1\nTotal,,3\n",
    "UTF-16": "id\tside\na\tx\nb\ty\nc\tx\n".encode("utf-16"),
    "commented header": "# node side\na x\nb y\nc x\n",
}


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_tables_join_by_id(table):
    graph = load(EDGES, vertices=table).graph
    assert (column(graph, "side"), graph.n_vertices) == ({"a": "x", "b": "y", "c": "x"}, 3)
    assert edges_of(graph) == pairs("a-b b-c")


def test_unmatched_ids_are_reported_on_both_sides():
    imported = load(EDGES, vertices="id,age\na,30\nb,\nd,41\n")
    assert (imported.report.only_in_table, imported.report.not_in_table) == (("d",), ("c",))
    assert imported.graph.attributes["age"].isna().tolist() == [False, True, True, False]
    assert imported.graph.degrees.tolist() == [1, 2, 1, 0]


def test_a_table_without_a_header():
    graph = load(NUMBERED, vertices="1 2\n2 3\n3 1\n4 1\n").graph
    assert column(graph, "column 2") == {"1": 2, "2": 3, "3": 1, "4": 1}


def test_row_numbers_are_not_taken_for_ids():
    graph = load(NUMBERED, vertices=",who,side\n1,3,x\n2,2,y\n3,1,z\n").graph
    assert column(graph, "side") == {"3": "x", "2": "y", "1": "z"}


def test_the_id_column_can_be_set():
    graph = load(EDGES, vertices="id,boss,k\na,b,1\nb,c,2\nc,a,3\n", vertex_id="boss").graph
    assert column(graph, "k") == {"b": 1, "c": 2, "a": 3}


@pytest.mark.parametrize("table", ["key,k\n1,5\n2,6\n", "key,k\nb,6\na,5\n"])
def test_either_ids_or_labels_join(table):
    gml = 'graph [ node [ id 1 label "a" ] node [ id 2 label "b" ] edge [ source 1 target 2 ] ]'
    assert column(load(gml, vertices=table).graph, "k") == {"a": 5, "b": 6}


def test_an_id_guarded_against_spreadsheets_joins():
    graph = load("from,to\n=1+1,b\n", vertices="id,k\n'=1+1,1\nb,2\n").graph
    assert column(graph, "k") == {"=1+1": 1, "b": 2}


def test_codes_stay_text_and_gaps_are_missing():
    graph = load(EDGES, vertices="id,zip,area,side\na,007,NA,NA\nb,12,EU,left\nc,,AS,right\n").graph
    assert column(graph, "zip") == {"a": "007", "b": "12"}
    assert column(graph, "area")["a"] == "NA"
    assert column(graph, "side") == {"b": "left", "c": "right"}


@pytest.mark.parametrize("table", ["x\ny\ny\n", "label\nx\ny\ny\n", "*Vertices 3\nx\ny\ny\n"])
def test_bare_labels_go_by_vertex_number(table):
    assert column(load(NUMBERED, vertices=table).graph, "label") == {"1": "x", "2": "y", "3": "y"}


def test_bare_labels_may_have_spaces():
    graph = load(NUMBERED, vertices="Mr. Hi\nMr. Hi\nJohn A.\n").graph
    assert column(graph, "label") == {"1": "Mr. Hi", "2": "Mr. Hi", "3": "John A."}


@pytest.mark.parametrize("first", [0, 1])
def test_a_bare_matrix_is_counted_as_its_table_counts(first):
    table = "id,k\n" + "".join(f"{first + row},{k}\n" for row, k in enumerate("xyz"))
    graph = load("0 1 0\n1 0 0\n0 0 0\n", vertices=table).graph
    assert graph.attributes["k"].tolist() == ["x", "y", "z"]


@pytest.mark.parametrize(
    ("edges", "table", "cause"),
    [
        (EDGES, "x\ny\nx\n", "no one order"),
        ("1 2\n2 5\n", "x\ny\nx\n", "no one order"),
        (NUMBERED, "x\nx\n", "2 labels and no ids"),
        (EDGES, "id,k\nA,1\nB,2\n", "None of its ids"),
        (EDGES, "id,k\na,1\nb,1\na,2\n", "Line 4 gives other values for 'a'"),
        (EDGES, "id,town\na,Rome\nb,Paris, Texas\n", "Line 3 has more cells"),
    ],
)
def test_ambiguous_tables_are_refused(edges, table, cause):
    with pytest.raises(InputError, match=cause):
        load(edges, vertices=table)


def test_a_table_beside_a_network_without_vertices_is_refused():
    with pytest.raises(InputError, match="None of its ids"):
        load("graph [ directed 0 ]", vertices="id,g\na,x\nb,y\n")

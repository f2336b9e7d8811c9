import gzip

import pytest

from rdpg_core import InputError
from rdpg_core.readers import SkippedRow
from tests.readers.helpers import edges_of, load, pairs

LETTERS = {
    "plain": "a,b\nb,c\nc,d\n",
    "spaces after commas": "a, b\nb, c\nc, d",
    "comma and tab": "a,\tb\nb,\tc\nc,\td",
    "ragged spaces and tabs": " a  b\nb\tc \nc \t d\n",
    "trailing delimiter": "a;b;\nb;c;\nc;d;\n;;\n",
    "empty first column": ",source,target\n,a,b\n,b,c\n,c,d\n",
    "Excel's hint": "sep=;\na;b\nb;c\nc;d\n",
    "whole rows quoted": '"a,b"\n"b,c"\n"c,d"\n',
    "title": "Who knows whom\n\nsource,target\na,b\nb,c\nc,d\n",
    "title with a comma": "Survey, March\nsource,target\na,b\nb,c\nc,d\n",
    "padded title": "Survey;;\n;;\nvon;nach;Gewicht\na;b;0,5\nb;c;1\nc;d;1.234,5\n",
    "title over spaces": "Who knows whom here\na b\nb c\nc d\n",
    "decimal commas between spaces": "a b 0,5\nb c 1,5\nc d 2\n",
    "columns in any order": "Weight,Id,TARGET,Source\n1,0,b,a\n1,1,c,b\n1,2,d,c\n",
    "unknown language": "Nani,Kwa nani,Uzito\na,b,1\nb,c,2\nc,d,1\nd,a,0\n",
    "numbered headings": "score,protein1,protein2\n9,a,b\n9,b,c\n9,c,d\n",
    "dates named start and end": "start,end,ego,alter\n91,92,a,b\n91,93,b,c\n92,93,c,d\n",
    "Gephi": "Source,Target,Type,Id,Label,timeset,Weight\n"
    "a,b,Undirected,0,,,1\nb,c,Undirected,1,,,1\nc,d,Undirected,2,,,1\n",
    "write.csv": '"","V1","V2"\n"1","a","b"\n"2","b","c"\n"3","c","d"\n',
    "write.table": '"V1" "V2"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "d"\n',
    "write.table of a subset": '"from" "to" "w"\n"2" "a" "b" 1\n"5" "b" "c" 1\n"9" "c" "d" 2\n',
    "pandas without names": ",0,1\n0,a,b\n1,b,c\n2,c,d\n",
    "NetworkX dicts": "a b {}\nb c {'weight': 2, 'x': 'p, q'}\nc d {'x': 1}\na d {'weight': 0}",
    "commented header": "# weight, source, target\n1,a,b\n1,b,c\n1,c,d\n",
    "optional weights": "a b 2\nb c\nc d 3\n",
    "remarks after the cells": "a b # first\nb c\nc d\n",
    "files joined end to end": "from,to\na,b\n\ufefffrom,to\nb,c\nc,d\n",
    "line ends converted twice": "a,b\r\r\nb,c\r\r\nc,d\r\r\n",
    "Markdown": "```\n| from | to |\n|---|---|\n| a | b |\n| b | c |\n| c | d |\n```\n",
    "a paragraph on top": "Some ties, 2020\n\na,b\nb,c\nc,d\n",
    "pandas index between spaces": " source target\n0 a b\n1 b c\n2 c d\n",
    "footer": "from,to\na,b\nb,c\nc,d\n\nSource: a survey, 2020\n",
    "neighbours after a colon": "b: a c\nc: d\n",
    "arrows": "a -> b\nb -> c\nc -> d\n",
    "a relation in the middle": "who,how,whom\na,likes,b\nb,hates,c\nc,likes,d\n",
    "a cell of several lines": 'from,to,note\na,b,"one\n# two"\nb,c,\nc,d,\n',
    "SIF with several targets": "b pp a c\nc pd d\n",
    "adjacency list": "# by NetworkX\nb a c\na\nc d\nd\n",
    "row numbers": "record_id,giver,taker\n1,a,b\n2,b,c\n3,c,d\n",
    "row numbers without a header": "1,a,b\n2,c,b\n3,c,d\n",
    "a date and a weight first": "date,score,giver,taker\n2020-01-01,1,a,b\n2020-01-01,1,b,c\n"
    "2020-01-02,2,c,d\n",
    "ids beside the names": "b,7,a,0\nb,7,c,8\nc,8,d,9\nd,9,c,8\n",
    "a column of ids": "from,to,ticket_id\na,b,0\nb,c,7\nc,d,3\n",
    "a column of time steps": "from,to,time step\na,b,0\nb,c,0\nc,d,1\n",
    "Gephi's adjacency list": "a;b\nc;b;d\n",
    "tuples": "('a', 'b')\n('b', 'c')\n('c', 'd')\n",
}
NUMBERS = {
    "SNAP": "# Nodes: 4\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n3\t9\n",
    "KONECT with times": "% asym positive\n% 3 4 4\n"
    "1 2\t1 1100000000\n2 3\t1 1100000001\n3 9\t2 1100000002\n",
    "square by chance": "1 2 1\n2 3 1\n3 9 1\n",
    "vertex count on top": "4\n1 2\n2 3\n3 9\n",
    "title and header": "My little network\nwer wen\n1 2\n2 3\n3 9\n",
    "one column of floats": "source,target\n1,2.0\n2,3.0\n3,9.0\n9,\n",
    "a database's row count": "1 2\n2 3\n3 9\n(3 rows)\n",
    "bracketed pairs": "[2 1]\n[3 2] [3 9]\n",
    "times first": "500 1 2\n520 2 3\n540 3 9\n",
}


@pytest.mark.parametrize("text", LETTERS.values(), ids=LETTERS)
def test_as_people_save_them(text):
    graph = load(text).graph
    assert (edges_of(graph), graph.n_vertices) == (pairs("a-b b-c c-d"), 4)


@pytest.mark.parametrize("text", NUMBERS.values(), ids=NUMBERS)
def test_numbered_vertices_have_no_gaps_filled(text):
    graph = load(text).graph
    assert (edges_of(graph), graph.names) == (pairs("1-2 2-3 3-9"), ("1", "2", "3", "9"))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Zoë", "Jürgen", "François"], "cp1252"),
        (["Zoë", "Jürgen", "François"], "utf-16-le"),
        (["Александр Иванов", "Екатерина Петрова", "Дмитрий Смирнов"], "cp1251"),
        (["やまだたろう", "すずきはなこ", "さとうけんじ"], "cp932"),
    ],
)
def test_encodings(names, encoding):
    text = "source,target\n{0},{1}\n{1},{2}\n".format(*names)
    assert load(text.encode(encoding)).graph.names == tuple(names)


def test_a_guessed_code_page_is_reported_and_can_be_set():
    content = "from,to\nŁukasz,Paweł\n".encode("cp1250")
    assert any("encoding option" in note for note in load(content).graph.notes)
    assert load(content, encoding="cp1250").graph.names == ("Łukasz", "Paweł")


def test_a_stray_byte_does_not_spoil_the_other_names():
    graph = load("from,to\nZoë,Jürgen\nZoë,".encode() + "José\n".encode("cp1252")).graph
    assert set(graph.names) == {"Zoë", "Jürgen", "José"}


def test_ids_that_cannot_be_told_apart_are_one_vertex():
    graph = load("from,to\nZoë B,a\nZoe\u0308\xa0B,b\n", vertices="id,k\nZoe\u0308 B,1\n").graph
    assert graph.names == ("Zoë B", "a", "b")


@pytest.mark.parametrize(("one", "other"), [("Ann", "ann"), ("100000", "1e+05"), ("Jr", "Jr.")])
def test_ids_that_look_alike_stay_apart_and_are_pointed_out(one, other):
    graph = load(f"from,to\n{one},x\n{other},x\n").graph
    assert graph.n_vertices == 3
    assert f"such as {one!r}, {other!r}" in graph.notes[0]


def test_tuples_as_networkx_writes_a_grid():
    graph = load("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n").graph
    assert graph.names == ("(0, 0)", "(0, 1)", "(1, 1)")


def test_hashtags_are_names_and_not_comments():
    graph = load("# tags\n#cats,#dogs\n#dogs,pets\npets,#cats\n").graph
    assert edges_of(graph) == pairs("#cats-#dogs #dogs-pets pets-#cats")


@pytest.mark.parametrize("text", ["v1 v2\nv3 v4\nv4 v5", "u v\nv w\nw x", "Ann,Bo\nCy,Di\nDi,Ed"])
def test_a_first_edge_is_not_taken_for_a_header(text):
    assert load(text).graph.n_edges == 3


def test_an_ambiguous_header_is_reported_and_can_be_set():
    names = ["Al", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal"]
    text = "Nani,Kwa\n" + "".join(f"Hub,{name}\n" for name in names)
    guessed = load(text)
    assert guessed.report.header
    assert "could be either" in guessed.graph.notes[0]
    assert load(text, header=False).graph.n_edges == guessed.graph.n_edges + 1 == 9


def test_a_size_line_is_no_edge():
    imported = load("4 6\n1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n")
    assert (imported.graph.n_vertices, imported.report.skipped) == (4, ((1, "size line"),))


def test_a_leading_column_of_layers_is_no_source():
    text = "".join(f"{1 + k // 10} {k} {(k + 1) % 20} 1\n" for k in range(20))
    assert load(text).graph.degrees.tolist() == [2] * 20


def test_konect_numbers_each_side_of_a_bipartite_network():
    graph = load("% bip unweighted\n1 1\n1 2\n2 1\n").graph
    assert (graph.n_vertices, graph.n_edges) == (4, 3)
    assert graph.attributes["mode"].tolist() == [1, 1, 2, 2]


MESSY = "Title\nfrom,to,weight\na,b,2\nb,a,1\na,b,1\nc,c,1\nc,,1\n\nc,d,0\nd,e,-1\ne,f,\nf,g,0.5\n"


def test_the_ledger_accounts_for_every_row():
    report = load(MESSY).report
    assert report.ledger() == [
        ("Rows read", 10),
        ("Rows skipped", -2),
        ("Loops dropped", -1),
        ("Zero weights", -1),
        ("Negative weights", -1),
        ("Duplicates merged", -1),
        ("Reciprocal pairs merged", -1),
        ("Edges", 3),
    ]
    assert report.skipped == (SkippedRow(1, "title"), SkippedRow(7, "no source or no target"))
    assert (report.missing_cells, report.weights_made_binary, report.components) == (1, 2, 4)
    assert report.preview.loc[3].tolist() == ["a", "b", "2"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"threshold": 0.5}, "a-b e-f"),
        ({"threshold": -2}, "a-b c-d d-e e-f f-g"),
        ({"weight": "none"}, "a-b c-d d-e e-f f-g"),
        ({"direction": "both"}, "a-b"),
        ({"direction": "both", "threshold": 1}, ""),
    ],
)
def test_options_decide_what_an_edge_is(options, expected):
    assert edges_of(load(MESSY, **options).graph) == pairs(expected)


def test_undirected_links_run_both_ways():
    text = "Source,Target,Type\na,b,Undirected\nb,c,Directed\n"
    assert edges_of(load(text, direction="both").graph) == pairs("a-b")


def test_columns_and_delimiter_can_be_set():
    imported = load("p:x:a:b:0\np:y:b:c:1\n", delimiter=":", columns=(2, 3), weight=4, header=False)
    assert edges_of(imported.graph) == pairs("b-c")


def test_the_reported_guesses_give_the_same_graph_as_options():
    guessed = load(MESSY)
    keys = ("format", "header", "columns", "weight", "encoding", "delimiter")
    again = load(MESSY, **{key: getattr(guessed.report, key) for key in keys})
    assert again.graph.names == guessed.graph.names
    assert (again.graph.adjacency != guessed.graph.adjacency).nnz == 0


def test_line_numbers_hold_in_a_large_file():
    rows = [f"{k},{k + 1}" for k in range(40_000)]
    rows[100], rows[30_000], rows[35_000] = "", "# a remark", "7,"
    assert [row.line for row in load("\n".join(rows)).report.skipped] == [30_001, 35_001]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows"),
        ("source,target\n", "no rows"),
        ("a\nb\nc\n", "one column"),
        ("target,weight\na,1\nb,2\n", "no two columns of ends"),
        ("source,target\nAnn,Bo\0\nBo,Cy\n", "Line 2 has a NUL"),
        (",a,b,c\na,0,about 1,0\nb,1,0,1\nc,0,1,0\n", "Line 2 of the matrix has 'about 1'"),
        ("from,to\na,b\nLee, A.,b\nb,c\n", "Line 3 has 3 cells"),
        ("Ann Bo\nBo Cy\nNew York Ann\nCy Ann\n", "Line 3 has 3 cells"),
        ("from,to,weight\na,b,1\nb,c,0,5\n", "Line 3 has 4 cells"),
        ('from,to\na,b\n"b,c\nc,d\n', "Line 3 opens a quote"),
        ("from,to,weight\na,b,1\nb,c,2\nc,d,high\n", "Line 4 has 'high'"),
        ("Id,Label,Class\n1,Ann,0\n2,Bo,1\n3,Cy,1\n", "table of vertices"),
        ("id,surname,faction\n1,Ash,x\n2,Bell,y\n3,Cole,y\n", "table of vertices"),
        ("<!DOCTYPE html>\n<html lang=en>\n", "web page"),
        ("# saved\nz 0\na 2\nb {}\nc {}\nb 1\nc {}\nc 0\n", "multi-line adjacency"),
        ("Ann B\t1\nBo C\t{'weight': 2}\nBo C\t0\n", "multi-line adjacency"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3", mtime=0), r"as_data_frame\(get\(load\("),
        (b"X\n\0\0\0\3\0\4", r"as_data_frame\(readRDS\("),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(("before", "after"), [(0, 1), (0, 3), (2, 0), (2, 2)])
def test_blank_columns_change_nothing(delimiter, before, after):
    def padded(text):
        rows = ([*[""] * before, *line.split(","), *[""] * after] for line in text.split("/"))
        return "".join(delimiter.join(row) + "\n" for row in rows)

    table = padded("id,diet/Red fox,meat/Bank vole,seeds/Owl,meat")
    for text in (
        "source,target/Red fox,Bank vole/Owl,Bank vole",
        "Red fox,Bank vole/Owl,Bank vole",
        ",Red fox,Bank vole,Owl/Red fox,0,1,0/Bank vole,1,0,1/Owl,0,1,0",
    ):
        graph = load(padded(text), vertices=table).graph
        assert (graph.names, graph.degrees.tolist()) == (("Red fox", "Bank vole", "Owl"), [1, 2, 1])
        assert graph.attributes.to_dict("list") == {"diet": ["meat", "seeds", "meat"]}


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("line_id,invoice_id,track_id\n1,1,2\n2,1,4\n3,2,2\n", (1, 2)),
        ("id,user_id,item_id,rating\n1,1,7,5\n2,1,8,3\n3,2,7,4\n", (1, 2)),
        ("No,person,club\n2,p,x\n5,p,y\n6,q,x\n", (1, 2)),
        ("user_id,user_name,item_id\n1,p,7\n1,p,8\n2,q,7\n2,q,9\n", (0, 2)),
        ("employee_id,manager_id,office_id\n1,3,7\n2,1,7\n3,1,8\n", (0, 1)),
        ("user_id,item_id,stars\n1,7,5\n2,8,3\n3,7,4\n", (0, 1)),
        ("1 5 2\n2 5 7\n3 1 4\n4 1 1\n", (0, 1)),
    ],
)
def test_ends_that_were_guessed_are_named(text, ends):
    report = load(text).report
    source, target = (report.column_names[k] for k in ends)
    assert report.columns == ends
    assert f"Took {source!r} and {target!r} as " in " ".join(report.notes)


def test_a_row_with_one_end_is_a_vertex_unless_it_is_a_total_or_a_remark():
    text = "from,to,n\na,b,1\nc,,\n,d,\nTotal,,1\nCounted by us in May,,\n"
    assert set(load(text).graph.names) == set("abcd")

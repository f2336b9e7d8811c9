"""The quirks of the formats that were made for networks."""

import json

import pandas as pd
import pytest

from rdpg_core import InputError
from tests.readers.helpers import column, edges_of, load, pairs, saved, weights_of

PATHS = {
    "GML with repeats": 'Creator "x"\ngraph [ # remark\n node [ id 1 label "a" graphics [ x 1 ] ]'
    ' node [ id 2 label "b" ] node [ id 3 label "&#99;" ]\n edge [ source 1 target 2 ]'
    " edge [ source 1 target 2 ] edge [ source 3 target 2 ] edge [ source 1 target 3 weight 0 ] ]",
    "yEd": '<graphml xmlns="g" xmlns:y="y"><key for="node" id="d" yfiles.type="nodegraphics"/>'
    "<graph>"
    + "".join(
        f'<node id="n{k}"><data key="d"><y:ShapeNode><y:NodeLabel>{name}<y:LabelModel/>'
        "</y:NodeLabel></y:ShapeNode></data></node>"
        for k, name in enumerate("abc")
    )
    + '<edge source="n0" target="n1"/><edge source="n1" target="n2"/></graph></graphml>',
    "GraphML default weight": '\n<?xml version="1.0" encoding="UTF-16"?><graphml><key id="w" '
    'for="edge" attr.name="weight"><default>0</default></key><graph><edge source="a" target="c"/>'
    '<edge source="a" target="b"><data key="w">1</data></edge>'
    '<edge source="b" target="c"><data key="w">2</data></edge></graph></graphml>',
    "Pajek from 0": "*vertices 3\n0 a\n1 b\n2 c\n*edges\n0 1\n1 2 c Blue\n",
    "Pajek two-mode matrix": '*Vertices 3 2\n1 "a"\n2 "c"\n3 "b"\n*Matrix\n1\n1\n',
    "Pajek layers": '*Vertices 3\n1 a 0.1 0.2\n2 b\n3 c\n*Arcs :1 "x"\n1 2\n*Edges :2 "y"\n2 3\n',
    "DL embedded matrix": "dl\nn = 3\nlabels embedded\nformat = fullmatrix\ndata:\n"
    "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0",
    "DL embedded edges": "DL n=3\nformat = edgelist1\nlabels embedded:\ndata:\na b 2\nb c\n",
    "DL embedded lists": "dl n=3, format=nodelist1, labels embedded\ndata:\nb a c\n",
    "DL no diagonal": "dl n=3 format=lowerhalf diagonal=absent\nlabels:\na,b,c\ndata:\n1\n0 1\n",
    "DL upper half": "dl n 3 format uh\nlabels:\na b c\ndata:\n0 1 0\n0 1\n0\n",
    "DL two-mode": "dl nr=2 nc=1\nrow labels:\na c\ncolumn labels:\nb\ndata:\n1\n1\n",
    "DL in any case": "dl n=3 format=el1 labels embedded\ndata:\na b\nB c\n",
    "Pajek shapes": "*Vertices 3\n1 a ellipse\n2 b box\n3 c ic Red\n*Edges\n1 2\n2 3\n",
    "DOT": '/* a -> c */ strict Graph "g" { rankdir=LR; node [shape=box]\n# 1 "x.gv"\n'
    'a:n -- b:p:s -- "c" [color="a -- c"] // a -- c\n b -- a; a -- c [weight=0] }',
    "DOT subgraphs": "digraph{b->{a;subgraph s{c}}}",
    "DOT labels": 'digraph { 1 [label=a] 2 [label=<<i>b</i>>] -3.5 [label="" + "c"] 1,-3.5 -> 2 }',
    "GDF": "nodedef>name VARCHAR,label VARCHAR(9),note\n1,a,'x, y'\n2,'b',O'Neil\n3,\"c\"\n"
    "edgedef>node1,node2,weight DOUBLE default 0\n1,2,1.5\n2,3,1\n1,3\n",
    "TGF": "1 a\n2 b\n3 c\n#\n1 2 is fond of\n2 3\n",
    "LGL": "# a\nb 2\n# b\nc 0.5\n",
    "LGL without weights": "# a\nb\n# c\nb\n",
    "Kumu": {
        "elements": [{"_id": f"e{k}", "attributes": {"label": x}} for k, x in enumerate("abc")],
        "connections": [{"_id": "c", "from": "e1", "to": end} for end in ("e0", "e2")],
    },
    "d3 by position": {
        "nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}],
        "links": [{"source": 0, "target": 1, "value": 0}, {"source": 1, "target": 2}],
    },
    "ids, but links by position": {
        "nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
        "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}],
    },
    "vis.js": {
        "nodes": [{"id": 2, "label": "a"}, {"id": 0, "label": "b"}, {"id": 1, "label": "c"}],
        "edges": [{"from": 2, "to": 0}, {"from": 0, "to": 1}],
    },
    "Cytoscape elements": [
        *({"data": {"id": name}} for name in "abc"),
        *({"data": {"id": u + v, "source": u, "target": v}} for u, v in ("ab", "bc")),
    ],
    "JGF": {
        "graph": {
            "nodes": {"x": {"label": "a"}, "y": {"label": "b"}, "z": {"label": "c"}},
            "edges": [{"source": "x", "target": "y"}, {"source": "y", "target": "z"}],
        }
    },
    "neighbours by name": {"a": ["b"], "b": ["a", "c"]},
    "pairs": [["a", "b"], ["b", "c"]],
}
PROJECT = """*Network first
*Vertices 3
1 "a"
2 "b"
3 "c"
*Edges
1 2
*Network second
*Vertices 2
*Arcs
1 2
*Partition side.clu
*Vertices 3
1
1
2
"""


@pytest.mark.parametrize("content", PATHS.values(), ids=PATHS)
def test_dialects(content):
    graph = load(content if isinstance(content, str) else json.dumps(content)).graph
    assert (edges_of(graph), graph.n_vertices) == (pairs("a-b b-c"), 3)


def test_labels_that_repeat_give_way_to_ids():
    graph = load('graph [ node [ id 1 label "x" ] node [ id 2 label "x" ] node [ id 3 ] ]').graph
    assert graph.names == ("1", "2", "3")
    assert column(graph, "label") == {"1": "x", "2": "x"}


def test_a_vertex_that_only_an_edge_mentions_is_reported():
    graph = load("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]").graph
    assert "only the edges mention: '2'" in graph.notes[0]


def test_gexf_attributes_and_their_defaults():
    graph = load(
        '<gexf xmlns="http://gexf.net/1.3"><graph><attributes class="node"><attribute id="0" '
        'title="age"><default>9</default></attribute></attributes><nodes><node id="1" label="a">'
        '<attvalues><attvalue for="0" value="4"/></attvalues></node><node id="2" label="b"/>'
        '</nodes><edges><edge source="1" target="2"/></edges></graph></gexf>',
        direction="both",
    ).graph
    assert (column(graph, "age"), column(graph, "id")) == ({"a": 4, "b": 9}, {"a": "1", "b": "2"})
    assert graph.n_edges == 1


def test_a_pajek_project_offers_its_networks_and_partitions():
    first = load(PROJECT)
    assert first.report.parts == ("first", "second")
    assert column(first.graph, "side.clu") == {"a": 1, "b": 1, "c": 2}
    assert load(PROJECT, part="second").graph.names == ("1", "2")


def test_dl_with_several_matrices():
    text = "DL N=2 NM=2\nLEVEL LABELS:\nwork\nplay\nDATA:\n0 0\n0 0\n0 1\n1 0\n"
    assert [load(text, part=part).graph.n_edges for part in ("work", "play")] == [0, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("graph [ node [ id 1 ]", "cut short"),
        ('graph [ node [ id 1 ] edge [ source 1 target 1 weight "x" ] ]', "has weight 'x'"),
        ("<graphml><graph><node id='a'>", "cut short"),
        ("*Vertices 2\n*Edges\n1 3\n", "Line 3 has '3'"),
        ("*Vertices 5 2\n*Matrix\n1 0 1\n1 1\n", "should have 6 values"),
        ("digraph {\n a -> b\n b -> ]\n}", "Line 3 of the DOT"),
        ("digraph { a -> b", "cut short"),
        ("nodedef>name,label\n1,Lee, A.\n", "Line 2 has 3 cells"),
        ("dl n=2\ndata:\n0 1 1\n", "should have 4 values"),
        ("dl n=2 format=edgelist1\ndata:\na b\n", "labels embedded"),
        ('{"nodes": [{"name": "a"}], "links": [{"source": 1, "target": 2}]}', "Count from 0"),
        ('{"title": "no network"}', "no list of records"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


@pytest.mark.parametrize(("said", "n_edges"), [("0", 2), ("false", 2), ("1", 1)])
def test_graphml_has_two_spellings_of_each_truth_value(said, n_edges):
    edge = f'<edge source="a" target="b" directed="{said}"/>'
    text = f'<graphml><graph edgedefault="directed">{edge}</graph></graphml>'
    assert load(text, directed=True).graph.n_edges == n_edges


@pytest.mark.parametrize("labels", [["1.1", "1.10"], ["1", "1.0"], ["1e3", "1000"], ["0", "-0"]])
def test_labels_stay_text_if_numbers_would_merge_them(labels):
    expected = dict(zip("ab", labels, strict=True))
    nodes = "".join(f'<node id="{k}"><data key="g">{x}</data></node>' for k, x in expected.items())
    table = "id,g\n" + "".join(f"{k},{x}\n" for k, x in expected.items())
    assert column(load(f"<graphml><graph>{nodes}</graph></graphml>").graph, "g") == expected
    assert column(load("from,to\na,b\n", vertices=table).graph, "g") == expected


def test_dot_keeps_clusters_defaults_and_arrows():
    graph = load(
        "digraph { edge [weight=2]; subgraph cluster_x { edge [weight=3] a -> b }"
        " b -> c [dir=back]; c -> d [dir=none] }",
        as_it_is=True,
    ).graph
    assert weights_of(graph) == {"a>b": 3, "c>b": 2, "c>d": 2, "d>c": 2}
    assert column(graph, "cluster") == {"a": "cluster_x", "b": "cluster_x"}


def test_comments_in_an_edge_list_make_it_neither_lgl_nor_tgf():
    assert load("# edges\n1 2\n2 1\n# more\n2 3\n").report.format == "edgelist"
    assert load("1 2\n2 3\n3 1\n#\n1 3\n").report.format == "edgelist"


def test_ncol_has_no_header_and_no_delimiter_but_spaces():
    assert load("from,x to,y 2\nto,y z,z 1\n", "g.ncol").graph.n_edges == 2


@pytest.mark.parametrize("write", ["to_parquet", "to_feather"])
def test_parquet_and_feather_tables(write):
    large = 2**60 + 1
    targets = pd.array([2, large, None], dtype="Int64")
    edges = pd.DataFrame({"src": [1, 2, 3], "dst": targets, "weight": [0.5, 2, None]})
    table = pd.DataFrame({"id": [1, 2], "group": ["x", "y"]})
    files = [saved(getattr(frame, write)) for frame in (edges, table)]
    graph = load(files[0], vertices=files[1], weighted=True).graph
    assert weights_of(graph) == {"1-2": 0.5, f"{large}-2": 2}
    assert (graph.n_vertices, column(graph, "group")) == (4, {"1": "x", "2": "y"})
    with pytest.raises(InputError, match="cut short"):
        load(files[0][:-20])

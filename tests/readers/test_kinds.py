"""Direction and weights: kept when asked for, and found when a file is read as it is."""

import csv
import json
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

import rdpg_core as rd
from tests.readers import writers
from tests.readers.helpers import load, saved, weights_of

LINKS = "from,to,weight\na,b,2\na,b,3\nb,a,1\nb,c,-4\nc,d,0\nd,d,1\n"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {"a-b": 1}),
        ({"directed": True}, {"a>b": 1, "b>a": 1}),
        ({"weighted": True}, {"a-b": 6, "b-c": -4}),
        ({"weighted": True, "directed": True}, {"a>b": 5, "b>a": 1, "b>c": -4}),
        ({"weighted": True, "weight": "none"}, {"a-b": 3, "b-c": 1, "c-d": 1}),
        ({"weighted": True, "threshold": 5}, {"a-b": 6}),
        ({"weighted": True, "direction": "both"}, {"a-b": 6}),
    ],
)
def test_what_is_kept(options, expected):
    assert weights_of(load(LINKS, **options).graph) == expected


@pytest.mark.parametrize(
    "text",
    [
        "a b 2\nb a 2\nb c -3\nc b -3\n",
        ",a,b,c\na,1,2,0\nb,2.0000001,1,-3\nc,0,-3,1\n",
        ",a,b,c\na,0,2,0\nb,0,0,-3\nc,0,0,0\n",
    ],
    ids=["both ways", "symmetric", "one triangle"],
)
def test_an_edge_said_twice_is_not_doubled(text):
    assert weights_of(load(text, weighted=True).graph) == pytest.approx({"a-b": 2, "b-c": -3})


@settings(max_examples=60)
@given(
    rows=st.lists(
        st.tuples(*[st.sampled_from("abcd")] * 2, st.integers(-2, 3), st.booleans()), min_size=1
    ),
    directed=st.booleans(),
    weighted=st.booleans(),
)
def test_edges_are_the_plain_sums_and_the_ledger_adds_up(rows, directed, weighted):
    rows = [*rows, ("x", "y", 1, True), ("y", "z", 1, False)]  # so that neither sort is symmetric
    text = "".join(f"{u},{v},{w},{'Undirected' if m else 'Directed'}\n" for u, v, w, m in rows)
    imported = load("Source,Target,Weight,Type\n" + text, directed=directed, weighted=weighted)
    sums = Counter()
    for u, v, weight, mutual in rows:
        keys = [f"{u}>{v}", f"{v}>{u}"][: 1 + mutual] if directed else ["-".join(sorted(u + v))]
        for key in keys * (u != v):
            sums[key] = sums[key] + weight if weighted else max(sums[key], weight > 0)
    assert weights_of(imported.graph) == {key: total for key, total in sums.items() if total}
    *steps, (_, n_edges) = imported.report.ledger()
    assert sum(amount for _, amount in steps) == n_edges == imported.graph.n_edges
    assert json.loads(json.dumps(imported.report.to_dict()))["kind"] == imported.graph.kind


WRITERS = {
    **{kind: writers.NAMED[kind] for kind in ("gml", "graphml", "gexf", "node-link", "matrix")},
    **{kind: writers.NAMED[kind] for kind in ("adjacency json", "cytoscape", "dl matrix")},
    "pajek": writers.by_networkx(nx.write_pajek),
    "csv": writers.EDGES_ONLY["csv"],
}


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("sort", [nx.Graph, nx.DiGraph])
def test_each_format_opens_as_what_it_is(kind, sort):
    source = sort()
    source.add_weighted_edges_from([("a", "b", 2), ("b", "a", 5), ("b", "c", -3), ("c", "d", 1)])
    imported = load(WRITERS[kind](source), as_it_is=True)
    rest = {"a>b": 2, "b>a": 5, "b>c": -3, "c>d": 1}
    expected = rest if source.is_directed() else {"a-b": 5, "b-c": -3, "c-d": 1}
    assert weights_of(imported.graph) == expected
    assert weights_of(rd.as_graph(source, as_it_is=True)) == expected
    assert [reason.split(",")[0] for reason in imported.report.kind_reasons] == [
        "Weighted",
        "Directed" if source.is_directed() else "Undirected",
    ]


@pytest.mark.parametrize(
    ("text", "kind", "why"),
    [
        ("source,target\na,b\nb,c\nc,a\n", "undirected", "no link is given both ways"),
        ("a b\nb a\nb c\nc b\n", "undirected", "every link is given both ways"),
        ("a b\nb a\nb c\n", "directed", "1 of 2 linked pairs"),
        ("a b 1\nb a 2\n b c 1\nc b 1\n", "directed, weighted", "1 pair"),
        ("follower_id,followee_id\n1,2\n2,3\n", "directed", "headed 'follower_id'"),
        ("% asym unweighted\n1 2\n2 3\n", "directed", "the file says so"),
        ("Source,Target,Type,Weight\na,b,Directed,1\nb,c,Directed,1\n", "directed", "'Type'"),
        ("a b\na b\nb c\n", "undirected, weighted", "1 of 3 links repeat"),
        ("0 1 0\n0 0 1\n1 0 0\n", "directed", "not symmetric"),
        ("user,item,rating\n1,1,5\n1,2,3\n", "two-mode, weighted", "different kinds"),
    ],
)
def test_a_table_shows_its_kind_and_the_report_says_how(text, kind, why):
    imported = load(text, as_it_is=True)
    assert imported.graph.kind == imported.report.choices()["Kind"] == kind
    assert why in " ".join(imported.report.kind_reasons)
    assert load(text).graph.is_simple
    assert load(text, as_it_is=True, directed=False, weighted=False, two_mode=False).graph.is_simple


def test_public_networks_open_as_what_they_are(shared):
    folder = shared / "networks"
    with (folder / "index.tsv").open() as index:
        for row in csv.DictReader(index, delimiter="\t"):
            files = (folder / f"{row['name']}.{part}.csv" for part in ("edges", "vertices"))
            graph = rd.read_graph(*files, as_it_is=True)
            kind = row["kind"].replace("second day", "undirected")
            assert graph.kind == kind + ", weighted" * (row["weighted"] == "yes"), row["name"]
            assert (graph.n_vertices, graph.n_edges) == (int(row["vertices"]), int(row["edges"]))


def test_directions_are_kept_although_the_header_denies_them():
    edges = "".join(f"edge [ source {u} target {v} ] " for u, v in ("ab", "ba", "bc"))
    assert set(weights_of(load(f"graph [ {edges}]", directed=True).graph)) == {"a>b", "b>a", "b>c"}


@pytest.mark.parametrize("dense", [False, True])
def test_a_skew_symmetric_matrix_has_both_signs(dense):
    matrix = np.array([[0, 2.0], [-2, 0]])
    content = saved(scipy.io.mmwrite, matrix if dense else sparse.coo_array(matrix))
    assert b"skew" in content
    assert weights_of(load(content, directed=True, weighted=True).graph) == {"1>2": 2, "2>1": -2}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,weight\na,b,1\nb,c,inf\n",
        ",a,b,c\na,0,1,0\nb,1,0,-Inf\nc,0,1,0\n",
        "*Vertices 2\n*Edges\n1 2 1e999\n",
        "graph [\nedge [ source 1 target 2 weight 2 ]\nedge [ source 2 target 3 weight +INF ] ]",
        "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 Infinity\n",
    ],
)
def test_an_infinite_weight_names_its_line_unless_weights_are_dropped(text):
    assert load(text).graph.n_edges
    with pytest.raises(rd.InputError, match="Line 3 has an infinite weight"):
        load(text, weighted=True)


def test_examples_keep_their_weights_only_if_asked():
    assert rd.load_example("karate").is_simple
    weighted = rd.load_example("karate", weighted=True)
    assert weighted.adjacency.sum() == 2 * nx.karate_club_graph().size("weight")
    assert rd.load_example("davis", as_it_is=True).sides.tolist() == [0] * 18 + [1] * 14

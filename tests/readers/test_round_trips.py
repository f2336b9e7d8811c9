import csv
import io
import itertools

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdpg_core.readers.tables import delimited
from tests.readers import writers
from tests.readers.helpers import edges_of, load

AWKWARD = [
    *("NA", "007", "7", "1.0", "a#b", "1234567890123456789", "1234567890123456788", "null"),
    *("=1+1", "<b>x</b>", "![a](b)", "Zoë", "New York", "O'Neil", "Lee, A.", "x;y", "A&B", "東京"),
]
PLAIN = [f"{stem}{k}" for stem in ("v", "ada") for k in range(6)]


@st.composite
def graphs(draw, pool=(*AWKWARD, *PLAIN)):
    # One ordinary name keeps a header of nothing but numbers, which is ambiguous, out of reach.
    names = ["Ada", *draw(st.lists(st.sampled_from(pool), min_size=4, max_size=9, unique=True))]
    graph = nx.empty_graph(draw(st.permutations(names)))
    possible = list(itertools.combinations(graph, 2))
    graph.add_edges_from(draw(st.lists(st.sampled_from(possible), min_size=1, max_size=20)))
    return graph


def edge_set(graph):
    return set(map(frozenset, graph.edges))


@pytest.mark.parametrize("kind", writers.NAMED)
@settings(max_examples=12)
@given(graph=graphs())
def test_names_and_edges_survive(kind, graph):
    found = load(writers.NAMED[kind](graph)).graph
    assert found.names == tuple(graph)
    assert edges_of(found) == edge_set(graph)


@pytest.mark.parametrize("kind", writers.ISOLATED)
@settings(max_examples=3)
@given(graph=graphs())
def test_workbooks_and_matlab_files_survive(kind, graph):
    graph = nx.relabel_nodes(graph, {"=1+1": "1+1"})  # The writers would make it a formula.
    found = load(writers.ISOLATED[kind](graph)).graph
    assert found.names == tuple(graph)
    assert edges_of(found) == edge_set(graph)


@pytest.mark.parametrize("kind", writers.EDGES_ONLY)
@settings(max_examples=12)
@given(graph=graphs())
def test_edges_survive(kind, graph):
    assert edges_of(load(writers.EDGES_ONLY[kind](graph)).graph) == edge_set(graph)


@pytest.mark.parametrize("kind", writers.NAMELESS)
@settings(max_examples=8)
@given(graph=graphs())
def test_matrices_survive(kind, graph):
    adjacency = load(writers.NAMELESS[kind](graph)).graph.adjacency
    assert (adjacency != writers.matrix(graph)).nnz == 0
    assert adjacency.has_canonical_format
    assert adjacency.indices.dtype == "int32"


@settings(max_examples=150)
@given(
    graph=graphs(),
    delimiter=st.sampled_from(",;\t| "),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    header=st.sampled_from(["source target weight", "FROM TO Value", "Quelle Ziel Gewicht"]),
    order=st.permutations(range(3)),
    weight=st.sampled_from(["1", "0.5", "0,5", "2e-3"]),
    top=st.sampled_from(["", "Friendships", "# made by hand"]),
)
def test_dialects_agree(graph, delimiter, encoding, line_end, quoting, header, order, weight, top):
    rows = [header.split(), *([u, v, weight] for u, v in graph.edges)]
    text = io.StringIO()
    text.write(top and top + line_end)
    writer = csv.writer(text, delimiter=delimiter, lineterminator=line_end, quoting=quoting)
    writer.writerows([row[k] for k in order] for row in rows)
    imported = load(text.getvalue().encode(encoding))
    assert edges_of(imported.graph) == edge_set(graph)
    assert imported.report.weight == order.index(2)


@settings(max_examples=100)
@given(
    delimiter=st.sampled_from(", \t"),
    rows=st.lists(
        st.lists(
            st.sampled_from(["a", "", " b ", "NA", '"c,d"', '"e\nf"', 'g"', "\\"]), max_size=4
        ),
        min_size=1,
        max_size=5,
    ),
)
def test_the_fast_splitter_agrees_with_the_general_one(delimiter, rows):
    text = "\n".join(map(delimiter.join, [["x", "y"], *rows]))
    general = delimited.read_table(text, delimiter).cells
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_LARGE", 0)
        patch.setattr(delimited, "_SAMPLE_LINES", 2)
        fast = delimited.read_table(text, delimiter).cells
    assert fast.to_dict("index") == general.to_dict("index")

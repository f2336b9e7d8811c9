"""Whatever the bytes, the result is a graph or a one-line `InputError`."""

import json
from functools import cache

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rdpg_core import InputError
from rdpg_core.readers import FORMATS
from tests.readers import writers
from tests.readers.helpers import load

GRAPH = nx.relabel_nodes(nx.bull_graph(), dict(enumerate(["Ada", "Bo", "Cy", "Di", "Ed"])))
QUICK = writers.NAMED | writers.EDGES_ONLY | writers.NAMELESS
KINDS = [{}, {"as_it_is": True}, {"directed": True, "weighted": True}, {"two_mode": True}]
INSERTS = [
    *(bytes([byte]) for byte in b'\0\xff\n\t ,;"#%*<>[]{}:-019'),
    b"99999999999",
    b"nan",
    b"",
]


@cache  # A workbook holds the time of writing, and would differ each time.
def content_of(write):
    content = write(GRAPH)
    return content.encode() if isinstance(content, str) else content


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.sampled_from([0, 1, 1, 5, len(content)]))
        content = content[:start] + draw(st.sampled_from(INSERTS)) + content[end:]
    return content


def check(content, **options):
    try:
        imported = load(content, **options)
    except InputError as error:
        assert "\n" not in str(error)
        return
    graph, (*steps, (_, edges)) = imported.graph, imported.report.ledger()
    assert sum(amount for _, amount in steps) == edges == graph.n_edges
    assert len(set(graph.names)) == len(graph.attributes) == graph.n_vertices
    assert json.loads(json.dumps(imported.report.to_dict()))["n_edges"] == edges
    assert "Edges" in imported.report.text()
    assert not graph.adjacency.diagonal().any()


@pytest.mark.parametrize("kind", QUICK)
@settings(max_examples=15)
@given(data=st.data())
def test_damaged_files(kind, data):
    check(data.draw(damaged(content_of(QUICK[kind]))), **data.draw(st.sampled_from(KINDS)))


@pytest.mark.parametrize("kind", writers.ISOLATED)
@settings(max_examples=4)
@given(data=st.data())
def test_damaged_workbooks_and_matlab_files(kind, data):
    check(data.draw(damaged(content_of(writers.ISOLATED[kind]))))


@settings(max_examples=60)
@given(damaged(b"id,group,age\nAda,x,30\nBo,y,\nFay,x,41\n"))
def test_damaged_vertex_tables(table):
    check("from,to\nAda,Bo\nBo,Cy\n", vertices=table)


@pytest.mark.parametrize("key", FORMATS)
def test_the_wrong_format_option(key):
    for kind in ("csv", "gml", "npy"):
        check(content_of(QUICK[kind]), format=key)

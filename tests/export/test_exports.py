import csv
import io
import re
from dataclasses import replace
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.change.what_if import what_if
from rdpg_core.export.contents import Analysis, report
from rdpg_core.export.graphml import to_graphml
from rdpg_core.export.script import to_script
from rdpg_core.export.tables import group_columns, to_csv, vertex_table
from rdpg_core.graphs.edits import Perturb, RemoveVertices
from rdpg_core.recipe.recipe import Clustering, Recipe
from rdpg_core.recipe.sources import Simulated
from rdpg_core.recipe.steps import Runner, call
from rdpg_core.recipe.tuning import Tuning
from tests.simulated_kinds import KINDS, of_kind

NAMES = ["=1+1", "<b>x</b>", "![a](b)", "</script><script>alert(1)", 'O\'Néil "&"', "007", "-5"]


@pytest.fixture(scope="module")
def fit():
    source = nx.relabel_nodes(nx.karate_club_graph(), dict(enumerate(NAMES)))
    nx.set_node_attributes(source, {name: NAMES[k % 2] for k, name in enumerate(source)}, "<i>side")
    return rd.estimate(source)


def test_a_spreadsheet_runs_nothing_in_a_csv(fit):
    rows = list(csv.reader(io.StringIO(to_csv(fit.to_frame()).decode("utf-8-sig"))))
    assert [row[0] for row in rows[1:8]] == ["'=1+1", *NAMES[1:]]
    assert float(rows[1][2]) == fit.positions[0, 1]


def test_graphml_reads_back_with_positions_errors_and_clusters(fit):
    clusters = rd.cluster(fit)
    content = to_graphml(fit, clusters)
    theirs, ours = nx.parse_graphml(content), rd.read_graph(io.BytesIO(content))
    assert tuple(theirs) == ours.names == fit.names
    assert (ours.adjacency != fit.graph.adjacency).nnz == 0
    first = theirs.nodes[NAMES[0]]
    assert (first["x2"], first["se1"]) == (fit.positions[0, 1], fit.standard_errors[0, 0])
    assert (first["cluster"], first["<i>side"]) == (clusters[0] + 1, NAMES[0])


def test_the_script_reproduces_a_calibrated_fit_and_its_clusters():
    graph = rd.simulate("five_blocks", 200, seed=4)
    fit = rd.calibrate(rd.estimate(graph, 2, "bayes", 4, prior="normal"), 0.9, 4)
    recipe = Recipe(Simulated("five_blocks", 200, seed=4), seed=4, tuning=Tuning(prior="normal"))
    recipe = replace(recipe, estimate="bayes", calibrated=True, level=0.9)
    names = {}
    exec(to_script(replace(recipe, clustering=Clustering("gmm", 5)), Runner(), False), names)
    assert np.array_equal(names["fit"].positions, fit.positions)
    assert np.array_equal(names["fit"].covariances, fit.covariances)
    assert np.array_equal(names["clusters"], rd.cluster(fit, 5, "gmm", 4))


@pytest.mark.parametrize("name", [*NAMES, "a')\nimport os #"])
def test_a_file_name_stays_a_string_in_a_script(name):
    assert eval(call("read_graph", name).code(), {"rd": SimpleNamespace(read_graph=str)}) == name


def test_the_report_is_whole_and_keeps_text_as_text(fit):
    edit = RemoveVertices((NAMES[1],))
    edited = what_if(rd.analyse(fit.graph), edit.apply(fit.graph))
    analysis = Analysis(
        NAMES[3], [fit], fit, 0.95, "<i>side", "score", rd.cluster(fit), "<b>x</b>", [edit], edited
    )
    html = report(replace(analysis, findings=rd.analyse(fit.graph))).to_html().decode()
    body = html.partition("<body>")[2]
    for heading in ("Data", "Settings", "Warnings", "Clusters", "What if", "Code", "Versions"):
        assert f"<h2>{heading}</h2>" in body
    assert "The graph is sparse" in body
    assert not any(markup in body for markup in ("<b>x", "<i>side", "<script>alert", " src="))


@pytest.fixture(scope="module", params=KINDS)
def found(request):
    return rd.analyse(of_kind(request.param, 90), k=3, d=2)


def test_graphml_reads_back_as_the_same_kind_of_graph_with_its_groups(found):
    graph = found.graph
    content = to_graphml(found.fit, found=found)
    back = rd.read_graph(io.BytesIO(content), as_it_is=True)
    assert (back.kind, back.names) == (graph.kind, graph.names)
    assert np.array_equal(back.weighted_edges(), graph.weighted_edges())  # reading drops loops
    assert np.array_equal(back.sides, graph.sides)
    theirs = nx.parse_graphml(content)
    assert (nx.to_scipy_sparse_array(theirs) != graph.adjacency).nnz == 0
    assert [group - 1 for _, group in theirs.nodes("group")] == found.clusters.tolist()
    assert theirs.nodes[graph.names[5]]["p_group2"] == found.membership[5, 1]


def test_the_report_leads_with_the_findings_of_each_kind(found):
    fit = found.fit
    analysis = Analysis("x", [fit], fit, 0.95, None, "score", None, "", findings=found)
    body = report(analysis).to_html().decode().partition("<body>")[2]
    assert re.findall("<h2>(.*?)</h2>", body)[:2] == ["Findings", "Groups"]
    assert f"<td>{fit.graph.kind}</td>" in body
    assert not re.search(r"<td>(nan|NaN|&lt;NA&gt;)", body)


def test_a_vertex_with_no_group_has_an_empty_cell():
    source = nx.karate_club_graph()
    source.add_node("loner", group="mine")
    found = rd.analyse(source)
    content = to_csv(vertex_table(found.fit, **group_columns(found)))
    first, *_, last = csv.DictReader(io.StringIO(content.decode()))
    assert first["group"] == str(found.clusters[0] + 1)
    assert (last["group"], last["group (from the file)"]) == ("", "mine")


def test_the_script_repeats_the_edits():
    graph, steps = rd.simulate("block_model", 60), [RemoveVertices(("3",)), Perturb("drop", 0.2, 5)]
    recipe, names = Recipe(Simulated("block_model", 60), start="regularised", edits=steps), {}
    exec(to_script(recipe, Runner(), with_findings=False), names)
    expected = rd.estimate(steps[1].apply(steps[0].apply(graph)), start="regularised")
    assert np.array_equal(names["refit"].positions, expected.positions)

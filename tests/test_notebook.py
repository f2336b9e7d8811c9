"""The four views as functions, and every result's figure and summary."""

import io
import json
import pickle
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from sklearn.metrics import adjusted_rand_score, rand_score

import rdpg_core as rd
from rdpg_core import display
from rdpg_core.studies import coverage
from tests.graph_cases import AWKWARD
from tests.simulated_kinds import KINDS, of_kind

KARATE = rd.load_example("karate")
MARKUP = "<img src=x onerror=alert(1)>"


@cache
def marked_up():
    """The karate club, with markup in every name, heading and value."""
    club = nx.Graph(
        (f"{MARKUP}{i}", f"{MARKUP}{j}") for i, j in nx.karate_club_graph().edges(range(34))
    )
    for i, side in nx.karate_club_graph().nodes("club"):
        club.nodes[f"{MARKUP}{i}"][MARKUP] = MARKUP + side
    return rd.as_graph(club)


@cache
def changing():
    return rd.simulate_change(rd.estimate(marked_up()), share=0.3, snapshots=8)


RESULTS = {
    rd.Graph: marked_up,
    rd.Fit: lambda: rd.estimate(marked_up(), 3),
    rd.Region: lambda: rd.estimate(marked_up()).region(0),
    rd.Findings: lambda: rd.analyse(marked_up()),
    rd.DimensionChoice: lambda: rd.select_dimension(marked_up()),
    rd.EstimateComparison: lambda: rd.compare_estimates(marked_up()),
    rd.LikelihoodCurves: lambda: rd.likelihood_curves(marked_up()),
    rd.ClusteringComparison: lambda: rd.compare_clusterings(marked_up(), clusterers="score"),
    rd.CoverageStudy: lambda: rd.coverage_study("latent_curve", 40, 2),
    rd.Likeness: lambda: rd.compare_vertices(rd.estimate(marked_up()), 0, 1),
    rd.SimulatedChange: changing,
    rd.Snapshots: lambda: rd.read_series(
        io.BytesIO(f"from,to,layer\na,b,{MARKUP}\nb,c,{MARKUP}\na,c,work\n".encode()),
        column="layer",
    ),
    rd.Population: lambda: rd.read_population(
        io.BytesIO(f"patient,from,to\n{MARKUP},a,b\n{MARKUP},b,c\nBo,a,c\nBo,b,c\n".encode())
    ),
    rd.Comparison: lambda: rd.compare(changing().graphs[0], changing().graphs[-1]),
    rd.Series: lambda: rd.compare_series(changing().graphs, [f"{MARKUP}{t}" for t in range(8)]),
    rd.PopulationComparison: lambda: rd.compare_population(
        {f"{MARKUP}{t}": graph for t, graph in enumerate(changing().graphs)},
        pd.DataFrame({MARKUP: [MARKUP + "a", MARKUP + "b"] * 4}),
    ),
}


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_result_draws_itself_and_has_a_short_summary_in_which_text_stays_text(kind):
    result = RESULTS[kind]()
    figure, html = result.plot(), result._repr_html_()
    assert type(result) is kind
    assert isinstance(figure, go.Figure) and figure.data
    assert "<img" not in json.dumps(json.loads(figure.to_json()))
    assert "<img" not in html and 100 < len(html) < 6000
    assert len(repr(result)) < 200


def test_the_flow_between_groups_draws_itself_too():
    flow = RESULTS[rd.Comparison]().flow(MARKUP)
    figure = flow.plot()
    assert sum(figure.data[0].link.value) == 34
    assert "&lt;img" in flow._repr_html_()
    assert "<img" not in flow._repr_html_() + json.dumps(json.loads(figure.to_json()))


def test_no_public_result_is_left_out_of_that_test():
    classes = {value for name in rd.__all__ if isinstance(value := getattr(rd, name), type)}
    assert classes - set(RESULTS) == {rd.InputError, rd.LatentPositions, rd.ReadOptions}


def test_the_estimates_compared_are_those_of_estimate():
    graph = rd.simulate("rank_two", 120)
    compared = rd.compare_estimates(graph, options={"ose": {"guard": False}}, level=0.8)
    table = compared.to_frame()
    assert list(compared.fits) == ["ase", "ose", "msle", "bayes"]
    assert compared.fits["ose"].options == {"guard": False}
    for (method, fit), (_, row) in zip(compared.fits.items(), table.iterrows(), strict=True):
        X = rd.estimate(graph, 2, method, **fit.options).positions
        left, _, right = np.linalg.svd(X.T @ graph.truth.positions)
        assert row["SSE"] == pytest.approx(((X @ left @ right - graph.truth.positions) ** 2).sum())
        assert row["coverage"] == compared.covered(method).mean()


def test_the_regularised_embedding_is_compared_beside_the_ase():
    compared = rd.compare_estimates(KARATE, start="regularised", methods=["ase", "msle"])
    assert compared.to_frame()["estimate"].tolist() == ["Regularised", "ASE", "MSLE"]
    assert np.array_equal(compared.fits["ase"].positions, rd.estimate(KARATE, 2, "ase").positions)


def test_a_region_is_the_ellipsoid_whose_coverage_is_counted():
    graph = rd.simulate("block_model", 60)
    compared = rd.compare_estimates(graph, methods="msle", level=0.5)
    fit, truth = compared.fits["msle"], graph.truth.positions
    left, _, right = np.linalg.svd(truth.T @ fit.positions)
    inside = [fit.region(row, 0.5).contains(x) for row, x in enumerate(truth @ left @ right)]
    assert inside == compared.covered("msle").tolist()
    region = fit.region("7")
    for arm in region.semi_axes:
        assert region.contains(region.centre + 0.99 * arm)
        assert not region.contains(region.centre - 1.01 * arm)
    widths = region.to_frame().eval("high - low").to_numpy()
    assert widths == pytest.approx(2 * 1.95996 * fit.standard_errors[7], rel=1e-5)


def test_a_number_with_many_values_colours_the_vertices_in_ranges():
    figure = KARATE.plot(np.r_[np.nan, np.arange(33.0)])
    named = [trace for trace in figure.data if trace.name]
    assert [len(trace.x) for trace in named] == [7, 6, 7, 6, 7, 1]
    assert named[-1].name == "no label"


def test_the_curves_peak_at_the_estimates():
    curves = rd.likelihood_curves(rd.simulate("likelihood_example", 100), "3", d=1)
    table, fits = curves.to_frame(1001).set_index("x1"), {f.method: f for f in curves.fits}
    step = table.index[1] - table.index[0]
    for curve, method in (("Surrogate", "msle"), ("One-step", "ose")):
        assert table[curve].idxmax() == pytest.approx(fits[method].positions[3, 0], abs=step)
    assert table.max().to_numpy() == pytest.approx(0, abs=1e-3)


def test_the_rand_indices_are_scikit_learns_and_leave_out_the_unlabelled():
    club = KARATE.attributes["club"]
    by_name = pd.Series(club.to_numpy(), index=KARATE.names).iloc[:4:-1]
    compared = rd.compare_clusterings(KARATE, by_name, methods="msle")
    assert compared.notes == ("The scores leave out 5 vertices with no label.",)
    for row in compared.to_frame().itertuples():
        found = compared.clusters[row.estimate, row.clusterer][5:]
        assert row.rand_index == pytest.approx(rand_score(club[5:], found))
        assert row.adjusted_rand_index == pytest.approx(adjusted_rand_score(club[5:], found))


@pytest.mark.parametrize("d", [1, 3])
@pytest.mark.parametrize("name", KINDS)
def test_the_views_take_every_kind_of_graph(name, d):
    graph = of_kind(name, 60)
    for result in (
        rd.compare_estimates(graph, d, ["ase", "msle"]),
        rd.likelihood_curves(graph, 59, d, receiving=True, methods="msle"),
        rd.compare_clusterings(graph, "block", d, methods="msle", clusterers="kmeans"),
    ):
        assert np.isfinite(result.to_frame().select_dtypes("number").fillna(0)).all(axis=None)
        assert result.plot().data


@pytest.mark.parametrize("name", ["empty", "star", "isolated vertices", "one vertex", "matching"])
def test_an_awkward_graph_is_drawn_and_is_answered_or_refused(name):
    graph = rd.as_graph(AWKWARD[name])
    assert graph.plot().data and graph._repr_html_()
    for view in (rd.compare_estimates, lambda g: rd.likelihood_curves(g, g.n_vertices - 1)):
        try:
            result = view(graph)
        except rd.InputError:
            continue
        assert result.plot().data and "nan" not in result._repr_html_().lower().split()
        assert np.isfinite(result.to_frame().select_dtypes("number")).all(axis=None)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: rd.compare_estimates(KARATE, methods=[]), "at least one"),
        (lambda: rd.compare_estimates(KARATE, methods=["MSLE"]), "'msle'"),
        (lambda: rd.compare_estimates(KARATE, options={"guard": False}), "by method"),
        (lambda: rd.compare_estimates(KARATE, d="2"), "whole number"),
        (lambda: rd.likelihood_curves(KARATE, methods=5), "Each of methods"),
        (lambda: rd.likelihood_curves(KARATE, "Ann"), "No vertex is named 'Ann'"),
        (lambda: rd.likelihood_curves(KARATE, coordinates=(0, 1)), "from 1 to 2"),
        (lambda: rd.likelihood_curves(KARATE, d=1).plot("contours"), "at least 2"),
        (lambda: rd.compare_clusterings(KARATE, "Club"), "It has 'club'"),
        (lambda: rd.compare_clusterings(KARATE, [1, 2]), "each of 34"),
        (lambda: rd.compare_clusterings(KARATE, ["a"] * 34), "in 1 group"),
        (lambda: rd.compare_clusterings(KARATE, KARATE.names), "in 34 groups"),
        (lambda: rd.compare_clusterings(KARATE, d=1, clusterers="score"), "d of at least 2"),
        (lambda: rd.coverage_study(KARATE), "scenario must be one of"),
        (lambda: rd.coverage_study("rank_two", replicates=1), "at least 2"),
        (lambda: rd.coverage_study("rank_two", 10, 2, rho=1e-9), "no edges"),
        (lambda: rd.analyse(KARATE).report("no such folder/report.html"), "existing folder"),
    ],
)
def test_a_slip_is_refused_with_its_cure(call, words):
    with pytest.raises(rd.InputError, match=words):
        call()


def test_a_study_takes_a_matrix_and_keeps_what_is_done_when_it_is_interrupted(monkeypatch):
    def interrupted(tallies, total, jobs, extend=coverage.extend):
        yield from extend(tallies, 3, jobs)
        raise KeyboardInterrupt

    monkeypatch.setattr(coverage, "extend", interrupted)
    matrix = np.array([[0.6, 0.1], [0.1, 0.5]])
    study = rd.coverage_study("block_model", 50, 1000, methods="ase", matrix=matrix)
    assert pickle.loads(pickle.dumps(study)).replicates == 3
    assert all(study.plot(kind).data for kind in ("coverage", "errors", "quantiles"))


def test_only_long_work_shows_a_progress_bar(capsys, monkeypatch):
    monkeypatch.setattr(display, "_BRIEF", 60)
    rd.coverage_study("latent_curve", 30, 2, methods="ase")
    monkeypatch.setattr(display, "_BRIEF", 0)
    rd.coverage_study("latent_curve", 30, 2, methods="ase", progress=False)
    assert not capsys.readouterr().err
    rd.coverage_study("latent_curve", 30, 2, methods="ase")
    assert "0/2" in capsys.readouterr().err


def test_networkx_gets_the_groups_and_loses_no_weight_or_attribute(tmp_path):
    club = nx.karate_club_graph()
    club.add_node("alone", group="mine")
    found = rd.analyse(rd.as_graph(club, as_it_is=True), weights="binary")
    back = found.to_networkx()
    assert back.nodes["alone"] == {"group (from the file)": "mine"}
    assert [back.nodes[str(i)]["group"] for i in range(34)] == list(found.clusters[:34] + 1)
    assert back.nodes["0"]["certainty"] == found.certainty[0]
    assert all(back[str(i)][str(j)]["weight"] == w for i, j, w in club.edges(data="weight"))
    nx.write_graphml(back, tmp_path / "club.graphml")  # it takes only Python's own types


def test_the_report_is_one_file_in_which_text_stays_text(tmp_path):
    page = rd.analyse(marked_up()).report(tmp_path / "club.html", title=MARKUP).read_text()
    body = page.partition("</head>")[2]
    assert "<h2>Groups</h2>" in body and "<h2>Code</h2>" not in body
    assert "<img" not in body

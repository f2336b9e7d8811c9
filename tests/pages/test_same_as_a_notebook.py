"""A page and the public function behind it give the same numbers and the same figure."""

import json

import pytest
from pandas.testing import assert_frame_equal

import rdpg_core as rd
from tests.pages.reading import table, text

FOUR = "ase,ose,msle,bayes"


def is_on(app, figure):
    assert text(app)
    drawn = [json.loads(chart.proto.spec)["data"] for chart in app.get("plotly_chart")]
    return json.loads(figure.to_json())["data"] in drawn


@pytest.mark.parametrize("d", [2, 3])
def test_estimates(visit, d):
    app = visit("estimates", graph="rank_two", n=100, d=d, methods=FOUR, vertex="3")
    compared = rd.compare_estimates(rd.simulate("rank_two", 100), d)
    assert is_on(app, compared.plot("3")) and is_on(app, compared.plot_vertex("3"))
    assert compared.markdown in text(app)
    assert table(app, "SSE")["SSE"].equals(compared.to_frame()["SSE"])


def test_likelihood(visit):
    app = visit("likelihood", graph="rank_two", n=100, methods=FOUR)
    curves = rd.likelihood_curves(rd.simulate("rank_two", 100))
    assert is_on(app, curves.plot()) and is_on(app, curves.plot("contours"))


def test_clustering(visit):
    app = visit("clustering", graph="five_blocks", n=100, methods="ase,msle")
    compared = rd.compare_clusterings(rd.simulate("five_blocks", 100), methods=["ase", "msle"])
    assert is_on(app, compared.plot())


def test_coverage(visit):
    app = visit("coverage", graph="latent_curve", n=50, replicates=10, methods=FOUR)
    study = rd.coverage_study("latent_curve", 50, 10)
    assert is_on(app, study.plot(region="credible"))
    assert_frame_equal(table(app, "mean SSE")[["mean SSE"]], study.to_frame()[["mean SSE"]])


def test_findings(visit):
    found = rd.analyse(rd.load_example("karate", as_it_is=True))
    assert is_on(visit("findings", graph="karate"), found.plot())

"""Alignment, coverage, edits and studies, for directed, two-mode and weighted graphs."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.analysis.alignment import Stack, squared_error
from rdpg_core.analysis.change import what_if
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.analysis.uncertainty import calibration
from rdpg_core.analysis.uncertainty.bootstrap import simulate_from
from rdpg_core.analysis.uncertainty.regions import coverage
from rdpg_core.graphs.edits import AddVertex
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, variants
from rdpg_core.studies.runner import extend
from rdpg_core.studies.tally import Tally
from tests.simulated_kinds import KINDS, of_kind


def test_alignment_undoes_what_keeps_the_products_and_nothing_else():
    truth, W = of_kind("directed", 50).truth, np.array([[3.0, 1.0], [-0.5, 0.2]])
    X, Y = truth.positions @ W, truth.in_positions @ np.linalg.inv(W).T
    same = replace(truth, positions=X, in_positions=Y)
    assert_allclose(Stack.of(truth).aligned_to(Stack.of(same)).positions, [*X, *Y], atol=1e-6)
    assert squared_error(same, truth) < 1e-10
    assert squared_error(replace(same, positions=2 * X), truth) > 1


@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize("name", KINDS)
def test_a_study_finds_regions_that_cover(name, start):
    scenario, model = KINDS[name]
    model = dict(model)
    rho = model.pop("rho", 1)
    study = Study(scenario, 400, 2, variants(["msle"]), rho, tuple(model.items()), start=start)
    list(extend([tally := Tally(study)], 2))
    assert 0.89 < summaries.summary(tally)["coverage"][0] < 0.97
    assert summaries.limits(study) == {}


@pytest.mark.parametrize("d", [1, 2, 3])
@pytest.mark.parametrize("name", ["directed", "two-mode"])
def test_a_comparison_scores_both_ends(name, d):
    fit = rd.estimate(of_kind(name, 150), d)
    roles = [
        EstimateComparison.of([fit], 0.95, receiving)
        for receiving in (False, True)[: 1 + fit.graph.directed]
    ]
    scores = roles[0].to_frame().iloc[0]
    assert scores["coverage"] == pytest.approx(np.mean([role.covered("msle") for role in roles]))
    if d >= 2:
        errors = [((role.clouds[0].positions - role.truth) ** 2).sum() for role in roles]
        assert scores["SSE"] == pytest.approx(sum(errors), rel=0.01)


@pytest.mark.parametrize("name", KINDS)
def test_one_more_vertex_moves_no_other_out_of_its_region(name):
    graph = of_kind(name, 200)
    edited = AddVertex("new", graph.names[:30]).apply(graph)
    change = what_if.what_if(rd.analyse(graph, d=2), edited)
    assert not change.moved.any()
    assert change.distances.max() > 0
    assert change.newcomers()["vertex"].tolist() == ["new"]


@pytest.mark.parametrize("scale", ["raw", "log"])
@pytest.mark.parametrize("name", KINDS)
def test_a_graph_drawn_from_a_fit_resembles_the_fitted_one(name, scale):
    graph = of_kind(name, 200).with_weights(scale)
    drawn = simulate_from(rd.estimate(graph), np.random.default_rng(0))
    assert (drawn.kind, drawn.names) == (graph.kind, graph.names)
    for power in (1, 2):
        sums = [g.adjacency.power(power).sum() for g in (drawn, graph)]
        assert sums[0] == pytest.approx(sums[1], rel=0.1)


@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize("name", KINDS)
def test_calibration_mends_each_end(name, start, monkeypatch):
    def overconfident(fit, graph):
        honest = rd.estimate(graph, start=start)
        receiving = honest.receiving and (honest.in_positions, honest.in_covariances / 9)
        return replace(honest, covariances=honest.covariances / 4, receiving=receiving)

    monkeypatch.setattr(calibration, "refit", overconfident)
    monkeypatch.setattr(calibration, "bootstrap_size", lambda n: 4)
    graph = of_kind(name, 300)
    fit = overconfident(None, graph)
    for regions, low, high in (fit, 0.3, 0.6), (rd.calibrate(fit), 0.9, 0.985):
        assert low < coverage(regions, graph.truth) < high
        assert low < calibration.estimate_coverage(regions).share < high

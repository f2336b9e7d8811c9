import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.analysis.theory import curves
from rdpg_core.estimators.maximum import Options
from rdpg_core.estimators.problem import Problem
from tests.graph_cases import ORDINARY, case


@pytest.mark.parametrize("name", ORDINARY)
def test_each_curve_peaks_at_its_estimate(name):
    graph, d, model = case(name)
    vertex = curves.vertex_likelihoods(graph, Problem.of(graph, d), 30)
    assert vertex.exact.label == (curves.ORACLE if graph.truth else curves.PLUG_IN)
    assert_allclose(vertex.surrogate.maximiser, rd.estimate(graph, d, "msle").positions[30])
    assert_allclose(vertex.one_step.maximiser, rd.estimate(graph, d, "ose").positions[30])
    nearby = 0.1 * vertex.standard_errors * np.random.default_rng(0).normal(size=(50, d))
    for curve in vertex.curves:
        points = curve.maximiser + nearby * (np.arange(d) < (2 if curve is vertex.exact else d))
        if curve is not vertex.one_step:  # the others are maximised over the ball
            points = points[np.linalg.norm(points, axis=1) <= Problem.of(graph, d).radius]
        assert curve.function(points).max() < curve.function(curve.maximiser[None])[0]
    assert_allclose(vertex.surrogate.function(nearby), model.surrogate(30, nearby), atol=1e-9)


def test_the_oracle_is_the_bernoulli_likelihood_at_the_true_positions():
    graph, d, model = case("curve")
    p = 0.5 * graph.truth.positions[:, 0]
    expected = np.where(model.A[30], np.log(p), np.log1p(-p)).sum()
    vertex = curves.vertex_likelihoods(graph, Problem.of(graph, d), 30)
    assert vertex.exact.function(np.array([[0.5]])) == pytest.approx(expected)


def test_negative_probabilities_earn_the_plug_in_likelihood_nothing():
    graph, d, _ = case("real")
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (500, d))
    vertex = curves.vertex_likelihoods(graph, Problem.of(graph, d), 30, axes=(1, 3))
    assert vertex.exact.function(points).max() < 0
    assert_allclose(vertex.exact.maximiser[[0, 2]], vertex.surrogate.maximiser[[0, 2]])


@pytest.mark.parametrize("options", [Options(), Options("sgd", batch_size=20)])
def test_a_path_leads_from_the_ase_to_the_msle(options):
    graph, d, model = case("negative")
    problem = Problem.of(graph, d)
    path = curves.solver_path(problem, 30, options)
    assert_allclose(path[0], model.X[30] / max(np.linalg.norm(model.X[30]) / problem.radius, 1))
    assert curves.vertex_likelihoods(graph, problem, 30).remaining(path)[-1] < 0.1

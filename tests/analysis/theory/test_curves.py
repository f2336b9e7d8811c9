import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import rdpg_core as rd
from rdpg_core.analysis.theory import default_vertex, likelihoods
from rdpg_core.estimators.likelihood.problem import Problem, problems
from rdpg_core.estimators.maximum import Options
from tests.graph_cases import ORDINARY, case


@pytest.mark.parametrize("name", ORDINARY)
def test_each_curve_peaks_at_its_estimate(name):
    graph, d, model = case(name)
    vertex = likelihoods.vertex_likelihoods(graph, Problem.of(graph, d), 30)
    assert vertex.exact.label == (likelihoods.ORACLE if graph.truth else likelihoods.PLUG_IN)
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
    vertex = likelihoods.vertex_likelihoods(graph, Problem.of(graph, d), 30)
    assert vertex.exact.function(np.array([[0.5]])) == pytest.approx(expected)


def test_negative_probabilities_earn_the_plug_in_likelihood_nothing():
    graph, d, _ = case("real")
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (500, d))
    vertex = likelihoods.vertex_likelihoods(graph, Problem.of(graph, d), 30, axes=(1, 3))
    assert vertex.exact.function(points).max() < 0
    assert_allclose(vertex.exact.maximiser[[0, 2]], vertex.surrogate.maximiser[[0, 2]])


@pytest.mark.parametrize("options", [Options(), Options("sgd", batch_size=20)])
def test_a_path_leads_from_the_ase_to_the_msle(options):
    graph, d, model = case("negative")
    problem = Problem.of(graph, d)
    path = likelihoods.solver_path(problem, 30, options)
    assert_allclose(path[0], model.X[30] / max(np.linalg.norm(model.X[30]) / problem.radius, 1))
    assert likelihoods.vertex_likelihoods(graph, problem, 30).remaining(path)[-1] < 0.1


@pytest.mark.parametrize("start", ["ase", "regularised"])
@pytest.mark.parametrize(
    ("scenario", "shape", "row", "side"),
    [
        ("directed_blocks", {}, 30, 1),
        ("two_mode_blocks", {}, 190, 1),
        ("count_blocks", {"shape": "directed"}, 30, 0),
        ("real_blocks", {"shape": "two-mode"}, 30, 0),
    ],
)
def test_each_kinds_curves_peak_at_its_estimate_near_the_truth(scenario, shape, row, side, start):
    graph = rd.simulate(scenario, 200, **shape)
    receiving, fit = graph.directed and side == 1, rd.estimate(graph, start=start)
    problem = problems(graph, 2, start=start)[side]
    vertex = likelihoods.vertex_likelihoods(graph, problem, row, receiving=receiving)
    top = vertex.surrogate.maximiser
    assert_allclose(top, (fit.in_positions if receiving else fit.positions)[row])
    nearby = top + 0.1 * vertex.standard_errors * np.random.default_rng(0).normal(size=(50, 2))
    assert vertex.surrogate.function(nearby).max() < vertex.surrogate.function(top[None])[0]
    assert vertex.remaining(np.array([vertex.truth, vertex.exact.maximiser])).max() < 4


def test_for_counts_the_oracle_is_the_poisson_likelihood():
    graph = rd.simulate("count_blocks", 100)
    vertex = likelihoods.vertex_likelihoods(graph, Problem.of(graph, 2), 30)
    X, counts = graph.truth.positions, graph.adjacency.toarray()[30]
    scales = 2, 3  # clear of the floor, below which the logarithm is continued
    expected = [stats.poisson.logpmf(counts, scale * X @ X[30]).sum() for scale in scales]
    found = vertex.exact.function(np.outer(scales, vertex.truth))
    assert np.diff(found) == pytest.approx(np.diff(expected))


def test_the_telling_vertex_has_curves_further_apart_than_most():
    graph = rd.simulate("degree_corrected", 200)
    problem = Problem.of(graph, 2)

    def parting(row, axis):
        vertex = likelihoods.vertex_likelihoods(graph, problem, row)
        grid = vertex.surrogate.maximiser[axis] + vertex.standard_errors[axis] * np.arange(-2, 3)
        values = np.array([vertex.section(curve, {axis: grid}) for curve in vertex.curves])
        return np.ptp(values - values[:, [2]], axis=0).max()

    usual = np.quantile([parting(row, 0) for row in range(0, 200, 10)], 0.75)
    row, (axis, _) = default_vertex.telling_vertex(graph, problem)
    assert parting(row, axis) > max(usual, 0.5)


@pytest.mark.parametrize("seed", range(3))
def test_the_telling_vertex_has_its_peaks_apart_where_the_estimates_differ(seed):
    graph = rd.simulate("block_model", 100, seed=seed, matrix=[[0.95, 0.75], [0.75, 0.85]])
    found = rd.likelihood_curves(graph, methods=["ose", "msle"])
    ose, msle = (fit.positions[found.row, found.axes[0]] for fit in found.fits)
    assert abs(ose - msle) > 0.25 * found.fits[1].standard_errors[found.row, found.axes[0]]
    assert not found.likelihoods.on_boundary

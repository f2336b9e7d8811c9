import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.estimators.likelihood import logarithm
from tests import plain
from tests.graph_cases import ORDINARY, case, in_standard_errors


@pytest.mark.parametrize("name", ORDINARY)
@pytest.mark.parametrize("radius", [1.0, 0.6])
@pytest.mark.usefixtures("unadjusted")
def test_newton_equals_a_constrained_optimiser(name, radius):
    graph, d, model = case(name)
    fit = rd.estimate(graph, d, "msle", radius=radius)
    expected = [model.maximiser(i, radius) for i in range(graph.n_vertices)]
    assert_allclose(fit.positions, expected, rtol=0, atol=1e-5)
    assert_allclose(fit.covariances, model.inverse_information(fit.positions), atol=1e-11)


def test_the_cases_have_interior_and_boundary_maximisers_and_negative_eigenvalues():
    fit = rd.estimate(*case("boundary")[:2])
    on_sphere = np.isclose(np.linalg.norm(fit.positions, axis=1), 1)
    assert 0 < on_sphere.sum() < len(on_sphere)
    assert (fit.details["on_boundary"] == on_sphere).all()
    assert f"{on_sphere.sum()} vertices" in fit.notes[0]
    assert -1 in rd.estimate(*case("negative")[:2]).signs


@pytest.mark.parametrize("batch_size", [500, 10**9])
@pytest.mark.parametrize(
    ("scenario", "n", "d"),
    [
        ("latent_curve", 1000, 1),
        ("latent_curve", 30, 1),
        ("rank_two", 300, 2),
        ("five_blocks", 800, 2),
    ],
)
def test_gradient_methods_reach_newtons_answer(scenario, n, d, batch_size):
    graph = rd.simulate(scenario, n)
    newton, sgd = rd.estimate(graph, d), rd.estimate(graph, d, solver="sgd", batch_size=batch_size)
    gaps = in_standard_errors(sgd.positions - newton.positions, newton)
    assert np.mean(gaps[~newton.details["on_boundary"]] < 0.1) >= 0.99
    assert np.linalg.norm(sgd.positions, axis=1).max() <= 1 + 1e-9


def test_one_step_of_full_descent_follows_the_gradient():
    graph, d, model = case("negative")
    fit = rd.estimate(graph, d, solver="sgd", batch_size=10**9, max_epochs=1, tolerance=1e-9)
    moves, gradients = fit.positions - model.X, model.gradient(..., model.X)
    cosines = (moves * gradients).sum(axis=1) / np.linalg.norm([moves, gradients], axis=2).prod(
        axis=0
    )
    assert_allclose(cosines[np.linalg.norm(model.X, axis=1) < 0.9], 1)


def test_vertices_that_did_not_converge_are_reported():
    graph, d, _ = case("boundary")
    fit = rd.estimate(graph, d, solver="sgd", max_epochs=1, a0=1e-4)
    stopped = (~fit.details["converged"]).sum()
    assert stopped > 0
    assert any(f"{stopped} vertices did not converge" in note for note in fit.notes)


def test_the_joint_estimate_is_a_stationary_point_of_the_exact_likelihood():
    graph = rd.simulate("two_blocks", 60, p=0.4, q=0.6)  # far from 0 and 1, for an interior maximum
    A, x = graph.adjacency.toarray(), rd.estimate(graph, 1, "mle").positions[:, 0]

    def log_likelihood(x):
        P = np.outer(x, x)
        return np.triu(A * np.log(P) + (1 - A) * np.log1p(-P)).sum()

    slopes = [(log_likelihood(x + h) - log_likelihood(x - h)) / 2e-6 for h in 1e-6 * np.eye(60)]
    assert np.abs(slopes).max() < 1e-2
    assert log_likelihood(x) > log_likelihood(rd.estimate(graph, 1, "ase").positions[:, 0])


def test_the_joint_estimate_states_its_limit():
    with pytest.raises(rd.InputError, match=r"at most 600.*MSLE"):
        rd.estimate(rd.simulate("five_blocks", 301), 2, "mle")


def test_the_continued_logarithm():
    u = np.linspace(-1, 2, 301)
    assert_allclose(logarithm.continued_log(u), plain.log_tau(u), atol=1e-9)
    assert_allclose(logarithm.continued_log_slope(u), plain.log_tau_slope(u))

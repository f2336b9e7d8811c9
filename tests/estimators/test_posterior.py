import numpy as np
import pytest
from scipy import stats

import rdpg_core as rd
from rdpg_core.estimators.kernels import streams
from rdpg_core.estimators.posterior import Options, run_chains
from rdpg_core.estimators.problem import Problem
from tests.graph_cases import case, plain_model


def assert_close(fit, rows, means, spreads):
    assert np.mean(np.abs(fit.positions[rows] - means) / spreads) < 0.1
    assert np.mean(np.abs(fit.standard_errors[rows] / spreads - 1)) < 0.1


def grid_around(fit, row):
    size = 2001 if fit.d == 1 else 91
    axes = fit.positions[row] + 6 * np.linspace(-1, 1, size)[:, None] * fit.standard_errors[row]
    return np.stack(np.meshgrid(*axes.T), axis=-1).reshape(-1, fit.d)


@pytest.mark.parametrize("name", ["curve", "boundary", "negative"])
@pytest.mark.parametrize("sampler", ["fast", "mh"])
@pytest.mark.parametrize("scale", [None, 0.15])
def test_moments_equal_brute_force_integration(name, sampler, scale):
    graph, d, model = case(name)
    prior = {"prior": "normal", "prior_scale": scale} if scale else {}
    fit = rd.estimate(graph, d, "bayes", sampler=sampler, **prior)
    rows, expected = np.arange(0, graph.n_vertices, 8), []
    for row in rows:
        points = grid_around(fit, row)
        log_prior = -(points**2).sum(axis=1) / (2 * scale**2) if scale else 0
        expected.append(model.moments(row, points, log_prior))
    assert_close(fit, rows, *np.swapaxes(expected, 0, 1))


def test_six_dimensions_against_a_long_chain():
    graph, rng = rd.load_example("les_miserables"), np.random.default_rng(0)
    model, fit = plain_model(graph, 6), rd.estimate(graph, 6, "bayes")
    rows = np.argsort(graph.degrees)[
        [0, 20, 40, 55, 65, 72, 75, 76]
    ]  # the last are on the boundary
    chains = [model.chain(row, fit.positions[row], 1600, 48, rng) for row in rows]
    assert_close(fit, rows, np.mean(chains, axis=1), np.std(chains, axis=1))


def test_chains_stay_in_the_ball_and_differ():
    graph, d, _ = case("boundary")
    chains = run_chains(Problem.of(graph, d), Options("mh", chains=3, draws=50, thin=2))
    assert chains.draws.shape == (graph.n_vertices, 3, 50, d)
    assert np.linalg.norm(chains.draws, axis=-1).max() <= 1
    assert not np.allclose(chains.draws[:, 0], chains.draws[:, 1])


def test_wider_proposals_are_accepted_less_often():
    problem = Problem.of(*case("curve")[:2])
    rates = [run_chains(problem, Options("mh", sigma=s)).acceptance.mean() for s in (0.2, None, 20)]
    assert rates[0] > 0.85 > rates[1] > 0.2 > rates[2]


def test_chains_that_never_move_are_reported_and_keep_a_covariance():
    fit = rd.estimate(*case("boundary")[:2], "bayes", sampler="mh", sigma=1e6, burn_in=0, draws=10)
    assert "hardly moved" in fit.notes[0]
    assert np.linalg.eigvalsh(fit.covariances).min() > 0


def test_the_random_streams_have_their_distributions():
    state = np.array([1], np.uint64)
    assert stats.kstest([streams.uniform(state) for _ in range(20_000)], "uniform").pvalue > 1e-3
    assert stats.kstest([streams.normal(state) for _ in range(20_000)], "norm").pvalue > 1e-3

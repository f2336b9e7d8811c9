import numpy as np
import pytest
from scipy import stats

import rdpg_core as rd
from rdpg_core.estimators.kernels import streams
from rdpg_core.estimators.kernels.metropolis import UNBOUNDED, approximate, expand
from rdpg_core.estimators.kernels.objective import select
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.likelihood.surrogate import build_surrogate
from rdpg_core.estimators.posterior import Options, run_chains
from tests.graph_cases import ORDINARY, case, plain_model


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
@pytest.mark.usefixtures("unadjusted")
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


@pytest.mark.usefixtures("unadjusted")
def test_six_dimensions_against_a_long_chain():
    graph, rng = rd.load_example("les_miserables"), np.random.default_rng(0)
    model, fit = plain_model(graph, 6), rd.estimate(graph, 6, "bayes", radius=1)
    rows = np.argsort(graph.degrees)[
        [0, 20, 40, 55, 65, 72, 75, 76]
    ]  # the last are on the boundary
    chains = [model.chain(row, fit.positions[row], 1600, 48, rng) for row in rows]
    assert_close(fit, rows, np.mean(chains, axis=1), np.std(chains, axis=1))


@pytest.mark.parametrize("name", ORDINARY)
def test_the_quadratic_expansion_is_never_wrong_by_more_than_it_says(name):
    graph, d, model = case(name)
    fit, surrogate = rd.estimate(graph, d), build_surrogate(Problem.of(graph, d))
    rng, bounds = np.random.default_rng(0), []
    for row, mode in enumerate(np.array(fit.positions)):
        expansion = expand(select(surrogate, row), mode)
        points = mode + rng.normal(size=(20, d)) * np.geomspace(1e-3, 1, 20)[:, None]
        heights, errors = np.transpose([approximate(expansion, x) for x in points])
        assert np.all(np.abs(heights - model.surrogate(row, points)) <= errors + 1e-9)
        bounds += list(errors)
    assert np.median(bounds) < 1 and max(bounds) == UNBOUNDED


def test_a_chain_takes_the_steps_of_one_that_sums_at_every_step():
    graph, d, model = case("boundary")
    problem = Problem.of(graph, d)
    chains = run_chains(problem, Options("mh", sigma=1.5, burn_in=0, draws=200, thin=1))
    lowers = np.linalg.cholesky(np.linalg.inv(model.inverse_information(model.X)))
    for row in np.flatnonzero(np.linalg.norm(chains.modes, axis=1) < 0.999)[:20]:
        x, state = chains.modes[row], problem.random_states()[row]
        for _ in range(d):
            streams.normal(state)  # spent on the starting point
        for drawn in chains.draws[row, 0]:
            noise = [streams.normal(state) for _ in range(d)]
            proposal = x + 1.5 * np.linalg.solve(lowers[row].T, noise)
            gain = model.surrogate(row, proposal) - model.surrogate(row, x)
            if proposal @ proposal <= 1 and np.log(streams.uniform(state)) < gain:
                x = proposal
            np.testing.assert_allclose(drawn, x, atol=1e-9)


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

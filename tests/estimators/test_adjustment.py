"""Regions where the floor binds, and the work that the estimates share."""

import gc
import weakref
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rdpg_core as rd
from rdpg_core.analysis.theory.normal_limit import vertex_posterior
from rdpg_core.estimators import posterior, sharing, spot_check
from rdpg_core.estimators.adjustment import adjustment
from rdpg_core.estimators.likelihood.blocks import Blocks
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.parallel import threads
from tests.sparse_blocks import coverage_and_width, sparse_blocks

MODELS = {
    "blocks, d = 2": ("degree_corrected", 1500, 2, 20, {}),
    "blocks, d = 8": ("degree_corrected", 1500, 8, 20, {}),
    "blocks, d = 16": ("degree_corrected", 2000, 16, 20, {}),
    "mixed": ("mixed_membership", 1500, 8, 40, {}),
    "directed": ("directed_blocks", 1000, 6, 20, {}),
    "two-mode": ("two_mode_blocks", 2000, 6, 20, {}),
    "counts": ("count_blocks", 1000, 6, 30, {"dispersion": 1}),
}


@cache
def graph_of(name):
    scenario, n, d, degree, model = MODELS[name]
    return sparse_blocks(scenario, n, d, degree, **model), d


@pytest.mark.parametrize("name", MODELS)
def test_regions_on_sparse_blocks_have_the_right_width(name):
    graph, d = graph_of(name)
    for method in ("ose", "msle", "bayes"):
        covered, width = coverage_and_width(rd.estimate(graph, d, method, start="regularised"))
        assert 0.91 <= covered <= 0.97 and 0.8 <= width <= 1.15


def test_exact_and_approximate_sums_give_the_same_regions():
    graph, d = graph_of("blocks, d = 2")
    one, other = (rd.estimate(graph, d, exact=exact) for exact in (True, False))
    assert "landmarks" in other.notes[-1]
    assert np.quantile(np.abs(one.standard_errors / other.standard_errors - 1), 0.99) < 0.05


def test_the_regions_of_eb_still_cover():
    graph, d = graph_of("mixed")
    assert coverage_and_width(rd.estimate(graph, d, "eb", start="regularised"))[0] > 0.93


@pytest.mark.parametrize(
    ("scenario", "n", "d"), [("latent_curve", 300, 1), ("five_blocks", 600, 2)]
)
def test_nothing_moves_where_the_floor_never_binds(scenario, n, d):
    problem = Problem.of(graph := rd.simulate(scenario, n), d)
    fit = rd.estimate(graph, d)
    assert_array_equal(fit.covariances, problem.inverse_information(fit.positions))


def test_the_adjusted_covariance_is_near_the_sandwich_of_the_true_probabilities():
    graph = sparse_blocks("degree_corrected", 1200, 4, 40, leaving=0.1)
    problem, X = Problem.of(graph, 4), graph.truth.positions
    Y, P, w = problem.columns.positions, X @ X.T, problem.pair_weights(problem.variance)
    H, M = (np.einsum("ij,ja,jb->iab", v, Y, Y, optimize=True) for v in (w, w**2 * P * (1 - P)))
    true = np.linalg.inv(H) @ M @ np.linalg.inv(H)

    def width(covariances):
        return np.median(np.linalg.det(covariances) / np.linalg.det(true)) ** (1 / 8)

    assert width(rd.estimate(graph, 4).covariances) == pytest.approx(1, abs=0.1)
    assert width(np.linalg.inv(H)) > 1.5


@pytest.mark.parametrize("name", ["blocks, d = 2", "counts"])
def test_the_cells_affinities_are_their_links_over_those_that_degrees_predict(name):
    problem = Problem.of(*graph_of(name))
    blocks, A = Blocks.of(problem), problem.links.toarray()
    Z = np.eye(len(blocks.centres))[blocks.cells_of(problem.start)]
    expected = np.outer(*[problem.rows.rates @ Z] * 2)
    assert_allclose(blocks.affinities * expected, Z.T @ A @ Z, atol=1, rtol=0.02)


def test_weights_that_vary_more_than_the_fit_thinks_widen_the_regions():
    graph, d = graph_of("blocks, d = 2")
    sources, targets = graph.edges()
    wild = (graph.attributes["block"].to_numpy()[[sources, targets]] == 1).all(axis=0)
    rng = np.random.default_rng(0)
    weights = np.where(wild, rng.geometric(0.1, len(wild)), 1.0)
    counts = replace(graph, weighted=True, truth=None).with_edges(sources, targets, weights)
    dispersions = Blocks.of(Problem.of(counts, d, start="regularised")).dispersions
    assert dispersions.min() == 1 and dispersions.max() > 1.2


def test_a_few_vertices_are_adjusted_as_they_are_among_all():
    problem = Problem.of(*graph_of("blocks, d = 8"))
    whole, part = adjustment(problem), adjustment(problem.take(rows := np.array([700, 3, 41])))
    assert_allclose(part.maps, whole.maps[np.searchsorted(whole.rows, rows)], atol=1e-10)


def test_a_strong_prior_is_not_narrowed_further():
    graph, d = graph_of("blocks, d = 2")
    fit = rd.estimate(graph, d, "bayes", prior="normal", prior_scale=1e-3)
    assert_allclose(np.median(fit.standard_errors), 1e-3, rtol=0.1)


def test_the_draws_that_are_plotted_have_the_spread_of_the_regions():
    graph, d = graph_of("blocks, d = 2")
    fit, problem = rd.estimate(graph, d, "bayes"), Problem.of(graph, d)
    vertex = vertex_posterior(problem, 5, posterior.Options("mh", draws=4000))
    assert vertex.adjusted and vertex.distance(1) < 0.05
    assert_allclose(vertex.draws[0].std(axis=0), fit.standard_errors[5], rtol=0.07)
    assert_allclose(vertex.standard_errors, rd.estimate(graph, d).standard_errors[5])


def test_no_estimate_depends_on_the_threads_or_on_which_came_before_it():
    graph, d = graph_of("blocks, d = 8")
    shared = replace(graph)
    together = [rd.estimate(shared, d, method) for method in PAPER_METHODS]
    for fit in together:
        with threads(3):
            alone = rd.estimate(replace(graph), d, fit.method)
        assert_array_equal(alone.positions, fit.positions)
        assert_array_equal(alone.covariances, fit.covariances)


def test_the_spot_check_runs_once_for_all_methods(monkeypatch):
    calls, errors = [], spot_check.approximation_errors
    monkeypatch.setattr(spot_check, "approximation_errors", lambda p: calls.append(1) or errors(p))
    graph = rd.simulate("block_model", 100)
    notes = {rd.estimate(graph, 2, method, exact=False).notes[-1] for method in PAPER_METHODS}
    assert len(calls) == len(notes) == 1


def test_shared_work_is_counted_each_time_and_goes_with_its_graph(monkeypatch):
    ticks = iter(range(100))
    monkeypatch.setattr(sharing.time, "perf_counter", lambda: next(ticks))
    work, problem = sharing.shared(lambda p: p.start + 1), Problem.of(rd.simulate("block_model"), 2)
    result = weakref.ref(work(problem))
    before = sharing.clock()
    assert work(problem) is result()
    assert sharing.clock() - before == pytest.approx(2)  # one tick, and the one that was saved
    del problem
    gc.collect()
    assert result() is None

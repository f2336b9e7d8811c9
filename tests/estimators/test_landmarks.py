"""The approximate sums for large sparse graphs."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.estimators import costs
from rdpg_core.estimators.likelihood import landmarks
from rdpg_core.estimators.likelihood.problem import Problem
from tests.heavy_tails import heavy_tailed


def test_cells_and_sample_together_hold_every_vertex_once():
    problem = Problem.of(heavy_tailed(3000, 3), 3, exact=False)
    Y = problem.columns.positions
    for marks in (problem.cells, problem.landmarks):
        assert_allclose(marks.shares.sum(axis=0), 1)
        total = marks.sum_of_products(np.ones(3000)).sum(axis=0)
        assert_allclose(total, (Y.T @ Y)[np.tril_indices(3)], atol=1e-9)
    assert len(problem.landmarks.side.rates) <= 3 * costs.cells_for(3) + 1


def test_cells_are_compact_and_keep_the_mean():
    rng = np.random.default_rng(0)
    corners = 10 * rng.normal(size=(8, 3))
    cloud = np.repeat(corners, 100, axis=0) + 0.01 * rng.normal(size=(800, 3))
    centres, counts = landmarks.centroids(cloud, 8)
    assert counts.tolist() == [100] * 8
    assert_allclose(counts @ centres, cloud.sum(axis=0))
    assert len(landmarks.centroids(np.repeat(corners[:3], 50, axis=0), 20)[1]) == 3


@pytest.mark.parametrize(("d", "start"), [(2, "ase"), (8, "ase"), (8, "regularised")])
def test_they_match_exact_sums_with_uneven_degrees(d, start):
    graph = heavy_tailed(5000, d)
    for method in ("ase", "ose", "msle", "bayes"):
        exact, fast = (rd.estimate(graph, d, method, start=start, exact=on) for on in (True, False))
        errors = np.abs(fast.positions - exact.positions) / exact.standard_errors
        assert np.median(errors) <= 0.05
        assert np.quantile(errors, 0.99) <= 0.3
        assert np.median(np.abs(fast.standard_errors / exact.standard_errors - 1)) < 0.02
        assert "exact sums" in exact.notes[-1]
        assert "landmarks" in fast.notes[-1]


def test_size_chooses_the_sums():
    assert costs.uses_exact_sums(2000**2 / 2, 10**4, 2)
    assert not costs.uses_exact_sums(100_000**2 / 2, 2 * 10**6, 2)


def test_stochastic_gradients_visit_every_pair_and_say_so():
    fit = rd.estimate(rd.simulate("two_blocks"), 1, solver="sgd", exact=False)
    assert "exact sums" in fit.notes[-1]


def test_no_estimate_makes_a_matrix_of_all_pairs():
    n = 4000
    graph = rd.simulate("degree_corrected", n, 0.05)
    rd.estimate(rd.simulate("two_blocks"), 1, "eb")  # loading the kernels takes memory too
    tracemalloc.start()
    for method in ("ase", "ose", "msle", "bayes", "eb"):
        rd.estimate(graph, 2, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n * n / 5

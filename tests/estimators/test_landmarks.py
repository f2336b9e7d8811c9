"""The approximate sums for large sparse graphs."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.estimators.landmarks import summarise, uses_exact_sums
from tests.graph_cases import in_standard_errors


def test_landmarks_keep_the_count_mean_and_covariance():
    cloud = np.random.default_rng(0).lognormal(size=(5000, 3))
    marks = summarise(cloud, 40)
    assert len(marks.counts) <= 240
    assert marks.counts.sum() == pytest.approx(5000)
    assert_allclose(marks.points @ marks.counts, cloud.sum(axis=0))
    assert_allclose(marks.points * marks.counts @ marks.points.T, cloud.T @ cloud)


@pytest.mark.parametrize("d", [2, 4])
def test_they_match_exact_sums_with_uneven_degrees(d):
    blocks = 0.1 + 0.7 * np.eye(d)
    graph = rd.simulate("degree_corrected", 10_000, 0.1, matrix=blocks, spread=20)
    for method in ("ose", "msle", "bayes")[: 3 if d == 2 else 2]:
        exact, fast = (rd.estimate(graph, d, method, exact=flag) for flag in (True, False))
        errors = in_standard_errors(fast.positions - exact.positions, exact)
        assert np.median(errors) <= 0.05
        assert np.quantile(errors, 0.99) <= 0.5
        assert np.median(np.abs(fast.standard_errors / exact.standard_errors - 1)) < 0.02
        assert "exact sums" in exact.notes[-1]
        assert "landmarks" in fast.notes[-1]


def test_size_chooses_the_sums():
    assert uses_exact_sums(2000, 10**6, 2)
    assert not uses_exact_sums(100_000, 2 * 10**6, 2)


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

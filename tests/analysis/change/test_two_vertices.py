from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import rdpg_core as rd
from rdpg_core.analysis.change.two_vertices import compare_vertices


@pytest.fixture(scope="module")
def fit():
    return rd.estimate(rd.simulate("block_model", n=300, matrix=[[0.3, 0.15], [0.15, 0.3]]), d=2)


def test_vertices_of_one_block_pass_and_of_two_blocks_do_not(fit):
    alike = [compare_vertices(fit, row, row + 1) for row in range(0, 300, 2)]
    assert np.mean([pair.same_position <= 0.05 for pair in alike]) <= 0.08
    assert np.mean([pair.same_direction <= 0.05 for pair in alike]) <= 0.08
    unlike = [compare_vertices(fit, row, 299 - row) for row in range(50)]
    assert np.mean([pair.same_direction <= 0.05 for pair in unlike]) > 0.9


def test_a_longer_position_has_the_same_direction(fit):
    positions = fit.positions.copy()
    positions[1] = 2 * positions[0]
    found = compare_vertices(replace(fit, positions=positions), "0", "1")
    assert found.same_position < 1e-6
    assert found.same_direction > 0.99
    assert "more active" in found.sentence


def test_with_little_noise_it_is_walds_test(fit):
    positions, covariances = fit.positions.copy(), np.tile(1e-8 * np.eye(2), (300, 1, 1))
    positions[:2] = [[0.5, 0], [0.5 + 2e-4, 3e-4]]
    found = compare_vertices(replace(fit, positions=positions, covariances=covariances), 0, 1)
    assert found.same_position == pytest.approx(chi2.sf(6.5, 2), rel=1e-3)
    assert found.same_direction == pytest.approx(chi2.sf(4.5, 1), rel=1e-2)


def test_a_directed_graph_counts_both_roles():
    links = np.random.default_rng(0).random((80, 80)) < np.where(np.arange(80) < 40, 0.7, 0.2)
    fit = rd.estimate(rd.as_graph(links, directed=True), d=1)
    assert compare_vertices(fit, 0, 79).same_position < 1e-6  # They differ only as receivers.


def test_bad_pairs_are_refused(fit):
    with pytest.raises(rd.InputError, match="No vertex is named"):
        compare_vertices(fit, "0", "nobody")
    table = np.random.default_rng(0).random((20, 30)) < 0.4
    with pytest.raises(rd.InputError, match="different sides"):
        compare_vertices(rd.estimate(rd.as_graph(table, two_mode=True), d=1), 0, 49)

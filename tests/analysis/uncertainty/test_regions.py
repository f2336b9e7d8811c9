"""Alignment, coverage, its calibration, and the limit theory."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import orthogonal_procrustes

import rdpg_core as rd
from rdpg_core.analysis import alignment
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.analysis.theory import limits
from rdpg_core.analysis.uncertainty import regions
from rdpg_core.analysis.uncertainty.calibration import estimate_coverage
from tests.graph_cases import AWKWARD


def test_alignment_is_procrustes():
    source, target = np.random.default_rng(0).normal(size=(2, 30, 3))
    turn = orthogonal_procrustes(source, target)[0]
    assert alignment.squared_error(source, target) == pytest.approx(
        ((source @ turn - target) ** 2).sum()
    )


def test_an_outline_lies_on_its_region():
    covariance, centre = np.array([[[2.0, 0.7], [0.7, 0.5]]]), np.array([[1.0, -1.0]])
    outline = regions.outlines(centre, covariance, 5.99)[0]
    assert_allclose(regions.squared_distances(outline - centre, covariance), 5.99)


@pytest.mark.parametrize("method", ["msle", "bayes"])
@pytest.mark.parametrize(("n", "rho", "low"), [(500, 1.0, 0.93), (2000, 0.2, 0.89)])
def test_calibration_mends_regions_that_cover_too_little(method, n, rho, low):
    shares = []
    for seed in range(8 if n == 500 else 2):
        graph = rd.simulate("five_blocks", n, rho, seed)
        fit = rd.estimate(graph, 2, method)
        calibrated = rd.calibrate(fit, seed=seed)
        assert calibrated.positions is fit.positions
        shares.append([regions.coverage(f, graph.truth.positions) for f in (fit, calibrated)])
    before, after = np.mean(shares, axis=0)
    assert before < low <= after <= 0.97


def test_calibration_leaves_good_regions_alone_and_does_not_compound():
    fit = rd.estimate(rd.simulate("latent_curve"), 1)
    once = rd.calibrate(fit)
    assert_allclose(once.standard_errors, fit.standard_errors, rtol=0.06)
    assert_allclose(rd.calibrate(once).covariances, once.covariances)
    assert "assumes the model" in once.notes[-1]


def test_simulating_from_the_fit_finds_the_real_coverage():
    graphs = [rd.simulate("five_blocks", 500, seed=seed) for seed in range(6)]
    real = np.mean([regions.coverage(rd.estimate(g), g.truth.positions) for g in graphs])
    assert estimate_coverage(rd.estimate(graphs[0])).share == pytest.approx(real, abs=0.04)


@pytest.mark.parametrize("method", ["msle", "bayes"])
@pytest.mark.parametrize(("options", "low", "high"), [({}, 0.9, 0.97), ({"radius": 1}, 0, 0.02)])
def test_coverage_is_told_truly_when_positions_lie_outside_the_ball(method, options, low, high):
    graph = rd.simulate("block_model", 600, matrix=0.9 - 0.8 * np.eye(3))
    fit = rd.estimate(graph, 3, method, **options)
    assert low <= regions.coverage(fit, graph.truth) <= high
    assert low <= estimate_coverage(fit).share <= high


@pytest.mark.parametrize("name", ["complete", "star", "disconnected", "two vertices", "matching"])
def test_awkward_graphs_are_calibrated_or_refused(name):
    try:
        assert np.isfinite(rd.calibrate(rd.estimate(AWKWARD[name], 1)).covariances).all()
    except rd.InputError as error:
        assert "too sparse" in str(error)


def test_the_limits_have_their_closed_form_for_one_block():
    truth = rd.simulate("two_blocks", 100, p=0.6, q=0.6).truth
    for method in ("ase", "msle"):
        assert limits.limiting_sse(truth, method) == pytest.approx(1 - 0.6**2)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_a_comparison_scores_fits_of_any_dimension(d):
    graph = rd.simulate("block_model", 200)
    fits = [rd.estimate(graph, d, method) for method in ("ase", "msle")]
    comparison = EstimateComparison.of(fits)
    errors = [alignment.squared_error(fit.positions, graph.truth.positions) for fit in fits]
    assert comparison.to_frame()["SSE"].tolist() == errors
    assert comparison.truth.shape == (200, d)
    if d == 2:
        assert ((comparison.clouds[1].positions - comparison.truth) ** 2).sum() == pytest.approx(
            errors[1]
        )

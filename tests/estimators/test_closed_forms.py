"""The ASE and the OSE, against dense linear algebra."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse.linalg import ArpackNoConvergence

import rdpg_core as rd
from rdpg_core.estimators.starts import eigenpairs
from tests import plain
from tests.graph_cases import ORDINARY, case, plain_model


@pytest.mark.parametrize(
    "n", [60, 260, 700]
)  # the dense solver, ARPACK, and ARPACK with our kernel
def test_the_embedding_keeps_the_largest_eigenvalues_with_their_signs(n):
    graph = rd.simulate("block_model", n, matrix=[[0.1, 0.7], [0.7, 0.3]])
    values, vectors = np.linalg.eigh(graph.adjacency.toarray())
    fit = rd.estimate(graph, 2, "ase")
    expected = vectors[:, [-1, 0]] * values[[-1, 0]] @ vectors[:, [-1, 0]].T
    assert fit.signs.tolist() == [1, -1]
    assert_allclose(fit.positions * fit.signs @ fit.positions.T, expected, atol=1e-8)


def test_the_dense_solver_takes_over_when_arpack_fails(monkeypatch):
    expected = rd.estimate(rd.simulate("block_model", 260), 2, "ase").positions

    def fail(*_, **__):
        raise ArpackNoConvergence("no", [], [])

    monkeypatch.setattr(eigenpairs, "eigsh", fail)
    assert_allclose(
        rd.estimate(rd.simulate("block_model", 260), 2, "ase").positions, expected, atol=1e-8
    )


@pytest.mark.parametrize("name", ORDINARY)
@pytest.mark.usefixtures("unadjusted")
def test_the_ase_has_the_sandwich_covariance(name):
    graph, d, model = case(name)
    assert_allclose(rd.estimate(graph, d, "ase").covariances, model.sandwich(), atol=1e-12)


@pytest.mark.parametrize("name", ORDINARY)
@pytest.mark.usefixtures("unadjusted")
def test_the_one_step_estimate_and_its_covariance(name):
    graph, d, model = case(name)
    fit = rd.estimate(graph, d, "ose")
    assert_allclose(fit.positions, model.one_step(), atol=1e-9)
    assert_allclose(fit.covariances, model.inverse_information(fit.positions), atol=1e-11)


def test_sums_that_span_several_strips():
    graph = rd.simulate("five_blocks", 1300)
    model = plain_model(graph, 3)
    assert_allclose(rd.estimate(graph, 3, "ose").positions, model.one_step(), atol=1e-9)
    assert_allclose(rd.estimate(graph, 3, "msle").positions[5], model.maximiser(5), atol=1e-5)


def test_the_unguarded_one_step_estimate_is_unstable_near_probability_one():
    graph, d, model = case("boundary")
    assert_allclose(
        rd.estimate(graph, d, "ose", guard=False).positions, model.one_step(False), atol=1e-6
    )
    large = rd.simulate("five_blocks", 1000)
    ase, guarded, wild = (
        rd.estimate(large, 2, method, **options).positions
        for method, options in [("ase", {}), ("ose", {}), ("ose", {"guard": False})]
    )
    assert np.abs(wild - ase).max() > 3 * np.abs(guarded - ase).max()


def test_the_plain_embedding_is_the_same_up_to_signs():
    _, d, model = case("negative")
    positions, signs = plain.embedding(model.A, d)
    assert_allclose(positions * signs @ positions.T, model.P, atol=1e-9)

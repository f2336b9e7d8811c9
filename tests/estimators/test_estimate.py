"""What `estimate` promises whatever the method."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from threadpoolctl import threadpool_info

import rdpg_core as rd
from rdpg_core.parallel import interruptible, threads
from tests.graph_cases import AWKWARD, case

VARIANTS = [
    *((method, {}) for method in ("ase", "ose", "msle", "bayes", "eb")),
    ("ose", {"guard": False}),
    ("msle", {"solver": "sgd", "max_epochs": 20}),
    ("bayes", {"sampler": "mh", "burn_in": 50, "draws": 30}),
    ("bayes", {"exact": False}),
]


def assert_sound_or_refused(graph, d, method, **options):
    try:
        fit = rd.estimate(graph, d, method, **options)
    except rd.InputError as error:
        assert str(error).endswith(".")
        return None
    assert np.isfinite(fit.positions).all()
    assert np.linalg.eigvalsh(fit.covariances).min() > 0
    return fit


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_graphs_give_finite_results_or_a_clear_error(name):
    graph = rd.as_graph(AWKWARD[name])
    joint = [("mle", {})] * (graph.n_vertices < 15)
    for d in (1, 2, 3):
        for method, options in VARIANTS + joint:
            fit = assert_sound_or_refused(graph, d, method, **options)
            assert fit or d > 1 or not graph.n_edges


@settings(max_examples=60)
@given(
    st.integers(2, 25),
    st.floats(0.02, 1),
    st.integers(1, 4),
    st.integers(0, 999),
    st.sampled_from(VARIANTS),
)
def test_random_small_graphs_do_too(n, density, d, seed, variant):
    upper = np.triu(np.random.default_rng(seed).random((n, n)) < density)
    assert_sound_or_refused(upper | upper.T, d, variant[0], **variant[1])


@pytest.mark.parametrize(
    ("graph", "arguments", "message"),
    [
        (AWKWARD["empty"], {}, "no edges"),
        (AWKWARD["path"], {"d": 12}, "from 1 to 11"),
        (AWKWARD["path"], {"d": 1.5}, "whole number"),
        (AWKWARD["star"], {"d": 3}, "rank 2"),
        (AWKWARD["large star"], {"d": 3}, "rank 2"),
        ([[0, np.nan], [1, 0]], {}, "NaN"),
        (AWKWARD["path"], {"method": "svd"}, "'msle'"),
        (AWKWARD["path"], {"sampler": "mh"}, "no option 'sampler'"),
        (AWKWARD["path"], {"seed": -1}, "seed"),
        (AWKWARD["path"], {"exact": "yes"}, "True or False"),
        (AWKWARD["path"], {"method": "bayes", "draws": 0}, "draws"),
    ],
)
def test_errors_name_the_cause(graph, arguments, message):
    with pytest.raises(rd.InputError, match=message):
        rd.estimate(graph, **arguments)


@pytest.mark.parametrize(("method", "options"), VARIANTS)
def test_the_number_of_threads_changes_nothing(method, options):
    fits = []
    for number in (1, 3):
        with threads(number):
            fits.append(rd.estimate(rd.simulate("five_blocks", 700), 2, method, 5, **options))
    assert_array_equal(fits[0].positions, fits[1].positions)
    assert_array_equal(fits[0].covariances, fits[1].covariances)


def test_fits_in_many_threads_at_once_are_those_made_alone():
    def fit(seed):  # small enough for the dense solver, which threaded BLAS would round otherwise
        return rd.estimate(rd.simulate("five_blocks", 190, seed=seed), 2, "bayes").positions

    alone, blas_before = list(map(fit, range(12))), threadpool_info()
    with ThreadPoolExecutor(6) as pool:
        assert_array_equal(list(pool.map(fit, range(12))), alone)
    assert threadpool_info() == blas_before


def test_a_fit_can_be_interrupted():
    def stop():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), interruptible(stop):
        rd.estimate(rd.simulate("five_blocks", 500))


@pytest.mark.parametrize("method", ["ase", "ose", "msle"])
def test_reordering_the_vertices_reorders_the_fit(method):
    graph, d, _ = case("negative")
    order = np.random.default_rng(0).permutation(graph.n_vertices)
    expected = rd.estimate(graph, d, method).positions[order]
    assert_allclose(rd.estimate(graph.subgraph(order), d, method).positions, expected, atol=1e-7)


def test_a_fit_is_frozen_and_describes_itself():
    graph, d, _ = case("negative")
    fit = rd.estimate(graph, d)
    x, y = fit.positions[[0, -1]]
    assert fit.edge_probability([0], [119]) == pytest.approx([x[0] * y[0] - x[1] * y[1]])
    assert list(fit.to_frame()) == ["vertex", "x1", "x2", "se1", "se2"]
    assert repr(fit).startswith("Fit(method='msle', 120 vertices, d=2, signs=+-")
    with pytest.raises(rd.InputError, match="0 to 119"):
        fit.edge_probability([0], [120])
    with pytest.raises(FrozenInstanceError):
        fit.method = "ase"
    with pytest.raises(ValueError, match="read-only"):
        fit.positions[0] = 0

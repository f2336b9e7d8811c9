"""Directed, two-mode and weighted graphs, and the regularised start, against dense formulas."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse

import rdpg_core as rd
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.estimators.placement import place
from rdpg_core.graphs.graph import numbered_graph
from rdpg_core.parallel import threads
from tests import plain

KINDS = {
    "undirected": ("degree_corrected", {}),
    "mixed signs": ("degree_corrected", {"matrix": [[0.1, 0.9], [0.9, 0.3]]}),
    "directed": ("directed_blocks", {}),
    "two-mode": ("two_mode_blocks", {"ratio": 2}),
    "counts": ("count_blocks", {"dispersion": 1}),
    "directed counts": ("count_blocks", {"shape": "directed"}),
    "real": ("real_blocks", {}),
    "two-mode real": ("real_blocks", {"shape": "two-mode"}),
}
STARTS = ("ase", "regularised")


@cache
def graph_of(kind, n=120):
    graph = rd.simulate(KINDS[kind][0], n, **KINDS[kind][1])
    return graph.subgraph(np.random.default_rng(0).permutation(n))  # the two sides are mixed up


def sides(fit):
    """For each side: its plain model, and its positions and covariances in this fit."""
    graph, A = fit.graph, fit.graph.adjacency.toarray()
    start, noise = rd.estimate(graph, fit.d, "ase", start=fit.start), fit.details["noise"]
    constant, linear, square = noise.variance[:3]
    coefficients = {"counts": ("counts", linear, square), "real values": ("real", constant, square)}
    rows, columns = (graph.sides == side if graph.two_mode else slice(None) for side in (0, 1))
    ends = [
        (A[rows][:, columns], start.in_positions[columns], fit.positions, fit.covariances, rows),
        (
            A[rows][:, columns].T,
            start.positions[rows],
            fit.in_positions,
            fit.in_covariances,
            columns,
        ),
    ]
    posed = problems(graph, fit.d, start=fit.start)
    for (links, others, positions, covariances, own), problem in zip(ends, posed, strict=False):
        regularised = fit.start == "regularised"
        model = plain.Rows(
            links,
            others * fit.signs,
            regularised,
            problem.self_influence,
            coefficients.get(noise.name),
        )
        yield model, positions[own], covariances[own]


every = pytest.mark.parametrize(("kind", "start"), [(k, s) for k in KINDS for s in STARTS])


@every
@pytest.mark.usefixtures("unadjusted")
def test_the_start_and_its_sandwich(kind, start):
    fit = rd.estimate(graph_of(kind), 2, "ase", start=start)
    moments = []
    for model, positions, covariances in sides(fit):
        assert_allclose(positions @ model.Y.T, model.P, atol=1e-8)
        assert_allclose(covariances, model.sandwich(), atol=1e-10)
        moments += [positions.T @ positions, model.Y.T @ model.Y]
    assert_allclose(moments[0], moments[1], atol=1e-8)  # balanced, so a rotation can align it


@every
@pytest.mark.usefixtures("unadjusted")
def test_the_one_step_estimate(kind, start):
    for model, positions, covariances in sides(rd.estimate(graph_of(kind), 2, "ose", start=start)):
        assert_allclose(positions, model.least_squares()[0], atol=1e-8)
        assert_allclose(covariances, model.inverse_information(positions), atol=1e-10)


@every
@pytest.mark.usefixtures("unadjusted")
def test_the_maximiser_and_the_posterior(kind, start):
    graph = graph_of(kind)
    fits = (rd.estimate(graph, 2, method, start=start, radius=10) for method in ("msle", "bayes"))
    for (model, modes, covariances), (_, means, spreads) in zip(*map(sides, fits), strict=True):
        assert_allclose(covariances, model.inverse_information(modes), atol=1e-10)
        if graph.weighted:  # the surrogate is a quadratic
            expected, inverse = model.least_squares()
            assert_allclose([modes, means], [expected, expected], atol=1e-8)
            assert_allclose(spreads, inverse, atol=1e-10)
            continue
        for i in range(0, len(modes), 20):
            best = optimize.minimize(lambda x, i=i, m=model: -m.surrogate(i, x), [0, 0], tol=1e-9)
            assert_allclose(modes[i], best.x, atol=1e-5)
            errors = np.sqrt(np.diag(spreads[i]))
            grid = np.meshgrid(*(modes[i] + np.linspace(-6, 6, 41)[:, None] * errors).T)
            points = np.stack(grid, axis=-1).reshape(-1, 2)
            weights = np.exp(model.surrogate(i, points) + best.fun)
            mean = np.average(points, 0, weights)
            assert np.abs((means[i] - mean) / errors).max() < 0.05
            assert_allclose(errors**2, np.average((points - mean) ** 2, 0, weights), rtol=0.1)


@pytest.mark.parametrize("kind", ["undirected", "directed", "two-mode"])
def test_stochastic_gradients_and_chains_reach_the_same_answers(kind):
    graph, given = graph_of(kind), {"start": "regularised"}
    for method, option in (("msle", {"solver": "sgd"}), ("bayes", {"sampler": "mh"})):
        usual, other = (rd.estimate(graph, 2, method, **given, **more) for more in ({}, option))
        gaps = np.abs(other.in_positions - usual.in_positions) / usual.in_standard_errors
        assert np.mean(gaps) < 0.1


@pytest.mark.parametrize("kind", ["directed", "counts", "two-mode real"])
def test_landmarks_serve_every_kind_on_any_number_of_threads(kind):
    graph, fits = graph_of(kind, 1700), []
    for number in (1, 3):
        with threads(number):
            fits.append(rd.estimate(replace(graph), start="regularised", exact=False))
    exact = rd.estimate(graph, start="regularised", exact=True)
    assert "landmarks" in fits[0].notes[-1]
    assert_array_equal(fits[0].in_positions, fits[1].in_positions)
    errors = np.abs(fits[0].in_positions - exact.in_positions) / exact.in_standard_errors
    assert np.median(errors) < 0.05 and np.quantile(errors, 0.99) < 0.3
    assert np.median(np.abs(fits[0].standard_errors / exact.standard_errors - 1)) < 0.02


@pytest.mark.parametrize("dispersion", [0, 2])
def test_overdispersion_is_found(dispersion):
    graph = rd.simulate("count_blocks", 400, dispersion=dispersion)
    variance, mean = rd.estimate(graph).details["noise"].variance, graph.adjacency.mean()
    assert variance.linear + variance.square * mean == pytest.approx(1 + dispersion * mean, rel=0.1)


@pytest.mark.parametrize("kind", ["counts", "real"])
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_unit_of_the_weights_does_not_matter(kind, unit):
    graph = graph_of(kind)
    graph = (
        graph.with_edges(*(ends[::3] for ends in graph.weighted_edges()))
        if kind == "counts"
        else graph
    )
    usual, scaled = (rd.estimate(replace(graph, adjacency=graph.adjacency * u)) for u in (1, unit))
    assert_allclose(scaled.positions, usual.positions * np.sqrt(unit), rtol=1e-6)
    assert_allclose(scaled.standard_errors, usual.standard_errors * np.sqrt(unit), rtol=1e-6)


def test_weights_too_large_to_square_are_refused():
    graph = graph_of("real")
    with pytest.raises(rd.InputError, match="another unit"):
        rd.estimate(replace(graph, adjacency=graph.adjacency * 1e200))


def test_what_a_fit_says_of_a_pair_follows_the_kind():
    directed, two_mode = rd.estimate(graph_of("directed")), rd.estimate(graph_of("two-mode"))
    product = directed.positions[3] @ directed.in_positions[5]
    assert (
        directed.edge_probability(3, 5) == directed.expected_weight(3, 5) == pytest.approx(product)
    )
    assert list(directed.to_frame())[-4:] == ["in_x1", "in_x2", "in_se1", "in_se2"]
    one, other = (np.flatnonzero(two_mode.graph.sides == side) for side in (0, 1))
    assert not two_mode.edge_probability(one[:, None], one).any()
    assert two_mode.edge_probability(one[:, None], other).sum() == pytest.approx(
        two_mode.graph.n_edges, rel=0.03
    )
    counts, real, everyone = (
        rd.estimate(graph_of("counts")),
        rd.estimate(graph_of("real")),
        np.arange(120),
    )
    pairs = everyone[:, None], everyone
    assert counts.edge_probability(*pairs).sum() == pytest.approx(
        counts.graph.adjacency.nnz, rel=0.05
    )
    assert_allclose(real.expected_weight(*pairs), real.positions * real.signs @ real.positions.T)
    with pytest.raises(rd.InputError, match="expected_weight"):
        real.edge_probability(0, 1)


@pytest.mark.parametrize("kind", ["undirected", "counts", "directed", "two-mode"])
@pytest.mark.parametrize("method", ["msle", "eb"])
def test_a_vertex_placed_as_a_newcomer_lands_where_it_was(kind, method):
    graph = graph_of(kind)
    fit = rd.estimate(graph, 2, method, start="regularised")
    rows = np.flatnonzero(graph.sides)[:9] if graph.two_mode else np.arange(9)
    side = int(graph.two_mode or graph.directed)
    placed = place(fit, graph.adjacency.T.tocsr()[rows], side)
    assert_allclose(placed, fit.in_positions[rows], atol=1e-7)


@settings(max_examples=120)
@given(
    st.integers(2, 14),
    st.floats(0.05, 1),
    st.integers(1, 3),
    st.integers(0, 999),
    st.sampled_from(["undirected", "directed", "two-mode"]),
    st.sampled_from(["binary", "equal", "counts", "real"]),
    st.sampled_from(["ase", "ose", "msle", "bayes"]),
    st.sampled_from(STARTS),
)
def test_small_graphs_give_finite_results_or_a_clear_error(
    n, density, d, seed, shape, weights, method, start
):
    rng = np.random.default_rng(seed)
    values = {"counts": rng.geometric(0.1, (n, n)), "real": rng.normal(size=(n, n))}
    A = (rng.random((n, n)) < density) * values.get(weights, 1.0) * 1.0
    A = A if shape == "directed" else np.triu(A, 1) + np.triu(A, 1).T
    modes = np.arange(n) % 2 if shape == "two-mode" else None
    A = A if modes is None else A * (modes[:, None] != modes)
    kind = {"directed": shape == "directed", "weighted": weights != "binary", "sides": modes}
    try:
        fit = rd.estimate(
            replace(numbered_graph(sparse.csr_array(A)), **kind), d, method, start=start
        )
    except rd.InputError as error:
        assert "no edges" in str(error) or " d " in str(error)
        return
    assert np.isfinite([fit.positions, fit.in_positions]).all()
    assert np.linalg.eigvalsh([fit.covariances, fit.in_covariances]).min() > 0

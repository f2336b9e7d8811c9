from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

import rdpg_core as rd
from rdpg_core.analysis.change import swaps
from rdpg_core.analysis.change.comparison import LESS_ACTIVE, NEW_COMPANY
from rdpg_core.analysis.change.density import equally_dense, volume
from rdpg_core.analysis.change.scores import Scores, pool
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.parallel import threads
from tests.simulated_kinds import KINDS, of_kind


def blocks(n=120, seed=0, rho=1.0):
    return rd.simulate("block_model", n, rho, seed)


def dealt(graph, rng, share=0.5):
    i, j, w = graph.weighted_edges()
    first = rng.random(len(i)) < share
    return [graph.with_edges(i[part], j[part], w[part]) for part in (first, ~first)]


def test_the_statistics_are_those_of_the_dense_formulas():
    before, after = blocks(60), blocks(60, seed=1)
    pooled = pool(before, after)
    problem = Problem.of(pooled, 2, start="regularised")
    Y, weights = problem.columns.positions, problem.pair_weights(problem.noise.variance)
    terms = weights * (after.adjacency - before.adjacency).toarray()
    scores = Scores.of(before, after, pooled, 2)
    found = swaps._tests_without(scores, np.zeros(60, bool))
    distances = rd.compare(before, after, 2).vertices["distance"]
    for i in range(60):
        vectors = terms[i, :, None] * Y
        means, links = Y @ problem.start[i], pooled.adjacency[[i]].toarray()[0]
        leverages = problem.rows.leverages[i] + problem.rows.leverages
        means -= problem.self_influence * leverages * (links - means)
        along, (a, b) = np.maximum(means, problem.floors(i)), scores.roles[0].midpoints[i]
        columns = terms[i, :, None] * np.column_stack([along, Y @ [-b, a]])
        hat = columns @ np.linalg.solve(columns.T @ columns, columns.T)
        variance = 2 * ((hat**2).sum() - (hat.diagonal() ** 2).sum())
        expected = gamma.sf(hat.sum(), 4 / variance, scale=variance / 2)
        assert found.p_values[i] == pytest.approx(expected, rel=1e-6)
        move = np.linalg.solve(Y.T * weights[i] @ Y, vectors.sum(axis=0))
        assert distances[i] == pytest.approx(np.linalg.norm(move), rel=1e-4)


def test_p_values_are_uniform_when_nothing_changed():
    graph, rng = rd.simulate("degree_corrected", 60), np.random.default_rng(0)
    found = [rd.compare(*dealt(graph, rng), 2, seed, swaps=39) for seed in range(60)]
    whole = np.array([change.p_value for change in found])
    assert 0.3 < (whole <= 0.5).mean() < 0.7  # three standard errors
    assert (whole <= 0.1).mean() < 0.22
    assert 0.03 < np.mean([change.vertices["p_value"] <= 0.05 for change in found]) < 0.07


def test_mutual_links_are_swapped_together():
    graph, rng = blocks(100, rho=0.5), np.random.default_rng(0)
    halves = [replace(half, directed=True) for half in dealt(graph, rng)]
    assert rd.compare(*halves, 2).amount == pytest.approx(1, abs=0.3)
    assert rd.compare(*halves, 2).chance > 1.13  # With twice the freedom it would be 1.11.


@pytest.mark.parametrize("kind", KINDS)
def test_movers_are_found_in_every_kind(kind):
    drawn = rd.simulate_change(of_kind(kind, 300), share=0.04, snapshots=3)
    assert rd.compare(*drawn.graphs[:2], swaps=99).amount == pytest.approx(1, abs=0.25)
    change = rd.compare(*drawn.graphs[1:], swaps=99)
    assert change.changed
    assert change.vertices["p_value"][drawn.moved].median() < 0.01
    assert np.isfinite(change.vertices.select_dtypes("number")).all(axis=None)
    assert change.movers["vertex"].iloc[0] in change.sentence


def test_activity_is_told_from_company_and_only_company_flows():
    graph = blocks(300)
    X = graph.truth.positions.copy()
    X[:10] *= 0.4
    X[10:20] = X[-1] * (X[0] / 0.4 @ X.sum(axis=0)) / (X[-1] @ X.sum(axis=0))  # the same degree
    links = np.triu(np.random.default_rng(1).random((300, 300)) < X @ X.T)
    change = rd.compare(graph, links | links.T)
    kinds = change.vertices["change"]
    assert kinds[:10].str.contains(LESS_ACTIVE).all()
    assert kinds[10:20].str.contains(NEW_COMPANY).all()
    assert kinds[:20].str.contains(",").sum() <= 4
    flow = change.flow("block")
    assert flow.table().to_numpy().tolist() == [["1", "1", 140], ["1", "2", 10], ["2", "2", 150]]
    assert np.triu(flow.links[0]).sum() == graph.n_edges + graph.adjacency.trace()
    assert change.flow().n_crossed == 10


def test_a_change_in_density_can_be_allowed_for():
    before, after = blocks(200), blocks(200, seed=1, rho=0.6)
    assert (
        f"{1 - after.n_edges / before.n_edges:.0%} fewer edges"
        in rd.compare(before, after).sentence
    )
    allowed = rd.compare(before, after, same_density=True)
    assert allowed.amount < allowed.chance
    assert allowed.movers.empty


@pytest.mark.parametrize("kind", ["counts", "directed counts", "two-mode values"])
def test_thinning_matches_both_the_edges_and_their_weight(kind):
    graph, rng = of_kind(kind, 150), np.random.default_rng(0)
    i, j, w = graph.weighted_edges()
    lighter = w / 2 if "values" in kind else rng.binomial(w.astype(int), 0.5).astype(float)
    for other in (graph.with_edges(i, j, lighter), dealt(graph, rng, 0.3)[0]):
        thinned, same = equally_dense(graph, other, rng)
        assert same is other
        assert thinned.n_edges == pytest.approx(other.n_edges, rel=0.06)
        assert volume(thinned) == pytest.approx(volume(other), rel=0.06)


def test_the_result_ignores_threads_and_which_comes_first():
    before, after = blocks(200), blocks(200, seed=1)
    with threads(1):
        forth = rd.compare(before, after)
    with threads(3):
        back = rd.compare(after.subgraph(np.arange(200)), before)
    assert forth.p_value == back.p_value
    np.testing.assert_allclose(forth.positions, back.positions[::-1])


def test_identical_empty_and_tiny_networks():
    graph = blocks(40)
    same = rd.compare(graph, graph.subgraph(np.arange(40)[::-1]))
    assert (same.p_value, same.vertices["distance"].max(), same.vertices["q_value"].min()) == (
        1,
        0,
        1,
    )
    nothing = graph.with_edges(np.arange(0), np.arange(0))
    assert rd.compare(graph, nothing).changed
    with pytest.raises(rd.InputError, match="no edges"):
        rd.compare(nothing, nothing)
    path = np.eye(3, k=1) + np.eye(3, k=-1)
    assert rd.compare(path, 1 - np.eye(3)).p_value == 1


def test_vertices_in_one_network_are_listed():
    graph = blocks(60)
    change = rd.compare(graph.subgraph(np.arange(58)), graph.subgraph(np.arange(1, 60)))
    assert (change.only_before, change.only_after) == (("0",), ("58", "59"))
    assert "'58', '59'" in change.notes[1]
    assert len(change.vertices) == 57


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ("Ada {}", "ADA_{}", "capitals or spaces"),
        ("{}", "{}.0", "how numbers are written"),
        ("{}", "v{}", "text around their numbers"),
        ("{}", "x{}00", "One numbers its vertices"),
        ("a{}", "b{}00", "different vertices"),
    ],
)
def test_too_few_in_common_names_the_cause(first, second, cause):
    graph = blocks(30)
    pair = [replace(graph, names=tuple(map(style.format, range(30)))) for style in (first, second)]
    with pytest.raises(rd.InputError, match=cause):
        rd.compare(*pair)


def test_names_in_a_column_are_pointed_out():
    graph = blocks(30)
    named = replace(graph, names=tuple(f"{chr(65 + row)}!" for row in range(30)))
    with pytest.raises(rd.InputError, match="column 'label'"):
        rd.compare(replace(graph, attributes=graph.attributes.assign(label=named.names)), named)


def test_unlike_kinds_meet_in_the_plainer_one():
    counts = of_kind("directed counts", 60)
    change = rd.compare(counts, counts.flattened())
    assert change.p_value == 1
    assert "compared as undirected" in change.notes[1]
    table = of_kind("two-mode", 60)
    assert rd.compare(table, replace(table, sides=1 - table.sides)).p_value == 1


def test_two_school_days_differ_and_two_halves_of_one_do_not(shared):
    first, second = (rd.read_graph(shared / f"networks/school_day{k}.edges.csv") for k in (1, 2))
    change = rd.compare(first, second)
    assert change.changed
    assert (len(change.only_before), len(change.only_after)) == (4, 6)
    assert not rd.compare(*dealt(first, np.random.default_rng(0))).changed


def test_a_simulation_from_a_fit_draws_both_networks():
    fit = rd.estimate(rd.load_example("karate"), 2)
    drawn = rd.simulate_change(fit, share=0)
    assert all(graph.truth is not None and graph.names == fit.names for graph in drawn.graphs)
    assert not len(drawn.moved)
    with pytest.raises(rd.InputError, match="Give a fit"):
        rd.simulate_change(fit.graph)

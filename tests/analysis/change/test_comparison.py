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
        assert thinned.n_edges == pytest.approx(other.n_edges, rel=0.06)
        assert same.n_edges == pytest.approx(other.n_edges, rel=0.06)
        assert volume(thinned) == pytest.approx(volume(same), rel=0.06)


def counts_at(rate, rng, n=80):
    i, j = np.triu_indices(n, 1)
    means = rate * np.where(i % 2 == j % 2, 1, 0.3) * np.linspace(0.5, 2, n)[i]
    return replace(blocks(n), weighted=True).with_edges(i, j, rng.poisson(means).astype(float))


def in_unit(graph, unit):
    i, j, w = graph.weighted_edges()
    return graph.with_edges(i, j, unit(w))


@pytest.mark.parametrize("unit", [lambda w: 0.37 * w, lambda w: 60 * w, np.log1p, np.sqrt])
def test_the_same_links_are_kept_in_any_unit_and_real_change_still_shows(unit):
    rng = np.random.default_rng(0)
    graphs = counts_at(1, rng), counts_at(0.6, rng)
    plain = equally_dense(*graphs, np.random.default_rng(1))
    for given in ([in_unit(graphs[0], unit), graphs[1]], [in_unit(g, unit) for g in graphs]):
        kept = equally_dense(*given, np.random.default_rng(1))
        assert all(
            (a.neighbours != b.neighbours).nnz == 0 for a, b in zip(plain, kept, strict=True)
        )
    exchanged = replace(graphs[1], names=graphs[1].names[19::-1] + graphs[1].names[20:])
    assert rd.compare(in_unit(graphs[0], unit), exchanged, same_density=True, swaps=99).changed


def test_counts_at_a_lower_rate_and_in_another_unit_give_even_p_values():
    rng = np.random.default_rng(0)
    pairs = [(counts_at(1, rng), in_unit(counts_at(0.6, rng), lambda w: 60 * w)) for _ in range(20)]
    p_values = [rd.compare(*pair, same_density=True, swaps=39).p_value for pair in pairs]
    assert np.mean(p_values) == pytest.approx(0.5, abs=0.2)  # three standard errors


def test_the_size_of_a_change_does_not_grow_with_the_evidence():
    for n in (150, 400):  # Every rate falls from 1 to 0.6, which is half of their mean.
        change = rd.compare(blocks(n), blocks(n, seed=1, rho=0.6), swaps=99)
        assert change.shift == pytest.approx(0.5, abs=0.06)
        assert f"shifted by about {change.shift:.0%}" in change.sentence
    same = rd.compare(blocks(400), blocks(400, seed=1), swaps=99)
    assert same.shift < same.shift_limit < 0.1

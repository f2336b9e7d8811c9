import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.alignment import align, squared_error
from rdpg_core.analysis.uncertainty.regions import coverage
from rdpg_core.estimators import posterior
from rdpg_core.estimators.empirical import prior_of, update
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.estimators.spikes import Spikes
from rdpg_core.graphs.graph import Truth
from rdpg_core.graphs.scenarios import sample_graph
from tests.simulated_kinds import KINDS, of_kind


def against_bayes(graphs, start="ase"):
    """Its total SSE over the Bayes estimate's, and its coverage."""
    errors, covered = np.zeros(2), []
    for graph in graphs:
        truth = graph.truth
        fits = [
            rd.estimate(graph, len(truth.signs), method, start=start) for method in ("eb", "bayes")
        ]
        errors += [squared_error(fit, truth) for fit in fits]
        covered.append(coverage(fits[0], truth))
    return errors[0] / errors[1], np.mean(covered)


@pytest.mark.parametrize(
    ("scenario", "graphs", "target"),
    [("five_blocks", 3, 0.30), ("rank_two", 10, 0.90), ("latent_curve", 6, 0.97)],
)
def test_it_beats_the_bayes_estimate_on_the_papers_scenarios(scenario, graphs, target):
    ratio, covered = against_bayes(rd.simulate(scenario, seed=seed) for seed in range(graphs))
    assert ratio <= target
    assert covered >= 0.9
    # A tight block is covered or missed as a whole, so three graphs cannot show an excess.
    assert covered <= 0.97 or scenario == "five_blocks"


@pytest.mark.parametrize("name", KINDS)
def test_it_serves_every_kind_from_the_regularised_start(name):
    ratio, covered = against_bayes([of_kind(name, 300)], "regularised")
    assert ratio <= 0.8
    assert covered >= 0.9


def test_its_regions_on_a_curve_are_smaller_than_calibrated_bayes_regions():
    graph = rd.simulate("latent_curve")
    fits = rd.estimate(graph, 1, "eb"), rd.calibrate(rd.estimate(graph, 1, "bayes"))
    assert fits[0].standard_errors.mean() < fits[1].standard_errors.mean()


@pytest.mark.parametrize("ratio", [1, 6])
def test_spikes_give_a_weak_axis_its_true_size_and_overlap(ratio):
    model = {"matrix": [[0.07]], "spread": 1, "noise": 1, "shape": "two-mode", "ratio": ratio}
    graph = rd.simulate("real_blocks", 1000, **model)
    for problem in problems(graph, 1):
        spikes, x = Spikes.of(problem), problem.start[:, 0]
        assert spikes.size[0] * (x @ x) == pytest.approx(0.07 * np.sqrt(graph.n_pairs), rel=0.15)
        assert spikes.overlap[0] == pytest.approx(x.mean() ** 2 / (x**2).mean(), abs=0.12)


@pytest.mark.parametrize("d", [1, 2, 3, 5])
@pytest.mark.parametrize("shape", ["simplex", "cube"])
def test_it_does_no_harm_without_clusters(shape, d):
    rng, n = np.random.default_rng(d), 800

    def graph():
        simplex = rng.dirichlet(np.ones(d + 1), n)[:, :d]
        positions = simplex if shape == "simplex" else rng.uniform(0.05, 1, (n, d)) / np.sqrt(d)
        return sample_graph(Truth(positions, np.ones(d)), None, rng)

    ratio, covered = against_bayes(graph() for _ in range(2))
    assert ratio <= 1.05
    assert covered >= 0.9


@pytest.mark.parametrize("d", [3, 5])
def test_its_regions_hold_with_uneven_degrees_and_weak_dimensions(d):
    model = {"matrix": 0.2 + 0.6 * np.eye(d), "spread": 20}
    graphs = (rd.simulate("degree_corrected", 1000, 0.3, seed, **model) for seed in range(3))
    assert against_bayes(graphs)[1] >= 0.9


def test_a_sparse_graph_whose_dimensions_clear_the_noise_is_not_shrunk_twice():
    model = {"matrix": 0.1 + 0.7 * np.eye(5), "spread": 20}
    graphs = (rd.simulate("degree_corrected", 1000, 0.3, seed, **model) for seed in range(3))
    assert against_bayes(graphs)[0] < 1


def test_the_learnt_prior_is_a_density_that_peaks_at_the_blocks():
    graph = rd.simulate("two_blocks", 600)
    fit = rd.estimate(graph, 1, "eb")
    grid = np.linspace(0, 1, 1001)[:, None]
    density = prior_of(fit).mixture.prior_density(grid, [0], np.array([0.002]))
    near = np.abs(grid - np.unique(align(graph.truth.positions, fit.positions))).min(axis=1) < 0.03
    assert density.mean() == pytest.approx(1, abs=0.01)
    assert density[near].sum() / density.sum() > 0.9
    assert "not the paper's" in fit.notes[0]


@pytest.mark.parametrize("name", ["directed", "two-mode"])
def test_each_end_has_its_own_prior(name):
    fit = rd.estimate(of_kind(name, 120), 2, "eb")
    problem = problems(fit.graph, 2)[1]
    again = update(posterior.solve(problem, posterior.Options()), problem.start, prior_of(fit, 1))
    assert again.positions == pytest.approx(fit.in_positions[problem.numbers])

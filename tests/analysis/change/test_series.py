from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

import rdpg_core as rd
from rdpg_core.analysis.uncertainty.regions import squared_distances
from tests.simulated_kinds import of_kind


@pytest.mark.parametrize("kind", ["undirected", "directed counts", "two-mode"])
def test_a_break_stands_out_and_other_vertices_stay_in_their_regions(kind):
    model = rd.simulate("block_model", 150) if kind == "undirected" else of_kind(kind, 150)
    drawn = rd.simulate_change(model, share=0.15, snapshots=4)
    series = rd.compare_series(drawn.graphs, list("abcd"))
    assert series.largest_step == 1
    assert series.steps["q_value"][1] <= 0.05
    assert "between b and c" in series.sentence
    paths = [series.path(series.names[row]) for row in np.setdiff1d(range(150), drawn.moved)]
    gaps = squared_distances(
        np.array([X[0] - X[1] for X, _ in paths]), np.array([C[0] + C[1] for _, C in paths])
    )
    assert 0.87 < np.mean(gaps < chi2.ppf(0.95, series.positions.shape[2])) < 1


def test_equal_rows_get_equal_positions_whatever_the_time():
    graph, other = (rd.simulate("degree_corrected", 80, seed=seed) for seed in (0, 1))
    series = rd.compare_series([graph, other, graph.subgraph(np.arange(80)[::-1])])
    np.testing.assert_allclose(series.positions[0], series.positions[2], atol=1e-8)


def test_a_missing_vertex_is_at_the_origin_and_out_of_the_tests():
    graph = rd.simulate("block_model", 60)
    series = rd.compare_series([graph.subgraph(np.arange(50)), graph, graph])
    assert series.positions[0, 50:] == pytest.approx(0, abs=1e-8)
    assert (series.steps["p_value"] == 1).all()
    assert "missing from 1 snapshot" in series.notes[0]
    assert np.isfinite(series.path("55")[1]).all()


def test_density_can_be_allowed_for():
    graphs = [rd.simulate("block_model", 100, rho, t) for t, rho in enumerate([1, 0.5, 1])]
    lengths = np.linalg.norm(rd.compare_series(graphs, same_density=True).positions, axis=(1, 2))
    assert lengths[1] == pytest.approx(lengths[0], rel=0.05)


def test_too_many_snapshots_or_too_few_labels():
    graph = rd.simulate("block_model", 20)
    with pytest.raises(rd.InputError, match="from 2 to 500"):
        rd.compare_series([graph] * 501)
    with pytest.raises(rd.InputError, match="that many labels"):
        rd.compare_series([graph] * 3, ["a"])


def test_a_vertex_without_links_takes_its_side_from_the_network_where_it_has_some():
    whole = of_kind("two-mode", 40)
    sources, targets = whole.edges()
    lone = sources[0]
    kept = (sources != lone) & (targets != lone)
    misplaced = np.where(np.arange(whole.n_vertices) == lone, 1 - whole.sides, whole.sides)
    without = replace(whole.with_edges(sources[kept], targets[kept]), sides=misplaced)
    for graphs in ([whole, without], [without, whole]):
        assert rd.compare(*graphs).before.sides.tolist() == whole.sides.tolist()
        assert rd.compare_series(graphs).graphs[0].sides.tolist() == whole.sides.tolist()

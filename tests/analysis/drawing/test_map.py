from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import rdpg_core as rd
from rdpg_core.analysis.drawing import map as maps


def share_alike(points, labels):
    nearest = KDTree(points).query(points, 6)[1][:, 1:]
    return (labels[nearest] == labels[:, None]).mean()


@pytest.fixture(scope="module")
def fit():
    return rd.estimate(nx.planted_partition_graph(8, 50, 0.4, 0.02, seed=0), d=8)


def test_the_forces_are_the_gradient_of_t_sne():
    rng = np.random.default_rng(0)
    points, features = rng.standard_normal((2, 30, 2), np.float32)
    affinities = maps._affinities(features)
    gaps = points[:, None] - points
    kernel = 1 / (1 + (gaps**2).sum(axis=2)) - np.eye(30)
    plain = ((30 * kernel / kernel.sum() - affinities.toarray()) * kernel)[..., None] * gaps
    ours = maps._attraction(points, affinities) + maps._repulsion(points, rng.permutation(30))
    assert np.allclose(ours, plain.sum(axis=1), atol=1e-5)
    assert affinities.sum() == pytest.approx(30)


def test_groups_that_no_two_coordinates_show_stand_apart(fit):
    blocks = np.arange(400) // 50
    assert share_alike(maps.draw_map(fit).points, blocks) > 0.98
    assert share_alike(fit.positions[:, :2], blocks) < 0.7


def test_the_seed_fixes_the_map_and_labels_play_no_part(fit):
    bare = replace(fit, graph=replace(fit.graph, attributes=fit.graph.attributes[[]]))
    assert np.array_equal(maps.draw_map(fit).points, maps.draw_map(bare).points)


def test_a_sample_is_laid_out_and_the_rest_join_their_like(fit):
    drawn = maps.draw_map(fit, np.arange(10, 400), most=150)
    assert len(drawn.rows) == 150
    assert drawn.rows.min() >= 10
    assert 10 + fit.graph.degrees[10:].argmax() in drawn.rows
    assert share_alike(drawn.points[10:], np.arange(10, 400) // 50) > 0.95


@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.star_graph(40), nx.complete_graph(9)])
def test_vertices_in_one_position_get_a_place_each(graph):
    points = maps.draw_map(rd.estimate(graph, d=2)).points
    assert KDTree(points).query(points, 2)[0][:, 1].min() > 0.03


def test_equal_degrees_make_no_clumps_in_a_graph_with_no_groups():
    fit = rd.estimate(nx.gnp_random_graph(300, 0.04, seed=1), d=1, start="regularised")
    points = maps.draw_map(fit).points
    assert share_alike(points, fit.graph.degrees) < 0.4
    assert abs(np.corrcoef(points[:, 0], fit.positions[:, 0])[0, 1]) > 0.8


def test_footballs_conferences_stand_apart(shared):
    found = rd.analyse(rd.read_graph(shared / "data/football.gml"))
    conferences = found.graph.attributes["value"].to_numpy()
    assert share_alike(maps.map_of(found).points, conferences) >= 0.85


@pytest.mark.parametrize("d", [1, 2])
def test_the_map_shows_groups_that_the_fit_has_no_room_for(d):
    found = rd.analyse(nx.planted_partition_graph(6, 30, 0.3, 0.02, seed=0), d=d)
    assert found.k == 6
    assert share_alike(maps.map_of(found).points, found.clusters) > 0.95

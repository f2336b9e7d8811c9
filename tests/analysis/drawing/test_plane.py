import numpy as np
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import rdpg_core as rd
from rdpg_core.analysis.drawing.plane import best_plane


def share_alike(points, labels):
    return np.mean(labels[KDTree(points).query(points, 6)[1][:, 1:]] == labels[:, None])


def test_it_is_a_projection_that_parts_more_groups_than_two_coordinates_can():
    rng, labels = np.random.default_rng(0), np.arange(8).repeat(20)
    positions = np.eye(8)[labels] + 0.06 * rng.normal(size=(160, 8))
    plane = best_plane(positions)
    assert_allclose(plane.T @ plane, np.eye(2), atol=1e-12)
    assert (
        share_alike(positions @ plane, labels) > 0.9 > 0.5 > share_alike(positions[:, :2], labels)
    )


def test_positions_that_coincide_or_are_zero_still_get_a_plane():
    for positions in (np.zeros((9, 3)), np.ones((9, 3))):
        assert_allclose(best_plane(positions).T @ best_plane(positions), np.eye(2), atol=1e-12)


def test_footballs_conferences_stand_apart(shared):
    graph = rd.read_graph(shared / "data/football.gml")
    positions = rd.estimate(graph, 11, "ase").positions
    assert (
        share_alike(positions @ best_plane(positions), graph.attributes["value"].to_numpy()) > 0.8
    )

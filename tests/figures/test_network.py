import re
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.drawing.layout import adjacency_picture, drawn_part, force_layout
from rdpg_core.figures import network
from rdpg_core.graphs.graph import adjacency_from_edges, numbered_graph

POINTS = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])


def graph_of(sources, targets, weights=None, **kind):
    matrix = adjacency_from_edges(4, sources, targets, weights, kind.get("directed", False))
    return replace(numbered_graph(matrix), weighted=weights is not None, **kind)


def corners(shape):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", shape["path"]), dtype=float)


def test_an_arrow_points_at_the_target():
    line, head = network.edge_shapes(graph_of([1], [0], directed=True), POINTS)
    left, tip, right = corners(head)
    assert corners(line).tolist() == [[1, 0], [0, 0]]
    assert tip[0] < left[0] == right[0]


def test_a_heavier_edge_is_wider_and_a_negative_one_has_its_own_colour():
    graph = graph_of([0, 1, 2], [1, 2, 3], np.array([1.0, 9, -9]))
    light, heavy, negative = (shape["line"] for shape in network.edge_shapes(graph, POINTS))
    assert light["width"] < heavy["width"] == negative["width"]
    assert light["color"] == heavy["color"] != negative["color"]


def test_two_modes_have_two_shapes_and_an_oblong_matrix():
    graph = graph_of([0, 0, 0], [1, 2, 3], sides=np.array([0, 1, 1, 1]))
    figure = network.drawing(graph, POINTS, pd.Series(["a"] * 4))
    assert figure.data[0].marker.symbol == ("circle", "square", "square", "square")
    assert adjacency_picture(graph, None, 300).tolist() == [[1, 1, 1]]
    assert drawn_part(graph, 2).tolist() == [0, 1]


def test_weights_separate_groups_in_a_complete_graph():
    group = np.arange(40) // 20
    weights = np.where(group[:, None] == group, 0.8, -0.3) - 0.8 * np.eye(40)
    graph = replace(numbered_graph(sparse.csr_array(weights)), weighted=True)
    first, second = np.split(force_layout(graph), 2)
    assert np.linalg.norm(first.mean(0) - second.mean(0)) > 4 * first.std(0).max()

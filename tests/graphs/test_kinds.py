from dataclasses import replace

import numpy as np
import pytest

from rdpg_core.graphs.graph import adjacency_from_edges, numbered_graph

SOURCES, TARGETS = np.array([0, 1, 0, 2, 3]), np.array([1, 0, 1, 1, 3])
WEIGHTS = np.array([2.0, 1.0, 3.0, -4.0, 7.0])


def weighted(directed):
    adjacency = adjacency_from_edges(4, SOURCES, TARGETS, WEIGHTS, directed)
    return replace(numbered_graph(adjacency), directed=directed, weighted=True)


def test_repeats_add_up_and_a_loop_counts_once():
    expected = [[0, 6, 0, 0], [6, 0, -4, 0], [0, -4, 0, 0], [0, 0, 0, 7]]
    assert weighted(False).adjacency.toarray().tolist() == expected
    assert weighted(True).adjacency[[0, 1], [1, 0]].tolist() == [5, 1]


@pytest.mark.parametrize("directed, edges, pairs", [(False, 2, 6), (True, 3, 12)])
def test_counts_follow_the_kind(directed, edges, pairs):
    graph = weighted(directed)
    assert (graph.n_edges, graph.n_pairs, graph.n_components) == (edges, pairs, 2)
    assert graph.degrees.tolist() == [1, 2, 1, 0]
    again = graph.with_edges(*graph.weighted_edges())
    assert (again.adjacency[:3] != graph.adjacency[:3]).nnz == 0
    assert graph.largest_component().kind == graph.kind


def test_flattening_says_what_it_loses():
    flat = weighted(True).flattened()
    assert flat.is_simple and flat.n_edges == 1
    assert "1 negative weight" in " ".join(flat.notes) and "undirected" in flat.notes[-1]


def test_logarithms_keep_the_sign():
    assert weighted(True).with_weights("log").adjacency[2, 1] == pytest.approx(-np.log(5))

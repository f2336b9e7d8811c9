"""Graphs that many tests share."""

from functools import cache

import networkx as nx
import numpy as np

import rdpg_core as rd
from tests import plain

AWKWARD = {
    "empty": nx.empty_graph(8),
    "complete": nx.complete_graph(9),
    "star": nx.star_graph(11),
    "bipartite": nx.complete_bipartite_graph(4, 7),
    "disconnected": nx.disjoint_union(nx.complete_graph(5), nx.cycle_graph(7)),
    "isolated vertices": nx.disjoint_union(nx.karate_club_graph(), nx.empty_graph(4)),
    "one vertex": nx.empty_graph(1),
    "two vertices": nx.path_graph(2),
    "path": nx.path_graph(12),
    "matching": nx.Graph([(0, 1), (2, 3), (4, 5)]),
    "large star": nx.star_graph(400),
    "large ring": nx.cycle_graph(300),
}

ORDINARY = {
    "curve": (lambda: rd.simulate("latent_curve", 120), 1),
    "boundary": (lambda: rd.simulate("five_blocks", 150), 2),
    "negative": (lambda: rd.simulate("block_model", 120, matrix=[[0.1, 0.7], [0.7, 0.3]]), 2),
    "real": (lambda: rd.load_example("les_miserables"), 4),
}


@cache
def case(name):
    """A graph, its dimension, and its plain model."""
    make, d = ORDINARY[name]
    graph = make()
    return graph, d, plain_model(graph, d)


def plain_model(graph, d):
    ase = rd.estimate(graph, d, "ase")
    return plain.Model(graph.adjacency.toarray(), ase.positions, ase.signs)


def in_standard_errors(errors, fit):
    whitened = np.linalg.solve(np.linalg.cholesky(fit.covariances), errors[..., None])[..., 0]
    return np.linalg.norm(whitened, axis=1)

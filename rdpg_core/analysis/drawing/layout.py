"""Where to draw a network's vertices, and how to order its adjacency matrix."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

_STEPS = 80


def force_layout(graph: Graph) -> Floats:
    """Edges pull, all pairs push, and gravity keeps stray components in view; (n, 2).

    NetworkX's layouts take seconds for a thousand vertices, against a tenth for these three
    matrix operations per step.
    """
    n = graph.n_vertices
    points = np.random.default_rng(0).uniform(-1, 1, (n, 2)).astype(np.float32)
    degrees = np.diff(graph.adjacency.indptr)[:, None].astype(np.float32)
    neighbours, ones = graph.adjacency.astype(np.float32), np.ones((n, 1), np.float32)
    for limit in np.geomspace(0.4, 0.01, _STEPS, dtype=np.float32):
        squares = (points**2).sum(axis=1, keepdims=True) + 1e-4
        push = np.hstack([-2 * points, squares, ones]) @ np.hstack([points, ones, squares]).T
        sums = np.reciprocal(push, out=push) @ np.hstack([points, ones])
        force = 0.4 * (points * sums[:, 2:] - sums[:, :2]) / n - 0.08 * points
        force += (neighbours @ points - degrees * points) / np.maximum(degrees, 1)
        points += force * np.minimum(
            1, limit / (np.linalg.norm(force, axis=1, keepdims=True) + 1e-9)
        )
    return points.astype(np.float64)


def display_order(graph: Graph, labels: pd.Series | None) -> Ints:
    """Vertices by label, and within a label by falling degree."""
    groups = (
        np.zeros(graph.n_vertices)
        if labels is None
        else pd.factorize(labels.astype(str), sort=True)[0]
    )
    return np.lexsort((-graph.degrees, groups))


def block_densities(graph: Graph, order: Ints, size: int) -> Floats:
    """The adjacency matrix in this order, averaged down to at most size × size."""
    n = graph.n_vertices
    cells = np.arange(n) * min(size, n) // n
    averager = sparse.csr_array((1 / np.bincount(cells)[cells], (cells, order)))
    return (averager @ graph.adjacency @ averager.T).toarray()

"""Where to draw a network's vertices, and how to order its adjacency matrix."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.graphs.graph import Graph

_STEPS = 80


def force_layout(graph: Graph) -> Floats:
    """Return a force-directed layout, (n, 2).

    Edges attract, all pairs repel, and gravity keeps small components in view. With three matrix
    operations a step, a thousand vertices take a tenth of a second, where NetworkX takes seconds.
    """
    n = graph.n_vertices
    points = np.random.default_rng(0).uniform(-1, 1, (n, 2)).astype(np.float32)
    # The square root keeps a few heavy edges from dominating. Negative weights are ignored.
    pulls = graph.adjacency.maximum(graph.adjacency.T).maximum(0).sqrt()
    pulls = (pulls / (pulls.max() or 1)).astype(np.float32)
    totals, ones = pulls.sum(axis=1)[:, None], np.ones((n, 1), np.float32)
    for limit in np.geomspace(0.4, 0.01, _STEPS, dtype=np.float32):
        squares = (points**2).sum(axis=1, keepdims=True) + 1e-4
        push = np.hstack([-2 * points, squares, ones]) @ np.hstack([points, ones, squares]).T
        sums = np.reciprocal(push, out=push) @ np.hstack([points, ones])
        force = 0.4 * (points * sums[:, 2:] - sums[:, :2]) / n - 0.08 * points
        force += (pulls @ points - totals * points) / np.where(totals > 0, totals, 1)
        points += force * np.minimum(
            1, limit / (np.linalg.norm(force, axis=1, keepdims=True) + 1e-9)
        )
    return points.astype(np.float64)


def drawn_part(graph: Graph, most: int) -> Ints:
    """Return the rows of up to `most` highest-degree vertices, shared evenly between two modes."""
    ranks = pd.Series(-graph.degrees).groupby(_sides(graph)).rank(method="first")
    return np.sort(np.argsort(ranks.to_numpy(), kind="stable")[:most])


def adjacency_picture(graph: Graph, labels: pd.Series | None, size: int) -> Floats:
    """Return `block_densities` with the vertices sorted by label, and then by decreasing degree.

    A two-mode graph has one mode down the side and the other along the top.
    """
    groups = (
        np.zeros(graph.n_vertices)
        if labels is None
        else pd.factorize(labels.astype(str), sort=True)[0]
    )
    order = np.lexsort((-graph.degrees, groups))
    if graph.sides is None:
        return block_densities(graph, order, size)
    second = graph.sides[order] == 1
    return block_densities(graph, order[~second], size, order[second])


def block_densities(graph: Graph, order: Ints, size: int, columns: Ints | None = None) -> Floats:
    """The adjacency matrix in this order, averaged down to at most size × size."""

    def averager(rows: Ints) -> sparse.csr_array:
        n = len(rows)
        cells = np.arange(n) * min(size, n) // max(n, 1)
        shape = min(size, n), graph.n_vertices
        return sparse.csr_array((1 / np.bincount(cells)[cells], (cells, rows)), shape)

    across = averager(order if columns is None else columns)
    return (averager(order) @ graph.adjacency @ across.T).toarray()


def _sides(graph: Graph) -> Ints:
    return np.zeros(graph.n_vertices, np.int64) if graph.sides is None else graph.sides

"""Graphs with hubs, on which the tests and the benchmarks judge approximate sums."""

from __future__ import annotations

import numpy as np

from rdpg_core.graphs.graph import Graph, Truth, numbered_graph
from rdpg_core.graphs.sampling import sample_adjacency


def heavy_tailed(n: int, blocks: int, mean_degree: float = 20) -> Graph:
    """Degree-corrected blocks whose degrees have a Pareto tail of index 2, cut off near √n."""
    rng = np.random.default_rng(0)
    activity = np.minimum(1 + rng.pareto(2, n), np.sqrt(n) / 2)
    positions = activity[:, None] * (0.05 + np.eye(blocks))[rng.integers(blocks, size=n)]
    positions *= np.sqrt(n * mean_degree / (positions.sum(axis=0) ** 2).sum())
    truth = Truth(positions, np.ones(blocks))
    return numbered_graph(sample_adjacency(truth, rng, loops=False), truth=truth)

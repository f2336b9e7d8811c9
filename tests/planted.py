"""Degree-corrected blocks of each kind, drawn the plain way."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.agreement import agreement
from rdpg_core.arrays import Floats
from rdpg_core.graphs.graph import Graph, numbered_graph


def within(k: int, ratio: float) -> Floats:
    return 1 + (ratio - 1) * np.eye(k)


def planted(
    n: int,
    matrix: Any,
    degree: float,
    seed: int = 0,
    directed: bool = False,
    two_mode: bool = False,
) -> Graph:
    rng, blocks = np.random.default_rng(seed), np.arange(n) % len(matrix)
    sending, receiving = np.minimum(1 + rng.pareto(3, (2, n)), 6)
    p = np.outer(sending, receiving if directed else sending) * np.array(matrix)[blocks][:, blocks]
    sides = (np.arange(n) >= 2 * n // 3).astype(int) if two_mode else None
    p *= 1 - np.eye(n) if sides is None else sides[:, None] != sides
    links = rng.random((n, n)) < p * degree * n / p.sum()
    links = links if directed else np.triu(links) | np.triu(links).T
    graph = numbered_graph(sparse.csr_array(links.astype(float)), pd.DataFrame({"block": blocks}))
    return replace(graph, directed=directed, sides=sides)


def index(graph: Graph, found: Any) -> float:
    return agreement(graph.attributes["block"], found.clusters + 1).adjusted

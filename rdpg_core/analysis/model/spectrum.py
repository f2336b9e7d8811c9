"""Which eigenvalues are signal: the noise level, and the elbows of the scree plot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.eigenpairs import leading_eigenpairs
from rdpg_core.estimators.noise_level import noise_level, row_variances
from rdpg_core.estimators.spectral import Table, require_edges
from rdpg_core.graphs.graph import Graph

ROUGH = 1e-2  # eigenvalues inside the noise converge slowly, and need no more than this


@dataclass(frozen=True, eq=False)
class Scree:
    """Signed eigenvalues by magnitude, of which the first `above_noise` exceed the noise level."""

    eigenvalues: Floats
    noise_level: float
    above_noise: int
    elbows: tuple[int, ...]


def scree(graph: Graph, k: int) -> Scree:
    require_edges(graph)
    values, vectors, *_ = leading_eigenpairs(graph.adjacency, min(k, graph.n_vertices), ROUGH)
    levels = noise_levels(graph, vectors, values)
    # Past half of the dimensions, what is left is too little to measure noise by.
    clear = np.flatnonzero((np.abs(values) > levels)[: max(graph.n_vertices // 2, 1)])
    above = int(clear.max(initial=-1)) + 1
    return Scree(values, float(levels[max(above - 1, 0)]), above, elbows(np.abs(values)))


def noise_levels(graph: Graph, vectors: Floats, values: Floats) -> Floats:
    """For each d, the largest eigenvalue that noise alone gives if the first d are signal."""
    table = Table.of(graph)
    rows = (
        row_variances(table, "ase", values[:d], vectors[:, :d]) for d in range(1, len(values) + 1)
    )
    return np.array([noise_level(variances) for variances in rows])


def elbows(sizes: Floats, how_many: int = 2) -> tuple[int, ...]:
    """Zhu and Ghodsi's (2006) elbows: the split into two groups with the least pooled variance.

    >>> elbows(np.array([90.0, 80, 30, 28, 5, 4, 4, 3]))
    (2, 4)
    """
    found = [0]
    while len(found) <= how_many and len(rest := sizes[found[-1] :]) >= 2:
        costs = [q * rest[:q].var() + (len(rest) - q) * rest[q:].var() for q in range(1, len(rest))]
        found.append(found[-1] + 1 + int(np.argmin(costs)))
    return tuple(found[1:])

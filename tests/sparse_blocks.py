"""Sparse block models of each kind, on which the tests and the benchmarks judge the regions."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.stats import chi2

import rdpg_core as rd
from rdpg_core.analysis.uncertainty.regions import distances_from
from rdpg_core.graphs.sampling import expected_edges
from rdpg_core.graphs.scenarios import draw_truth


def sparse_blocks(
    scenario: str, n: int, d: int, degree: float, leaving: float = 0.2, seed: int = 0, **model: Any
) -> rd.Graph:
    """d blocks, which a share `leaving` of the edges leave. `degree` is the mean, each way."""
    between = leaving / (1 - leaving) / (d - 1)
    own = {"mixing": 0.4 / d} if scenario == "mixed_membership" else {"spread": 5}
    model = {"matrix": 0.9 * (between + (1 - between) * np.eye(d))} | own | model
    truth = draw_truth(scenario, n, 1, np.random.default_rng(seed), **model)[0]
    edges = n * degree / (2 if truth.in_positions is None else 1)
    return rd.simulate(scenario, n, edges / expected_edges(truth), seed, **model)


def coverage_and_width(fit: rd.Fit) -> tuple[float, float]:
    """Of 95% regions: the share that cover, and the median right width over the claimed."""
    assert fit.graph.truth is not None
    distances = distances_from(fit, fit.graph.truth)
    width = np.sqrt(np.median(distances) / chi2.ppf(0.5, fit.d))
    return float(np.mean(distances <= chi2.ppf(0.95, fit.d))), float(width)

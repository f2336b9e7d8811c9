"""The covariances and SSE that the paper's limit theorems give, from the true positions."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError, check_choice
from rdpg_core.estimators.likelihood.landmarks import centroids
from rdpg_core.graphs.graph import Truth

WITH_A_LIMIT = ("ase", "ose", "msle", "bayes", "mle")
_POINTS = 2000  # above this many vertices, sums over them use the centres of cells
_ALMOST = 1e-9  # a probability of exactly 0 or 1 has infinite information


def has_limit(truth: Truth, d: int, method: str, start: str = "ase") -> bool:
    """Whether the paper's limit theorems cover this estimate.

    They need an undirected 0/1 graph, fitted in its true dimension. They do not cover the
    regularised embedding itself, only the estimates that start from it.
    """
    covered = method in WITH_A_LIMIT and (method != "ase" or start == "ase")
    return covered and truth.is_simple and d == len(truth.signs)


def limiting_covariances(truth: Truth, method: str, at: Floats) -> Floats:
    """The covariance of the estimate of a vertex at each row of `at`, in the truth's frame.

    The ASE has a sandwich covariance, and the other estimates all have the inverse Fisher
    information. The joint MLE has no limit theorem yet, so for it this is the oracle's bound.
    """
    check_choice("method", method, WITH_A_LIMIT)
    if not truth.is_simple:
        raise InputError(
            "The paper's limit theorems are for undirected 0/1 graphs. Simulate one of those."
        )
    others, counts = centroids(truth.positions * truth.signs, _POINTS)
    Y, d = others.T, len(truth.signs)
    squares = np.einsum("j,aj,bj->jab", counts, Y, Y)
    p = np.clip(at @ Y, _ALMOST, 1 - _ALMOST)
    weights = p * (1 - p) if method == "ase" else 1 / (p * (1 - p))
    sums = (weights @ squares.reshape(-1, d * d)).reshape(-1, d, d)
    if method != "ase":
        return np.linalg.pinv(sums, hermitian=True)
    bread = np.linalg.pinv(squares.sum(axis=0), hermitian=True)
    return bread @ sums @ bread


def limiting_sse(truth: Truth, method: str) -> float:
    """The limit of the sum of squared errors: the sum of the covariances' traces."""
    vertices, counts = centroids(truth.positions, _POINTS)
    covariances = limiting_covariances(truth, method, vertices)
    return float(counts @ np.einsum("iaa->i", covariances))

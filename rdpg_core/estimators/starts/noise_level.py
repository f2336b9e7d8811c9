"""How large an eigenvalue noise alone can give."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.starts.spectral import LinkMatrix, damping


def row_variances(table: LinkMatrix, start: str, values: Floats, vectors: Floats) -> Floats:
    """Return each row's residual sum of squares, after removing these eigenpairs.

    The rows are those of the matrix that the initial embedding `start` factors.
    """
    left, right = (damping(table.strengths(axis), start) for axis in (1, 0))
    return np.maximum(left * (table.links.power(2) @ right) - vectors**2 @ values**2, 0)


def noise_level(row_variances: Floats) -> float:
    """Return the largest eigenvalue to expect of symmetric noise with these row variances."""
    chance = 1 + 1.5 * len(row_variances) ** (-2 / 3)  # the largest one fluctuates on this scale
    return chance * bulk_edge(row_variances)


def bulk_edge(row_variances: Floats) -> float:
    """The edge of the spectrum of noise whose entries have variances D_i D_j / ΣD.

    It is the least z at which the Dyson equation has a real solution; for equal rows, 2√D.

    >>> round(bulk_edge(np.full(10, 25.0)), 4)
    10.0
    """
    from scipy.optimize import minimize_scalar  # slow to import, and the first page needs none

    largest = row_variances.max()
    if largest < 1e-9:
        return 0.0
    shares, weights = row_variances / largest, row_variances / row_variances.sum()
    best = minimize_scalar(lambda t: (weights / (1 - t * shares)).sum() / t, bounds=(0.01, 0.9999))
    return float(np.sqrt(largest * best.fun))

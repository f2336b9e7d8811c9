"""Weighted logistic regression on a few columns, which avoids scikit-learn's slow import."""

from __future__ import annotations

import numpy as np
from scipy.special import expit

from rdpg_core.arrays import Bools, Floats

# A standard normal prior on the slopes would be 1. On 20 networks, the AUC of link prediction is
# the same from 0.2 to 1.
_RIDGE = 0.5


def logistic(features: Floats, outcomes: Bools, weights: Floats) -> tuple[Floats, float]:
    """The slopes and the intercept, by Newton's method with step-halving and a slight ridge."""
    X = np.column_stack([features, np.ones(len(features))])
    ridge = np.append(np.full(features.shape[1], _RIDGE), 1e-6)

    def loss(b: Floats) -> float:
        return float(
            weights @ np.logaddexp(0, np.where(outcomes, -1, 1) * (X @ b)) + ridge @ b**2 / 2
        )

    b = np.zeros(X.shape[1])
    for _ in range(50):
        p, before = expit(X @ b), loss(b)
        information = (X.T * (weights * p * (1 - p))) @ X + np.diag(ridge)
        step = np.linalg.solve(information, X.T @ (weights * (outcomes - p)) - ridge * b)
        while (after := loss(b + step)) > before:
            step /= 2
        b += step
        if before - after < 1e-6 * (1 + after):
            break
    return b[:-1], float(b[-1])

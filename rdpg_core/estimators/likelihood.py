"""The continued logarithm, and the log-likelihoods of one vertex in plain NumPy."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU


def continued_log(u: Floats, threshold: float = TAU) -> Floats:
    """log(u), continued below the threshold by its second-order Taylor polynomial.

    >>> continued_log(np.array([1.0, 0.0])).round(3)
    array([ 0.   , -6.105])
    """
    below = np.minimum(u / threshold - 1, 0)
    return np.log(np.maximum(u, threshold)) + below - below**2 / 2


def continued_log_slope(u: Floats, threshold: float = TAU) -> Floats:
    return 1 / np.maximum(u, threshold) + np.maximum(threshold - u, 0) / threshold**2


def bernoulli_terms(adjacent: Floats, s: Floats, floor: float) -> Floats:
    """The exact log-likelihood of each pair at probability s, kept finite outside (0, 1).

    No outcome is more than certain, or a sparse row would gain without end from negative s.
    """
    terms = adjacent * continued_log(s, floor) + (1 - adjacent) * continued_log(1 - s)
    return np.minimum(terms, 0)


def surrogate_terms(adjacent: Floats, s: Floats, fitted: Floats, floor: float) -> Floats:
    """The surrogate's term for each pair, where `fitted` is the ASE's probability."""
    c = np.maximum(fitted, floor)
    return (adjacent - s / 2) * s / c + s + (1 - adjacent) * continued_log(1 - s)


def one_step_terms(adjacent: Floats, s: Floats, fitted: Floats, floor: float) -> Floats:
    """The quadratic whose maximiser is the one-step estimate, term by term."""
    p = np.clip(fitted, floor, 1 - TAU)
    return (adjacent - s / 2) * s / (p * (1 - p))

"""The logarithm, continued below a threshold so that it is finite everywhere."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.estimators.constants import TAU


def continued_log(u: Floats, threshold: Floats | float = TAU) -> Floats:
    """log(u), continued below the threshold by its second-order Taylor polynomial.

    >>> continued_log(np.array([1.0, 0.0])).round(3)
    array([ 0.   , -6.105])
    """
    below = np.minimum(u / threshold - 1, 0)
    return np.log(np.maximum(u, threshold)) + below - below**2 / 2


def continued_log_slope(u: Floats, threshold: float = TAU) -> Floats:
    """The derivative of `continued_log`."""
    return 1 / np.maximum(u, threshold) + np.maximum(threshold - u, 0) / threshold**2

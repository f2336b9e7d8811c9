"""Random numbers from one SplitMix64 state per vertex, so that threads cannot change results."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from rdpg_core.estimators.kernels import kernel

State = NDArray[np.uint64]


@kernel
def uniform(state: State) -> float:
    """A draw from the open interval (0, 1). `state` has one element, and advances."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    z = state[0]
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z ^= z >> np.uint64(31)
    return (int(z >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def normal(state: State) -> float:
    """A standard normal draw, by the Box–Muller transform."""
    return math.sqrt(-2.0 * math.log(uniform(state))) * math.cos(2.0 * math.pi * uniform(state))

"""How much of an edge's pull on its own weight to take out.

An edge raises its own p̃, by the leverages of its two ends, and so lowers its own weight. Where the
model is right other small effects cancel that. On a real network they do not, and a fit predicts a
fifth too few edges. So each fit takes out the share that brings its total to the observed one.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints

_TRIED_ROWS = 192
_TRIED_SHARE = 0.5


def balancing_share(
    links: sparse.csr_array, X: Floats, Y: Floats, one_step: Callable[[Ints, float], Floats]
) -> float:
    """From 0 to 1, by a straight line through two one-step estimates of a sample of rows.

    Args:
        X, Y: the start's rows and columns.
        one_step: the estimates of some rows, with a share taken out.
    """
    observed, others = links.sum(axis=1), Y.sum(axis=0)
    order = np.argsort(observed, kind="stable")
    marks = (np.arange(_TRIED_ROWS) + 0.5) / _TRIED_ROWS * observed.sum()
    rows = order[np.searchsorted(np.cumsum(observed[order]), marks)]  # in proportion to degree

    def growth(share: float) -> float:
        return float(np.mean((one_step(rows, share) - X[rows]) @ others / observed[rows]))

    # The other end of every pair grows as much again.
    wanted = (1 - X.sum(axis=0) @ others / observed.sum()) / 2
    low, high = growth(0.0), growth(_TRIED_SHARE)
    return float(np.clip(_TRIED_SHARE * (wanted - low) / max(high - low, 1e-12), 0, 1))

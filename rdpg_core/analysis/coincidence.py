"""Which estimates of a graph are so alike that one would hide the other in a picture."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rdpg_core.analysis.side_by_side import Cloud

CLOSE, MOST = 0.25, 0.9  # two estimates coincide within this many standard errors, for this share


def coinciding(clouds: Sequence[Cloud]) -> list[list[int]]:
    """The clouds' numbers, in sets within which every two coincide. Most sets have one."""
    sets: list[list[int]] = []
    for number, cloud in enumerate(clouds):
        alike = (found for found in sets if all(_coincide(clouds[k], cloud) for k in found))
        if (found := next(alike, None)) is None:
            sets.append([number])
        else:
            found.append(number)
    return sets


def _coincide(one: Cloud, other: Cloud) -> bool:
    variances = np.minimum(*(np.einsum("iaa->i", cloud.covariances) for cloud in (one, other)))
    gaps = ((one.positions - other.positions) ** 2).sum(axis=1)
    return bool(np.mean(gaps <= CLOSE**2 * variances) >= MOST)

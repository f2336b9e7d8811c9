"""How far apart a graph's estimates are, and which would hide one another in a picture."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from rdpg_core.analysis.side_by_side import Cloud
from rdpg_core.arrays import Floats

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


def furthest_apart(clouds: Sequence[Cloud]) -> tuple[float, str, str]:
    """The largest median gap between two of the clouds, in standard errors, and their labels."""
    pairs = combinations(clouds, 2)
    return max(
        (float(np.median(_gaps(one, other))), one.label, other.label) for one, other in pairs
    )


def _coincide(one: Cloud, other: Cloud) -> bool:
    return bool(np.mean(_gaps(one, other) <= CLOSE) >= MOST)


def _gaps(one: Cloud, other: Cloud) -> Floats:
    """Each vertex's distance, over the smaller of its two root mean squared errors."""
    variances = np.minimum(*(np.einsum("iaa->i", cloud.covariances) for cloud in (one, other)))
    return np.sqrt(((one.positions - other.positions) ** 2).sum(axis=1) / variances)

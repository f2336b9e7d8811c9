"""Names for the array types in signatures, and small helpers for any array."""

from __future__ import annotations

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Singles: TypeAlias = NDArray[Any]  # single precision, which mypy loses track of in arithmetic
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]

ArrayT = TypeVar("ArrayT", bound=NDArray[Any])


def read_only(array: ArrayT) -> ArrayT:
    """Make an array read-only, so that one caller cannot change a result that others share."""
    array.setflags(write=False)
    return array


def unit_rows(points: Floats) -> Floats:
    """Each row scaled to length 1. A row that is zero but for rounding stays close to zero.

    >>> unit_rows(np.array([[3.0, 4.0], [0.0, 0.0]])).tolist()
    [[0.6, 0.8], [0.0, 0.0]]
    """
    lengths = np.sqrt(np.einsum("ia,ia->i", points, points))
    return points / np.maximum(lengths, 1e-9 * (lengths.max(initial=0) or 1))[:, None]

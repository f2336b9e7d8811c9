"""Scrambled Sobol points.

They are SciPy's, bit for bit. The first few dimensions are computed here, because importing
`scipy.stats` takes longer than fitting all four estimates of the dashboard's first graph.
"""

from __future__ import annotations

import numpy as np
import scipy

from rdpg_core.arrays import Floats

_BITS = 30
# Joe and Kuo's (2008) primitive polynomial, as bits, and initial direction numbers, for each
# dimension after the first.
_DIMENSIONS = ((0b11, (1,)), (0b111, (1, 3)), (0b1011, (1, 3, 1)))


def sobol_points(size: int, d: int, rng: np.random.Generator) -> Floats:
    """The first `size` points in the unit cube, after a random linear scramble and digital shift.

    Each of the first 2ᵐ points falls in its own one of 2ᵐ equal intervals, along every axis:

    >>> np.sort((4 * sobol_points(4, 2, np.random.default_rng(0))).astype(int), axis=0).T
    array([[0, 1, 2, 3],
           [0, 1, 2, 3]])
    """
    if d > len(_DIMENSIONS) + 1:
        return scipy.stats.qmc.Sobol(d, rng=rng).random(size)
    (own,) = rng.spawn(1)
    places = np.arange(_BITS)
    shift = own.integers(2, size=(d, _BITS), dtype=np.uint32) @ (1 << places)
    lower = np.tril(own.integers(2, size=(d, _BITS, _BITS), dtype=np.uint32), -1)
    scramble = lower + np.eye(_BITS, dtype=np.int64)
    numbers = np.array([[1] * _BITS, *(_direction_numbers(*x) for x in _DIMENSIONS[: d - 1])])
    # digits[axis, i, j] is binary digit i, after the point, of direction j: numbers[j] / 2^(j + 1).
    digits = (numbers << places[::-1])[:, None, :] >> places[::-1, None] & 1
    directions = (1 << places[::-1]) @ (scramble @ digits % 2)
    # In Gray code order, point n differs from the last by the direction of n's lowest set bit.
    steps = [directions[:, (n & -n).bit_length() - 1] for n in range(1, size)]
    return np.bitwise_xor.accumulate([shift, *steps]) / 2**_BITS


def _direction_numbers(polynomial: int, initial: tuple[int, ...]) -> list[int]:
    """Sobol's recurrence, in which the polynomial says which earlier numbers enter the next."""
    degree, numbers = len(initial), list(initial)
    while len(numbers) < _BITS:
        following = numbers[-degree]
        for back in range(1, degree + 1):
            if polynomial >> (degree - back) & 1:
                following ^= numbers[-back] << back
        numbers.append(following)
    return numbers

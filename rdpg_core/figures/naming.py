"""Writing names beside points, so that none covers another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from rdpg_core.arrays import Floats

LETTER, LINE = 7.2, 15  # pixels, at size 12
SIDES = {
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "middle left": (-1, 0),
}


def place_names(
    pixels: Floats, sizes: Floats, lengths: Sequence[int], frame: tuple[float, float]
) -> dict[int, str]:
    """Plotly's `textposition` for each name that fits in the frame, by its place in the list.

    Earlier names choose first.

    >>> place_names(np.full((3, 2), 50), np.full(3, 6), [5, 5, 30], (100, 100))
    {0: 'top center', 1: 'bottom center'}
    """
    chosen: dict[int, str] = {}
    taken: list[tuple[Floats, Floats]] = []
    for place, (point, size, length) in enumerate(zip(pixels, sizes, lengths, strict=True)):
        half = np.array([LETTER * length + 4, LINE]) / 2
        for side, way in SIDES.items():
            centre = point + np.multiply(way, half + size / 2 + 2)
            inside = (centre >= half).all() and (centre + half <= frame).all()
            if inside and all((abs(centre - at) >= half + reach).any() for at, reach in taken):
                chosen[place] = side
                taken.append((centre, half))
                break
    return chosen

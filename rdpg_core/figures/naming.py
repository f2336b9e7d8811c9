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
    pixels: Floats,
    sizes: Floats,
    lengths: Sequence[int],
    frame: tuple[float, float],
    others: Floats,
) -> dict[int, str]:
    """Plotly's `textposition` for each name that fits in the frame, by its place in the list.

    Earlier names choose first, and take the side that hides the fewest of the `others`.

    >>> at = np.full((3, 2), 50)
    >>> place_names(at, np.full(3, 6), [5, 5, 30], (100, 100), others=np.array([[50, 60]]))
    {0: 'bottom center', 1: 'top center'}
    """
    chosen: dict[int, str] = {}
    centres, reaches = np.empty((0, 2)), np.empty((0, 2))
    for place, (point, size, length) in enumerate(zip(pixels, sizes, lengths, strict=True)):
        half = np.array([LETTER * length + 4, LINE]) / 2
        free = []
        for side, way in SIDES.items():
            centre = point + np.multiply(way, half + size / 2 + 2)
            inside = (centre >= half).all() and (centre + half <= frame).all()
            if inside and (abs(centre - centres) >= half + reaches).any(axis=1).all():
                free.append(((abs(others - centre) < half + 2).all(axis=1).sum(), side, centre))
        if free:
            _, chosen[place], centre = min(free, key=lambda option: option[0])
            centres, reaches = np.vstack([centres, centre]), np.vstack([reaches, half])
    return chosen

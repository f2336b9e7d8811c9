"""More colours than a designed palette has, as distinct as they can be."""

from __future__ import annotations

import functools
import itertools

import numpy as np

from rdpg_core.arrays import Floats

# From linear sRGB to cone responses, and from their cube roots to Oklab (Ottosson, 2020).
_TO_CONES = np.array([[0.4122, 0.5363, 0.0514], [0.2119, 0.6807, 0.1074], [0.0883, 0.2817, 0.63]])
_TO_OKLAB = np.array(
    [[0.2105, 0.7936, -0.0041], [1.978, -2.4286, 0.4506], [0.0259, 0.7828, -0.8087]]
)
_DIGITS = "0123456789ABCDEF"
_LIGHTNESS = (0.47, 0.83)  # between these, a small dot shows on both white and near black
_CHROMA = (0.06, 0.2)  # neither grey nor glaring


@functools.cache
def extended(colours: tuple[str, ...], count: int, avoid: str) -> tuple[str, ...]:
    """`colours` and then more, each as far as can be from those before it and from `avoid`.

    This is the sequential search of Glasbey et al. (2007), "Colour displays for categorical
    images", with distances in Oklab.
    """
    grid = ["#" + "".join(2 * c for c in rgb) for rgb in itertools.product(_DIGITS, repeat=3)]
    points = _oklab(grid)
    lightness, chroma = points[:, 0], np.hypot(points[:, 1], points[:, 2])
    suits = (lightness.clip(*_LIGHTNESS) == lightness) & (chroma.clip(*_CHROMA) == chroma)
    nearest = np.linalg.norm(points[:, None] - _oklab([*colours, avoid]), axis=2).min(axis=1)
    nearest[~suits] = 0
    chosen = list(colours)
    while len(chosen) < count:
        farthest = int(nearest.argmax())
        chosen.append(grid[farthest])
        nearest = np.minimum(nearest, np.linalg.norm(points - points[farthest], axis=1))
    return tuple(chosen)


def _oklab(colours: list[str]) -> Floats:
    srgb = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    return np.cbrt(linear @ _TO_CONES.T) @ _TO_OKLAB.T

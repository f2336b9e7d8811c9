"""Whether a plain block model can account for the degrees. Each function takes that model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.arrays import Floats, Ints

LIKE_CHANCE = 1.25  # the largest dispersion that is taken for chance
_HUB = 5  # times the mean degree


def has_hubs(plain: BlockModel) -> bool:
    return any((degrees > _HUB * means).any() for degrees, means, _ in _by_layer(plain))


def dispersion(plain: BlockModel, groups: Ints) -> float:
    """The variance of degrees within these groups, over what chance would give."""
    squares = total = 0.0
    for degrees, _, rows in _by_layer(plain):
        means = np.bincount(groups[rows], degrees) / np.maximum(np.bincount(groups[rows]), 1)
        squares += ((degrees - means[groups[rows]]) ** 2).sum()
        total += degrees.sum()
    return float(squares / total)


def gain_of_correction(plain: BlockModel) -> float:
    """The nats that degree correction gains by itself: a negative binomial over a Poisson."""
    gain = 0.0
    for degrees, means, _ in _by_layer(plain):
        shape = means @ means / max(((degrees - means) ** 2 - means).sum(), 1)
        mixed = gammaln(degrees + shape) - gammaln(shape) + shape * np.log(shape)
        gain += (mixed - (degrees + shape) * np.log(means + shape) + means).sum()
    return float(gain)


def _by_layer(plain: BlockModel) -> Iterator[tuple[Floats, Floats, Ints]]:
    """The degrees, expected degrees and rows of the vertices that can send in each layer."""
    for layer in plain.layers:
        rows = np.flatnonzero(layer.sending)
        yield layer.degrees[0][rows].astype(float), layer.sending[rows].astype(float), rows

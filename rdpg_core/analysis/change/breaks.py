"""Breaks: the boundaries at which a series' pattern changes far more than it usually does.

They are outliers among the boundaries' changes, by Hampel's rule of the median and its absolute
deviation. As in Rosner's generalised ESD test, the highest peaks are set aside one after another,
so that several breaks do not hide each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from rdpg_core.analysis.change.patterns import Patterns, change
from rdpg_core.arrays import Bools, Floats, Ints

FEWEST_SNAPSHOTS = 10
# Tuned on the simulated streams and the three real series of benchmarks/breaks.py.
_DEVIATIONS = 4.5  # robust standard deviations above the usual change
_TIMES_USUAL, _LEAST_RISE = 2, 0.02  # for a series whose change hardly varies
_ERRORS = 2.5  # standard errors above no change, which takes seven pairs at the least
_FEWEST_OTHERS = 3  # boundaries, from which to tell what is usual
_MOST = 0.98  # of a change, so that its logarithm is finite


@dataclass(frozen=True, eq=False)
class Timeline:
    """The change in pattern at the boundary before each snapshot.

    Attributes:
        width: how many snapshots on either side of a boundary are compared.
        changes: NaN near the ends of the series, and where no link recurs.
        usual, limits: the median change away from the breaks, and what each would have to pass.
        breaks: the snapshots that begin a new period, the strongest first.
        unsure: peaks that pass their limit, but rest on too few links.
        noise: the least change that the links at a typical peak could show.
    """

    width: int
    changes: Floats
    usual: float
    limits: Floats
    breaks: tuple[int, ...]
    unsure: tuple[int, ...]
    noise: float

    def sides(self, t: int) -> tuple[slice, slice]:
        return _sides(t, self.width, len(self.changes))


def find_breaks(patterns: Patterns, after_gaps: Sequence[int] = ()) -> Timeline | None:
    """None if there are too few snapshots, or too few in which links recur, to know the usual."""
    size = len(patterns.volumes)
    # A long series has short snapshots, and a break takes more of them to show.
    width = max(3, int(size**0.5 / 2))
    cosines, changes = patterns.cosines(2 * width), np.full(size, np.nan)
    for t in range(width - 1, size - width + 2):
        changes[t] = change(cosines, *_sides(t, width, size))
    known = np.isfinite(changes)
    if known.sum() < FEWEST_SNAPSHOTS - 3:
        return None
    heights = np.where(known, changes, -np.inf) - 1e-12 * np.arange(size)  # the first of a tie
    peaks = np.flatnonzero(
        known & (heights == scipy.ndimage.maximum_filter1d(heights, 2 * width - 1))
    )
    peaks = peaks[np.argsort(-heights[peaks])]
    errors = np.zeros(size)
    for t in peaks.tolist():
        errors[t] = _ERRORS * np.linalg.norm(patterns.terms(*_sides(t, width, size))[1])
    sure = peaks[changes[peaks] > errors[peaks]]

    # Losses of likeness multiply, so on this scale a break adds the same to any usual change.
    losses = -np.log1p(-np.minimum(changes, _MOST))
    gaps = np.array([t for t in after_gaps if known[t]], dtype=np.int64)
    others, breaks = known.copy(), sure[:0]
    usual, limits = _limits(losses, others, gaps, width)
    for k, t in enumerate(sure.tolist()):
        others[t - width // 2 : t + width // 2 + 1] = False
        if others.sum() < max(_FEWEST_OTHERS, known.sum() / 3):
            break
        trial = _limits(losses, others, gaps, width)
        if losses[t] > trial[1][t]:
            usual, limits = trial
            breaks = np.array([s for s in sure[: k + 1] if losses[s] > limits[s]])
    # Each is ranked by the change that its links can vouch for.
    breaks = breaks[np.argsort(errors[breaks] - changes[breaks], kind="stable")]
    unsure = [int(t) for t in peaks if losses[t] > limits[t] and t not in sure]
    return Timeline(
        width,
        changes,
        float(-np.expm1(-usual)),
        -np.expm1(-limits),
        tuple(breaks.tolist()),
        tuple(unsure),
        float(np.median(errors[peaks])),
    )


def _sides(t: int, width: int, size: int) -> tuple[slice, slice]:
    return slice(max(t - width, 0), t), slice(t, min(t + width, size))


def _limits(losses: Floats, others: Bools, gaps: Ints, width: int) -> tuple[float, Floats]:
    """The usual loss, and each boundary's limit. A night is also judged against other nights."""
    usual = max(float(np.median(losses[others])), 0)
    margin = max(
        _DEVIATIONS * scipy.stats.median_abs_deviation(losses[others], scale="normal"), _LEAST_RISE
    )
    levels = np.full(len(losses), usual)
    for k, t in enumerate(gaps if len(gaps) > 2 else ()):
        near = slice(t - width // 2, t + width // 2 + 1)
        levels[near] = max(usual, np.median(np.delete(losses[gaps], k)))
    return usual, np.maximum(levels + margin, _TIMES_USUAL * levels)

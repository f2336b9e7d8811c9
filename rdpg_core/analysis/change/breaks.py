"""Finding breaks: the boundaries at which a series' pattern changes far more than it usually does.

Breaks are outliers among the changes at all the boundaries, by Hampel's rule of the median and the
median absolute deviation. As in Rosner's generalised ESD test, the highest peaks are set aside one
after another, so that several breaks do not hide each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from rdpg_core.analysis.change.patterns import Contributions, Patterns, change
from rdpg_core.arrays import Bools, Floats, Ints

FEWEST_SNAPSHOTS = 10

# These five were tuned on the simulated streams and the three real series of benchmarks/breaks.py.
_DEVIATIONS = 4.5  # robust standard deviations by which a break exceeds the usual change
_TIMES_USUAL = 2  # a break is also this many times the usual change, where that hardly varies
_LEAST_RISE = 0.02  # and it exceeds the usual change by at least this much
_STANDARD_ERRORS = 2.5  # by which a break differs from no change; that takes seven pairs or more
_LEFT_WITHOUT_NEWCOMERS = 0.5  # the share of the way from the usual change to the limit

_FEWEST_OTHERS = 3  # boundaries that must remain to show what is usual
_LARGEST_CHANGE = 0.98  # changes are capped here, so that their logarithms are finite


@dataclass(frozen=True, eq=False)
class Timeline:
    """The change in the pattern of links at the boundary before each snapshot.

    Attributes:
        width: how many snapshots on either side of a boundary are compared.
        changes: from 0 to 1, but for noise. NaN near the ends, and where no link recurs.
        usual: the median change away from the breaks.
        limits: the change that a break would have to exceed at each boundary.
        breaks: the snapshots that begin a new period, the strongest first.
        unsure: peaks that exceed their limit, but rest on too few links to be breaks.
        noise: the smallest change that the links at a typical peak could reveal.
        arrivals: peaks that exceed their limit only because new vertices arrive.
    """

    width: int
    changes: Floats
    usual: float
    limits: Floats
    breaks: tuple[int, ...]
    unsure: tuple[int, ...]
    noise: float
    arrivals: tuple[int, ...] = ()

    def sides(self, t: int) -> tuple[slice, slice]:
        """Return the snapshots that are compared before and after a boundary.

        Args:
            t: the number of the snapshot that follows the boundary, from 0.
        """
        return _sides(t, self.width, len(self.changes))


def find_breaks(patterns: Patterns, after_gaps: Sequence[int] = ()) -> Timeline | None:
    """Measure the change at every boundary, and pick out the breaks.

    Args:
        patterns: those of the snapshots, in order.
        after_gaps: the snapshots that follow a stretch of time without links, such as a night.

    Returns:
        None if there are too few snapshots, or too few in which links recur, to know what is usual.
    """
    size = len(patterns.volumes)
    # A long series has short snapshots, and a break takes more of them to show.
    width = max(3, int(size**0.5 / 2))
    cosines, changes = patterns.cosines(2 * width), np.full(size, np.nan)
    for t in range(width - 1, size - width + 2):
        changes[t] = change(cosines, *_sides(t, width, size))
    if np.isfinite(changes).sum() < FEWEST_SNAPSHOTS - 3:
        return None
    peaks, margins = _peaks(changes, width), np.zeros(size)
    for t in peaks.tolist():
        margins[t] = _margin_of_error(patterns.contributions(*_sides(t, width, size)))
    sure = peaks[changes[peaks] > margins[peaks]]
    outliers, usual, limits = _outliers(changes, sure, after_gaps, width)

    def remains_without_newcomers(t: int) -> bool:
        rest = patterns.without_newcomers(*_sides(t, width, size))
        needed = usual + _LEFT_WITHOUT_NEWCOMERS * (limits[t] - usual)
        return bool(rest.terms.sum() > max(needed, _margin_of_error(rest)))

    breaks = [t for t in outliers if remains_without_newcomers(t)]
    breaks.sort(key=lambda t: margins[t] - changes[t])  # by the change that is beyond doubt
    return Timeline(
        width,
        changes,
        usual,
        limits,
        breaks=tuple(breaks),
        unsure=tuple(int(t) for t in peaks if changes[t] > limits[t] and t not in sure),
        noise=float(np.median(margins[peaks])),
        arrivals=tuple(sorted({*outliers} - {*breaks})),
    )


def _sides(t: int, width: int, size: int) -> tuple[slice, slice]:
    return slice(max(t - width, 0), t), slice(t, min(t + width, size))


def _peaks(changes: Floats, width: int) -> Ints:
    """The boundaries whose change is the largest of those nearby, the highest first."""
    known = np.isfinite(changes)
    heights = np.where(known, changes, -np.inf) - 1e-12 * np.arange(len(changes))  # breaks ties
    is_highest = heights == scipy.ndimage.maximum_filter1d(heights, 2 * width - 1)
    peaks = np.flatnonzero(known & is_highest)
    return peaks[np.argsort(-heights[peaks])]


def _margin_of_error(contributions: Contributions) -> float:
    """How large a change could be by chance, if the pairs contribute independently."""
    return float(_STANDARD_ERRORS * np.linalg.norm(contributions.terms))


def _outliers(
    changes: Floats, peaks: Ints, after_gaps: Sequence[int], width: int
) -> tuple[list[int], float, Floats]:
    """Return the peaks that stand out, the usual change without them, and each boundary's limit."""
    # Similarities multiply, so on this scale a break adds the same amount to any usual change.
    losses, known = -np.log1p(-np.minimum(changes, _LARGEST_CHANGE)), np.isfinite(changes)
    gaps = np.array([t for t in after_gaps if known[t]], dtype=np.int64)
    others, outliers = known.copy(), []
    usual, limits = _limits(losses, others, gaps, width)
    for rank, t in enumerate(peaks.tolist()):
        others[t - width // 2 : t + width // 2 + 1] = False
        if others.sum() < max(_FEWEST_OTHERS, known.sum() / 3):
            break
        usual_without, limits_without = _limits(losses, others, gaps, width)
        if losses[t] > limits_without[t]:
            usual, limits = usual_without, limits_without
            outliers = [int(peak) for peak in peaks[: rank + 1] if losses[peak] > limits[peak]]
    return outliers, float(-np.expm1(-usual)), -np.expm1(-limits)


def _limits(losses: Floats, others: Bools, gaps: Ints, width: int) -> tuple[float, Floats]:
    """The usual loss among the `others`, and each boundary's limit.

    A network changes more over a gap, so with several gaps each is also judged against the rest.
    """
    usual = max(float(np.median(losses[others])), 0)
    margin = max(
        _DEVIATIONS * scipy.stats.median_abs_deviation(losses[others], scale="normal"), _LEAST_RISE
    )
    levels = np.full(len(losses), usual)
    for k, t in enumerate(gaps if len(gaps) > 2 else ()):
        near = slice(t - width // 2, t + width // 2 + 1)
        levels[near] = max(usual, np.median(np.delete(losses[gaps], k)))
    return usual, np.maximum(levels + margin, _TIMES_USUAL * levels)

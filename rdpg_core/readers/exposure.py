"""How much time each snapshot covers, and equal stretches of two snapshots.

Time is counted in the steps of the file's own clock, so that years, months and days are whole.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.readers.time_bins import DAY, WEEK, Months, Spans, are_months, grain

_CHANCE = 0.01  # that all of a span's links would miss the stretch that is taken as unobserved


@dataclass(frozen=True, eq=False)
class Exposure:
    """
    Attributes:
        starts, ends: each link's first and last step.
        spans, observed: (snapshots, 2), each span's first step and the one after its last; and
            the same for the part of it in which anything was recorded.
        cycles: the steps in a week and in a day, where the clock is finer than those.
        shares: of a usual span's links, how many would fall in each one's observed part.
    """

    starts: Ints
    ends: Ints
    spans: Ints
    observed: Ints
    cycles: tuple[int, ...]
    shares: Floats

    @classmethod
    def of(
        cls,
        starts: Floats,
        ends: Floats,
        dated: bool,
        spans: Spans,
        places: Ints,
        links: Sequence[Ints],
    ) -> Exposure:
        """`places` are the spans that have links, and `links` those in each."""
        bounds = np.column_stack([spans.start(places), spans.start(places + 1)])
        times = np.union1d(starts, ends)
        if monthly := dated and are_months(times):
            months = Months(1)
            times, starts, ends = (months.place(x).astype(float) for x in (times, starts, ends))
            bounds = months.place(bounds - 1).astype(float) + 1
        step = grain(times)
        first, last, whole = (
            np.ceil(((x - times[0]) / step).round(3).clip(-(2**60), 2**60)).astype(np.int64)
            for x in (starts, ends, bounds)
        )
        whole[-1, 1] = max(whole[-1, 1], first[links[-1]].max() + 1)  # it may include its end
        observed, apart = whole.copy(), np.diff(places) > 1
        # Recording may have begun or stopped at the ends of the series, and beside an empty span.
        for side, is_open in enumerate([np.append(True, apart), np.append(apart, True)]):
            for k in np.flatnonzero(is_open).tolist():
                seen, (low, high) = observed[k].copy(), observed[k]
                seen[side] = last[links[k]].max() + 1 if side else first[links[k]].min()
                if ((seen[1] - seen[0]) / max(high - low, 1)) < _CHANCE ** (1 / len(links[k])):
                    observed[k] = seen
        cycles = [cycle / step for cycle in (WEEK, DAY) if dated and not monthly and cycle > step]
        shares = _shares(first, whole, observed, links)
        return cls(first, last, whole, observed, tuple(map(round, cycles)), shares)

    def equal_stretches(self, first: int, second: int) -> list[tuple[int, int]]:
        """Of two snapshots: as long as both allow, in whole weeks or days, and at a like season."""
        origins, stretches = self.spans[[first, second], :1], []
        parts = self.observed[[first, second]] - origins
        common = parts[:, 0].max(), parts[:, 1].min()
        if (
            common[0] < common[1]
            and (parts != self.spans[[first, second]] - origins).any(axis=1).all()
        ):
            parts[:] = common  # Both are partial, as a Friday and a Monday may be.
        lengths = np.diff(parts)[:, 0]
        length, shorter = int(lengths.min()), lengths.argmin()
        length -= next((length % cycle for cycle in self.cycles if cycle <= length), 0)
        anchor = int(origins[shorter, 0] + parts[shorter, 0])
        for (origin,), (low, high) in zip(origins, parts + origins - [0, length], strict=True):
            start = int(np.clip(origin + parts[shorter, 0], low, high))
            # Less than a week is matched with the same weekdays, and less than a day by its hours.
            alike = [
                start - (start - anchor) % cycle + later
                for cycle in self.cycles
                for later in (0, cycle)
                if cycle > length
            ]
            start = next((x for x in alike if low <= x <= high), start)
            stretches.append((start, start + length))
        return stretches

    def within(self, links: Ints, stretch: tuple[int, int]) -> Ints:
        return links[(self.starts[links] < stretch[1]) & (self.ends[links] >= stretch[0])]


def _shares(starts: Ints, spans: Ints, observed: Ints, links: Sequence[Ints]) -> Floats:
    """A part counts for what it holds in the whole spans: a week loses little with its Sunday."""
    lengths = np.maximum(np.diff(spans)[:, 0], 1)
    parts = (observed - spans[:, :1]) / lengths[:, None]
    is_whole = (observed == spans).all(axis=1)
    shares = np.diff(parts)[:, 0]
    if is_whole.any():
        phases = [
            (starts[links[k]] - spans[k, 0]) / lengths[k] for k in np.flatnonzero(is_whole).tolist()
        ]
        ordered = np.sort(np.concatenate(phases))
        held = np.diff(np.searchsorted(ordered, parts))[:, 0] / len(ordered)
        shares = np.where(is_whole, 1, np.where(held > 0, held, shares))
    return shares * lengths / np.median(lengths)

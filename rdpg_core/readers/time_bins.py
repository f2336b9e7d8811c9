"""Cutting a line of time into spans with round boundaries.

Times are floats. A date is its seconds since 1970, and a clock time its seconds since midnight.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_integer, check_number

Bins: TypeAlias = int | float | str | timedelta | Sequence[Any] | None
MOST_SNAPSHOTS = 500
MINUTE, HOUR, DAY, WEEK = 60, 3600, 86_400, 604_800

_FEW = 12  # So many distinct times are waves of a study, and are not binned unasked.
_MOST_PERIODS, _MOST_SPANS = 24, 48  # the most default snapshots, for dates and for numbers
_MONDAY = -3 * DAY  # the one before 1970 began
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": MINUTE, "minute": MINUTE, "h": HOUR}
_SECONDS |= {"hour": HOUR, "d": DAY, "day": DAY, "w": WEEK, "week": WEEK}
_MONTHS = {"month": 1, "quarter": 3, "y": 12, "year": 12}
_WIDTH = re.compile(rf"(\d+(?:\.\d+)?)? *({'|'.join([*_SECONDS, *_MONTHS])})s?")
PERIODS = ("minute", "hour", "day", "week", "month", "quarter", "year")
_USUAL = ("minute", "10 min", *PERIODS[1:], *(f"{k} years" for k in (2, 5, 10, 20, 50, 100)))


@dataclass(frozen=True)
class Widths:
    """Spans of one width, numbered from the origin."""

    width: float
    origin: float = 0

    def place(self, times: Floats) -> Ints:
        # Rounded, since 0.3 / 0.1 is just under 3.
        return np.floor(((times - self.origin) / self.width).round(9)).astype(np.int64)

    def start(self, places: Ints) -> Floats:
        return self.origin + places * float(self.width)


@dataclass(frozen=True)
class Months:
    """Spans of whole months, numbered from the year 0."""

    months: int

    def place(self, times: Floats) -> Ints:
        months = np.floor(times).astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)
        return (months + 12 * 1970) // self.months

    def start(self, places: Ints) -> Floats:
        months = (places * self.months - 12 * 1970).astype("datetime64[M]")
        return months.astype("datetime64[s]").astype(np.float64)


@dataclass(frozen=True, eq=False)
class Boundaries:
    """The last span includes its end. Times outside have the place −1, or one past the last."""

    bounds: Floats

    def place(self, times: Floats) -> Ints:
        return np.searchsorted(self.bounds, times, side="right") - 1 - (times == self.bounds[-1])

    def start(self, places: Ints) -> Floats:
        return self.bounds[places]


Spans: TypeAlias = Widths | Months | Boundaries


def seconds(dates: Any) -> Floats:
    return pd.DatetimeIndex(dates).tz_localize(None).as_unit("us").asi8 / 1e6


def are_months(times: Floats) -> bool:
    """Whether every date is the start of a month."""
    return bool((Months(1).start(Months(1).place(times)) == times).all())


def grain(times: Floats) -> float:
    """The step of the clock: the largest of which every gap between these times is a multiple."""
    for per_unit in (1, 1000):
        steps = (times - times.min()) * per_unit
        if 1 <= steps.max() < 2**53 and np.abs(steps - steps.round()).max() < 1e-6:
            return float(np.gcd.reduce(steps.round().astype(np.int64))) / per_unit
    return float(np.ptp(times)) / 2**40 or 1.0


def spans_for(times: Floats, dated: bool, bins: Bins, affordable: int) -> Spans | None:
    """The spans that `bins` asks for, or None for a snapshot at each of these distinct times.

    Left to choose, it makes no more than the links can afford, or twelve.
    """
    if bins is None:
        return _usual(times, dated, int(np.clip(affordable, _FEW, MOST_SNAPSHOTS)))
    if isinstance(bins, str):
        return None if bins == "each" else _named(bins, dated)
    if isinstance(bins, timedelta):
        return _named(f"{bins.total_seconds():f} s", dated)
    if isinstance(bins, Real) and not (isinstance(bins, Integral) and int(bins) <= MOST_SNAPSHOTS):
        return Widths(check_number("A width", bins, 0))
    if np.ndim(bins) == 0:
        number = check_integer("bins", bins, 2, MOST_SNAPSHOTS)
        if dated and are_months(times):
            months = _equal(Months(1).place(times).astype(float), number, (12, 3, 1))
            return Boundaries(Months(1).start(months.astype(np.int64)))
        if dated:
            return Boundaries(_equal(times, number, (DAY, HOUR, 10 * MINUTE, MINUTE, 1), DAY))
        return Boundaries(_equal(times, number, _round_numbers(times)))
    try:
        bounds = seconds(bins) if dated else np.array(bins, dtype=np.float64)
        if bounds.ndim == 1 and len(bounds) > 2 and (np.diff(bounds) > 0).all():
            return Boundaries(bounds)
    except (TypeError, ValueError):
        pass
    scale = "dates" if dated else "numbers"
    raise InputError(f"The bins' boundaries must be three or more {scale}, in rising order.")


def _named(name: str, dated: bool) -> Spans:
    found = _WIDTH.fullmatch(name.strip().lower())
    number, unit = (float(found[1] or 1), found[2]) if found else (0.0, "")
    if number and unit in _SECONDS:
        width = number * _SECONDS[unit]
        return Widths(width, _MONDAY * (dated and width % WEEK == 0))
    if number and dated and (number * _MONTHS[unit]).is_integer():
        return Months(int(number * _MONTHS[unit]))
    if not found and re.fullmatch(r"\d*\.\d+|\d+\.?", name.strip()):
        return Widths(check_number("A width", float(name), 0))
    named = ", ".join(map(repr, ["each", *(PERIODS if dated else ()), "30 min"]))
    raise InputError(f"bins must be a number of spans, a width, or one of {named}, not {name!r}.")


def _usual(times: Floats, dated: bool, affordable: int) -> Spans | None:
    """Choose the finest round spans that are few enough, or one step finer if that is under 12."""
    most = min(affordable, _MOST_PERIODS if dated else _MOST_SPANS)
    if len(times) <= most:
        return None
    step = grain(times)
    widths = [width for width in _round_numbers(times) if width >= step][::-1]
    ladder = [_named(name, dated) for name in _USUAL] if dated else list(map(Widths, widths))
    finer: tuple[Spans | None, int] = None, len(times)
    for spans in ladder:
        if (filled := len(np.unique(spans.place(times)))) <= most:
            return finer[0] if filled < _FEW and (finer[1] <= affordable or filled < 2) else spans
        finer = spans, filled
    return finer[0]


def _round_numbers(times: Floats) -> Iterator[float]:
    """..., 50, 20, 10, 5, 2, 1, ..., downwards from the range of the times."""
    top = int(np.floor(np.log10(np.ptp(times) or 1)))
    return (float(f"{k}e{power}") for power in range(top, top - 9, -1) for k in (5, 2, 1))


def _equal(times: Floats, number: int, units: Iterable[float], whole: float = 1) -> Floats:
    """The roundest boundaries that overhang the times by half a span or less.

    A `whole` year or day is not cut where the file does not cut it. Spans may then differ by one.
    """
    low, high, step = times.min(), times.max(), min(grain(times), whole)
    for unit in (unit for unit in units if unit >= step):
        first = np.floor(low / unit) * unit
        width = np.ceil((high - first) / number / unit) * unit
        if width > 0 and number * width - (high - low) <= width / 2:
            bounds = first + width * np.arange(number + 1)
            return np.append(bounds[:-1], max(bounds[-1], high))  # whatever the rounding
    steps = np.linspace(0, round((high - low) / step) + 1, number + 1).round()
    return low + step * np.unique(steps)


def labels(spans: Spans, places: Ints, dated: bool) -> list[str]:
    """A calendar period has its name, and any other span its two ends."""
    starts, ends = spans.start(places), spans.start(places + 1)
    styles: dict[Spans, str] = {
        Widths(MINUTE): "%Y-%m-%d %H:%M",
        Widths(HOUR): "%Y-%m-%d %H:00",
        Widths(DAY): "%Y-%m-%d",
        Widths(WEEK, _MONDAY): "week of %Y-%m-%d",
        Months(1): "%Y-%m",
        Months(12): "%Y",
    }
    if dated and spans == Months(3):
        return [f"{day.year} Q{day.quarter}" for day in _dates(starts)]
    if dated and spans in styles:
        return _dates(starts).strftime(styles[spans]).tolist()
    bounds, where = np.unique([starts, ends], return_inverse=True)
    if dated and isinstance(spans, Months):
        texts = _dates(bounds).strftime("%Y-%m" if spans.months % 12 else "%Y").tolist()
    else:
        texts = written(bounds, dated)
    return [f"{texts[start]} to {texts[end]}" for start, end in where.reshape(2, -1).T]


def clock_labels(spans: Spans | None, places: Ints, times: Floats) -> list[str]:
    """Label snapshots by the time of day. Hours pass 24 only in a record longer than a day."""
    starts = spans.start(places) if spans else times[places]
    ends = spans.start(places + 1) if spans else starts
    decimals = 3 if (np.append(starts, ends) % 1).any() else 0
    has_seconds = (np.append(starts, ends) % MINUTE).any()

    def clock(time: float) -> str:
        minutes, rest = divmod(time % DAY if np.ptp(starts) < DAY else time, MINUTE)
        text = f"{int(minutes // 60):02}:{int(minutes % 60):02}"
        return f"{text}:{rest:0{6 if decimals else 2}.{decimals}f}" if has_seconds else text

    if spans in (None, Widths(MINUTE), Widths(HOUR)):
        return list(map(clock, starts))
    return [f"{clock(start)} to {clock(end)}" for start, end in zip(starts, ends, strict=True)]


def written(times: Floats, dated: bool) -> list[str]:
    """Write times with only as much detail as is needed to tell them apart."""
    if dated:
        styles = ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f")
        ways = (_dates(times).strftime(style).tolist() for style in styles)
    else:
        ways = ([np.format_float_positional(x, k, trim="-") for x in times] for k in (2, 9, 17))
    for texts in ways:
        if len(set(texts)) == len(texts):
            break
    return texts


def _dates(times: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex((times * 1e6).round().astype("datetime64[us]"))

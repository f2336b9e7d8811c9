"""Columns of times: knowing them, and reading them."""

from __future__ import annotations

import re
import warnings
from datetime import date

import numpy as np
import pandas as pd

from rdpg_core.readers.tables.cells import numbers
from rdpg_core.readers.tables.headings import TIME, split_heading

_EARLIEST_TIMESTAMP = 3e8  # seconds from 1970 to 1979
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[ruceityo][a-z]{0,5})?\.?"
_CLOCK = r"(?:,?[ T]+\d\d?:.*)?"
_NUMERIC = rf"^(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{{4}})({_CLOCK})$"  # day and month in either order
_DAY = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?{_CLOCK}|\d{{4}}-(?:0\d|1[012])|\d{{8}}T\d{{4,6}}Z?"
    rf"|\d\d?(?:/\d\d?/|-\d\d?-|\.\d\d?\.)(?:\d\d){{1,2}}{_CLOCK}"
    rf"|(?:[a-z]{{3,9}},? +)?(?:\d\d?[ -][a-z]{{3,9}}[ -]\d{{2,4}}{_CLOCK}"
    rf"|{_MONTH} +\d\d?(?:,? \d{{4}}{_CLOCK}| \d\d?:.* \d{{4}}))"
)
_YEAR, _SHORT_YEAR, _GAP = r"(?P<year>[12]\d{3})", r"(?P<year>[12]\d{3}|\d\d)", r"[-/ ,']*"
# Stretches of a year, as in Q3 2023, 2023-H2, 3Q23, 2024-W05, Mar 2024 and 03/2024.
_PERIODS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<unit>[qh])(?P<number>[1-4]){_GAP}{_SHORT_YEAR}",
        rf"(?P<number>[1-4])(?P<unit>[qh]){_GAP}{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}(?P<unit>[qhwm])(?P<number>\d\d?)",
        rf"(?P<number>{_MONTH})(?:{_GAP}(?=\d{{4}})|[-']| ')" + _SHORT_YEAR,
        rf"{_YEAR}{_GAP}(?P<number>{_MONTH})",
        rf"(?P<number>0?[1-9]|1[012])[-/]{_YEAR}",
        rf"{_YEAR}/(?P<number>0[1-9]|1[012])",
    )
]
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_DATE = re.compile(_DAY, re.IGNORECASE)
_COMPACT_MONTH = r"(?:19|20)\d\d(?:0[1-9]|1[012])"
_COMPACT_DATE = rf"{_COMPACT_MONTH}[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?"
_COMPACT_HOUR = rf"{_COMPACT_MONTH}[0-3]\d[0-2]\d"  # as a Unix time it would be after 2030
# The zones that mail may name (RFC 5322, section 4.3), in hours behind UTC.
_ZONES = {"EDT": 4, "EST": 5, "CDT": 5, "CST": 6, "MDT": 6, "MST": 7, "PDT": 7, "PST": 8}
_YEARS_AHEAD = 10  # a two-digit year is at most this far in the future
_DATE_WORDS = frozenset({"date", "datetime", "datum", "fecha"})
_SERIAL_DAYS = 10_000, 70_000  # 1927 to 2091
_AMOUNT = frozenset({"total", "mean", "avg", "average", "per", "n", "num", "count", "spent"})


def is_time_heading(heading: str) -> bool:
    """Whether a heading says when, as "start_date" does, and not how much, as "total_time" does."""
    words = split_heading(heading)
    return not TIME.isdisjoint(words) and _AMOUNT.isdisjoint(words)


def are_dates(cells: pd.Series) -> bool:
    written = [cell for cell in cells.head(50) if cell]
    return bool(written) and all(map(_is_date, written))


def are_stamps(cells: pd.Series) -> bool:
    """Whether numbers can hardly be anything but years, dates as 20240131, or Unix times."""
    values = numbers(cells)
    years = (values >= 1800) & (values <= 2100) & cells.str.isdecimal().to_numpy(dtype=bool)
    compact = cells.str.fullmatch(_COMPACT_DATE).all()
    return bool(years.all() or compact or (values >= _EARLIEST_TIMESTAMP).all())


def period_start(cell: str) -> pd.Timestamp | None:
    """The first day of a quarter, half, month or week, if the cell names one.

    >>> [str(period_start(cell).date()) for cell in ("Q3 2023", "Mar-74", "2024-W05")]
    ['2023-07-01', '1974-03-01', '2024-01-29']
    """
    if not (found := next(filter(None, (p.fullmatch(cell) for p in _PERIODS)), None)):
        return None
    year, number = int(_with_century(found["year"])), found["number"].lower()
    place = int(number) if number.isdigit() else _MONTHS.index(number[:3]) + 1
    unit = found.groupdict().get("unit", "m").lower()
    try:
        if unit == "w":
            return pd.Timestamp(date.fromisocalendar(year, place, 1))
        return pd.Timestamp(year, (place - 1) * _MONTHS_IN[unit] + 1, 1)
    except ValueError:
        return None


def read_dates(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series | None:
    """A column's distinct cells as times, NaT where unreadable; None if they are not dates."""
    if cells.str.fullmatch(_COMPACT_MONTH).all():
        return pd.to_datetime(cells, format="%Y%m")
    if cells.str.fullmatch(f"{_COMPACT_DATE}|{_COMPACT_HOUR}").all():
        return pd.to_datetime(cells.str.ljust(14, "0"), format="%Y%m%d%H%M%S", errors="coerce")
    values = numbers(cells)
    if (values >= _EARLIEST_TIMESTAMP).all() and values.max() < 1e19:
        # Seconds, or thousandths, millionths or billionths of them.
        per_second = 1000 ** max(0, int(np.log10(values.max() / 9) - 6) // 3)
        notes.append("Took the numbers as Unix times, in UTC.")
        return pd.Series(pd.to_datetime(values / per_second, unit="s", errors="coerce"))
    headed = not _DATE_WORDS.isdisjoint(split_heading(str(cells.name)))
    if headed and ((values > _SERIAL_DAYS[0]) & (values < _SERIAL_DAYS[1])).all():
        notes.append("Took the numbers as a spreadsheet's dates, counted in days from 1900.")
        return pd.Series(pd.to_datetime(values, unit="D", origin="1899-12-30").round("s"))
    if np.mean([_is_date(cell) for cell in cells.head(200)]) <= 0.5:
        return None
    return _parsed(_year_first(_spelt_out(cells), day_first, notes))


def _is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell) or period_start(cell))


def _with_century(year: str) -> str:
    latest = date.today().year + _YEARS_AHEAD
    return year if len(year) > 2 else str(latest - (latest - int(year)) % 100)


def _spelt_out(cells: pd.Series) -> pd.Series:
    """With periods as their first days, zones as offsets, and the century after a month's name."""
    cells = cells.copy()
    short = cells[cells.str.len() <= len("September, 2024")]
    cells[short.index] = [str(start.date()) if (start := period_start(x)) else x for x in short]
    worded = cells[cells.str.contains("[A-Za-z]{3}")]
    for pattern, replacement in (
        (r"\s*\([^()]*\)$", ""),
        (rf"\b(?:{'|'.join(_ZONES)})\b", lambda zone: f"-0{_ZONES[zone[0]]}00"),
        (r"(\d[ -][A-Za-z]+[ -])(\d\d)\b(?!:)", lambda day: day[1] + _with_century(day[2])),
    ):
        worded = worded.str.replace(pattern, replacement, regex=True)
    cells[worded.index] = worded
    return cells


def _year_first(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series:
    """With dates such as 01/02/74 in ISO's order, so that their order bears on no other cell."""
    parts = cells[cells.str.match(r"\d\d?[-/.]\d")].str.extract(_NUMERIC).dropna()
    if parts.empty:
        return cells
    first, second, example = parts[0].astype(int), parts[2].astype(int), cells[parts.index[0]]
    if day_first is None:
        day_first = bool(first.max() > 12 or (second.max() <= 12 and (parts[1] != "/").all()))
        if max(first.max(), second.max()) <= 12 and (first != second).any():
            notes.append(
                f"Took dates such as {example!r} with the {'day' if day_first else 'month'} "
                "first, though it could be either. The day-first option settles it."
            )
    years = parts[3].map({year: _with_century(year) for year in parts[3].unique()})
    if len(short := years[years != parts[3]]):
        notes.append(f"Took two-digit years as {short.min()} to {short.max()}.")
    day, month = (parts[k].str.zfill(2) for k in ((0, 2) if day_first else (2, 0)))
    written = years + "-" + month + "-" + day + parts[4].str.lstrip(",")
    # A parser would take 2024-13-01 as the 13th of January.
    return cells.mask(cells.index.isin(parts.index), written.where(month <= "12", ""))


def _parsed(cells: pd.Series) -> pd.Series:
    """All at once where they are written as ISO has it, or as the first is; then one by one."""
    dates = pd.Series(pd.NaT, cells.index, "datetime64[us]")
    with warnings.catch_warnings(action="ignore"):
        for style in ("ISO8601", None, "mixed"):
            if len(unread := cells[dates.isna()]):
                read = pd.to_datetime(unread, format=style, errors="coerce", utc=True)
                dates[unread.index] = read.dt.tz_localize(None).dt.as_unit("us")
    return dates

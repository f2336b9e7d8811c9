"""Recognising and reading a column of dates or clock times, however they are written."""

from __future__ import annotations

import re
import warnings
from contextlib import suppress
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.readers.tables.cells import numbers, some
from rdpg_core.readers.tables.headings import TIME, split_heading, words
from rdpg_core.readers.tables.time_words import MONTHS, REGIONS, STILL_OPEN, ZONES, folded

_EARLIEST_TIMESTAMP = 3e8  # seconds from 1970 to 1979
_MONTH = r"[^\W\d_]{3,12}\.?"  # any word: `MONTHS` then says whether it is a month
_CLOCK = r"(?:,?[ T]+\d\d?(?::|h\d\d| ?[ap]\.?m).*)?"
_NUMERIC = rf"^(\d\d?)([-/.])(\d\d?)\2(\d\d|\d{{4}})({_CLOCK})$"  # day and month in either order
_DATE = re.compile(
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?{_CLOCK}|\d{{4}}-(?:0\d|1[012])|\d{{8}}T\d{{4,6}}Z?"
    rf"|\d\d?(?:/\d\d?/|-\d\d?-|\.\d\d?\.)(?:\d\d){{1,2}}{_CLOCK}",
    re.IGNORECASE,
)
_WEEKDAY, _DAY = r"(?:[^\W\d_][^\s\d]{1,13},? +)?", r"(?P<day>\d\d?)(?:st|nd|rd|th|er|º|\.)?"
_TIME = r"(?:(?:,| at| um| à| г\.,?)? +(?P<clock>\d\d?(?::|h\d\d| ?[ap]\.?m).*))?"
# As in 3 März 2024, March 3rd, 2024, Sun Mar 3 10:00 2024, 2024-Mar-03, 2024年3月3日.
_WORDED_DATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_WEEKDAY}{_DAY}[-/ ]?(?:de |of )?(?P<month>{_MONTH}),?[-/ ]?(?:de )?"
        rf"(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"{_WEEKDAY}(?P<month>{_MONTH})[- ]+{_DAY},?[- ](?P<year>\d{{4}}){_TIME}",
        rf"{_WEEKDAY}(?P<month>{_MONTH}) +{_DAY} (?P<clock>\d\d?:.*) (?P<year>\d{{4}})",
        rf"(?P<year>\d{{4}})\.?[-/ ](?P<month>{_MONTH})[-/ ]{_DAY}{_TIME}",
        rf"(?P<year>\d{{4}}) ?[年년] ?(?P<month>\d\d?) ?[月월] ?(?P<day>\d\d?) ?[日일]{_TIME}",
    )
]
_CLOCK_TIME = (
    r"^(?P<hours>\d{1,3})(?:(?:[:h]|\.(?=\d\d ?(?:[ap]|uhr)))(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>uhr))?$"
)
_ZONE = re.compile(
    r"(?<=[\dMm.])(?: *(?:GMT|UTC|UT) ?(?P<sign>[-+−])(?P<hours>\d\d?):?(?P<minutes>\d\d)?"
    r"| +(?P<name>(?![AP]M)[A-Z]{2,5})|[ \[]+(?P<place>[A-Z][a-z]+(?:/[A-Za-z_-]+){1,2})\]?)$"
)
_REGION = re.compile(
    r" (?:([ECMP])T|(Eastern|Central|Mountain|Pacific)(?: Standard| Daylight)? Time)$"
)
_NAME_AFTER_OFFSET = re.compile(r"(:\d\d(?:\.\d+)? ?[-+]\d\d:?\d\d)[ \[]+[A-Za-z].*$")
_YEAR, _SHORT_YEAR, _GAP = r"(?P<year>[12]\d{3})", r"(?P<year>[12]\d{3}|\d\d)", r"[-/ ,']*"
# Stretches of a year, as in Q3 2023, 2023-H2, 3Q23, 2024-W05, Mar 2024 and 03/2024.
_PERIODS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<unit>[qh])(?P<number>[1-4]){_GAP}{_SHORT_YEAR}",
        rf"(?P<number>[1-4])(?P<unit>[qh]){_GAP}{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}(?P<unit>[qhwm])(?P<number>\d\d?)",
        rf"(?P<number>{_MONTH})(?:(?: de |{_GAP})(?=\d{{4}})|[-']| ')" + _SHORT_YEAR,
        rf"{_YEAR}{_GAP}(?P<number>{_MONTH})",
        rf"(?P<number>0?[1-9]|1[012])[-/]{_YEAR}",
        rf"{_YEAR} ?[年년] ?(?P<number>\d\d?) ?[月월]",
        rf"{_YEAR}/(?P<number>0[1-9]|1[012])",
    )
]
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_COMPACT_MONTH = r"(?:19|20)\d\d(?:0[1-9]|1[012])"
_COMPACT_DATE = rf"{_COMPACT_MONTH}[0-3]\d(?:[0-2]\d[0-5]\d(?:[0-5]\d)?)?"
_COMPACT_HOUR = rf"{_COMPACT_MONTH}[0-3]\d[0-2]\d"  # as a Unix time it would be after 2030
_YEARS_AHEAD = 10  # a two-digit year is at most this far in the future
_DATE_WORDS = frozenset({"date", "datetime", "datum", "fecha"})
_SERIAL_DAYS = 10_000, 70_000  # 1927 to 2091
_TIME_WORDS = TIME | words(
    "timeset weekday semester uhrzeit woche wochentag quartal heure mois semaine hora mes semana"
)
# These often head other things too, as in a table of documents and terms.
_STAGE_WORDS = words(
    "term trimester phase stage visit session era timepoint occasion episode chapter sprint step "
    "fy welle vague saison periode periodo fase"
)
_AMOUNT = frozenset({"total", "mean", "avg", "average", "per", "n", "num", "count", "spent"})


def is_time_heading(heading: str) -> bool:
    """Whether a heading says when, as "start_date" does, and not how much, as "total_time" does."""
    own = split_heading(heading)
    return not _TIME_WORDS.isdisjoint(own) and _AMOUNT.isdisjoint(own)


def suggests_order(heading: str) -> bool:
    """Whether a column that splits the links is likely to hold times, as "phase" or "term" is."""
    return is_time_heading(heading) or not _STAGE_WORDS.isdisjoint(split_heading(heading))


def is_timeset(cell: str) -> bool:
    """Whether a cell is a set of times as Gephi writes it, such as "<[2000.0, 2002.0]>"."""
    return cell.startswith(("<[", "<(")) and cell.endswith(("]>", ")>"))


def are_dates(cells: pd.Series) -> bool:
    """Whether the first cells of a column are all written as dates."""
    written = [cell for cell in cells.head(50) if cell and cell.lower() not in STILL_OPEN]
    are_all = bool(written) and all(_is_date(cell) or is_timeset(cell) for cell in written)
    return are_all and not _are_numbered_words(written)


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
    found = next(filter(None, (pattern.fullmatch(cell) for pattern in _PERIODS)), None)
    if not found or (place := _month_or_number(found["number"])) is None:
        return None
    year = int(with_century(found["year"]))
    unit = found.groupdict().get("unit", "m").lower()
    try:
        if unit == "w":
            return pd.Timestamp(date.fromisocalendar(year, place, 1))
        return pd.Timestamp(year, (place - 1) * _MONTHS_IN[unit] + 1, 1)
    except ValueError:
        return None


def read_dates(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series | None:
    """Read a column's distinct cells as dates: NaT where unreadable, None if they are not dates."""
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
    if (len(cells) > 1 and all(map(_is_two_years, cells))) or _are_numbered_words(cells.tolist()):
        return None
    cells, zones = _without_zones(_in_digits(cells))
    dates = _parsed(_year_first(cells, day_first, notes))
    return _in_utc(dates, zones, notes)


def read_clock(cells: pd.Series) -> Floats | None:
    """Read times of day as seconds from midnight: NaN where unreadable, None if they are not such.

    >>> read_clock(pd.Series(["09:00:30", "12:15 am", "2pm", "14h30"])).tolist()
    [32430.0, 900.0, 50400.0, 52200.0]
    """

    def seconds(texts: pd.Series) -> Floats:
        texts = texts.str.lower().replace({"noon": "12:00", "midnight": "0:00"})
        parts = texts.str.replace("\u202f", " ").str.extract(_CLOCK_TIME)
        hours, minutes, rest = (
            np.nan_to_num(numbers(parts[unit].fillna("0")))
            for unit in ("hours", "minutes", "seconds")
        )
        halves, is_clock = parts["half"], parts[["minutes", "half", "word"]].notna().any(axis=1)
        is_clock &= halves.isna() | (hours <= 12)
        hours = np.where(halves.isna(), hours, hours % 12 + 12 * halves.isin(["p"]))
        return np.where(is_clock, 3600 * hours + 60 * minutes + rest, np.nan)

    return None if np.isnan(seconds(cells.head(200))).mean() >= 0.5 else seconds(cells)


def with_century(year: str) -> str:
    """Complete a two-digit year, so that it is at most ten years in the future."""
    latest = date.today().year + _YEARS_AHEAD
    return year if len(year) > 2 else str(latest - (latest - int(year)) % 100)


def _is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell) or period_start(cell) or _worded_date(cell))


def _is_two_years(cell: str) -> bool:
    """Whether a cell such as 2010-11 could be a school year or a sports season."""
    found = re.fullmatch(r"(\d{4})[-/](?:\d\d)?(\d\d)", cell)
    return bool(found and (int(found[1]) + 1) % 100 == int(found[2]))


def _are_numbered_words(cells: list[str]) -> bool:
    """Whether cells such as Mar-01 and set-02 are days or ids, and not months with short years.

    They are if they lie closer together when counted in days than when counted in months.
    """
    found = [re.fullmatch(rf"({_MONTH})-([0-2]\d|3[01])", cell) for cell in cells]
    pairs = [(month, int(x[2])) for x in found if x and (month := _month_or_number(x[1]))]
    if 2 * len(pairs) <= len(cells):
        return False
    months, counts = np.array(pairs).T
    # Days may run over the new year, as from Dec-30 to Jan-02.
    days = min(np.ptp(31 * ((months - first) % 12) + counts) for first in range(12))
    return bool(days < np.ptp(12 * counts + months))


def _month_or_number(text: str) -> int | None:
    if text.isdecimal():
        return int(text)
    word = text.rstrip(".")
    return MONTHS.get(word.lower()) or MONTHS.get(folded(word))


def _worded_date(cell: str) -> str | None:
    """Rewrite a date that names its month in ISO's order, keeping its time of day as it is."""
    for pattern in _WORDED_DATES:
        if (found := pattern.fullmatch(cell)) and (month := _month_or_number(found["month"])):
            day = f"{with_century(found['year'])}-{month:02}-{int(found['day']):02}"
            return f"{day} {found['clock']}" if found["clock"] else day
    return None


def _in_digits(cells: pd.Series) -> pd.Series:
    """Replace each period by its first day, and each month's name by its number."""

    def rewritten(cell: str) -> str:
        cell = re.sub(r"\s*\([^()]*\)$", "", cell.replace("\u202f", " "))  # as in -0700 (PDT)
        cell = _NAME_AFTER_OFFSET.sub(r"\1", re.sub(r"(?<=\d)h(?=\d\d)", ":", cell))
        if ":" in cell:
            cell = _REGION.sub(lambda zone: f" {REGIONS[(zone[1] or zone[2])[0]]}", cell)
        start = period_start(cell) if len(cell) <= len("septiembre de 2024") else None
        return str(start.date()) if start else _worded_date(cell) or cell

    unusual = ~cells.str.fullmatch(r"\d+[-/.]\d+[-/.][-+\d:.,TZ ]+")
    return cells.mask(unusual, cells[unusual].map(rewritten))


def _without_zones(cells: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Take named time zones off the cells. Parsers drop most names, and read GMT+2 as UTC−2."""
    named = cells[cells.str.contains(r":.*[A-Z][A-Za-z]|[AaPp][Mm] ")]
    found = {row: zone for row, cell in named.items() if (zone := _ZONE.search(cell))}
    cells = cells.copy()
    cells[list(found)] = [zone.string[: zone.start()] for zone in found.values()]
    return cells, pd.Series({row: zone[0] for row, zone in found.items()}, dtype=object)


def _in_utc(dates: pd.Series, zones: pd.Series, notes: list[str]) -> pd.Series:
    """Convert each date from its zone. An unknown zone is harmless if all the dates share it."""
    converted = []
    for text, rows in zones.groupby(zones).groups.items():
        if (hours := _hours_ahead(str(text), dates[rows])) is not None:
            dates[rows] -= pd.to_timedelta(hours, unit="h")
            converted.append(str(text).strip(" []"))
        elif len(rows) == len(dates):
            notes.append(f"Kept the times as written, in the zone {str(text).strip(' []')!r}.")
        else:
            dates[rows] = pd.NaT
    if converted := [zone for zone in converted if ZONES.get(zone) != 0]:
        notes.append(f"Converted the times from {some(converted)} to UTC.")
    return dates


def _hours_ahead(text: str, dates: pd.Series) -> float | pd.Series | None:
    """How far a zone is ahead of UTC on these dates, or None if it is unknown."""
    zone = _ZONE.search(f"0{text}")
    if zone is None or zone["name"]:
        return ZONES.get(text.strip())
    if zone["sign"]:
        hours = int(zone["hours"]) + int(zone["minutes"] or 0) / 60
        return hours if zone["sign"] == "+" else -hours
    if dates.isna().all():
        return None
    with suppress(KeyError, ValueError, OSError):
        place = ZoneInfo(zone["place"])
        return dates.dropna().map(lambda x: place.utcoffset(x.to_pydatetime())) / pd.Timedelta("1h")
    return None


def _year_first(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series:
    """Rewrite dates such as 01/02/74 in ISO's order, deciding once whether the day comes first."""
    parts = cells[cells.str.match(r"\d\d?[-/.]\d")].str.extract(_NUMERIC, re.I).dropna()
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
    years = parts[3].map({year: with_century(year) for year in parts[3].unique()})
    if len(short := years[years != parts[3]]):
        notes.append(f"Took two-digit years as {short.min()} to {short.max()}.")
    day, month = (parts[k].str.zfill(2) for k in ((0, 2) if day_first else (2, 0)))
    written = years + "-" + month + "-" + day + parts[4].str.lstrip(",")
    # A parser would take 2024-13-01 as the 13th of January.
    return cells.mask(cells.index.isin(parts.index), written.where(month <= "12", ""))


def _parsed(cells: pd.Series) -> pd.Series:
    """Parse in bulk the cells in ISO's format or the first cell's, and the rest one by one."""
    dates = pd.Series(pd.NaT, cells.index, "datetime64[us]")
    with warnings.catch_warnings(action="ignore"):
        for style in ("ISO8601", None, "mixed"):
            if len(unread := cells[dates.isna()]):
                read = pd.to_datetime(unread, format=style, errors="coerce", utc=True)
                dates[unread.index] = read.dt.tz_localize(None).dt.as_unit("us")
    return dates

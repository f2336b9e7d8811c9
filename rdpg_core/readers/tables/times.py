"""Columns of times: knowing them, and reading them."""

from __future__ import annotations

import re
import warnings

import numpy as np
import pandas as pd

from rdpg_core.readers.tables.cells import numbers
from rdpg_core.readers.tables.headings import TIME, split_heading

_EARLIEST_TIMESTAMP = 3e8  # seconds from 1970 to 1979
_DATE = re.compile(
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d{4}-(?:0\d|1[012])|\d\d?([-/.])\d\d?\1(?:\d\d){1,2}"
    r"|\d\d?[ -][A-Za-z]{3,9}[ -]\d{2,4}|[A-Za-z]{3,9} \d\d?, \d{4})(?:,?[ T]\d\d?:.*)?"
)
_COMPACT_DATE = r"(?:19|20)\d\d(?:0[1-9]|1[012])[0-3]\d"
_DATE_WORDS = frozenset({"date", "datetime", "datum", "fecha"})
_SERIAL_DAYS = 10_000, 70_000  # 1927 to 2091
_AMOUNT = frozenset({"total", "mean", "avg", "average", "per", "n", "num", "count", "spent"})


def is_time_heading(heading: str) -> bool:
    """Whether a heading says when, as "start_date" does, and not how much, as "total_time" does."""
    words = split_heading(heading)
    return not TIME.isdisjoint(words) and _AMOUNT.isdisjoint(words)


def are_dates(cells: pd.Series) -> bool:
    written = [cell for cell in cells.head(50) if cell]
    return bool(written) and all(map(_DATE.fullmatch, written))


def are_stamps(cells: pd.Series) -> bool:
    """Whether numbers can hardly be anything but years, dates as 20240131, or Unix times."""
    values = numbers(cells)
    years = (values >= 1800) & (values <= 2100) & cells.str.isdecimal().to_numpy(dtype=bool)
    compact = cells.str.fullmatch(_COMPACT_DATE).all()
    return bool(years.all() or compact or (values >= _EARLIEST_TIMESTAMP).all())


def read_dates(cells: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series | None:
    """A column's distinct cells as times, NaT where unreadable; None if they are not dates."""
    if cells.str.fullmatch(_COMPACT_DATE).all():
        return pd.to_datetime(cells, format="%Y%m%d", errors="coerce")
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
    if np.mean([bool(_DATE.fullmatch(cell)) for cell in cells.head(200)]) <= 0.5:
        return None
    leading = cells.str.extract(r"^(\d\d?)([-/.])(\d\d?)\b").dropna()
    if day_first is None and len(leading):
        first, second = (leading[k].astype(int) for k in (0, 2))
        day_first = bool(first.max() > 12 or (second.max() <= 12 and (leading[1] != "/").all()))
        if max(first.max(), second.max()) <= 12 and (first != second).any():
            notes.append(
                f"Took dates such as {cells.iloc[0]!r} with the {'day' if day_first else 'month'} "
                "first, though it could be either. The day-first option settles it."
            )
    settings = {"errors": "coerce", "utc": True, "dayfirst": bool(day_first and len(leading))}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        dates = pd.to_datetime(cells, **settings)
        if (unread := dates.isna()).any():  # Not all are written as the first is.
            dates = dates.where(~unread, pd.to_datetime(cells[unread], format="mixed", **settings))
    return dates.dt.tz_localize(None)

"""Times that are spread over several columns: a date and a clock, or a year and a month."""

from __future__ import annotations

import pandas as pd

from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.tables.cells import MISSING
from rdpg_core.readers.tables.time_words import DAYS_IN, folded
from rdpg_core.readers.tables.times import are_dates, read_clock

_YEAR, _MONTH, _DAY = (DAYS_IN[unit] for unit in ("year", "month", "day"))


def parts_of_a_time(plan: Plan) -> list[int]:
    """The columns that give each link's time between them, from the longest unit down, if any."""
    if "end" in plan.roles:
        return []
    # A column of terms numbered 1 to 3 may have been taken for the weights.
    places = [
        k for k in sorted({*plan.splits, *plan.having("weight")}) if k < plan.preview.shape[1]
    ]
    if len(places) < 2:
        return []
    first_rows = {k: plan.preview.iloc[:, k].astype(str) for k in places}
    days = [k for k, x in first_rows.items() if are_dates(x) and not x.str.contains(":").any()]
    clocks = [k for k, x in first_rows.items() if read_clock(x) is not None]
    if days and clocks:
        return [days[0], clocks[0]]
    units = {_unit(plan.names[k]): k for k in first_rows if k not in days}
    within = [unit for unit in units if _DAY < unit < _YEAR]
    if _YEAR not in units or not within:
        return []
    chosen = [_MONTH, _DAY] if _MONTH in units else within[:1]
    return [units[unit] for unit in (_YEAR, *chosen) if unit in units]


def joined(parts: list[pd.Series]) -> pd.Series:
    """One cell for each time, from those of its `parts_of_a_time`. It is blank if any of them is.

    >>> year = pd.Series(["2024"], name="year")
    >>> [joined([year, pd.Series(["3"], name=unit)])[0] for unit in ("month", "week")]
    ['2024/03', '2024 week 3']
    """
    whole, *rest = (part.str.removesuffix(".0") for part in parts)
    for part in rest:
        if _unit(str(part.name)) in (_MONTH, _DAY):
            whole = whole + "/" + part.str.zfill(2)
        else:
            whole = whole + " " + part.mask(part.str.isdecimal(), f"{part.name} " + part)
    return whole.mask(sum(part.str.lower().isin(MISSING) for part in parts) > 0, "")


def _unit(heading: str) -> float:
    """The length in days of the unit that a heading names, or 0."""
    return DAYS_IN.get(folded(heading), 0)

"""When each link exists: at one time, from a start to an end, or in several spells."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.tables.cells import MISSING, numbers, some
from rdpg_core.readers.tables.time_words import STILL_OPEN
from rdpg_core.readers.tables.times import is_timeset
from rdpg_core.wording import count

_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)([\])])")
_UNBOUNDED = frozenset({"inf", "infinity", "-inf", "-infinity", "+inf", "+infinity"})
_FAR_YEARS = 50  # an end this long after the last start, such as 2099-12-31, stands for "never"


class Spells(NamedTuple):
    """The spells of some links, as the file writes them. The cells are indexed by line.

    Attributes:
        links: the link that each spell belongs to. A link may have several, or none.
        starts: NaN where the link exists from the beginning.
        ends: NaN where it is still open. None if every spell is a single time.
        stop_short: whether each spell stops just before its end, as [2001, 2004) does.
    """

    links: Ints
    starts: pd.Series
    ends: pd.Series | None = None
    stop_short: Bools | bool = False


def read_spells(cells: pd.Series, ends: pd.Series | None, notes: list[str]) -> Spells:
    """Find each link's spells in a column of times, and in a column of ends if there is one.

    Args:
        cells: a time for each link, or a set of times in Gephi's notation.
        ends: the time at which each link ends.
        notes: a list to which is added what was left out or assumed.

    Raises:
        InputError: if a cell among Gephi's sets is written in some other way.
    """
    timed = ~cells.str.lower().isin([*MISSING, "<empty>", "<>", "<[]>"]).to_numpy()
    if lines := cells.index[~timed].unique().tolist():
        notes.append(
            f"Left out {count(len(lines), 'row')} with no {cells.name!r}: line {some(lines)}."
        )
    links, starts = np.flatnonzero(timed), cells[timed]
    if _are_lists(starts):
        starts = "<" + starts + ">"
    if len(starts) and is_timeset(starts.iloc[0]):
        return _read_timesets(links, starts, notes)
    if ends is None:
        return Spells(links, starts)
    ends = ends[timed]
    blank, still_open = ends.str.lower().isin(MISSING), _open_ends(starts, ends)
    notes.append(
        f"A link is in every snapshot from its {cells.name!r} to its {ends.name!r}"
        f"{', or to the last if it has none' if blank.any() else ''}."
    )
    if still_open:
        notes.append(f"Took an end of {some(still_open)} to mean that the link is still open.")
    return Spells(links, starts, ends.mask((blank | ends.isin(still_open)).to_numpy()))


def _are_lists(cells: pd.Series) -> bool:
    """Whether cells list times, as [2019, 2020, 2022] does. Pairs alone may be names of ranges."""
    if cells.empty or not cells.iloc[0].startswith("["):
        return False
    return bool(cells.str.fullmatch(r"\[[^\[\]]*\]").all() and (cells.str.count(",") != 1).any())


def _open_ends(starts: pd.Series, ends: pd.Series) -> list[str]:
    """The ends that stand for "not yet": words, dates in the far future, and runs of nines."""
    starts, ends = (pd.Series(cells.unique(), dtype=str) for cells in (starts, ends))
    last_number = np.fmax.reduce(numbers(starts), initial=0)
    nines = ends.str.fullmatch(r"9{3,}(?:\.0+)?|9999(?:12|1231\d*)|2958465")  # the last is Excel's
    is_open = ends.str.lower().isin(STILL_OPEN | _UNBOUNDED) | (
        nines & (numbers(ends) > 2 * last_number)
    )
    last_year = np.fmax.reduce(_years(starts).to_numpy(), initial=pd.Timestamp.now().year)
    is_open |= _years(ends) > last_year + _FAR_YEARS
    return sorted(ends[is_open])


def _years(cells: pd.Series) -> pd.Series:
    """The year of each written date, and NaN for any other cell."""
    days = cells.str.replace(r"[ T]\d\d?:.*", "", regex=True)
    years = days.str.extract(r"(?:^|\D)(\d{4})(?:\D|$)")[0].astype(float)
    return years.where(np.isnan(numbers(days)))


def _read_timesets(links: Ints, cells: pd.Series, notes: list[str]) -> Spells:
    """Gephi writes single times as <[1, 2, 5]> and intervals as <[1, 2]; [5, 7)>.

    A cell with two times could be either, so the column as a whole decides.
    """
    brackets = []
    for row, cell in enumerate(cells.tolist()):
        if not is_timeset(cell):
            raise InputError(
                f"Line {cells.index[row]} has {cell[:40]!r} among sets of times such as "
                f"{cells.iloc[0][:40]!r}. Correct it, or leave the cell empty."
            )
        for inside, closing in _BRACKETS.findall(cell):
            brackets.append((row, [x.strip(" \"'") for x in inside.split(",")], closing == ")"))

    def column(rows: list[int], times: list[str]) -> pd.Series:
        found = pd.Series(times, cells.index[rows], str, cells.name)
        return found.mask(found.str.lower().isin([*_UNBOUNDED, ""]).to_numpy())

    if any(len(times) != 2 for _, times, _ in brackets):
        notes.append(f"A link is in the snapshot of each time that its {cells.name!r} lists.")
        rows = [row for row, times, _ in brackets for _ in times]
        return Spells(links[rows], column(rows, [x for _, times, _ in brackets for x in times]))
    notes.append(
        f"A link is in every snapshot that one of its intervals in {cells.name!r} reaches."
    )
    rows = [row for row, _, _ in brackets]
    starts, ends = (column(rows, [times[k] for _, times, _ in brackets]) for k in (0, 1))
    return Spells(links[rows], starts, ends, np.array([short for _, _, short in brackets]))

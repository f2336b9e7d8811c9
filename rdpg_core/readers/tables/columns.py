"""What a person sees in each column of a table, from its heading and a sample of its cells."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.lazy import lazy
from rdpg_core.readers.tables import headings, things, times
from rdpg_core.readers.tables.cells import MISSING, marks, numbers
from rdpg_core.readers.tables.lists import find_separator
from rdpg_core.readers.tables.margins import Rows
from rdpg_core.readers.tables.thousands import thousands_mark

_MOST_ROWS, _MOST_CELLS, _MOST_COLUMNS = 4000, 60_000, 100
_RECORD = re.compile(r"(record|row|entry|line|obs|serial|edge|link|tie)(id|no|nr|num|number)?")


@dataclass(frozen=True, eq=False)
class Column:
    """`title` is None in a table without headings. `cells` are "" where a value is missing."""

    place: int
    name: str
    title: str | None
    cells: list[str]
    is_whole: bool  # and not a sample

    @lazy
    def key(self) -> str:
        return headings.plain(self.title or "")

    @lazy
    def words(self) -> frozenset[str]:
        return frozenset(headings.split_heading(self.title or ""))

    @lazy
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @lazy
    def values(self) -> frozenset[str]:
        return frozenset(self.filled)

    @lazy
    def numbers(self) -> Floats:
        cells = np.array(self.filled, dtype=object)
        return numbers(cells, thousands_mark(cells)[0])

    @lazy
    def is_numeric(self) -> bool:
        """A few words among numbers are slips, which get an error if the column is used."""
        opening = numbers(np.array(self.filled[:100], dtype=object))
        return len(opening) > 0 and bool(np.isnan(opening).mean() <= 0.5)

    @lazy
    def is_clean(self) -> bool:
        return self.is_numeric and not np.isnan(self.numbers).any()

    @lazy
    def has_fractions(self) -> bool:
        return self.is_numeric and bool((np.nan_to_num(self.numbers, posinf=0.5) % 1 != 0).any())

    @lazy
    def is_unique(self) -> bool:
        return len(self.values) == len(self.filled) > 1

    @lazy
    def is_sorted(self) -> bool:
        rising = self.is_numeric and bool((self.numbers[1:] >= self.numbers[:-1]).all())
        return rising and len(self.values) > 2

    @property
    def counts_up(self) -> bool:
        return self.is_sorted and self.is_unique

    @lazy
    def is_record_number(self) -> bool:
        """Whether its heading, or the lack of one, says that it only tells the rows apart."""
        headed = self.title == "" or bool(_RECORD.fullmatch(self.key))
        return headed and len(self.values) == len(self.filled)

    @lazy
    def has_dates(self) -> bool:
        return times.are_dates(pd.Series(self.filled[:50], dtype=str))

    @lazy
    def has_stamps(self) -> bool:
        return self.is_numeric and times.are_stamps(pd.Series(sorted(self.values), dtype=str))

    @lazy
    def is_time(self) -> bool:
        """By its heading or by written dates. Years and Unix times could as well be ids."""
        return times.is_time_heading(self.title or "") or self.has_dates

    @lazy
    def is_marks(self) -> bool:
        """Whether it only says yes or no, as 0 and 1 do."""
        return 0 < len(self.values) < 5 and not np.isnan(self.marked).any()

    @lazy
    def marked(self) -> Floats:
        return marks(np.array(self.cells, dtype=object))

    @lazy
    def holds_things(self) -> bool:
        """Whether its heading says that it holds ids, or things of a known kind or part."""
        title = self.title or ""
        return self.words.isdisjoint(headings.AMOUNT) and (
            things.is_key(title) or things.names_a_thing(title) or things.names_a_part(title)
        )

    @lazy
    def separator(self) -> str | None:
        return None if self.is_time or self.is_numeric else find_separator(self.values)


def profile(rows: Rows, names: tuple[str, ...]) -> list[Column]:
    """The first hundred columns, by the first rows and as many from all the way down."""
    body = rows.body.iloc[:, :_MOST_COLUMNS]
    half = min(_MOST_ROWS, _MOST_CELLS // body.shape[1]) // 2
    if not (is_whole := len(body) <= 2 * half):
        body = body.iloc[np.r_[:half, np.linspace(half, len(body) - 1, half).astype(int)]]
    titles = [*rows.header, *[""] * len(names)] if rows.header else [None] * len(names)
    columns = []
    for k, cells in enumerate(body.to_numpy(dtype=object).T.tolist()):
        known = ["" if cell.lower() in MISSING else cell for cell in cells]
        # A column with nothing but NA may as well name a vertex.
        columns.append(Column(k, names[k], titles[k], known if any(known) else cells, is_whole))
    return columns


def repeats_explained(first: Column, second: Column) -> int:
    """How many rows repeat a value of the first, if that always fixes the second; otherwise 0."""
    seen: dict[str, str] = {}
    n = 0
    for one, other in zip(first.cells, second.cells, strict=True):
        if one and other:
            if seen.setdefault(one, other) != other:
                return 0
            n += 1
    return (n - len(seen)) * (len({*seen.values()}) > 1)


def repeats_in_step(first: Column, second: Column) -> int:
    """The same if each fixes the other, as an id and a name do."""
    return repeats_explained(first, second) and repeats_explained(second, first)

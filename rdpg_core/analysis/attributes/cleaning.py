"""From a column as people keep it to values that can be compared.

A column of text may hold numbers with a stray word, dates, lists, or one category spelt in several
ways. Whatever is changed gets a note, and the graph's own table is never altered.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.graphs.labels import usual_spellings
from rdpg_core.readers.tables.cells import MISSING, number, typed_column
from rdpg_core.readers.tables.times import read_dates
from rdpg_core.wording import count, listed

SEPARATOR = "; "  # between the values of a cleaned cell that has several
_READABLE = 0.8  # of its cells must be numbers, or dates, for a column to be read as such
_SAMPLED = 300  # cells that are tried first, so that a long column of names is not parsed in full
_WORDS_IN_A_VALUE = 4  # on average at most; longer pieces are the clauses of a sentence
_NO_ANSWER = MISSING | {"unknown", "missing", "refused", "not known", "tbd", "--", "—", "–"}
_ALSO_CATEGORIES = {"none", "na"}  # no religion, say, or North America
_MISSING_CODE = re.compile(r"-?(9+[789](\.9+)?|77+|88+)|-[1789]")
# What spreadsheets, databases and Unix show for a date of 0.
_ZERO_DATES = pd.to_datetime(["1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"])
_LONG_BEFORE = pd.Timedelta(days=3650)
_UNIT = re.compile(r"(?<=\d)(?: ?%| [^\W\d]+|[a-z]{1,3})$")
_LINE_BREAK = re.compile(r"(?<![;|,\s])\s*\n")  # within a cell, it does the work of a comma
_EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Cleaned:
    """A column's values, with blanks as missing.

    Attributes:
        values: Numbers, dates, booleans or text.
        notes: A sentence on each thing that was changed.
        is_list: Whether a cell may hold several values, joined by `SEPARATOR`.
    """

    values: pd.Series
    notes: tuple[str, ...] = ()
    is_list: bool = False


def clean(column: pd.Series, is_amount: bool | None = None) -> Cleaned:
    """Read a column as its owner would.

    Args:
        column: One column of a graph's attributes.
        is_amount: True if it is known to measure something, so that even a few numbers among words
            are numbers. False if it is known to be a category, so that no value becomes a blank.

    >>> clean(pd.Series(["Oslo", "oslo ", "Lima", "Oslo", ""])).notes
    ('Merged spellings that differ only in case or spaces, such as “oslo” into “Oslo”.',)
    """
    column = column.reset_index(drop=True)
    held = pd.api.types.infer_dtype(column)
    if column.dtype.kind == "M":
        return _dates(column.dt.tz_localize(None), [])
    if held == "boolean":
        return Cleaned(column)
    if held in ("integer", "floating", "mixed-integer-float"):
        return _numbers(column, [], keep_codes=is_amount is False)
    text = column.astype(object).map(_as_text, na_action="ignore")
    text = text.where(text != "").astype(object)
    if held == "categorical":  # its owner has said what it is, and in which order its values go
        merged = _as_categories(text, keep_codes=True)
        return merged if merged.notes or merged.is_list else Cleaned(column)
    if is_amount is not False and (read := _as_numbers(text, bool(is_amount)) or _as_dates(text)):
        return read
    return _as_categories(text, keep_codes=is_amount is False)


def _as_text(cell: object) -> str:
    if isinstance(cell, list | tuple | set | frozenset | np.ndarray):
        return SEPARATOR.join(sorted(map(str, cell)))
    return " ".join(_LINE_BREAK.sub(", ", str(cell).strip()).split())


def _sample(text: pd.Series) -> pd.Series:
    """Evenly spaced cells of those that give an answer."""
    cells = text.dropna()
    cells = cells.iloc[:: max(len(cells) // _SAMPLED, 1)]
    return cells[[cell.lower() not in _NO_ANSWER for cell in cells]]


def _mostly_readable(text: pd.Series, unread: pd.Series) -> bool:
    strays = sum(cell.lower() not in _NO_ANSWER for cell in text[unread])
    read = text.count() - unread.sum()
    return bool(read and read >= _READABLE * (read + strays))


# Numbers


def _as_numbers(text: pd.Series, is_amount: bool) -> Cleaned | None:
    sample = _sample(text)
    if 2 * sum(np.isfinite(number(_UNIT.sub("", cell))) for cell in sample) <= len(sample):
        return None
    units = Counter(found[0] for cell in sample if (found := _UNIT.search(cell)))
    unit = next((unit for unit, uses in units.items() if 2 * uses > len(sample)), "")
    # Beside 30k, a bare 45000 is in some other unit.
    cells = (x for x in text.dropna().unique() if x.endswith(unit) or not unit.isalpha())
    bare = {cell: cell.removesuffix(unit) for cell in cells}
    spelt = text.map({cell: own for cell, own in bare.items() if np.isfinite(number(own))})
    # The reader knows thousands and decimal commas, and leaves codes such as 02134 as text.
    values, unread = typed_column(spelt.fillna("").astype(object)), text.notna() & spelt.isna()
    if values.dtype.kind not in "iuf" or not _mostly_readable(text, unread):
        return None
    # Among a few codes, as in the classes 1, 2, 3 and Staff, a word is one more code.
    has_words = any(cell.lower() not in _NO_ANSWER for cell in text[unread])
    if has_words and not is_amount and values.nunique() <= HANDFUL:
        return None
    return _numbers(values, _blanked(text[unread], "no number"), keep_codes=False)


def _numbers(column: pd.Series, notes: list[str], keep_codes: bool) -> Cleaned:
    """Whole numbers stay whole beside blanks."""
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    notes = notes + _blanked(column[np.isinf(numbers)].map(str), "no finite number")
    kept = np.isfinite(numbers)
    if not keep_codes and (codes := _missing_codes(np.unique(numbers[kept]))):
        coded = np.isin(numbers, codes)
        which = listed([f"{code:.15g}" for code in codes])
        notes.append(_taken_as_unknown(which, int(coded.sum())))
        kept &= ~coded
    whole = (numbers[kept] % 1 == 0).all() and (abs(numbers[kept]) < 2**62).all()
    return Cleaned(column.where(kept).astype("Int64" if whole else float), tuple(notes))


def _missing_codes(distinct: np.ndarray) -> list[float]:
    """Values such as 9999 or −1, where the rest of the column shows that they measure nothing."""
    ends = np.unique(np.concatenate([distinct[:3], distinct[-3:]]))  # a code is always extreme
    suspects = [x for x in ends.tolist() if _MISSING_CODE.fullmatch(f"{x:.15g}")]
    rest = distinct[~np.isin(distinct, suspects)]
    if len(rest) > 2 and rest[0] == 0 and 1800 <= rest[1] < rest[-1] <= 2100:  # 0 among years
        suspects, rest = [0.0, *suspects], rest[1:]
    if len(rest) < 2:
        return []
    low, high = float(rest[0]), float(rest[-1])
    never_negative = low >= 0 and len(rest) > HANDFUL
    return [
        code
        for code in suspects
        if max(low - code, code - high) > 2 * (high - low) or (code < 0 and never_negative)
    ]


def _taken_as_unknown(codes: str, cells: int) -> str:
    return f"Took {codes} to mean “not known”, in {count(cells, 'cell')}."


def _blanked(cells: pd.Series, lack: str) -> list[str]:
    if cells.empty:
        return []
    examples = sorted(cells.unique())
    shown = listed([f"“{cell[:40]}”" for cell in examples[:_EXAMPLES]])
    which = f"such as {shown}" if len(examples) > _EXAMPLES else shown
    return [f"Took {count(len(cells), 'cell')} with {lack} as blank: {which}."]


# Dates


def _as_dates(text: pd.Series) -> Cleaned | None:
    sample = _sample(text)
    # A cell of digits alone would pass for a Unix time, though it may be a telephone number.
    if sample.empty or sample.str.isdecimal().all():
        return None
    if read_dates(pd.Series(sorted(sample.unique())), None, []) is None:
        return None
    notes: list[str] = []
    distinct = pd.Series(sorted(x for x in text.dropna().unique() if x.lower() not in _NO_ANSWER))
    if (read := read_dates(distinct, None, notes)) is None:
        return None
    dates = pd.Series(read.set_axis(distinct).reindex(text).to_numpy())
    dates = dates.where(dates.dt.year >= 1000)  # the parser would take a stray -1 for a year
    unread = text.notna() & dates.isna()
    if not _mostly_readable(text, unread):
        return None
    # The reader's advice names an option that applies only to the times of links.
    notes = [note.partition(". ")[0].removesuffix(".") + "." for note in notes]
    return _dates(dates, notes + _blanked(text[unread], "no date"))


def _dates(dates: pd.Series, notes: list[str]) -> Cleaned:
    first = dates.min()
    codes = {"the year 9999": dates.dt.year >= 9999}
    if first in _ZERO_DATES and dates[dates > first].min() > first + _LONG_BEFORE:
        codes[f"{first:%Y-%m-%d}"] = dates == first
    for code, coded in codes.items():
        if coded.any():
            dates, notes = dates.mask(coded), [*notes, _taken_as_unknown(code, int(coded.sum()))]
    return Cleaned(dates, tuple(notes))


# Categories and lists


def _as_categories(text: pd.Series, keep_codes: bool) -> Cleaned:
    uses: dict[str, int] = {str(cell): n for cell, n in text.value_counts().items()}
    notes, no_answer = [], set() if keep_codes else _NO_ANSWER - _ALSO_CATEGORIES
    if codes := sorted(cell for cell in uses if cell.lower() in no_answer):
        cells = sum(map(uses.pop, codes))
        notes.append(_taken_as_unknown(listed([f"“{code}”" for code in codes]), cells))
    lists = _as_lists(uses)
    spellings: Counter[str] = Counter()
    for cell, times in uses.items():
        for value in lists[cell] if lists else [cell]:
            spellings[value] += times
    usual = usual_spellings(spellings)
    if merged := sorted(value for value in usual if usual[value] != value):
        notes.append(
            "Merged spellings that differ only in case or spaces, such as "
            f"“{merged[0]}” into “{usual[merged[0]]}”."
        )
    if lists:
        usual = {
            cell: SEPARATOR.join(sorted({usual[value] for value in values}))
            for cell, values in lists.items()
            if values
        }
    return Cleaned(text.map(usual).astype(object), tuple(notes), bool(lists))


def _as_lists(uses: Mapping[str, int]) -> dict[str, list[str]] | None:
    """Each cell's values, if the cells are lists of short values that recur."""
    for mark in ";|,/":
        if sum(times for cell, times in uses.items() if mark in cell) < 2:
            continue
        lists = {cell: _split(cell, mark) for cell in uses}
        values = Counter(x.casefold() for cell in uses for x in lists[cell] * min(uses[cell], 2))
        words = sum(len(value.split()) * times for value, times in values.items())
        shared = sum(
            uses[cell] for cell in uses if any(values[x.casefold()] > 1 for x in lists[cell])
        )
        if (
            words <= _WORDS_IN_A_VALUE * values.total()
            and 2 * shared > sum(uses.values())
            and (mark in ";|" or _values_move(lists.values()))
        ):
            return lists
    return None


def _split(cell: str, mark: str) -> list[str]:
    """It also reads a list as Python or JSON writes it."""
    bracketed = cell[0] + cell[-1] in ("[]", "{}")
    pieces = (cell[1:-1] if bracketed else cell).split(mark)
    values = (piece.strip(" '\"" if bracketed else " ").replace(";", ",") for piece in pieces)
    return [value for value in values if value]


def _values_move(lists: Iterable[list[str]]) -> bool:
    """Whether values turn up at different places in the cells.

    They do in a list. In "Boston, MA" or "Europe/Paris", each keeps to its own place.
    """
    lists, places = list(lists), defaultdict(set)
    for values in lists:
        for place, value in enumerate(values):
            places[value.casefold()].add((place, len(values)))
    moves = [any(len(places[x.casefold()]) > 1 for x in each) for each in lists if len(each) > 1]
    return 2 * sum(moves) > len(moves)

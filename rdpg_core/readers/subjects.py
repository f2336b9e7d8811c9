"""Joining a table of subjects to their networks, by an id within each network's name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.containers.source import File, load
from rdpg_core.readers.recognition import read_vertex_table
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some, typed_column
from rdpg_core.readers.tables.table import column_names
from rdpg_core.wording import count

Words = tuple[str, ...]

# Begins each note on a file or a network that is lost, so that it can be shown as a warning.
LEFT_OUT = "Left out"
_SUBJECT = headings.words("subject subj sub participant patient mouse animal respondent scan")
_NUMBERING = headings.words("id no nr number name code")
_NO_ROW, _SEVERAL_ROWS = -1, -2


class Joined(NamedTuple):
    """A row for each network, and the column of ids if it was matched to their names."""

    table: pd.DataFrame
    id_column: str | None
    notes: list[str]


class _Match(NamedTuple):
    """One way to find a column's values in the networks' names.

    Attributes:
        of_rows: a code for each row's value, or −1 for a blank.
        of_names: the code of the value that each name holds, or −1 for none.
        has_letters: whether the values are more than bare numbers.
    """

    column: str
    of_rows: Ints
    of_names: Ints
    has_letters: bool

    @property
    def values_found(self) -> int:
        return _distinct_found(self.of_names)


def is_subject_heading(heading: str) -> bool:
    """Whether a heading is like "patient" or "subject id", and not like "scan date"."""
    words = {*headings.split_heading(heading)} - _NUMBERING
    return len(words) == 1 and words <= _SUBJECT


def names_a_subject(name: str) -> bool:
    """Whether a name or a heading has a word such as "sub" or "patient"."""
    return not _SUBJECT.isdisjoint(headings.split_heading(name))


def read_subjects(subjects: pd.DataFrame | File) -> pd.DataFrame:
    """A table whose columns have distinct names. A DataFrame's own index becomes a column."""
    if isinstance(subjects, pd.Series):
        subjects = subjects.to_frame("label" if subjects.name is None else subjects.name)
    if isinstance(subjects, pd.DataFrame):
        is_named = any(subjects.index.names) or subjects.index.dtype.kind not in "iu"
        table = subjects.reset_index(drop=not is_named, allow_duplicates=True)
        return table.set_axis(column_names(list(map(str, table)), table.shape[1]), axis="columns")
    try:
        cells = read_vertex_table(load(subjects)).cells
    except InputError as error:
        raise InputError(
            f"Cannot use the table of subjects, which must be a DataFrame or a file. {error}"
        ) from error
    names = column_names(cells.iloc[0].tolist(), cells.shape[1])
    # Statistical packages and the BIDS standard write a blank as "n/a".
    body = cells.iloc[1:].replace("n/a", "")
    return pd.DataFrame({name: typed_column(body[k]) for name, k in zip(names, body, strict=True)})


def join_by_position(table: pd.DataFrame, size: int) -> Joined:
    """The table as it is, if it has a row for each of so many networks."""
    if len(table) != size:
        raise InputError(
            f"The table of subjects has {count(len(table), 'row')}, but there are {size:,} "
            "networks. Give a row for each network, in the same order."
        )
    return Joined(table, None, [])


def join_by_name(table: pd.DataFrame, names: Sequence[str]) -> Joined | None:
    """The rows whose ids are in the networks' names, or None if no column holds such ids.

    If an id has several rows, a second column that is also in the names, such as the session,
    chooses among them.

    >>> table = pd.DataFrame({"id": ["sub-2", "sub-12"], "sex": ["f", "m"]})
    >>> join_by_name(table, ["sub-12_ses-2.csv", "sub-02_ses-1.csv"]).table["sex"].tolist()
    ['m', 'f']
    """
    words = list(map(_words, names))
    matches = [match for column in table for match in _matches(table[column], words)]
    if not matches:
        return None
    ids = _likeliest_ids(matches)
    # A row that is given twice counts once.
    distinct = np.flatnonzero(~table.astype(str).duplicated())
    keys, rows = [ids], _rows(distinct, ids)
    if (rows == _SEVERAL_ROWS).any():
        second = max(matches, key=lambda match: _distinct_found(_rows(distinct, ids, match)))
        if _distinct_found(narrowed := _rows(distinct, ids, second)) > _distinct_found(rows):
            keys, rows = [ids, second], np.where(rows == _SEVERAL_ROWS, narrowed, rows)
    if _distinct_found(rows) < 2:
        return None
    # Of two columns, this is the one whose repeats will be taken as repeated measurements.
    column = max(keys, key=lambda key: (is_subject_heading(key.column), key.values_found)).column
    notes = [f"Joined the table of subjects by {' and '.join(repr(key.column) for key in keys)}."]
    for fault, why in ((_NO_ROW, "no row"), (_SEVERAL_ROWS, "several rows that disagree")):
        if lost := [names[k] for k in np.flatnonzero(rows == fault).tolist()]:
            notes.append(
                f"{LEFT_OUT} {count(len(lost), 'network')} from the tests, for which the table of "
                f"subjects has {why}: {some(lost)}."
            )
    spare = table[ids.column][(ids.of_rows >= 0) & ~np.isin(ids.of_rows, ids.of_names)].tolist()
    if spare:
        notes.append(f"No network matches {count(len(spare), 'row')} of the table: {some(spare)}.")
    return Joined(table.convert_dtypes().reindex(rows).reset_index(drop=True), column, notes)


def _likeliest_ids(matches: Sequence[_Match]) -> _Match:
    """Of the matches that find most of the ids, the one that is least likely to be an accident.

    Row numbers and ranks are found in "sub-1", "sub-2", … just as the true ids are. So letters
    count first, then a heading such as "subject" or "id", and only then the number found.
    """

    def evidence(match: _Match) -> tuple[bool, bool, bool, int]:
        says_id = not _NUMBERING.isdisjoint(headings.split_heading(match.column))
        return match.has_letters, is_subject_heading(match.column), says_id, match.values_found

    most = max(match.values_found for match in matches)
    return max((match for match in matches if 2 * match.values_found > most), key=evidence)


def _rows(distinct: Ints, *keys: _Match) -> Ints:
    """For each network, the one row among `distinct` that has the values found in its name."""
    row_of: dict[tuple[int, ...], int] = {}
    for row, *codes in zip(distinct, *(key.of_rows[distinct] for key in keys), strict=True):
        if min(codes) >= 0:
            row_of[(*codes,)] = _SEVERAL_ROWS if (*codes,) in row_of else row
    found = zip(*(key.of_names for key in keys), strict=True)
    return np.array([row_of.get(codes, _NO_ROW) for codes in found], np.int64)


def _words(name: object) -> Words:
    """Runs of letters and of digits, so that "Sub_07" is "sub-7" but is not within "sub-70"."""
    found = re.findall(r"\d+|[^\W\d_]+", str(name).casefold())
    return tuple(word.lstrip("0") or "0" for word in found)


def _matches(column: pd.Series, names: Sequence[Words]) -> list[_Match]:
    """The ways in which a column's values are found in the networks' names.

    A value may be the whole name, begin at the same word of every name, or be the first that each
    name holds. Trying each place keeps subject 1 from being found in "sub-7_ses-1".
    """
    values = list(map(_words, column.convert_dtypes().astype(object).where(column.notna(), "")))
    code_of = {words: code for code, words in enumerate(dict.fromkeys(filter(None, values)))}
    lengths = sorted({*map(len, code_of)}, reverse=True)

    def code_at(name: Words, start: int) -> int:
        keys = (name[start : start + length] for length in lengths)
        return next((code_of[key] for key in keys if key in code_of), -1)

    starts = range(max(map(len, names)) or 1)
    at = np.array([[code_at(name, start) for start in starts] for name in names], np.int64)
    first = at[np.arange(len(at)), (at >= 0).argmax(axis=1)]
    # Any two lists of small numbers share a few, so bare numbers must account for most of one.
    has_letters = not all(word.isdecimal() for words in code_of for word in words)
    fewest = max(0 if has_letters else min(len(code_of), len(names)) // 2 + 1, 2)
    of_rows = np.array([code_of.get(words, -1) for words in values], np.int64)
    ways = (_Match(str(column.name), of_rows, found, has_letters) for found in (*at.T, first))
    return [match for match in ways if match.values_found >= fewest]


def _distinct_found(codes: Ints) -> int:
    return len(np.unique(codes[codes >= 0]))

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
from rdpg_core.readers.tables.cells import some, typed_column
from rdpg_core.readers.tables.table import column_names
from rdpg_core.wording import count

Words = tuple[str, ...]


class Joined(NamedTuple):
    """A row for each network, and the column of ids if it was matched to their names."""

    table: pd.DataFrame
    id_column: str | None
    notes: list[str]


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

    >>> table = pd.DataFrame({"id": ["sub-2", "sub-12"], "sex": ["f", "m"]})
    >>> join_by_name(table, ["sub-12_ses-2.csv", "sub-02_ses-1.csv"]).table["sex"].tolist()
    ['m', 'f']
    """
    words = list(map(_words, names))
    matches = [(name, rows) for name in table for rows in _matches(table[name], words)]
    if not matches:
        return None
    column, rows = max(matches, key=lambda match: _rows_used(match[1]))
    notes = [f"Joined the table of subjects by its column {column!r}."]
    if without := [name for name, row in zip(names, rows, strict=True) if row < 0]:
        notes.append(
            f"The table has no row for {count(len(without), 'network')}, which the tests leave "
            f"out: {some(without)}."
        )
    if unused := table[column].drop(index=rows[rows >= 0]).dropna().tolist():
        notes.append(f"No network matches {count(len(unused), 'row')} of it: {some(unused)}.")
    return Joined(table.convert_dtypes().reindex(rows).reset_index(drop=True), column, notes)


def _words(name: object) -> Words:
    """Runs of letters and of digits, so that "Sub_07" is "sub-7" but is not within "sub-70"."""
    found = re.findall(r"\d+|[^\W\d_]+", str(name).casefold())
    return tuple(word.lstrip("0") or "0" for word in found)


def _matches(ids: pd.Series, names: Sequence[Words]) -> list[Ints]:
    """Ways in which a column could give each network its row, or −1 for none.

    The id may be the whole name, begin at the same word of every name, or be the first that each
    name holds. Trying each place keeps subject 1 from being found in "sub-7_ses-1".
    """
    known = ids.dropna().convert_dtypes()
    row_of = {words: row for row, value in known.items() if (words := _words(value))}
    if not row_of or len(row_of) < sum(map(bool, map(_words, known))):
        return []  # Values that repeat are no ids.
    lengths = sorted({*map(len, row_of)}, reverse=True)

    def row_at(name: Words, start: int) -> int:
        return next(
            (row_of[key] for k in lengths if (key := name[start : start + k]) in row_of), -1
        )

    starts = range(max(map(len, names)))
    at = np.array([[row_at(name, start) for start in starts] for name in names], np.int64)
    first = at[np.arange(len(at)), (at >= 0).argmax(axis=1)] if at.size else np.array([-1])
    # Any two lists of small numbers share a few, so bare numbers must account for most of one.
    bare = all(word.isdecimal() for words in row_of for word in words)
    fewest = max(min(len(row_of), len(names)) // 2 + 1 if bare else 0, 2)
    return [rows for rows in (*at.T, first) if _rows_used(rows) >= fewest]


def _rows_used(rows: Ints) -> int:
    return len(np.unique(rows[rows >= 0]))

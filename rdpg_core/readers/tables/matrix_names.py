"""Matching a matrix's columns to its rows, from a file or a DataFrame."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, numbered, two_mode_ids
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import as_seen, some
from rdpg_core.readers.tables.matrix_entries import from_dense
from rdpg_core.readers.tables.matrix_margins import counts_up


def from_named(
    values: Floats,
    rows: list[str] | None,
    columns: list[str] | None,
    two_mode: bool | None,
    numbered_rows: bool = False,
) -> Listing:
    """The entries of a matrix whose rows and columns may have names.

    `numbered_rows` says that rows named 1, 2, 3 and so on may only have been counted.
    """
    if columns and len(columns) != (width := values.shape[1]):
        raise InputError(
            f"The matrix has {width} columns but {len(columns)} column names. Name every column, "
            "with quotes around names that contain the delimiter."
        )
    notes = []
    if rows and columns and _ends_in_total(columns, values):
        notes.append(f"Left out the column of totals, {columns[-1]!r}.")
        values, columns = values[:, :-1], columns[:-1]
    if rows and columns and _ends_in_total(rows, values.T):
        notes.append(f"Left out the row of totals, {rows[-1]!r}.")
        values, rows = values[:-1], rows[:-1]
    return _from_block(values, rows, columns, two_mode, numbered_rows).noting(*notes)


def _ends_in_total(columns: list[str], values: Floats) -> bool:
    if len(columns) < 2 or not headings.is_total(columns[-1]):
        return False
    with np.errstate(all="ignore"):
        return bool(np.allclose(np.nansum(values[:, :-1], axis=1), values[:, -1]))


def _from_block(
    values: Floats,
    rows: list[str] | None,
    columns: list[str] | None,
    two_mode: bool | None,
    numbered_rows: bool,
) -> Listing:
    height, width = values.shape
    if two_mode:
        return _two_sided(values, rows or numbered(height, 0), columns or numbered(width, 0))
    if rows and columns and rows != columns:
        return _by_name(values, _checked(rows), _checked(columns), numbered_rows)
    if height != width:
        raise InputError(
            f"This looks like an adjacency matrix, but it has {height:,} rows and {width:,} "
            "columns. Make it square, or set the two-mode, header or format option."
        )
    return from_square(values, rows or columns)


def from_square(values: Floats, names: list[str] | None) -> Listing:
    listing = from_dense(values, _checked(names) if names else numbered(len(values), 0))
    return listing.with_vertices(nameless=not names)


def _two_sided(values: Floats, rows: list[str], columns: list[str]) -> Listing:
    ids = two_mode_ids(_checked(rows), _checked(columns))
    listing = from_dense(values, ids, first_column=len(rows))
    return listing.with_first_side(len(rows), "the rows and the columns have different names")


def _by_name(values: Floats, rows: list[str], columns: list[str], numbered_rows: bool) -> Listing:
    """A matrix whose row names are not simply its column names."""
    shared = {*rows} & {*columns}
    if len(rows) == len(columns) != len(shared):
        # R rewrites column names ("7" as "X7", "a b" as "a.b"), and numbers unnamed rows.
        if all(_respelt(row, column) for row, column in zip(rows, columns, strict=True)):
            return from_square(values, rows)
        if numbered_rows and counts_up(rows):
            return from_square(values, columns)
        unnamed = numbered_rows or not (shared or columns[0].isdecimal())
        if unnamed and counts_up([re.sub(r"^[VX]", "", name) for name in columns]):
            return from_square(values, rows)
    if not shared:
        return replace(_two_sided(values, rows, columns), convincing=False)
    ids = list(dict.fromkeys([*rows, *columns]))
    listing = from_dense(values, ids)
    targets = pd.Index(ids).get_indexer(pd.Index(columns))[listing.links.targets]
    listing = listing.with_links(targets=targets).noting(
        "Matched the matrix's columns to its rows by name."
    )
    if lone := [name for name in ids if name not in shared]:
        finding = f"These have only a row or only a column: {some(lone)}."
        question = "Are they misspelt, or are rows and columns two kinds of thing?"
        return listing.asking(Question(finding, question))
    return listing


def _respelt(row: str, column: str) -> bool:
    row, column = (re.sub(r"[\W_]", "", as_seen(name).lower()) for name in (row, column))
    return column in (row, f"x{row}", f"v{row}")


def _checked(names: list[str]) -> list[str]:
    index = pd.Index(names)
    if "" in names or not index.is_unique:
        fault = "an empty name" if "" in names else f"{index[index.duplicated()][0][:60]!r} twice"
        raise InputError(f"The matrix has {fault} among its names. Give each vertex its own.")
    return names

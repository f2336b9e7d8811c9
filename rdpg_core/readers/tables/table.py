"""A grid of text cells, whether from delimited text or from a spreadsheet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.tables.cells import unused_name

PREVIEW_ROWS, PREVIEW_COLUMNS = 8, 60


def frame_of(rows: Iterable[tuple[int, Sequence[str]]]) -> pd.DataFrame:
    """Numbered rows of any lengths as a frame, padded on the right."""
    filled = ((line, row) for line, row in rows if row)
    blocks, height, width, n_cells = [], 0, 0, 0
    while block := dict(islice(filled, 50_000)):
        height += len(block)
        width = check_limit("columns", max(width, *map(len, block.values())))
        n_cells += sum(map(len, block.values()))
        check_limit(
            "empty cells at the ends of rows", check_limit("cells", height * width) - n_cells
        )
        padded = [[*row, *[""] * (width - len(row))] for row in block.values()]
        blocks.append(pd.DataFrame(padded, index=list(block), dtype=str))
    if len(blocks) > 1:
        return pd.concat(blocks).fillna("")
    return blocks[0] if blocks else pd.DataFrame()


def without_blanks(cells: pd.DataFrame) -> pd.DataFrame:
    """Trim each cell, and drop empty rows and the empty columns on either side."""
    if cells.shape[1] > 100 and cells.size < 10**7:
        # As one block of objects, since pandas would pay its overheads for each column of text.
        trimmed = np.frompyfunc(str.strip, 1, 1)(cells.to_numpy(dtype=object))
        cells = pd.DataFrame(trimmed, index=cells.index, dtype=object)
    else:
        cells = pd.DataFrame({key: column.str.strip() for key, column in cells.items()})
    filled = (cells != "").to_numpy(dtype=bool)
    used, rows = np.flatnonzero(filled.any(axis=0)), filled.any(axis=1)
    if not len(used):
        raise InputError("The file has no rows of data. Check that it is the right file.")
    cells = cells.iloc[:, used[0] : used[-1] + 1]
    cells = cells.set_axis(range(cells.shape[1]), axis="columns")
    return cells if rows.all() else cells[rows]


def row_widths(cells: pd.DataFrame) -> Ints:
    """How far each row reaches: the position of its last filled cell, counted from 1."""
    filled = (cells != "").to_numpy(dtype=bool)
    return cells.shape[1] - filled[:, ::-1].argmax(axis=1)


def top_rows(cells: pd.DataFrame, n: int) -> list[list[str]]:
    """The first rows as lists, without the empty cells at their ends."""
    top = cells.head(n)
    rows = top.to_numpy(dtype=object).tolist()
    return [row[:width] for row, width in zip(rows, row_widths(top), strict=True)]


def column_names(header: Sequence[str], width: int) -> tuple[str, ...]:
    """A distinct name for each column, whatever the header leaves out or repeats."""
    names: dict[str, None] = {}
    for position, name in enumerate([*header, *[""] * width][:width], 1):
        names[unused_name(name or f"column {position}", names)] = None
    return tuple(names)


def preview(cells: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    corner = cells.iloc[:PREVIEW_ROWS, :PREVIEW_COLUMNS]
    # Through a list, so that the preview does not keep the whole table's buffers alive.
    rows = corner.to_numpy(dtype=object).tolist()
    lines = pd.Index(corner.index.tolist(), name="line")
    return pd.DataFrame(rows, index=lines, columns=list(names[: corner.shape[1]]))

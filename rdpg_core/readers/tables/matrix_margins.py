"""Telling a matrix's titles, names and margins from its values."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import pandas as pd

from rdpg_core.readers.common.listing import numbered
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import MISSING, number
from rdpg_core.readers.tables.table import row_widths, top_rows


@dataclass(frozen=True, eq=False)
class Grid:
    """A table split into its titles, its names, its block of values and what is none of them."""

    titles: list[int]
    columns: list[str] | None
    rows: list[str] | None
    block: pd.DataFrame
    left_out: list[str]
    corner: str
    first_line: int


def split_grid(cells: pd.DataFrame, has_header: bool | None) -> Grid:
    start = _count_titles(cells)
    titles, cells = cells.index[:start].tolist(), cells.iloc[start:]
    cells, left_out = (cells, []) if has_header is False else _without_margins(cells)
    first, below = top_rows(cells, 1)[0], cells[0].iloc[1:].tolist()
    if has_header is None:
        has_header = _names_columns(first, below)
    body = cells.iloc[1:] if has_header else cells
    side = body[0].tolist()
    width = int(row_widths(body).max(initial=0))
    worded = 2 * sum(map(_is_word, side)) > len(side)
    distinct = len(set(side)) == len(side) and "" not in side
    if has_header:
        cornered = first[0] == "" or len(first) == width - 1 or {*side} == {*first[1:]}
        cornered = cornered or _heads_numbered_columns(first)
        named = worded or (distinct and cornered)
    else:
        labelled = distinct and (any(map(_is_word, side)) or counts_up(side))
        named = worded or (labelled and width == len(side) + 1)
    # R leaves out the corner cell, and so does any table split at spaces.
    lacks_corner = first[0] != "" and (len(first) == width - 1 or first == side)
    columns = (first[1:] if named and not lacks_corner else first) if has_header else None
    reach = max(width, named + len(columns or ()))
    block, corner = body.iloc[:, int(named) : reach], "" if lacks_corner else first[0]
    if named and len(columns or ()) == block.shape[1] > 3 and columns and columns[-1] not in side:
        remarks = [cell for cell in block.iloc[:20, -1] if cell]  # such as a species' taxonomy
        if len(remarks) > 1 and all(map(_is_word, remarks)):
            block, columns, left_out = block.iloc[:, :-1], columns[:-1], [*left_out, columns[-1]]
    return Grid(titles, columns, side if named else None, block, left_out, corner, cells.index[0])


def _heads_numbered_columns(first: list[str]) -> bool:
    """Whether a row is a word and then rising ids, as in a cross-tabulation of numbered things."""
    first = first[:-1] if headings.is_total(first[-1]) and len(first) > 1 else first
    ids = [int(cell) for cell in first[1:] if cell.isdecimal() and len(cell) < 19]
    return _is_word(first[0]) and len(ids) == len(first) - 1 > 1 and ids == sorted({*ids})


def _without_margins(cells: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Put the row names first, and drop totals and columns of text, if the names show the way."""
    if not 3 < len(cells) <= cells.shape[1] + 1:
        return cells, []
    header, body = cells.iloc[0].tolist(), cells.iloc[1:]
    top = body.head(2).to_numpy(dtype=object)
    worded = [k for k in range(len(header)) if k == 0 or any(map(_is_word, top[:, k]))]
    for side in worded[:10]:
        names = body[side].tolist()
        has_total = headings.is_total(names[-1])
        vertices = {*names[: len(names) - has_total]}
        if len(vertices) == len(names) - has_total and vertices <= {*header} - {header[side]}:
            break
    else:
        return cells, []
    strays = [k for k, name in enumerate(header) if k != side and name not in vertices]
    dropped = [k for k in strays if headings.is_total(header[k]) or any(map(_is_word, top[:, k]))]
    kept = [side, *(k for k in range(len(header)) if k != side and k not in dropped)]
    left_out = [header[k] for k in dropped] + names[-1:] * has_total
    trimmed = cells.iloc[: len(cells) - has_total, kept].set_axis(range(len(kept)), axis="columns")
    return trimmed, list(dict.fromkeys(left_out))


def _count_titles(cells: pd.DataFrame) -> int:
    rows = top_rows(cells, 12)
    for k, row in enumerate(rows[:-1]):
        below = rows[k + 1]
        lone = sum(map(bool, row)) == 1
        starts_triangle = lone and len(below) == 2 and not _is_word(below[1])
        size = set(row) == {str(len(cells) - k - 1)} and len(below) > 2 and len(row) < 3
        prose = _is_word(row[0]) and (
            len(row) < len(below) - 1 or (len(below) > 2 and all(map(_is_word, below[1:])))
        )
        prose = prose and all(map(_is_word, filter(None, row))) and len(below) > 2
        brief = _is_word(row[0]) and 2 * len(row) < min(map(len, rows[-2:])) and not _is_row(row)
        if starts_triangle or not (size or prose or brief or (lone and _is_word(row[0]))):
            return k
    return 0


def _is_row(cells: list[str]) -> bool:
    """Whether cells could be a name and its weights, unlike "Survey, 2020"."""
    return all(not _is_word(cell) and not re.fullmatch(r"(19|20)\d\d", cell) for cell in cells[1:])


def _names_columns(first: list[str], below: list[str]) -> bool:
    if sum(map(_is_word, first[1:])) * 2 >= max(len(first) - 1, 1):
        return True
    if len(set(first)) < len(first) or len(first) < 2:
        return False
    if len(first) == len(below) and any(map(_is_word, first)) and not any(map(_is_word, below)):
        return True
    if _heads_numbered_columns(first) and (len(first) > 4 or not any(map(_is_word, below))):
        return True
    same_down_the_side = len(below) > 1 and sorted(below) in (sorted(first[1:]), sorted(first))
    return same_down_the_side or (len(first) > 3 and counts_up(first[first[0] == "" :]))


def _is_word(cell: str) -> bool:
    return math.isnan(number(cell)) and cell.lower() not in MISSING


def counts_up(cells: list[str]) -> bool:
    return len(cells) > 2 and cells in (numbered(len(cells), 0), numbered(len(cells), 1))

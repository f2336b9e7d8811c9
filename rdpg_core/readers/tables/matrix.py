"""Adjacency matrices as text: square or one triangle, with or without names."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings, things, times
from rdpg_core.readers.tables.cells import MISSING, is_number, numbers, some
from rdpg_core.readers.tables.margins import commented_header
from rdpg_core.readers.tables.matrix_entries import NOT_SQUARE, whole_matrix
from rdpg_core.readers.tables.matrix_margins import Grid, split_grid
from rdpg_core.readers.tables.matrix_names import from_named, from_square
from rdpg_core.readers.tables.table import column_names, preview, row_widths
from rdpg_core.readers.tables.thousands import thousands_mark

_SAMPLE = 200
_SMALL = 4  # An edge list with no more rows than this may be square by chance.


def is_matrix(table: Table, options: ReadOptions) -> bool:
    """Whether a table is meant as a matrix, even one of the wrong shape."""
    if table.cells.shape[1] < 2:
        return False
    grid = _grid(table, options.header, table.cells.shape[1] + _SAMPLE)
    if min(grid.block.shape) < 2:
        return False
    corner = grid.block.iloc[:_SAMPLE, :_SAMPLE].to_numpy(dtype=object)
    values = numbers(corner.ravel()).reshape(corner.shape)
    written = np.array([cell.lower() not in MISSING for cell in corner.flat], dtype=bool)
    words = written.reshape(corner.shape) & np.isnan(values)
    np.fill_diagonal(words, False)
    shared = len({*(grid.rows or ())} & {*(grid.columns or ())})
    slips = 1 if shared == grid.block.shape[1] > 2 else 0  # Those get an error that names them.
    if not written.any() or words.sum() > max(0.05 * written.sum(), slips):
        return False
    if grid.columns and 2 * shared > len(grid.columns):
        return True
    if grid.columns and headings.named_ends(grid.columns) and not is_series(grid.columns):
        return False
    if grid.columns and not is_series(grid.columns):
        told = [x for x in grid.columns if things.is_known(x) or times.is_time_heading(x)]
        if 2 * len(told) > len(grid.columns) and not (grid.rows and grid.corner == ""):
            return False
    if _is_cross_table(grid, values, shared, options):
        return True
    height, width = grid.block.shape
    ends = np.nan_to_num(values[:, :2])
    unlike_ids = bool((ends != np.floor(ends)).any() or ((ends == 0).mean(axis=0) >= 0.3).all())
    unlike_ids |= width > 3 and bool(np.isin(values, (0, 1)).all())
    if _as_triangle(grid.block.to_numpy(dtype=object) != "") is not None:
        return unlike_ids or bool((values == 0).sum() > 2) or len(set(values[:, 0])) < height
    if height == width:
        return height > _SMALL or small_square_is_matrix(values)
    if grid.rows and grid.columns and width > 2 and (np.nan_to_num(values) == 0).mean() >= 0.3:
        return unlike_ids or width > _SMALL
    if options.two_mode and not grid.columns and not grid.rows:
        return unlike_ids or width > _SMALL
    nearly_square = width > 8 and height < 3 * width
    full = (row_widths(grid.block) == width).mean() > 0.5
    return (
        width > 3 and height > 2 and (unlike_ids or (nearly_square and full and not grid.columns))
    )


def plan_matrix(table: Table, options: ReadOptions) -> tuple[Plan, Grid]:
    grid = _grid(table, options.header, len(table.cells))
    if grid.block.empty:
        raise InputError("The matrix has names but no values. Check the format and header options.")
    names = column_names(grid.columns or [], grid.block.shape[1])
    shown = preview(grid.block, names)
    shown = shown.set_axis(grid.rows[: len(shown)]) if grid.rows else shown
    header = grid.columns is not None and grid.first_line not in table.comments
    small = len(grid.block) <= _SMALL and not grid.rows and not grid.columns
    questions = (Question("Read this small table as a matrix.", "Or is it an edge list?"),) * small
    return Plan("matrix", header, names, (), shown, questions, options.format == "matrix"), grid


def read_matrix(grid: Grid, delimiter: str | None, options: ReadOptions) -> Listing:
    distinct = np.concatenate([column.unique() for _, column in grid.block.items()])
    mark, questions = thousands_mark(distinct, delimiter, options.decimal)
    values = np.column_stack([numbers(column, mark) for _, column in grid.block.items()])
    filled = (grid.block != "").to_numpy(dtype=bool)
    _check_numbers(grid.block, np.isnan(values) & filled)
    listing = _triangle(grid, values, filled)
    if listing is None:
        if delimiter == " ":
            _check_full_rows(grid.block)
        numbered_rows = headings.plain(grid.corner) in headings.ROW_NUMBER
        two_mode, (height, width) = options.two_mode, values.shape
        oblong = height != width and not (grid.rows and grid.columns)
        if oblong and two_mode is None and options.as_it_is:
            finding = f"Took {height:,} rows and {width:,} columns as two kinds of vertex."
            two_mode, questions = True, [*questions, Question(finding, "Is it such a matrix?")]
        listing = from_named(values, grid.rows, grid.columns, two_mode, numbered_rows)
        if modes := listing.vertices.modes:
            listing = listing.with_sides(modes.sides, NOT_SQUARE if oblong else modes.reason)
            listing = listing.with_links(
                headings=(things.side_name(grid.corner) or "Rows", "Columns")
            )
        listing = listing.with_links(lines=grid.block.index.to_numpy()[listing.links.sources])
    if grid.left_out:
        listing = listing.noting(f"Left out the matrix's totals and text: {some(grid.left_out)}.")
    return listing.with_account(skipped={"title": grid.titles}).asking(*questions)


def _grid(table: Table, has_header: bool | None, n_rows: int) -> Grid:
    """With the column names of a comment, as in "#OTU ID", if the cells themselves have none."""
    cells = table.cells.head(n_rows)
    grid = split_grid(cells, has_header)
    if grid.columns is None and (words := commented_header(table, grid.first_line)):
        line = max(line for line in table.comments if line < grid.first_line)
        headed = pd.concat([pd.DataFrame([words], index=[line]), cells.loc[grid.first_line :]])
        return replace(split_grid(headed, True), titles=grid.titles)
    return grid


def _is_cross_table(grid: Grid, values: Floats, shared: int, options: ReadOptions) -> bool:
    """Whether numbers have names down the side and along the top, as `crosstab` gives them."""
    if not (grid.rows and grid.columns) or len({*grid.rows}) < len(grid.rows):
        return False
    if any(headings.is_heading(x) or things.is_key(x) for x in grid.columns if x not in grid.rows):
        return False
    if things.name_two_kinds(grid.corner, grid.columns[0]) and not is_series(grid.columns):
        return False
    if all(map(is_number, grid.rows)) and headings.plain(grid.corner) in headings.ROW_NUMBER:
        return bool(options.two_mode) and values.shape[1] > _SMALL  # or else a list's row numbers
    empty = np.nan_to_num(values) == 0
    wide = options.two_mode and values.shape[1] > _SMALL
    sparse = empty[:, 0].mean() >= 0.25 or (values.shape[1] > 2 and empty.mean() >= 0.15)
    return bool(shared or grid.corner == "" or sparse or wide or is_series(grid.columns))


def is_series(names: list[str]) -> bool:
    """Whether the names differ only by a number, as V1, V2 and V3 do."""
    return len(names) > 2 and len({re.sub(r"\d+", "", name) for name in names}) == 1


def small_square_is_matrix(values: Floats) -> bool:
    values = np.nan_to_num(values)
    binary, hollow = np.isin(values, (0, 1)).all(), not values.diagonal().any()
    symmetric = (values == values.T).all()
    return bool(hollow and symmetric if len(values) < 3 else binary or hollow or symmetric)


def _check_numbers(block: pd.DataFrame, unread: np.ndarray) -> None:
    # People fill the diagonal with anything, and it holds only loops.
    np.fill_diagonal(unread, False)
    for column in np.flatnonzero(unread.any(axis=0)):
        cells = block.iloc[unread[:, column], column]
        if len(words := cells[~cells.str.lower().isin(MISSING)]):
            raise InputError(
                f"Line {words.index[0]} of the matrix has {words.iloc[0][:40]!r} where a number "
                "belongs. Correct it, or set the format or header option."
            )


def _check_full_rows(block: pd.DataFrame) -> None:
    """Between spaces an empty cell cannot be seen, so a short row cannot be lined up."""
    widths = row_widths(block)
    if (short := widths < widths.max()).any():
        raise InputError(
            f"Line {block.index[short][0]} of the matrix has {widths[short][0]} values, and other "
            f"rows have {widths.max()}. Put 0 in the empty cells."
        )


def _as_triangle(filled: np.ndarray) -> str | None:
    """Which half of a matrix the filled cells are, however they are aligned."""
    lengths = filled.sum(axis=1)
    lengths = lengths[lengths > 0].tolist()
    if len(lengths) < 3 or lengths not in (steps := [*range(1, len(lengths) + 1)], steps[::-1]):
        return None
    rows = filled[filled.any(axis=1)]
    spans = rows.shape[1] - rows[:, ::-1].argmax(axis=1) - rows.argmax(axis=1)
    if spans.tolist() != lengths or filled.shape[1] > len(lengths) + 1:
        return None
    return "lower" if lengths == steps else "upper"


def _triangle(grid: Grid, values: Floats, filled: np.ndarray) -> Listing | None:
    half = _as_triangle(filled)
    rows, columns = grid.rows, grid.columns
    names = columns or rows
    if rows and columns and rows != columns:
        # Without a diagonal, the first vertex needs no row and the last no column, or the reverse.
        early, late = (columns, rows) if half == "lower" else (rows, columns)
        half, names = half if early[1:] == late[:-1] else None, [*early, late[-1]]
    if half is None:
        return None
    size, entries = int(filled.any(axis=1).sum()), values[filled]
    if names:
        if len(names) not in (size, size + 1):
            return None
        diagonal = len(names) == size
    else:
        edge = np.nan_to_num(whole_matrix(entries, size, half, diagonal=True).diagonal())
        diagonal = not edge.any() or bool((edge == 1).all() and not np.isin(entries, (0, 1)).all())
    n = size + (not diagonal)
    listing = from_square(whole_matrix(entries, n, half, diagonal), names)
    return listing.with_links(mutual=True).noting(
        f"Read the {half} triangle of a matrix, {'with' if diagonal else 'without'} its diagonal."
    )

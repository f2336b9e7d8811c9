"""Tables with a vertex and its neighbours on each row: adjacency lists and Cytoscape's SIF."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.limits import check_limit
from rdpg_core.readers.listing import Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import is_number
from rdpg_core.readers.tables.table import Table, column_names, preview, row_widths, top_rows

_SAMPLE = 2000
_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "->", "--", "<->", "-", "→"}


def is_sif(table: Table) -> bool:
    """Whether the second column is a few relations, and the vertices are on either side of it."""
    if table.delimiter not in (" ", "\t"):
        return False
    rows = top_rows(table.cells, _SAMPLE)
    linked = [row for row in rows if len(row) > 1]
    if not linked or min(map(len, linked)) < 3 or headings.named_ends(linked[0]):
        return False
    relations = {row[1] for row in linked}
    sources, targets = {row[0] for row in rows}, {cell for row in linked for cell in row[2:]}
    if any(map(is_number, relations)) or relations & (sources | targets):
        return False
    if relations <= _RELATIONS:
        return True
    heading = sum(row[1] == linked[0][1] for row in linked) == 1
    return not heading and 2 * len(relations) <= len(linked) and len(sources & targets) > 1


def is_adjacency_list(table: Table) -> bool:
    """Whether the rows are of many lengths, and all their cells are vertices."""
    cells = table.cells
    if cells.shape[1] < 3:
        return False
    rows = top_rows(cells, _SAMPLE)
    lengths = {len(row) for row in rows}
    if len(lengths) < 2 or any(headings.named_ends(row) for row in rows[:3]):
        return False
    if _has_colons(table):
        return True
    further = pd.Series([cell for row in rows for cell in row[2:]], dtype=str)
    repeats = sum(len(row) - len(set(row[1:])) - 1 for row in rows)  # as a matrix's rows have
    if (further == "").any() or 10 * repeats > len(further):
        return False
    known = further.isin(cells[0]).mean()
    if cells[0].is_unique and ((known == 1 and 1 in lengths) or (len(lengths) > 3 and known > 0.3)):
        return True
    return table.delimiter != " " and _is_gephi_list(rows, further, table.delimiter)


def _is_gephi_list(rows: list[list[str]], further: pd.Series, delimiter: str | None) -> bool:
    """Gephi's lists need no row for every vertex, so the cells must look alike instead.

    With commas, one long row is more likely to be a name that lacks its quotes.
    """
    ids = {cell for row in rows for cell in row[:2]}
    if any(map(headings.is_heading, rows[0])) or "" in ids:
        return False
    lengths = {len(row) for row in rows[1:]} | {max(len(rows[0]), 2)}
    if all(map(is_number, ids)):  # Further numbers might be weights and times.
        return len(lengths) > 3 and bool(further.str.isdecimal().all())
    alike = further.str.len().max() <= 2 * max(map(len, ids)) and not further.map(is_number).any()
    varied = further.isin(ids).any() or further.is_unique  # unlike a column of relations
    return bool(alike and varied and len(lengths) > (1 if delimiter == ";" else 2))


def _has_colons(table: Table) -> bool:
    """Whether the rows are written as "a: b c"."""
    return table.delimiter == " " and bool(table.cells[0].str.endswith(":").all())


def read_sif(table: Table, options: ReadOptions) -> Listing:
    cells = table.cells
    if options.header or (options.header is None and headings.named_ends(top_rows(cells, 1)[0])):
        cells = cells.iloc[1:]
    if (halves := cells.index[row_widths(cells) == 2]).size:
        raise InputError(
            f"Line {halves[0]} has two cells, but a SIF row is a source, a relation and its "
            "targets. Complete the row, or set the format option to edgelist."
        )
    return _listing(table, cells, first_neighbour=2)


def read_adjacency_list(table: Table, options: ReadOptions) -> Listing:
    listing = _listing(table, table.cells.iloc[int(bool(options.header)) :], first_neighbour=1)
    listing.notes.append("Read an adjacency list: each row is a vertex and then its neighbours.")
    return listing


def _listing(table: Table, cells: pd.DataFrame, first_neighbour: int) -> Listing:
    headless = (cells[0] == "").to_numpy()
    grid = cells[~headless].to_numpy(dtype=object)
    rows, columns = np.nonzero(grid[:, first_neighbour:] != "")
    check_limit("edges", len(rows))
    heads = grid[:, 0]
    if _has_colons(table):
        heads = np.array([head[:-1] for head in heads], dtype=object)
    codes, ids = pd.factorize(np.concatenate([heads, grid[rows, columns + first_neighbour]]))
    names = column_names([], cells.shape[1])
    return Listing(
        ids.tolist(),
        codes[rows],
        codes[len(grid) :],
        skipped={
            "no source": cells.index[headless].tolist(),
            "comment among the data": [n for n in table.comments if n > table.cells.index[0]],
        },
        guesses={
            "layout": "adjacency list",
            "header": len(cells) < len(table.cells),
            "column_names": names,
            "preview": preview(cells, names),
        },
        ordered=False,
    )

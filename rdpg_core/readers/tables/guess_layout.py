"""Which layout a table has, and the fixed plans of adjacency lists and Cytoscape's SIF."""

from __future__ import annotations

from contextlib import suppress

import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import is_number
from rdpg_core.readers.tables.columns import profile
from rdpg_core.readers.tables.guess_ends import find_nominations
from rdpg_core.readers.tables.margins import Rows, find_rows
from rdpg_core.readers.tables.matrix import is_matrix
from rdpg_core.readers.tables.table import column_names, preview, row_widths, top_rows

_SAMPLE = 2000
_RELATIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "->", "--", "<->", "-", "→"}


def guess_layout(table: Table, options: ReadOptions) -> tuple[str, list[Question]]:
    """A key of `LAYOUTS`. Whatever is nothing else is a list of links."""
    layout, questions = "matrix" if is_matrix(table, options) else "edgelist", []
    if not (options.header or isinstance(options.weight, int)):
        if _is_sif(table):
            return "sif", []
        if (sure := _is_adjacency_list(table)) is not None:
            finding = "Took each row as a vertex and then its neighbours."
            layout, questions = "adjlist", [Question(finding, "Is that the layout?")] * (not sure)
    if layout != "edgelist" and _is_survey(table, options):
        return "edgelist", []
    return layout, questions


def plan_neighbours(layout: str, table: Table, options: ReadOptions) -> tuple[Plan, Rows]:
    """A source, in SIF a relation, and then any number of targets."""
    cells, sif = table.cells, layout == "sif"
    named = sif and headings.named_ends(top_rows(cells, 1)[0])
    header = bool(named if options.header is None else options.header)
    cells = cells.iloc[int(header) :]
    if cells.empty:
        raise InputError("The file has a header but no rows of data. Turn the header option off.")
    if sif and (halves := cells.index[row_widths(cells) == 2]).size:
        raise InputError(
            f"Line {halves[0]} has two cells, but a SIF row is a source, a relation and its "
            "targets. Complete the row, or set the format option to edgelist."
        )
    cells = cells.reindex(columns=range(max(cells.shape[1], 3)), fill_value="")
    if _has_colons(table):
        cells[0] = cells[0].str.removesuffix(":")
    names = column_names([], cells.shape[1])
    roles = ("source", "ignored" if sif else "target", *["target"] * (len(names) - 2))
    notes = ["Read an adjacency list: each row is a vertex and then its neighbours."] * (not sif)
    plan = Plan(layout, header, names, roles, preview(cells, names), (), options.format == layout)
    return plan, Rows(cells, notes=notes)


def _is_survey(table: Table, options: ReadOptions) -> bool:
    """Nominations under headings can pass for a matrix, or for an adjacency list."""
    if table.cells.shape[1] <= 100:
        with suppress(InputError):
            rows = find_rows(table, options.header)
            names = column_names(rows.header, rows.body.shape[1])
            sure = rows.header and not rows.questions
            return bool(sure and find_nominations(profile(rows, names)))
    return False


def _is_sif(table: Table) -> bool:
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


def _is_adjacency_list(table: Table) -> bool | None:
    """Whether rows of many lengths are surely all vertices; None if they do not seem so at all."""
    cells = table.cells
    if cells.shape[1] < 3:
        return None
    rows = top_rows(cells, _SAMPLE)
    lengths = {len(row) for row in rows}
    if len(lengths) < 2 or any(headings.named_ends(row) for row in rows[:3]):
        return None
    if _has_colons(table):
        return True
    further = pd.Series([cell for row in rows for cell in row[2:]], dtype=str)
    repeats = sum(len(row) - len(set(row[1:])) - 1 for row in rows)  # as a matrix's rows have
    if (further == "").any() or 10 * repeats > len(further):
        return None
    known = further.isin(cells[0]).mean()
    if cells[0].is_unique and ((known == 1 and 1 in lengths) or (len(lengths) > 3 and known > 0.3)):
        return True
    is_gephi = table.delimiter != " " and _is_gephi_list(rows, further, table.delimiter)
    return False if is_gephi else None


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

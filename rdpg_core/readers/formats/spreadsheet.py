"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from typing import Any

from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.containers import child_process
from rdpg_core.readers.containers.archive import zip_members
from rdpg_core.readers.containers.source import Source
from rdpg_core.readers.formats.parts import choose_part, offer_vertex_table
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import spelt
from rdpg_core.readers.tables.reading import read_cells
from rdpg_core.readers.tables.table import frame_of, without_blanks

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_EXACT_BELOW = 1e15  # Spreadsheets keep 15 digits of a number.


def recognises(source: Source) -> bool:
    names = set(zip_members(source))
    opendocument = {"content.xml", "META-INF/manifest.xml"} <= names
    excel = not names.isdisjoint({"xl/workbook.xml", "xl/workbook.bin"})
    return source.data.startswith(_OLD_EXCEL) or excel or opendocument


def read(source: Source, options: ReadOptions) -> Listing:
    sheets = _sheets(source)
    order = sorted(sheets, key=headings.names_vertex_table)
    parts = {name: partial(_read_sheet, *sheets[name], options) for name in order}
    listing = choose_part(parts, options.part, "sheet")
    tables = {name: partial(_table, *sheets[name]) for name in sheets}
    return offer_vertex_table(listing.choosing(format="spreadsheet"), tables)


def vertex_sheet(source: Source) -> Table:
    """The sheet that is named as holding vertices, or else the first that is not empty."""
    sheets = _sheets(source)
    order = sorted(
        sheets, key=lambda name: (not headings.names_vertex_table(name), not sheets[name][1])
    )
    return _table(*sheets[order[0]]) if order else _table(1, [])


def tables(source: Source) -> dict[str, Callable[[], Table]]:
    """For each sheet that is not empty, a function that gives its cells."""
    return {name: partial(_table, *sheet) for name, sheet in _sheets(source).items() if sheet[1]}


def _sheets(source: Source) -> dict[str, tuple[int, list[list[Any]]]]:
    parsed = json.loads(child_process.parse("spreadsheet", source.data, "spreadsheet"))
    return {name: (first_line, rows) for name, first_line, rows in parsed}


def _table(first_line: int, rows: list[list[Any]]) -> Table:
    lines = dict(enumerate(([spelt(cell) for cell in row] for row in rows), first_line))
    comments = {
        line: "\t".join(row).strip()
        for line, row in lines.items()
        if row and row[0].startswith(("# ", "% "))
    }
    data = ((line, row) for line, row in lines.items() if line not in comments)
    return Table(without_blanks(frame_of(data)), comments=comments)


def _read_sheet(first_line: int, rows: list[list[Any]], options: ReadOptions) -> Listing:
    listing = read_cells(_table(first_line, rows), options)
    rounded = (c for row in rows for c in row if isinstance(c, float) and abs(c) >= _EXACT_BELOW)
    if not set(map(spelt, rounded)).isdisjoint(listing.vertices.ids):
        return listing.noting(
            "Some ids are stored as numbers of over 15 digits, which spreadsheets round, so "
            "different vertices may have merged. Format the ids as text and enter them again."
        )
    return listing

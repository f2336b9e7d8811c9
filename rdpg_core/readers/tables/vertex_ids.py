"""Finding a vertex table's header and its column of ids."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import MISSING, as_seen, is_number, some, spelt
from rdpg_core.readers.tables.margins import Rows, commented_header, has_row_names
from rdpg_core.readers.tables.table import top_rows


@dataclass(frozen=True)
class IdColumn:
    """The vertex that each row of a column names, -1 for none, and how many were named.

    `prefix` is what the network has before those ids, to tell its two modes apart.
    """

    column: int
    vertices: Ints
    n_matched: int
    prefix: str = ""


def count_titles(table: Table, keys: list[pd.Series]) -> int:
    """The rows above a header that has an id column; or else those that are a lone phrase."""
    rows = top_rows(table.cells, 50)
    usual = int(np.median([len(row) for row in rows[len(rows) // 2 :]]))
    lone = 0
    for k, row in enumerate(rows[:-1][:10]):
        if len(row) >= usual and headings.find(row, headings.ID | headings.NAME) is not None:
            return k
        if any(cell in key.index for key in keys for cell in row[:1]):
            break
        # One word over two columns is R's header, which leaves the row names without a heading.
        lone += k == lone and len(row) == 1 < usual and (usual > 2 or " " in row[0])
    return lone


def unguarded(cells: pd.Series) -> pd.Series:
    """Ids without the apostrophe that keeps a spreadsheet from running them as formulas."""
    return cells.str.replace(re.compile(r"""(?<![^;\t\r\n])'(?=[ "]*[=+\-@])"""), "", regex=True)


def vertex_keys(listing: Listing) -> list[pd.Series]:
    """For each way of naming the vertices, the position that goes with each name."""
    namings: list[Sequence[str | None]] = [listing.vertices.ids]
    if listing.vertices.labels and len(set(listing.vertices.labels)) == listing.n_vertices:
        namings.insert(0, listing.vertices.labels)
    keys = [pd.Series(range(len(names)), pd.Index(names, dtype=object)) for names in namings]
    by_id = keys[-1]
    modes = listing.vertices.modes
    for side, mark in enumerate(modes.marks if modes else ()):
        own = by_id[listing.sides == side]
        if len(own) and own.index.str.startswith(f"{mark} ").all():
            keys.append(own.set_axis(own.index.str.removeprefix(f"{mark} ")).rename(f"{mark} "))
    return keys


def _locate(cells: pd.Series, key: pd.Series) -> Ints:
    found = key.index.get_indexer(cells.to_numpy(dtype=object))
    if (absent := found < 0).any():
        found[absent] = key.index.get_indexer(unguarded(cells[absent]).to_numpy(dtype=object))
    found = np.append(key.to_numpy(dtype=np.int64), -1)[found]
    absent = found < 0
    text = "".join([*map(str, key.index), *cells[absent].tolist()]) if absent.any() else ""
    if not text.isascii() or "e+" in text:
        seen = pd.Series(key.to_numpy(), [_as_meant(str(name)) for name in key.index])
        seen = seen[~seen.index.duplicated()]
        found[absent] = seen.reindex(cells[absent].map(_as_meant), fill_value=-1)
    return found


def _as_meant(name: str) -> str:
    """R writes 100000 as 1e+05 in a column of numbers, but not in one of integers."""
    return spelt(float(name)) if re.fullmatch(r"\d(?:\.\d+)?e\+\d\d", name) else as_seen(name)


def find_header(table: Table, cells: pd.DataFrame, keys: list[pd.Series], listing: Listing) -> Rows:
    first, *below = top_rows(cells, 200)
    if not _is_header(first, below, cells, keys, listing.n_vertices):
        return Rows(cells, commented_header(table, cells.index[0]))
    body = cells.iloc[1:]
    return Rows(body, ["", *first] if below and has_row_names(first, body) else first)


def _is_header(
    first: list[str], below: list[list[str]], cells: pd.DataFrame, keys: list[pd.Series], n: int
) -> bool:
    if len(first) > 1 and headings.plain(first[0]) in {"id", ""}:
        return True
    recurs = [cell != "" and cell in cells[k].iloc[1:].array for k, cell in enumerate(first)]
    for key in keys:
        for k, cell in enumerate(first):
            if cell in key.index and not recurs[k] and not headings.is_heading(cell):
                return False
    if any(is_number(cell) for cell in first) or (any(recurs) and len(first) == 1):
        return False
    for k, cell in enumerate(first):
        column = [row[k] for row in below if k < len(row) and row[k].lower() not in MISSING]
        if column and all(map(is_number, column)) and cell.lower() not in MISSING:
            return True
    if any(
        headings.is_heading(cell) and not again for cell, again in zip(first, recurs, strict=True)
    ):
        return True
    return len(cells) == n + 1 if cells.shape[1] == 1 else not any(recurs)


def choose_id_column(
    rows: Rows, names: tuple[str, ...], keys: list[pd.Series], wanted: str | int | None
) -> IdColumn:
    candidates: Sequence[int]
    if wanted is None:
        candidates = range(min(len(names), 30))
    elif wanted in names:
        candidates = [names.index(str(wanted))]
    elif str(wanted) in map(str, range(len(names))):
        candidates = [int(wanted)]
    else:
        raise InputError(
            f"It has no column {wanted!r}. Set the vertex id option to one of {some(names, 20)}."
        )
    matches = []
    for column in candidates:
        for key in keys:
            vertices = _locate(rows.body[column], key)
            n_matched = len(np.unique(vertices[vertices >= 0]))
            matches.append(IdColumn(column, vertices, n_matched, str(key.name or "")))
    most = max(match.n_matched for match in matches)

    def merit(match: IdColumn) -> tuple[int, bool, bool, int]:
        # Row numbers and classes can match numbered vertices by chance, so headings come first.
        heading = headings.plain(names[match.column])
        unnamed = bool(rows.header) and heading == f"column{match.column + 1}"
        plausible = 2 * match.n_matched >= most > 0
        is_id = int(heading in headings.ID or (not rows.header and match.column == 0))
        is_id += 2 * (match.prefix == things.noun(names[match.column]) + " ")
        distinct = match.n_matched == (match.vertices >= 0).sum()
        return is_id * (match.n_matched > 0), plausible and distinct, not unnamed, match.n_matched

    best = max(matches, key=merit)
    repeats = (best.vertices >= 0).sum() - best.n_matched
    if wanted is None and len(names) > 1 and not merit(best)[0] and repeats > best.n_matched:
        return IdColumn(0, best.vertices, 0)
    return best

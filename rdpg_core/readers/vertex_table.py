"""Joining a table of vertex attributes to a network."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers import headings
from rdpg_core.readers.cells import MISSING, is_number, some, typed_column, unused_name
from rdpg_core.readers.header import Layout, commented_header, has_row_names
from rdpg_core.readers.listing import Listing, numbered
from rdpg_core.readers.table import Table, column_names, row_widths, top_rows
from rdpg_core.wording import count

_FORMULA_GUARD = r"^'(?=[=+\-@])"


@dataclass(frozen=True)
class _Match:
    """The vertex that each row of a column names, -1 for none, and how many were named."""

    column: int
    vertices: Ints
    n_matched: int


def join(listing: Listing, table: Table, id_column: str | int | None) -> None:
    """Add a vertex table's columns, and the vertices that only it has, to a listing."""
    start = _count_titles(table)
    cells = table.cells.iloc[start:]
    cells = cells.iloc[:, : row_widths(cells).max()]
    if start:
        listing.notes.append(f"Skipped {count(start, 'title line')} in the vertex table.")
    listing.notes += table.notes
    if listing.nameless:
        _adopt_numbering(listing, cells)
    keys = _keys(listing)
    layout = _find_header(table, cells, keys, listing)
    if layout.body.empty:
        raise InputError("It has a header but no rows. Add a row for each vertex.")
    names = column_names(layout.header, cells.shape[1])
    listing.guesses["vertex_columns"] = names
    match = _choose_id_column(layout, names, keys, id_column)
    if len(names) == 1 and id_column is None and not _lists_vertices(layout, match):
        _join_by_position(listing, layout)
    elif match.n_matched == 0:
        raise InputError(
            f"None of its ids ({some(layout.body[match.column].tolist(), 3)}) is in the network "
            f"({some(listing.ids, 3)}). Use the same ids in both, or set the vertex id option."
        )
    else:
        _join_by_id(listing, layout, names, match)


def _count_titles(table: Table) -> int:
    rows = top_rows(table.cells, 50)
    usual = int(np.median([len(row) for row in rows[len(rows) // 2 :]]))
    for k, row in enumerate(rows[:-1]):
        lone = usual > 1 and sum(map(bool, row)) == 1 and k < 10
        # A lone cell may also be a vertex without a label, but then no header follows it.
        if not (lone and any(map(headings.is_heading, (c for r in rows[k + 1 : 11] for c in r)))):
            return k
    return 0


def _adopt_numbering(listing: Listing, cells: pd.DataFrame) -> None:
    """A bare matrix's rows may be counted from 0 or from 1: count as the table does."""
    n = len(listing.ids)
    for column in range(min(cells.shape[1], 3)):
        ids = set(cells[column])
        for first, telltale, impossible in ((0, "0", str(n)), (1, str(n), "0")):
            rows = numbered(n, first)
            if telltale in ids and impossible not in ids and 2 * len(ids & {*rows}) > n:
                listing.ids = rows
                return


def _keys(listing: Listing) -> list[pd.Series]:
    """For each way of naming the vertices, the position that goes with each name."""
    namings: list[Sequence[str | None]] = [listing.ids]
    if listing.labels and len(set(listing.labels)) == len(listing.ids):
        namings.insert(0, listing.labels)
    return [pd.Series(range(len(names)), pd.Index(names, dtype=object)) for names in namings]


def _locate(cells: pd.Series, key: pd.Series) -> Ints:
    found = key.index.get_indexer(cells.to_numpy(dtype=object))
    if (absent := found < 0).any():
        unguarded = cells[absent].str.replace(re.compile(_FORMULA_GUARD), "", regex=True)
        found[absent] = key.index.get_indexer(unguarded.to_numpy(dtype=object))
    return found


def _find_header(
    table: Table, cells: pd.DataFrame, keys: list[pd.Series], listing: Listing
) -> Layout:
    first, *below = top_rows(cells, 200)
    if not _is_header(first, below, cells, keys, len(listing.ids)):
        header = commented_header(table, cells.shape[1])
        return Layout(cells, header if any(map(headings.is_heading, header)) else [])
    body = cells.iloc[1:]
    return Layout(body, ["", *first] if below and has_row_names(first, body) else first)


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


def _choose_id_column(
    layout: Layout, names: tuple[str, ...], keys: list[pd.Series], wanted: str | int | None
) -> _Match:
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
            vertices = _locate(layout.body[column], key)
            matches.append(_Match(column, vertices, len(np.unique(vertices[vertices >= 0]))))
    most = max(match.n_matched for match in matches)

    def merit(match: _Match) -> tuple[bool, bool, bool, int]:
        # Row numbers and classes can match numbered vertices by chance, so headings come first.
        heading = headings.plain(names[match.column])
        unnamed = bool(layout.header) and heading == f"column{match.column + 1}"
        plausible = 2 * match.n_matched >= most > 0
        is_id = heading in headings.ID or (not layout.header and match.column == 0)
        distinct = match.n_matched == (match.vertices >= 0).sum()
        return is_id and match.n_matched > 0, plausible and distinct, not unnamed, match.n_matched

    best = max(matches, key=merit)
    repeats = (best.vertices >= 0).sum() - best.n_matched
    if wanted is None and len(names) > 1 and not merit(best)[0] and repeats > best.n_matched:
        return _Match(0, best.vertices, 0)
    return best


def _lists_vertices(layout: Layout, match: _Match) -> bool:
    """Whether a single column is the vertices themselves, and not a label for each."""
    return match.n_matched > 0 and layout.body[0].nunique() > 0.9 * len(layout.body)


def _join_by_position(listing: Listing, layout: Layout) -> None:
    labels, n = layout.body[0], len(listing.ids)
    lines = range(labels.index[0], labels.index[-1] + 1)
    if len(labels) != n and len(lines) == n:
        labels = labels.reindex(lines, fill_value="")  # A blank line is a vertex with no label.
    if len(labels) != n:
        raise InputError(
            f"It has {count(len(labels), 'label')} and no ids, but the network has "
            f"{count(n, 'vertex')}. Add a column of vertex ids."
        )
    ids = set(listing.ids)
    first = next((k for k in (0, 1) if ids == set(map(str, range(k, k + n)))), None)
    rows = np.arange(n) if first is None else np.array(listing.ids, dtype=np.int64) - first
    if (rows != np.arange(n)).any() if listing.ordered else first is None:
        raise InputError(
            "It has labels but no ids, and the network's vertices have no one order to match "
            "them by. Add a column of vertex ids."
        )
    name = layout.header[0] if layout.header else "label"
    _add_columns(listing, {name: typed_column(labels.iloc[rows])})
    listing.notes.append(
        f"Joined {count(n, 'label')} by position: the first belongs to vertex "
        f"{listing.ids[int(rows.argmin())]!r}, and so on."
    )


def _join_by_id(listing: Listing, layout: Layout, names: tuple[str, ...], match: _Match) -> None:
    body, n = layout.body, len(listing.ids)
    if layout.header and (longer := body.index[row_widths(body) > len(layout.header)]).size:
        raise InputError(
            f"Line {longer[0]} has more cells than the header. Put quotes around text that "
            "contains the delimiter, or give every column a heading."
        )
    body, vertices = _one_row_each(listing, body, match)
    cells = body[match.column][vertices < 0]
    added = cells.str.replace(re.compile(_FORMULA_GUARD), "", regex=True).tolist()
    vertices[vertices < 0] = np.arange(n, n + len(added))
    if len({*listing.ids, *added}) < n + len(added):
        raise InputError(
            f"It mixes the network's ids with its labels, as in {some(added)}. Use only one kind."
        )
    row_of = np.full(n + len(added), -1)
    row_of[vertices] = np.arange(len(body))
    absent = [listing.ids[k] for k in np.flatnonzero(row_of < 0)]

    listing.ids = listing.ids + added
    if listing.labels is not None:
        listing.labels = [*listing.labels, *added]
    columns = {
        name: typed_column(body[k]).reindex(row_of).reset_index(drop=True)
        for k, name in enumerate(names)
        if k != match.column
    }
    _add_columns(listing, columns)
    if not listing.ordered and not absent:
        _reorder(listing, vertices)
    listing.guesses |= {
        "vertex_id": names[match.column],
        "only_in_table": tuple(added),
        "not_in_table": tuple(absent),
    }
    if added:
        listing.notes.append(
            f"Added {count(len(added), 'isolated vertex')} from the vertex table: {some(added)}."
        )
    if absent:
        listing.notes.append(
            f"The vertex table has no row for {count(len(absent), 'vertex')}: {some(absent)}."
        )


def _one_row_each(listing: Listing, body: pd.DataFrame, match: _Match) -> tuple[pd.DataFrame, Ints]:
    """The rows, and their vertices, without those that lack an id or repeat another."""
    blank, copies = (body[match.column] == "").to_numpy(), body.duplicated().to_numpy()
    for rows, fault in ((blank, "without an id"), (copies & ~blank, "that repeat another")):
        if rows.any():
            listing.notes.append(
                f"Skipped the vertex table's rows {fault}, at line {some(body.index[rows])}."
            )
    body, vertices = body[~blank & ~copies], match.vertices[~blank & ~copies]
    clashes = body[match.column].duplicated() | (pd.Index(vertices).duplicated() & (vertices >= 0))
    if clashes.any():
        line = body.index[clashes][0]
        raise InputError(
            f"Line {line} gives other values for {body[match.column][line][:60]!r} than an earlier "
            "line does. Keep one row for each vertex, or set the vertex id option."
        )
    return body, vertices


def _add_columns(listing: Listing, columns: dict[str, pd.Series]) -> None:
    own = pd.DataFrame() if listing.attributes is None else listing.attributes
    merged = dict(own.reindex(range(len(listing.ids))).items())
    for name, column in columns.items():
        merged[kept_as := unused_name(name, merged)] = column
        if missing := int(column.isna().sum()):
            listing.notes.append(f"{kept_as!r} has no value for {count(missing, 'vertex')}.")
    listing.attributes = pd.DataFrame(merged, index=range(len(listing.ids)))


def _reorder(listing: Listing, order: Ints) -> None:
    place = np.argsort(order).astype(np.int32)
    listing.ids = [listing.ids[k] for k in order]
    listing.sources, listing.targets = place[listing.sources], place[listing.targets]
    if listing.attributes is not None:
        listing.attributes = listing.attributes.iloc[order].reset_index(drop=True)

"""Joining a table of vertex attributes to a network."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Modes, Table, numbered
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some, typed_column, unused_name
from rdpg_core.readers.tables.margins import Rows
from rdpg_core.readers.tables.table import column_names, row_widths, top_rows
from rdpg_core.readers.tables.vertex_ids import (
    IdColumn,
    choose_id_column,
    count_titles,
    find_header,
    unguarded,
    vertex_keys,
)
from rdpg_core.wording import count


def join(listing: Listing, table: Table, id_column: str | int | None) -> Listing:
    """Add a vertex table's columns, and the vertices that only it has, to a listing."""
    if listing.vertices.nameless:
        listing = _adopt_numbering(listing, table.cells)
    keys = vertex_keys(listing)
    start = count_titles(table, keys)
    cells = table.cells.iloc[start:]
    cells = cells.iloc[:, : row_widths(cells).max()]
    rows = find_header(table, cells, keys, listing)
    if rows.body.empty:
        raise InputError("It has a header but no rows. Add a row for each vertex.")
    names = column_names(rows.header, cells.shape[1])
    listing = listing.choosing(vertex_columns=names)
    match = choose_id_column(rows, names, keys, id_column)
    if match.prefix:
        listing = listing.noting(
            f"Took the vertex table's ids as those of mode {match.prefix[:-1]!r}."
        )
    if match.n_matched == 0 and len(names) > 1 and table.delimiter == " ":
        phrases = pd.Series(
            map(" ".join, top_rows(table.cells, len(table.cells))), table.cells.index
        )
        if not phrases.is_unique:  # Bare labels, such as "Mr. Hi", that were split at spaces.
            return join(listing, replace(table, cells=phrases.to_frame(0)), id_column)
    listing = listing.noting(*table.notes)
    if start:
        listing = listing.noting(f"Skipped {count(start, 'title line')} in the vertex table.")
    if len(names) == 1 and id_column is None and not _lists_vertices(rows, match):
        return _join_by_position(listing, rows)
    if match.n_matched == 0:
        raise InputError(
            f"None of its ids ({some(rows.body[match.column].tolist(), 3)}) is in the network "
            f"({some(listing.vertices.ids, 3)}). Use the same ids in both, or set the vertex id "
            "option."
        )
    return _join_by_id(listing, rows, names, match)


def _adopt_numbering(listing: Listing, cells: pd.DataFrame) -> Listing:
    """A bare matrix's rows may be counted from 0 or from 1: count as the table does."""
    n = listing.n_vertices
    for column in range(min(cells.shape[1], 3)):
        ids = set(cells[column])
        for first, telltale, impossible in ((0, "0", str(n)), (1, str(n), "0")):
            rows = numbered(n, first)
            if telltale in ids and impossible not in ids and 2 * len(ids & {*rows}) > n:
                return listing.with_vertices(ids=rows)
    return listing


def _lists_vertices(rows: Rows, match: IdColumn) -> bool:
    """Whether a single column is the vertices themselves, and not a label for each."""
    return match.n_matched > 0 and rows.body[0].nunique() > 0.9 * len(rows.body)


def _join_by_position(listing: Listing, rows: Rows) -> Listing:
    labels, n = rows.body[0], listing.n_vertices
    lines = range(labels.index[0], labels.index[-1] + 1)
    if len(labels) != n and len(lines) == n:
        labels = labels.reindex(lines, fill_value="")  # A blank line is a vertex with no label.
    if len(labels) != n:
        raise InputError(
            f"It has {count(len(labels), 'label')} and no ids, but the network has "
            f"{count(n, 'vertex')}. Add a column of vertex ids."
        )
    ids = set(listing.vertices.ids)
    first = next((k for k in (0, 1) if ids == set(map(str, range(k, k + n)))), None)
    order = (
        np.arange(n) if first is None else np.array(listing.vertices.ids, dtype=np.int64) - first
    )
    if (order != np.arange(n)).any() if listing.vertices.declared else first is None:
        raise InputError(
            "It has labels but no ids, and the network's vertices have no one order to match "
            "them by. Add a column of vertex ids."
        )
    name = rows.header[0] if rows.header else "label"
    return _add_columns(listing, {name: typed_column(labels.iloc[order])}).noting(
        f"Joined {count(n, 'label')} by position: the first belongs to vertex "
        f"{listing.vertices.ids[int(order.argmin())]!r}, and so on."
    )


def _join_by_id(listing: Listing, rows: Rows, names: tuple[str, ...], match: IdColumn) -> Listing:
    body, n = rows.body, listing.n_vertices
    if rows.header and (longer := body.index[row_widths(body) > len(rows.header)]).size:
        raise InputError(
            f"Line {longer[0]} has more cells than the header. Put quotes around text that "
            "contains the delimiter, or give every column a heading."
        )
    body, vertices, notes = _one_row_each(body, match)
    cells = body[match.column][vertices < 0]
    added = [match.prefix + name for name in unguarded(cells)]
    vertices[vertices < 0] = np.arange(n, n + len(added))
    if len({*listing.vertices.ids, *added}) < n + len(added):
        raise InputError(
            f"It mixes the network's ids with its labels, as in {some(added)}. Use only one kind."
        )
    row_of = np.full(n + len(added), -1)
    row_of[vertices] = np.arange(len(body))
    absent = [listing.vertices.ids[k] for k in np.flatnonzero(row_of < 0)]

    labels = listing.vertices.labels and [*listing.vertices.labels, *added]
    listing = listing.with_vertices(ids=listing.vertices.ids + added, labels=labels).noting(*notes)
    columns = {
        name: typed_column(body[k]).reindex(row_of).reset_index(drop=True)
        for k, name in enumerate(names)
        if k != match.column and (body[k] != "").any()
    }
    listing = _add_columns(listing, columns)
    if (modes := listing.vertices.modes) and added:
        listed = modes.sides[vertices[vertices < n]]
        listing = _extend_sides(listing, modes, int(listed.mean() > 0.5))
    if not listing.vertices.declared and not absent:
        listing = listing.renumbered(vertices, np.argsort(vertices).astype(np.int32))
    listing = listing.choosing(
        vertex_id=names[match.column], only_in_table=tuple(added), not_in_table=tuple(absent)
    )
    if added:
        listing = listing.noting(
            f"Added {count(len(added), 'isolated vertex')} from the vertex table: {some(added)}."
        )
    if absent:
        listing = listing.noting(
            f"The vertex table has no row for {count(len(absent), 'vertex')}: {some(absent)}."
        )
    return listing


def _one_row_each(body: pd.DataFrame, match: IdColumn) -> tuple[pd.DataFrame, Ints, list[str]]:
    """The rows, and their vertices, without those that lack an id or repeat another."""
    blank, copies = (body[match.column] == "").to_numpy(), body.duplicated().to_numpy()
    total = np.zeros(len(body), dtype=bool)
    total[-1] = match.vertices[-1] < 0 and headings.is_total(body[match.column].iloc[-1])
    faults = {"without an id": blank, "that repeat another": copies & ~blank, "of totals": total}
    notes = [
        f"Skipped the vertex table's rows {fault}, at line {some(body.index[rows])}."
        for fault, rows in faults.items()
        if rows.any()
    ]
    kept = ~(blank | copies | total)
    body, vertices = body[kept], match.vertices[kept]
    clashes = body[match.column].duplicated() | (pd.Index(vertices).duplicated() & (vertices >= 0))
    if clashes.any():
        line = body.index[clashes][0]
        raise InputError(
            f"Line {line} gives other values for {body[match.column][line][:60]!r} than an earlier "
            "line does. Keep one row for each vertex, or set the vertex id option."
        )
    return body, vertices, notes


def _add_columns(listing: Listing, columns: dict[str, pd.Series]) -> Listing:
    own = pd.DataFrame() if listing.vertices.attributes is None else listing.vertices.attributes
    merged = dict(own.reindex(range(listing.n_vertices)).items())
    for name, column in columns.items():
        merged[kept_as := unused_name(name, merged)] = column
        if missing := int(column.isna().sum()):
            listing = listing.noting(f"{kept_as!r} has no value for {count(missing, 'vertex')}.")
    return listing.with_vertices(attributes=pd.DataFrame(merged, index=range(listing.n_vertices)))


def _extend_sides(listing: Listing, modes: Modes, likeliest: int) -> Listing:
    """Give sides to the vertices that a vertex table added, which no link places.

    Each goes with the others that share an attribute, or the letters of its id.
    """
    ids, attributes, n = listing.vertices.ids, listing.vertices.attributes, len(modes.sides)
    clues = [pd.Series([re.sub(r"\d+", "", name) for name in ids])]
    if attributes is not None:
        clues += [column for _, column in attributes.items()]
    found = pd.Series(np.nan, index=range(n, len(ids)))
    for clue in clues:
        means = pd.Series(modes.sides).groupby(clue[:n]).mean()
        if set(means) == {0, 1}:
            found = found.fillna(clue[n:].map(means).astype(float))
    if len(unsure := np.flatnonzero(found.isna())):
        listing = listing.noting(
            f"Nothing shows the mode of {count(len(unsure), 'isolated vertex')}, so mode "
            f"{likeliest + 1} was taken: {some([ids[n + k] for k in unsure])}."
        )
    sides = np.concatenate([modes.sides, found.fillna(likeliest).to_numpy(dtype=np.int64)])
    return listing.with_vertices(modes=modes._replace(sides=sides))

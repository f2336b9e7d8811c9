"""Joining a table of vertex attributes to a network."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Modes, Table, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import PlanError
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some, typed_column, unused_name
from rdpg_core.readers.tables.margins import Rows
from rdpg_core.readers.tables.spelling import CASE_ANSWERS, is_marker, without_case
from rdpg_core.readers.tables.table import column_names, row_widths, top_rows
from rdpg_core.readers.tables.vertex_ids import (
    Join,
    choose_join,
    count_titles,
    find_header,
    locate,
    unguarded,
    vertex_keys,
)
from rdpg_core.wording import count


def join(listing: Listing, table: Table, options: ReadOptions) -> Listing:
    """Add a vertex table's columns, and the vertices that only it has, to a listing."""
    if listing.vertices.nameless:
        listing = _adopt_numbering(listing, table.cells)
    keys = vertex_keys(listing)
    start = 0 if table.headed else count_titles(table, keys)
    cells = table.cells.iloc[start:]
    cells = cells.iloc[:, : row_widths(cells).max()]
    rows = find_header(table, cells, keys, listing)
    if rows.body.empty:
        raise InputError("It has a header but no rows. Add a row for each vertex.")
    names = column_names(rows.header, cells.shape[1])
    try:
        match, questions = choose_join(rows, names, keys, options)
        by_row = match.column is None
        if (
            len(names) > 1
            and table.delimiter == " "
            and (not match.n_matched or (by_row and questions))
        ):
            lines = map(" ".join, top_rows(table.cells, len(table.cells)))
            phrases = pd.Series(lines, table.cells.index)
            if not phrases.is_unique:  # Bare labels, such as "Mr. Hi", that were split at spaces.
                return join(listing, replace(table, cells=phrases.to_frame(0)), options)
        listing = listing.choosing(vertex_columns=names).noting(*table.notes).asking(*questions)
        if start:
            listing = listing.noting(f"Skipped {count(start, 'title line')} in the vertex table.")
        guessed = options.vertex_id is None and not by_row
        if len(names) == 1 and guessed and not _lists_vertices(rows, match):
            return _join_by_position(listing, rows)
        listing = _check_ids(listing, match.ids(rows.body), match, keys, options)
        return _join_rows(listing, rows, names, match, options)
    except InputError as error:
        raise PlanError(str(error), vertex_columns=names) from error


def _check_ids(
    listing: Listing, ids: pd.Series, match: Join, keys: list[pd.Series], options: ReadOptions
) -> Listing:
    """Refuse a table that matches no vertex, and ask about ids that match but for their case."""
    unmatched = ids[match.vertices < 0]
    if options.ignore_case is None and len(unmatched):
        found = locate(unmatched, keys[0], ignore_case=True)
        unmatched = unmatched[(found >= 0) & ~np.isin(found, match.vertices)]
    near = unmatched.tolist() if options.ignore_case is None else []
    if not match.n_matched:
        cure = (
            "set the option to ignore case" if near else "say which column or row numbers join it"
        )
        raise InputError(
            f"None of its ids ({some(ids.tolist(), 3)}) is in the network "
            f"({some(listing.vertices.ids, 3)}). Use the same ids in both, or {cure}."
        )
    if near and not any(x.answers == CASE_ANSWERS for x in listing.account.questions):
        finding = f"The vertex table has {some(near, 3)}, which the links spell in another case."
        return listing.asking(
            Question(finding, "Are they the same vertices?", CASE_ANSWERS, about_links=False)
        )
    return listing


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


def _lists_vertices(rows: Rows, match: Join) -> bool:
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


def _join_rows(
    listing: Listing, rows: Rows, names: tuple[str, ...], match: Join, options: ReadOptions
) -> Listing:
    body, n = rows.body, listing.n_vertices
    if rows.header and (longer := body.index[row_widths(body) > len(rows.header)]).size:
        raise InputError(
            f"Line {longer[0]} has more cells than the header. Put quotes around text that "
            "contains the delimiter, or give every column a heading."
        )
    ids = match.ids(body)
    body, vertices, notes = _one_row_each(body, ids, match, options)
    cells = ids[body.index][vertices < 0]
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
    way = match.answer(names)
    listing = listing.choosing(
        **way.options, only_in_table=tuple(added), not_in_table=tuple(absent)
    )
    mode = f", with the vertices of mode {match.prefix.strip()!r}" * bool(match.prefix)
    listing = listing.noting(f"Joined the vertex table {match.describe(names)}{mode}.")
    if added:
        listing = listing.noting(
            f"Added {count(len(added), 'isolated vertex')} from the vertex table: {some(added)}."
        )
    if absent:
        listing = listing.noting(
            f"The vertex table has no row for {count(len(absent), 'vertex')}: {some(absent)}."
        )
    return listing


def _one_row_each(
    body: pd.DataFrame, ids: pd.Series, match: Join, options: ReadOptions
) -> tuple[pd.DataFrame, Ints, list[str]]:
    """The rows, and their vertices, without those that lack an id or repeat another."""
    blank = ((ids == "") | is_marker(ids, options)).to_numpy()
    ids = ids.map(without_case) if options.ignore_case else ids
    others = body.drop(columns=[] if match.column is None else [match.column])
    copies = others.assign(id=ids).duplicated().to_numpy()
    total = np.zeros(len(body), dtype=bool)
    total[-1] = match.vertices[-1] < 0 and headings.is_total(body[match.column or 0].iloc[-1])
    faults = {"without an id": blank, "that repeat another": copies & ~blank, "of totals": total}
    notes = [
        f"Skipped the vertex table's rows {fault}, at line {some(body.index[rows])}."
        for fault, rows in faults.items()
        if rows.any()
    ]
    kept = ~(blank | copies | total)
    body, vertices = body[kept], match.vertices[kept]
    clashes = ids[kept].duplicated() | (pd.Index(vertices).duplicated() & (vertices >= 0))
    if clashes.any():
        line = body.index[clashes][0]
        raise InputError(
            f"Line {line} gives other values for {ids[line][:60]!r} than an earlier "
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

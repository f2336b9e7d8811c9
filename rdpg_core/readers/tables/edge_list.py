"""Tables with one link a row."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.readers.limits import check_limit
from rdpg_core.readers.listing import DECLARED, Listing
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables import headings, roles
from rdpg_core.readers.tables.cells import MISSING, numbers, some
from rdpg_core.readers.tables.edge_columns import guess_ends, guess_weight, series_columns
from rdpg_core.readers.tables.edge_list_margins import (
    Layout,
    find_layout,
    take_footer,
    take_size_line,
)
from rdpg_core.readers.tables.edge_vertices import list_links
from rdpg_core.readers.tables.table import Table, column_names, preview, row_widths

_SAMPLE = 5000


def read_edges(table: Table, options: ReadOptions) -> Listing:
    if table.cells.shape[1] < 2:
        raise InputError(
            "The file has only one column, and an edge list needs a source and a target. "
            "Check that it is the right file, or set the delimiter option."
        )
    layout = find_layout(table, options.header)
    skipped = {"title": layout.titles, "footer": take_footer(layout)}
    skipped["size line"] = take_size_line(layout, options.header)
    names = column_names(layout.header, layout.body.shape[1])
    ends = options.columns or headings.named_ends(layout.header) or guess_ends(layout, names)
    for column in (*ends, options.weight):
        if isinstance(column, int) and column >= len(names):
            raise InputError(
                f"The table has only {len(names)} columns, so none is number {column} counting "
                "from 0. Change the columns or weight option."
            )
    lone = [layout.body[k][layout.body[other] == ""] for k, other in (ends, ends[::-1])]
    if options.columns is None and "weight" in (headings.plain(names[k]) for k in ends):
        raise InputError(
            f"The table has weights but no two columns of ends among {some(names)}. Add the "
            "missing column, or set the columns option."
        )
    skipped |= _drop_unusable_rows(layout, ends)
    body = layout.body
    skipped["comment among the data"] = [n for n in table.comments if n > body.index[0]]
    check_limit("edges", len(body))
    if options.columns is None:
        _check_widths(layout, table.delimiter, ends)
    sought = options.as_it_is if options.weighted is None else options.weighted
    weight = guess_weight(layout, ends, sought) if options.weight is None else options.weight
    weight = weight if isinstance(weight, int) else None

    titles = [[*layout.header, *[""] * len(names)][k] for k in ends]
    konect = next(iter(table.comments.values()), "").lower().split()[:2]
    declared = konect == ["%", "bip"] and options.two_mode is None
    listing = list_links([body[k] for k in ends], lone, titles, declared or options.two_mode)
    if declared:
        listing.why_two_mode = DECLARED
    _find_direction(listing, layout, table.comments, titles)
    listing.lines, listing.link_table = body.index.to_numpy(), body
    if weight is not None:
        listing.weights = read_weights(body[weight], names[weight])
        if options.threshold and body[weight].str.fullmatch(r"[1-9]\d{0,2},\d{3}").any():
            layout.notes.append("Took the comma in weights such as 1,250 as a decimal mark.")
    listing.unit, listing.ordered = "row", False
    listing.skipped.update(skipped)
    listing.notes += layout.notes
    listing.guesses = {
        "layout": "edge list",
        "header": bool(layout.header) and not layout.commented,
        "column_names": names,
        "columns": ends,
        "weight": weight,
        "series_columns": tuple(names[k] for k in series_columns(layout, ends, weight)),
        "preview": preview(body, names),
    }
    if options.columns is None and not headings.named_ends(layout.header):
        _judge(listing, layout, ends)
    return listing


def _drop_unusable_rows(layout: Layout, ends: tuple[int, int]) -> dict[str, list[int]]:
    body = layout.body
    sources, targets = body[ends[0]], body[ends[1]]
    faults = {"no source or no target": (sources == "") | (targets == "")}
    if len(layout.header) > max(ends):
        repeats = (sources == layout.header[ends[0]]) & (targets == layout.header[ends[1]])
        faults["header again"] = repeats & ~faults["no source or no target"]
    unusable = np.logical_or.reduce(list(faults.values()))
    if unusable.all():
        raise InputError(
            "No row has both a source and a target. Set the columns or the delimiter option."
        )
    if unusable.any():
        layout.body = body[~unusable]
    return {reason: body.index[rows].tolist() for reason, rows in faults.items()}


def _check_widths(layout: Layout, delimiter: str | None, ends: tuple[int, int]) -> None:
    """Refuse rows with cells to spare, since an unquoted name has probably been split."""
    if delimiter is None:
        return
    body, widths = layout.body, row_widths(layout.body)
    after = max(ends) + 1
    if layout.header and not layout.commented:
        # A column that every row fills merely lacks its heading.
        expected = max(len(layout.header), int(widths.min()))
    elif delimiter == " ":
        expected = int(widths.min())
    else:
        expected = int(np.bincount(widths).argmax())
    longer = body[widths > expected]
    if longer.empty:
        return
    extra = longer[after if not layout.header and after <= expected else expected]
    explained = extra.str.startswith(("#", "%")).to_numpy(dtype=bool)
    if not layout.header or layout.commented:
        explained = explained | ~np.isnan(numbers(extra))
    if not explained.all():
        line = longer.index[~explained][0]
        raise InputError(
            f"Line {line} has {row_widths(longer.loc[[line]])[0]} cells where {expected} were "
            "expected. Put quotes around names that contain the delimiter, or set the delimiter "
            "or columns option."
        )


def read_weights(cells: pd.Series, name: str) -> Floats:
    """A column of weights, NaN where one is missing."""
    weights = numbers(cells)
    unread = cells[np.isnan(weights)]
    unread = unread[~unread.str.lower().isin(MISSING) & ~unread.str.match("[#%]")]
    if len(unread):
        raise InputError(
            f"Line {unread.index[0]} has {unread.iloc[0][:40]!r} as its weight, in {name!r}. "
            "Make it a number, or set the weight option to another column or to none."
        )
    return weights


def _find_direction(
    listing: Listing, layout: Layout, comments: dict[int, str], titles: list[str]
) -> None:
    """Take what KONECT's and SNAP's first comment, Gephi's and Kumu's column or a heading says."""
    opening = next(iter(comments.values()), "").lower()
    listing.mutual = bool(re.match(r"% sym\b", opening))
    if re.match(r"% asym\b|# directed graph(?!.*each unordered pair)", opening):
        listing.why_directed = DECLARED
    elif roles.tell_direction(*titles):
        listing.why_directed = f"the ends are headed {titles[0]!r} and {titles[1]!r}"
    for column, heading in enumerate(layout.header[: layout.body.shape[1]]):
        if headings.plain(heading) in ("type", "direction"):
            said = layout.body[column].str.lower()
            listing.mutual |= said.isin(["undirected", "mutual"]).to_numpy(dtype=bool)
            if (said == "directed").any():
                listing.why_directed = f"the column {heading!r} says so"


def _judge(listing: Listing, layout: Layout, ends: tuple[int, int]) -> None:
    """Doubt unnamed columns that share no vertex: any table has two columns."""
    is_source = np.bincount(listing.sources, minlength=len(listing.ids)) > 0
    listing.convincing = bool(is_source[listing.targets[listing.sources != listing.targets]].any())
    for column in ends:
        values = numbers(layout.body[column].head(_SAMPLE))
        if np.isfinite(values).all() and (values % 1).any():
            listing.notes.append(
                f"Took fractions in column {column + 1} as vertex ids. If they are weights, set "
                "the columns or the format option."
            )
    if not layout.header or is_source.sum() < len(listing.sources):
        return
    first, second = (headings.plain([*layout.header, *[""] * max(ends)][k]) for k in ends)
    described = second in headings.NAME | headings.ATTRIBUTE
    if first in headings.ID | headings.NAME and (described or not listing.convincing):
        raise InputError(
            f"This looks like a table of vertices ({some(layout.header)}), not of edges. Give it "
            "as the vertex table beside an edge list, or set the columns option."
        )

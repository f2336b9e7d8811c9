"""The times or layers of an edge list's links, by which a series is split."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.tables.cells import some, unused_name
from rdpg_core.readers.tables.links import read_marks
from rdpg_core.readers.tables.time_parts import joined, parts_of_a_time


class Split(NamedTuple):
    """Text cells, one for each link and in their order, indexed by line and named by heading.

    Attributes:
        cells: each link's time or layer.
        ends: when each link ends, if the plan has an end time to go with these times.
        notes: what the user should know about the choice of column.
    """

    cells: pd.Series
    ends: pd.Series | None
    notes: tuple[str, ...] = ()


def series_columns(plan: Plan) -> tuple[str, ...]:
    """What could split the links, the likeliest first. Columns of marks count as one."""
    names = [plan.names[k] for k in plan.splits]
    if parts := parts_of_a_time(plan):
        names.insert(1, _joined_name(plan, parts))
    if len(plan.marks) > 1:
        in_use = not {*plan.having("layer", "weight")}.isdisjoint(plan.marks)
        names.insert(int("time" in plan.roles) if in_use else len(names), _marks_name(plan))
    return tuple(names)


def take_column(
    listing: Listing, column: str | int | None, options: ReadOptions
) -> tuple[Listing, Split]:
    """The cells of a column, by default the first of the report's `series_columns`.

    Splitting may change the links and their weights, so assemble the listing that is returned.
    """
    plan, table = listing.plan, listing.cells
    if plan is None or table is None or plan.layout != "edgelist":
        raise InputError(
            "Only an edge list can be split into snapshots. Save the network with a row for each "
            "link, and a column for its time or layer."
        )
    names, offered = plan.names, series_columns(plan)
    if column is None and not offered:
        raise InputError(f"None of {some(names, 20)} looks like times or layers. Name the column.")
    if isinstance(column, int | np.integer):
        column = names[check_integer("column", column, 0, len(names) - 1)]
    column = offered[0] if column is None else column
    parts = parts_of_a_time(plan)
    if column == (whole := _joined_name(plan, parts)) and parts:
        for part in parts:
            plan = _put_to_use(plan, names[part])
        listing = replace(listing, plan=plan)
        if plan.column("weight") in parts:
            listing = _without_weights(listing, plan)
        times = joined([_cells(listing, table[k], names[k]) for k in parts]).rename(whole)
        return listing, Split(times, None)
    if column in offered and column not in names:
        return _split_by_marks(listing, _put_to_use(plan, names[plan.marks[0]]), table)
    place = names.index(check_choice("column", column, names))
    if plan.roles[place] in ("source", "target", "list") or place == options.weight:
        raise InputError(
            f"{names[place]!r} is an end or the weight of each link. Choose another column, or set "
            "the columns and weight options."
        )
    plan = _put_to_use(plan, names[place])
    listing = replace(listing, plan=plan)
    if plan.roles[place] == "weight":
        listing = _without_weights(listing, plan)
    end = plan.column("end") if plan.roles[place] == "time" else None
    ends = None if end is None else _cells(listing, table[end], names[end])
    note = f"{names[place]!r} holds only part of each time. Split by {whole!r} to use all of it."
    cells = _cells(listing, table[place], names[place])
    return listing, Split(cells, ends, (note,) * (place in parts))


def _cells(listing: Listing, by_row: pd.Series, name: str) -> pd.Series:
    rows = listing.links.rows
    return (by_row if rows is None else by_row.iloc[rows]).rename(name)


def _joined_name(plan: Plan, parts: list[int]) -> str:
    return unused_name(" + ".join(plan.names[k] for k in parts), plan.names)


def _marks_name(plan: Plan) -> str:
    return unused_name("kind of tie", plan.names)


def _put_to_use(plan: Plan, name: str) -> Plan:
    """Splitting by a column answers what was asked about it."""
    return replace(plan, questions=tuple(x for x in plan.questions if repr(name) not in x.finding))


def _without_weights(listing: Listing, plan: Plan) -> Listing:
    roles = tuple("ignored" if role == "weight" else role for role in plan.roles)
    return replace(listing.with_links(weights=None), plan=replace(plan, roles=roles))


def _split_by_marks(listing: Listing, plan: Plan, table: pd.DataFrame) -> tuple[Listing, Split]:
    """Repeat each link for every column that marks it, whichever of them the plan has in use."""
    marks = [listing.links.of_rows(read_marks(table[k], plan.names[k])) for k in plan.marks]
    layers, links = np.nonzero(marks)
    listing = replace(listing.take_links(links), plan=plan)
    if plan.column("weight") in (None, *plan.marks):
        listing = _without_weights(listing, plan)
    names = np.array([plan.names[k] for k in plan.marks], dtype=object)
    cells = pd.Series(names[layers], index=listing.links.lines, name=_marks_name(plan), dtype=str)
    return listing, Split(cells, None)

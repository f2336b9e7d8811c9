"""Reading a table: cells, then a plan, then links."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import TooLargeError
from rdpg_core.readers.common.listing import Listing, Table
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS, Plan, PlanError
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.delimited import split_single_column
from rdpg_core.readers.tables.guess_layout import guess_layout, plan_neighbours
from rdpg_core.readers.tables.guess_roles import plan_edge_list
from rdpg_core.readers.tables.links import read_links
from rdpg_core.readers.tables.margins import Rows, find_rows
from rdpg_core.readers.tables.matrix import plan_matrix, read_matrix


class VertexTableError(PlanError):
    """The table describes vertices, and links none."""


def read_cells(table: Table, options: ReadOptions, named: str | None = None) -> Listing:
    """`named` is the layout that the file's name or format implies."""
    table = split_single_column(table, options.delimiter)
    questions: list[Question] = []
    if options.roles:
        layout = "edgelist"
    elif options.format in LAYOUTS:
        layout = str(options.format)
    elif not (layout := "edgelist" if options.columns else named or ""):
        layout, questions = guess_layout(table, options)
    plan = None
    try:
        if layout == "matrix":
            plan, grid = plan_matrix(table, options)
            listing = read_matrix(grid, table.delimiter, options)
        else:
            plan, rows = _plan_rows(layout, table, options)
            listing = read_links(plan, rows, table, options)
            if layout == "edgelist" and options.columns is None and not plan.confirmed:
                listing = _review_guessed_ends(listing, plan, rows)
    except (TooLargeError, PlanError):
        raise
    except InputError as error:
        raise PlanError(str(error), plan) from error
    listing = replace(listing, plan=replace(plan, questions=(*questions, *plan.questions)))
    return listing.choosing(format=layout, delimiter=table.delimiter)


def _plan_rows(layout: str, table: Table, options: ReadOptions) -> tuple[Plan, Rows]:
    if layout != "edgelist":
        return plan_neighbours(layout, table, options)
    if table.cells.shape[1] < 2 and "list" not in dict(options.roles or ()).values():
        raise InputError(
            "The file has only one column, and an edge list needs a source and a target. "
            "Check that it is the right file, or set the delimiter option."
        )
    header = options.header
    if header is None and any(x in table.cells.iloc[0].tolist() for x, _ in options.roles or ()):
        header = True
    rows = find_rows(table, header)
    return plan_edge_list(rows, options), rows


def _review_guessed_ends(listing: Listing, plan: Plan, rows: Rows) -> Listing:
    """Any table has two columns, so refuse one whose headings show that it lists no links."""
    ends = [columns[0] for columns in plan.ends]
    first, second = (headings.plain([*rows.header[k:], ""][0]) for k in ends)
    if "weight" in (first, second):
        raise InputError(
            f"The table has weights but no two columns of ends among {some(plan.names)}. Add the "
            "missing column, or set the columns option."
        )
    if {*ends} == {*(headings.named_ends(rows.header) or ())}:
        return listing
    is_source = np.bincount(listing.links.sources, minlength=listing.n_vertices) > 0
    proper = listing.links.targets[listing.links.sources != listing.links.targets]
    listing = replace(listing, convincing=bool(is_source[proper].any()))
    if not plan.is_one_link_a_row:
        return listing
    keyed = headings.plain(plan.names[0]) in headings.ID | headings.NAME
    named = ends[0] == 0 or (listing.sides is None and any(rows.body[k].is_unique for k in ends))
    described = not listing.convincing or second in headings.NAME | headings.ATTRIBUTE
    if keyed and named and described and rows.body[0].is_unique:
        raise VertexTableError(
            f"This looks like a table of vertices ({some(rows.header)}), not of edges. Give it "
            "as the vertex table beside an edge list, or set the columns option.",
            plan,
        )
    if len(plan.names) > 2 and not plan.questions:
        source, target = (plan.names[k] for k in ends)
        return listing.noting(f"Took {source!r} and {target!r} as source and target.")
    return listing

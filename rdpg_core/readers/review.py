"""Looking over what a table became, as a person would, for signs that it was misread."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rdpg_core.arrays import Floats
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.common.listing import Listing
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.directions import ask_about_direction
from rdpg_core.readers.report import ImportReport
from rdpg_core.readers.tables import headings, things, times
from rdpg_core.readers.tables.cells import is_number, numbers, some
from rdpg_core.readers.tables.lists import look_like_lists
from rdpg_core.wording import count

_SAMPLE = 2000
_FEW = 8  # With fewer links, any shape may be chance.
_FEWEST_VALUES = 6
_MOST_LISTS = 5  # columns that are offered as answers
_ENDS = "Are the right columns the ends?"


def review(
    listing: Listing, plan: Plan, graph: Graph, report: ImportReport, options: ReadOptions
) -> list[Question]:
    """Other formats say what their vertices and links are, so only tables are looked over.

    Each question is asked once, for the first reason found.
    """
    found = [*_of_losses(plan, report), *_of_density(listing, plan, graph, report)]
    found += ask_about_direction(listing, options, report)
    if graph.directed and options.reverse:  # What follows goes by the table's own columns.
        listing = listing.with_links(sources=listing.links.targets, targets=listing.links.sources)
    if plan.layout != "matrix":
        found += _of_names(listing, plan, graph)
    if plan.layout == "edgelist" and all(len(columns) == 1 for columns in plan.ends):
        found += _of_ends(listing, plan, report)
    if plan.lists and not plan.confirmed:
        unsure = bool(found or plan.questions) and not headings.named_ends(plan.headings)
        unused = any(plan.roles[k] != "list" for k in plan.lists)
        if (unsure and unused) or ("list" in plan.roles and listing.sides is not None):
            found.append(_of_lists(plan))
    return list({each.question: each for each in reversed(found)}.values())[::-1]


def _of_lists(plan: Plan) -> Question:
    """A bibliography links papers to their authors, or else the authors to one another."""
    lists = sorted(plan.lists, key=lambda k: plan.roles[k] != "list")[:_MOST_LISTS]
    kept = [(plan.names[k] if plan.header else k, "time") for k in plan.having("time")]
    answers = [
        Answer(
            f"Link the names under {plan.names[k][:40]!r}",
            {"roles": ((plan.names[k] if plan.header else k, "list"), *kept), "columns": None},
        )
        for k in sorted(lists)
    ]
    finding = (
        f"There are several names in a cell under {some([plan.names[k] for k in sorted(lists)])}."
    )
    question = "Should the names in a cell be linked to one another, as co-authors are?"
    return Question(finding, question, (Answer("Keep these ends", {"roles": None}), *answers))


def _of_losses(plan: Plan, report: ImportReport) -> Iterator[Question]:
    """Whether most of the table came to nothing."""
    n, added = report.n_vertices - len(report.only_in_table), len(report.only_in_table)
    isolated, read = report.isolated - added, report.rows_read
    question = "Is it a matrix?" if plan.layout == "matrix" else _ENDS
    if isolated > max(n / 2, 2) and not report.threshold and report.direction == "either":
        yield Question(f"{isolated:,} of the {n:,} vertices have no link.", question)
    elif plan.layout != "matrix" and report.rows_skipped > max(read / 2, _FEW):
        yield Question(f"{report.rows_skipped:,} of {read:,} rows give no link.", question)
    elif plan.layout != "matrix" and report.loops > max(read / 2, 2):
        yield Question(f"{report.loops:,} of {read:,} links join a vertex to itself.", question)
    weight = plan.column("weight")
    if (
        weight is not None
        and max(read / 2, _FEW) < report.missing_cells < read - report.rows_skipped
    ):
        finding = f"{report.missing_cells:,} of {read:,} links have no {plan.names[weight]!r}"
        yield Question(f"{finding}, and count as 1.", "Is that the weight?")
    if min(added, len(report.not_in_table)) > n / 2:
        finding = f"The vertex table has a row for only {n - len(report.not_in_table):,} of {n:,}."
        yield Question(finding, f"Is {report.vertex_id!r} its column of ids?")


def _of_density(
    listing: Listing, plan: Plan, graph: Graph, report: ImportReport
) -> Iterator[Question]:
    """Whether everything is linked, as in a table of all pairs or of measurements."""
    n, weights = report.n_vertices - report.isolated, listing.links.weights
    if listing.sides is None:
        pairs = n * (n - 1) // (1 if graph.directed else 2)
    else:
        pairs = int(np.prod(np.bincount(listing.sides[graph.degrees > 0], minlength=2)))
    full = report.n_edges >= max(0.98 * pairs, 6)
    if plan.layout == "matrix" and listing.sides is not None and weights is not None:
        if full or (weights != np.floor(weights)).any():
            finding = "Took the table as a matrix, so each of its headings is a vertex."
            yield Question(finding, "Are its numbers the weights of links?")
    elif full and report.duplicates <= 0.1 * report.n_edges and _are_alike(weights):
        finding = "Every pair of vertices is linked, and nothing tells the links apart."
        yield Question(finding, "Does another column say which links exist, or how strongly?")


def _are_alike(weights: Floats | None) -> bool:
    return weights is None or len(pd.unique(weights[weights != 0])) < 2


def _of_ends(listing: Listing, plan: Plan, report: ImportReport) -> Iterator[Question]:
    """Any table has two columns. Ends share their names, or are headed as two kinds of thing."""
    names, m = [plan.names[columns[0]] for columns in plan.ends], len(listing.links.sources)
    if m >= _FEW and report.largest_component <= 3 < report.n_vertices:
        pieces = report.components - report.isolated
        yield Question(f"The links fall into {pieces:,} pieces of two or three vertices.", _ENDS)
    titles = [plan.headings[columns[0]] for columns in plan.ends]
    if headings.named_ends(titles):
        return
    used = [
        np.bincount(end, minlength=listing.n_vertices) > 0
        for end in (listing.links.sources, listing.links.targets)
    ]
    sizes, shared = [int(end.sum()) for end in used], int((used[0] & used[1]).sum())
    many, few = names if sizes[0] > sizes[1] else names[::-1]
    if min(sizes) <= min(_FEWEST_VALUES, m / 5):
        yield Question(f"{few!r} has only {count(min(sizes), 'value')}, as a class might.", _ENDS)
    elif m >= _FEW and not shared and m == max(sizes):
        yield Question(
            f"Each {many!r} has just one {few!r}, as in a table that sorts things.", _ENDS
        )
    elif any(titles) and not all(map(things.is_known, titles)):
        # Numbers meet by chance, so more of them must.
        needed = (
            0.3 * max(sizes) if is_number(listing.vertices.ids[listing.links.targets[0]]) else 0
        )
        if shared <= needed and m > 3:
            finding = f"{'Few names are' if shared else 'No name is'} under both"
            yield Question(f"{finding} {names[0]!r} and {names[1]!r}.", _ENDS)


def _of_names(listing: Listing, plan: Plan, graph: Graph) -> Iterator[Question]:
    """Whether the vertices are headings, lists, measurements or dates."""
    sizes = np.bincount(graph.components)
    paired = (sizes == 2)[graph.components] & (len(sizes) > 1)
    titles = {headings.plain(name) for name in plan.names}
    for link in np.flatnonzero(paired[listing.links.sources])[:_SAMPLE] if paired.any() else ():
        pair = [
            listing.vertices.ids[end[link]]
            for end in (listing.links.sources, listing.links.targets)
        ]
        if headings.named_ends(pair) or {*map(headings.plain, pair)} <= titles - {""}:
            where = "" if listing.links.lines is None else f", on line {listing.links.lines[link]}"
            yield Question(
                f"{pair[0]!r} and {pair[1]!r} became vertices{where}.", "Are they headings?"
            )
            break
    step = 1 + len(listing.links.sources) // _SAMPLE
    for end, columns in zip((listing.links.sources, listing.links.targets), plan.ends, strict=True):
        if not columns or not len(end):
            continue
        names = [listing.vertices.ids[k] for k in pd.unique(end[::step])]
        lists, values = look_like_lists(names), numbers(np.array(names, dtype=object))
        title = plan.names[columns[0]]
        if len(lists) > len(names) / 50:
            finding = f"Took {lists[0][:60]!r}, under {title!r}, as one name."
            yield Question(finding, "Does that column hold lists of names?")
        known = values[np.isfinite(values)]
        measured = len(known) > 0.9 * len(names) and (known % 1).any()
        years = len(known) == len(names) > 3 and 1800 <= known.min() <= known.max() <= 2100
        if measured or years or times.are_dates(pd.Series(names[:50], dtype=str)):
            what = "fractions" if measured else "years" if years else "dates"
            yield Question(f"Took {what} under {title!r} as names of vertices.", _ENDS)

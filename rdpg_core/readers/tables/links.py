"""The links that a plan finds in a table's rows."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import DECLARED, ListedLinks, Listing, Table, Vertices
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import MISSING, marks, numbers, some
from rdpg_core.readers.tables.link_ends import list_links
from rdpg_core.readers.tables.lists import (
    have_counts,
    is_gap_code,
    is_placeholder,
    separator_of,
    split_count,
    split_lists,
)
from rdpg_core.readers.tables.margins import Rows, check_widths
from rdpg_core.readers.tables.spelling import respelt
from rdpg_core.readers.tables.thousands import thousands_mark

_SAMPLE = 5000


class _Names(NamedTuple):
    """The names in some columns in the order of reading, with the row and the count of each."""

    rows: Ints
    names: pd.Series
    counts: Floats

    def take(self, chosen: Bools) -> _Names:
        return _Names(self.rows[chosen], self.names[chosen], self.counts[chosen])


def read_links(plan: Plan, rows: Rows, table: Table, options: ReadOptions) -> Listing:
    plan.check()
    titles = [_title(rows, columns) for columns in plan.ends]
    if plan.is_one_link_a_row and plan.layout == "edgelist":
        listing = _one_link_a_row(plan, rows, table, titles, options)
    else:
        listing = _several_links_a_row(plan, rows, titles, options)
    body, links = rows.body, listing.links
    weights, questions = links.weights, list[Question]()
    if (weight := plan.column("weight")) is not None:
        mark, questions = thousands_mark(body[weight], table.delimiter, options.decimal)
        weights = links.of_rows(read_weights(body[weight], plan.names[weight], mark))
    if plan.marked_layers:
        marked = np.any([read_marks(body[k], plan.names[k]) for k in plan.marked_layers], axis=0)
        weights = np.where(links.of_rows(marked), 1.0 if weights is None else weights, 0.0)
    first, second = map(things.side_name, titles)
    links = replace(
        _with_direction(links, rows, table.comments, titles),
        weights=weights,
        lines=links.of_rows(body.index.to_numpy()),
        headings=(first, second) if first and second and first != second else None,
    )
    skipped = {"comment among the data": [n for n in table.comments if n > body.index[0]]}
    listing = replace(listing, links=links, cells=body).with_account(skipped=skipped | rows.skipped)
    return listing.noting(*rows.notes).asking(*questions)


def read_weights(cells: pd.Series, name: str, thousands: str = "") -> Floats:
    """A column of weights, NaN where one is missing."""
    weights = numbers(cells, thousands)
    unread = cells[np.isnan(weights)]
    unread = unread[~unread.str.lower().isin(MISSING) & ~unread.str.match("[#%]")]
    if len(unread):
        raise InputError(
            f"Line {unread.index[0]} has {unread.iloc[0][:40]!r} as its weight, in {name!r}. "
            "Make it a number, or set the weight option to another column or to none."
        )
    return weights


def read_marks(cells: pd.Series, name: str) -> Bools:
    """Where a column of 0s and 1s, or of crosses and blanks, says yes."""
    values = marks(cells)
    if len(unread := cells[np.isnan(values)]):
        raise InputError(
            f"Line {unread.index[0]} has {unread.iloc[0][:40]!r} among the 0s and 1s of {name!r}. "
            "Correct it, or make that column the weight."
        )
    return values == 1


def _title(rows: Rows, columns: list[int]) -> str:
    """An end's heading, which for "friend 1" to "friend 5" is "friend"."""
    title = [*rows.header[columns[0] :], ""][0] if columns else ""
    return title if len(columns) < 2 else re.sub(r"[\W_]*\d+(?:st)?", "", title).strip()


def _one_link_a_row(
    plan: Plan, rows: Rows, table: Table, titles: list[str], options: ReadOptions
) -> Listing:
    (source,), (target,) = plan.ends
    ends, notes = respelt([rows.body[source], rows.body[target]], options)
    rows.notes += notes
    lone = _drop_halves(rows, ends[0], ends[1], titles)
    check_limit("edges", len(rows.body))
    if options.columns is None and not plan.confirmed:
        check_widths(rows, table.delimiter, max(source, target) + 1)
    konect = next(iter(table.comments.values()), "").lower().split()[:2]
    declared = konect == ["%", "bip"] and options.two_mode is None
    if len(rows.body) < len(ends[0]):
        ends = [end.loc[rows.body.index] for end in ends]
    listing = list_links(ends, lone, titles, declared or options.two_mode)
    if declared and (modes := listing.vertices.modes):
        listing = listing.with_vertices(modes=modes._replace(reason=DECLARED))
    return listing.with_account(unit="row")


def _drop_halves(
    rows: Rows, sources: pd.Series, targets: pd.Series, titles: list[str]
) -> list[pd.Series]:
    """Drop the rows that are no link, and return the sources and the targets that stood alone."""
    no_source, no_target = sources == "", targets == ""
    faults = {"no source or no target": no_source | no_target}
    if all(titles):
        faults["header again"] = (sources == titles[0]) & (targets == titles[1])
    _drop_rows(rows, faults)
    return [sources[no_target], targets[no_source]]


def _several_links_a_row(
    plan: Plan, rows: Rows, titles: list[str], options: ReadOptions
) -> Listing:
    own, others = plan.ends
    if own:
        faults = {"no source": (rows.body[own] == "").all(axis="columns")}
        if len(rows.header) > own[0]:
            faults["header again"] = (rows.body[own[0]] == rows.header[own[0]]) & (
                rows.body[others[0]] == [*rows.header[others[0] :], ""][0]
            )
        _drop_rows(rows, faults)
    first = _names_in(plan, rows, own, others, options)
    second = _names_in(plan, rows, others, own, options)
    spelt, notes = respelt([first.names, second.names], options)
    if notes:
        rows.notes += notes
        first, second = _spelt_as(first, spelt[0]), _spelt_as(second, spelt[1])
    ids = {*first.names.unique().tolist()}
    if plan.layout == "edgelist":
        second = _without_gaps(second, ids, len(others) > 1, rows.notes)
    left, right = _pair_up(first.rows if own else None, second.rows)
    first = first if own else second
    if not len(left) and plan.layout == "edgelist":
        raise InputError("No row has both a source and a target. Choose other columns as the ends.")
    ends = [first.names.iloc[left], second.names.iloc[right]]
    if plan.layout != "edgelist":
        codes, ids = pd.factorize(pd.concat([first.names, second.names]))
        links = ListedLinks(codes[left], codes[len(first.rows) + right])
        listing = Listing(Vertices(ids.tolist(), declared=False), links)
    else:
        lone = [x.names[~np.isin(x.rows, first.rows[left])] for x in (first, second)]
        two_mode = options.two_mode if own else False
        # Papers and their authors are of two kinds, whatever they are headed.
        apart = (
            bool(own)
            and ids.isdisjoint(ends[1].unique().tolist())
            and not headings.named_ends(titles)
        )
        listing = list_links(
            ends, lone, titles, two_mode, apart and not things.tell_direction(*titles)
        )
        if own:
            listing = listing.with_links(why_directed="each row lists the links of one vertex")
            if ((counts := first.counts[left] * second.counts[right]) != 1).any():
                listing = listing.with_links(weights=counts)
        else:  # The order of the names in a row is no direction.
            sources, targets = np.sort([listing.links.sources, listing.links.targets], axis=0)
            listing = listing.with_links(sources=sources, targets=targets, mutual=True)
    return listing.with_links(rows=first.rows[left])


def _drop_rows(rows: Rows, faults: dict[str, pd.Series]) -> None:
    unusable = np.logical_or.reduce(list(faults.values()))
    if unusable.all():
        raise InputError(
            "No row has both a source and a target. Check the columns, delimiter and missing "
            "options."
        )
    rows.skipped |= {reason: rows.body.index[found].tolist() for reason, found in faults.items()}
    if unusable.any():
        rows.body = rows.body[~unusable]


def _names_in(
    plan: Plan, rows: Rows, columns: list[int], opposite: list[int], options: ReadOptions
) -> _Names:
    body = rows.body
    grid = body[[k for k in columns if plan.roles[k] != "list"]].to_numpy(dtype=object)
    filled = grid != ""
    places, names, counts = [np.nonzero(filled)[0]], [grid[filled]], [np.ones(filled.sum())]
    known = {name for k in opposite[:1] for name in body[k].head(_SAMPLE)}
    for k in (k for k in columns if plan.roles[k] == "list"):
        listed = _exploded(body[k], plan.names[k], known, rows.notes)
        codes, pieces = pd.factorize(listed.to_numpy())
        amounts = np.ones(len(pieces))
        counted = options.list_counts
        if len(pieces) and (have_counts(pieces[:_SAMPLE], known) if counted is None else counted):
            use = (
                "took them as weights"
                if opposite and "weight" not in plan.roles
                else "ignored them"
            )
            rows.notes.append(f"Cut the counts from names such as {pieces[0][:60]!r}, and {use}.")
            pieces, amounts = (
                np.array(x, dtype=object) for x in zip(*map(split_count, pieces), strict=True)
            )
        places.append(listed.index.to_numpy())
        names.append(pieces[codes])
        counts.append(amounts[codes].astype(np.float64))
    order = np.argsort(found := np.concatenate(places), kind="stable")
    in_order = pd.Series(np.concatenate(names)[order], dtype=str)
    return _Names(found[order], in_order, np.concatenate(counts)[order])


def _exploded(column: pd.Series, heading: str, known: set[str], notes: list[str]) -> pd.Series:
    """The pieces of a column of lists, indexed by the position of their row."""
    codes, cells = pd.factorize(column)
    separator = separator_of({*cells[:_SAMPLE]} - {""}, known)
    if remarks := [cell for cell in cells.tolist() if is_placeholder(cell, separator)]:
        notes.append(f"Took {some(remarks)}, under {heading!r}, as a remark and not a name.")
    lists = pd.Series(split_lists(cells.tolist(), separator), dtype=object)
    check_limit("edges", int(lists.map(len).to_numpy()[codes].sum()))
    return lists.take(codes).reset_index(drop=True).explode().dropna()


def _spelt_as(old: _Names, names: pd.Series) -> _Names:
    """With these spellings, without the missing names and any that a row now has twice."""
    twice = pd.DataFrame({"row": old.rows, "name": names.to_numpy()}).duplicated().to_numpy()
    return old._replace(names=names).take((names != "").to_numpy() & ~twice)


def _without_gaps(chosen: _Names, ids: set[str], coded: bool, notes: list[str]) -> _Names:
    """Surveys fill an unused place with NA, or with a code such as 0, -9 or 99 that is no id."""
    codes, distinct = pd.factorize(chosen.names)
    names = distinct.tolist()
    numbered = all(map(str.isdecimal, ids))
    if numbered:  # One gap makes pandas write a column's 7 as 7.0.
        names = [re.sub(r"^(-?\d+)\.0$", r"\1", name) for name in names]
    last = max(map(float, ids), default=np.inf) if numbered else 0

    def is_gap(name: str) -> bool:
        code = coded and is_gap_code(name) and not 0 < float(name) < last
        return name not in ids and bool(code or name.lower() in MISSING)

    gaps = np.array([is_gap(name) for name in names], dtype=bool)
    if gaps.any():
        notes.append(f"Took {some([*compress(names, gaps)])} in place of a name as no link.")
    return chosen._replace(names=pd.Series(names, dtype=str).take(codes)).take(~gaps[codes])


def _pair_up(first: Ints | None, second: Ints) -> tuple[Ints, Ints]:
    """Every two places of these sorted row numbers that are equal; with None, within `second`."""
    if first is None:
        starts, stops = np.arange(1, len(second) + 1), second.searchsorted(second, side="right")
    else:
        starts, stops = second.searchsorted(first), second.searchsorted(first, side="right")
    sizes = stops - starts
    total = check_limit("edges", int(sizes.sum()))
    left = np.repeat(np.arange(len(sizes)), sizes)
    return left, np.arange(total) + (stops - sizes.cumsum())[left]


def _with_direction(
    links: ListedLinks, rows: Rows, comments: dict[int, str], titles: list[str]
) -> ListedLinks:
    """Take what KONECT's and SNAP's first comment, Gephi's and Kumu's column or a heading says."""
    opening = next(iter(comments.values()), "").lower()
    mutual, why = links.mutual | bool(re.match(r"% sym\b", opening)), links.why_directed
    if re.match(r"% asym\b|# directed graph(?!.*each unordered pair)", opening):
        why = DECLARED
    elif all(titles) and things.tell_direction(*titles):
        why = f"the ends are headed {titles[0]!r} and {titles[1]!r}"
    for column, heading in enumerate(rows.header[: rows.body.shape[1]]):
        if headings.plain(heading) in ("type", "direction"):
            said = rows.body[column].str.lower()
            both_ways = said.isin(["undirected", "mutual"]).to_numpy(dtype=bool)
            mutual = mutual | links.of_rows(both_ways)
            if (said == "directed").any():
                why = f"the column {heading!r} says so"
    return replace(links, mutual=mutual, why_directed=why)

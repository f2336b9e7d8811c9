"""Which of an edge list's columns are its ends, its weights and its times."""

from __future__ import annotations

import re
from itertools import combinations

import numpy as np
import pandas as pd

from rdpg_core.readers.tables import headings, roles, times
from rdpg_core.readers.tables.cells import MISSING, is_number, numbers, some
from rdpg_core.readers.tables.edge_list_margins import Layout, overlap

_SAMPLE = 5000
_ENOUGH_ROWS = 10  # for a pattern in a column without a heading not to be chance
_RECORD = re.compile(r"(record|row|entry|line|obs|serial|edge|link|tie)(id|no|nr|num|number)?")
MOST_SNAPSHOTS = 50


def guess_ends(layout: Layout, names: tuple[str, ...]) -> tuple[int, int]:
    """The first two columns, unless they are row numbers, times, weights or relations."""
    top = layout.body.iloc[:_SAMPLE, :8]
    values = {k: set(top[k]) - {""} for k in range(top.shape[1])}
    usable = [k for k, seen in values.items() if seen]
    if len(usable) < 3:
        return (usable[0], usable[1]) if len(usable) == 2 else (0, 1)
    titles = [*layout.header, *[""] * len(names)]

    def shared(pair: tuple[int, int]) -> float:
        return overlap(values[pair[0]], values[pair[1]])

    def measures(k: int) -> bool:
        weight = headings.plain(titles[k]) in headings.WEIGHT
        return weight or times.is_time_heading(titles[k]) or times.are_dates(top[k])

    if len(things := [k for k in usable if not measures(k)]) >= 2:
        usable = things
    if len(usable) > 2 and _numbers_the_rows(layout, top, titles, usable[:3]):
        usable = usable[1:]
    if len(usable) > 2 and layout.header and _repeats_in_step(top, *usable[:2]) > 1:
        del usable[1]  # It only names what the first column numbers, or the reverse.
    ends = usable[0], usable[1]
    best = max(combinations(usable, 2), key=lambda pair: (shared(pair) > 0.2, -sum(pair)))
    counting = len(top) >= _ENOUGH_ROWS and _counts_up(top[0])
    # Multiplex networks are shared as "layer source target weight".
    layered = len(usable) == 4 and 5 * layout.body[0].nunique() <= min(
        len(values[1]), len(values[2])
    )
    leads = (counting or layered) and usable[:3] == [0, 1, 2] and len(values[2]) > 5
    two_kinds = roles.name_two_kinds(titles[ends[0]], titles[ends[1]])
    if leads and not two_kinds and shared((1, 2)) > max(0.3, shared(ends)):
        ends = 1, 2
    elif shared(ends) <= 0.02 and shared(best) > 0.2 and min(len(values[k]) for k in best) > 1:
        by_chance = two_kinds and all(map(is_number, values[best[0]]))
        ends = ends if by_chance else best
    layout.notes.append(
        f"Took {names[ends[0]]!r} and {names[ends[1]]!r} as source and target. The columns option "
        "picks others."
    )
    return ends


def guess_weight(layout: Layout, ends: tuple[int, int], sought: bool) -> int | None:
    """The column that is headed as a weight, or else a lone column of plain numbers.

    If weights are `sought`, it may stand among columns of text, times and ids.
    """
    top, header = layout.body.head(_SAMPLE), layout.header
    keys = ["" if k in ends else headings.plain(heading) for k, heading in enumerate(header)]
    if "weight" in keys:
        return keys.index("weight")
    for column, key in enumerate(keys):
        if key in headings.WEIGHT and _holds_numbers(top[column]):
            return column
    if header:
        others = [k for k in range(top.shape[1]) if k not in ends and (k or keys[0])]
        spare = [k for k in others if k >= len(keys) or _may_head_weights(header[k])]
        spare = spare if sought or len(others) == 1 else []
    else:
        spare = [k for k in [max(ends) + 1] if k < top.shape[1]]
    found = []
    for column in (k for k in spare if _holds_numbers(top[k])):
        if what := _other_than_weights(top, column, ends):
            layout.notes.append(f"Took column {column + 1} as {what}, not weights, and ignored it.")
        else:
            found.append(column)
    if len(found) > 1:
        titles = [header[k] for k in found if k < len(header)]
        layout.notes.append(f"Took none of {some(titles)} as weights. The weight option picks one.")
    return found[0] if len(found) == 1 else None


def series_columns(layout: Layout, ends: tuple[int, int], weight: int | None) -> list[int]:
    """The columns that could split the links into snapshots: times first, then layers."""
    body = layout.body
    spread = body.iloc[:: max(1, len(body) // _SAMPLE), :30]
    titles = [*layout.header, *[""] * body.shape[1]]
    ranks = {}
    for k, cells in spread.items():
        cells = cells[~cells.str.lower().isin(MISSING)]
        if k in ends or (k == weight and layout.header) or (distinct := cells.nunique()) < 2:
            continue
        if times.is_time_heading(titles[k]) or times.are_dates(cells) or times.are_stamps(cells):
            ranks[k] = 0
        elif distinct <= MOST_SNAPSHOTS and headings.plain(titles[k]) in headings.LAYER:
            ranks[k] = 1
        elif distinct <= min(MOST_SNAPSHOTS, len(cells) / 2):
            ranks[k] = 2 + (k == weight)
    return sorted(ranks, key=ranks.__getitem__)


def _numbers_the_rows(
    layout: Layout, top: pd.DataFrame, titles: list[str], columns: list[int]
) -> bool:
    """Whether the first of three columns only tells the rows apart, and the others can be ends."""
    first, second, third = (top[k] for k in columns)
    if not first.is_unique:
        return False
    if not layout.header:
        return _counts_up(first) and not (_holds_numbers(second) or _holds_numbers(third))
    own, *others = (titles[k] for k in columns)
    key = headings.plain(own)
    if own == "" or _RECORD.fullmatch(key):
        return True
    if overlap(second, third) > 0 and key in headings.ROW_NUMBER:
        return True
    if not (_counts_up(first) or key in headings.ROW_NUMBER):
        return False
    if roles.tell_direction(others[0], "") and {*second} <= {*first, ""}:
        return False  # A tree, with a row for each child.
    keys = [headings.plain(title) for title in others]
    if roles.name_two_kinds(*others) and keys[0] not in headings.NAME:
        return True
    # Or else it may be a table of vertices, or a list in which each source occurs once.
    described = not (headings.ATTRIBUTE | headings.NOT_WEIGHT).isdisjoint(keys)
    named = key in headings.ID and second.is_unique
    holds_ids = roles.is_key(others[1]) or roles.names_a_thing(others[1])
    return not (described or named) and (holds_ids or not _holds_numbers(third))


def _counts_up(cells: pd.Series) -> bool:
    return len(cells) > 2 and bool((np.diff(numbers(cells)) == 1).all())


def _repeats_in_step(top: pd.DataFrame, first: int, second: int) -> int:
    """How many rows repeat a value, if each value of either column goes with one of the other."""
    pairs = top[[first, second]]
    pairs = pairs[~pairs[second].str.lower().isin(MISSING)]
    distinct = len(pairs.drop_duplicates())
    return (len(pairs) - distinct) * bool(distinct > 1 and (pairs.nunique() == distinct).all())


def _holds_numbers(cells: pd.Series) -> bool:
    values = numbers(cells[~cells.str.lower().isin(MISSING)])
    return len(values) > 0 and bool(np.isnan(values).mean() <= 0.5)


def _may_head_weights(heading: str) -> bool:
    known = headings.plain(heading) in headings.NOT_WEIGHT or roles.is_key(heading)
    return not (
        known or times.is_time_heading(heading) or _RECORD.fullmatch(headings.plain(heading))
    )


def _other_than_weights(top: pd.DataFrame, column: int, ends: tuple[int, int]) -> str:
    """What a column of numbers is, if its values show that it is not weights."""
    cells = top[column][~top[column].str.lower().isin(MISSING)]
    if cells.str.isdecimal().all():
        if len(cells) >= _ENOUGH_ROWS and _counts_up(cells):
            return "row numbers"
        rest = [k for k in top.columns[:30] if k != column and k not in ends]
        for end, other in (ends, ends[::-1]):
            repeats = _repeats_in_step(top, end, column)
            twinned = repeats and any(_repeats_in_step(top, other, k) for k in rest)
            if twinned or min(repeats, cells.nunique()) >= _ENOUGH_ROWS:
                return "ids"
    return "times" if times.are_stamps(cells) else ""

"""Which columns hold the ends of the links, and whether others could as well.

Every pair of columns gets points for what its headings and its cells show. The best pair is taken,
with a question if another comes close. The points are judgements, checked on the tables in
tests/readers/tables.py: 1 is a hint, and 3 is hard to overrule.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from itertools import combinations
from operator import eq

from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.columns import Column, repeats_explained, repeats_in_step
from rdpg_core.readers.tables.lists import (
    find_separator,
    have_counts,
    is_gap_code,
    split_count,
    split_list,
)

_CLEAR_LEAD = 1.5
_MOSTLY_DISTINCT = 0.9  # A column with a row for each vertex may still have a few namesakes.
_MOST_TRIED = 24  # columns, besides any that the headings name


def guess_ends(columns: list[Column]) -> tuple[dict[int, str], list[Question]]:
    """The roles of two of these columns, or of a source and its several targets."""
    if found := find_nominations(columns):
        return found
    titles = [column.title or "" for column in columns]
    named = tuple(columns[k] for k in headings.named_ends(titles) or ())
    usable = [column for column in columns if column.filled or column in named]
    if len(usable) < 3:
        ranked = [(0.0, named or tuple(usable if len(usable) == 2 else columns[:2]))]
    else:
        ranked = _ranked_pairs(usable, named)
    best, (source, target) = ranked[0]
    if (target, source) == named or (not named and things.run_backwards(*_titles(source, target))):
        source, target = target, source
    roles = {source.place: "source", target.place: "target"}
    for one, other in ((target, source), (source, target)):
        shared = any(" " in name for name in one.values & other.values)
        if (
            not one.is_numeric
            and find_separator(one.values, other.values)
            and not (shared and find_separator(other.values, one.values))
        ):
            roles[one.place] = "list"
            break
    lead = _CLEAR_LEAD * (2 if len(usable) > 5 and "list" in roles.values() else 1)
    rivals = [
        pair
        for points, pair in ranked[1:]
        if points > best - lead and not _same_links(pair, (source, target))
    ]
    took = f"Took {source.name!r} and {target.name!r} as the ends"
    if question := _ask_about_ids(usable, source, target, roles):
        return roles, [question]
    if rivals:
        others = ", or ".join(f"{a.name!r} and {b.name!r}" for a, b in rivals[:2])
        return roles, [Question(f"{took}, but they could be {others}.", "Which are they?")]
    if more := [x.name for x in usable if x.place not in roles and _could_join(x, source, target)]:
        finding = f"{took}, but there seem to be more under {some(more)}."
        return roles, [Question(finding, "Which columns are the ends?")]
    return roles, []


def _ask_about_ids(
    columns: list[Column], source: Column, target: Column, roles: dict[int, str]
) -> Question | None:
    """With a row for each vertex, as in "id, name, friends", the links may give ids, not names."""
    for own, other in ((source, target), (target, source)):
        if (
            len(own.values) < _MOSTLY_DISTINCT * len(own.cells)
            or own.is_numeric
            or not other.filled
        ):
            continue
        role = "list" if roles[other.place] == "list" else "target"
        names = _names(other, find_separator(other.values, own.values) if role == "list" else None)
        for ids in (x for x in columns if x.place not in roles and x.is_unique):
            if names <= ids.values and names.isdisjoint(own.values):
                given = ((ids.place, "source"), (other.place, role))
                answers = (
                    Answer(f"Keep {own.name[:40]!r}", {"roles": None}),
                    Answer(f"Use {ids.name[:40]!r}", {"roles": given, "columns": None}),
                )
                finding = (
                    f"Took {own.name!r} as one end, but the names under {other.name!r} are all "
                    f"under {ids.name!r} instead."
                )
                return Question(finding, "Which column names the vertices?", answers)
    return None


def find_nominations(columns: list[Column]) -> tuple[dict[int, str], list[Question]] | None:
    """A row for each vertex, with several columns that name others, as in a survey."""
    if len(columns) < 3:
        return None
    named = headings.named_ends([column.title or "" for column in columns]) or ()
    families: dict[str, list[Column]] = {}
    for column in columns:
        if not (column.is_time or column.is_marks):
            families.setdefault(_family(column), []).append(column)
    series = [family for stem, family in families.items() if stem and len(family) > 1]
    found = []
    for own in (x for x in columns[:20] if 4 * len(x.values) > len(x.cells) and not x.is_time):
        # Without numbered headings, only a row for each vertex shows what the others are.
        loose = [x for x in columns if x is not own and _among(x, own) > 0.6 and own.is_unique]
        loose = [x for x in loose if 4 * len(x.filled) > len(x.cells)]
        for family in series if loose in series else (*series, loose):
            if own not in family and (points := _nominates(own, family, family is loose, named)):
                found.append((points, own, family))
    if not found:
        return None
    points, own, family = max(found, key=lambda each: each[0])
    roles = {own.place: "source"} | {column.place: "target" for column in family}
    took = f"Took {some([x.name for x in family], 3)} as the names that each {own.name!r} links to"
    others = [x[0].name for x in series if x[0] not in (own, *family) and _could_name(x[0], own)]
    others += [x.name for x in columns if x is not own and _family(x) == _family(own) != ""][:1]
    if others:
        return roles, [
            Question(f"{took}, and left out {some(others)} and the like.", "Which count?")
        ]
    return roles, [Question(f"{took}.", "Is that right?")] * (points < 3)


def _nominates(own: Column, family: list[Column], loose: bool, named: tuple[int, ...]) -> float:
    """Points for the family as the choices of each `own`: 0 if they cannot be, 3 if certain."""
    if (
        len(family) < 2
        or family[0].has_fractions
        or (named and not {*named} <= {x.place for x in family})
    ):
        return 0
    rows = [[*filter(_is_choice, row)] for row in zip(*(x.cells for x in family), strict=True)]
    chosen = Counter(name for row in rows for name in row)
    repeats = sum(len({mine, *row}) <= len(row) for mine, row in zip(own.cells, rows, strict=True))
    if len(chosen) < 3 or repeats > 0.1 * len(rows):
        return 0
    among = sum(n for name, n in chosen.items() if name in own.values) / chosen.total()
    headed = not loose and family[0].holds_things
    if among > 0.5 and not any(x.is_numeric for x in family):
        return 1.9 + among + (not loose)
    # Any small numbers are among the ids, and two columns of them may be the ends.
    spread = len(chosen) / len(own.values)
    if among > 0.5 and spread > 0.3 and (len(family) > 2 or (headed and not named)):
        plain = own.is_unique and spread > 0.5 and len(rows) > 20 and not loose
        return 1 + among + 1.5 * (headed or plain)
    if headed and own.is_unique and len(family) > 2 and not own.is_record_number:
        return 1 + own.holds_things / 2  # Two modes, such as papers and their authors.
    return 0


def _is_choice(cell: str) -> bool:
    return bool(cell) and not is_gap_code(cell)


def _family(column: Column) -> str:
    """What "friend 2" and "Second friend" have in common with their neighbours."""
    title = (column.title or "").lower()
    stem = re.sub(r"\d+(?:st|nd|rd|th)?(?=\D*$)|first|second|third|fourth|fifth", "#", title)
    return stem if stem != title else ""


def _could_name(column: Column, own: Column) -> bool:
    """Whether a column's cells are another's names, and too varied to be ratings or codes."""
    return _among(column, own) > 0.6 and len(column.values) > min(7, len(own.values) / 2)


def _among(column: Column, other: Column) -> float:
    return len(column.values & other.values) / max(len(column.values), 1)


def _ranked_pairs(
    columns: list[Column], named: tuple[Column, ...]
) -> list[tuple[float, tuple[Column, ...]]]:
    own = {column: _column_points(column) for column in columns}
    tried = sorted(columns, key=lambda column: -own[column])[:_MOST_TRIED]
    ranked = []
    for a, b in combinations((x for x in columns if x in tried or x in named), 2):
        points = own[a] + own[b] + _heading_points(a, b, named) + _cell_points(a, b)
        # People put the ends first and side by side, and always if they give no headings.
        points -= 0.25 * math.log2((1 + a.place) * (b.place - a.place))
        points += (1 + 1.5 * bool(a.values & b.values)) * (a.title is None and b.place == 1)
        ranked.append((points, (a, b)))
    return sorted(ranked, key=lambda each: -each[0])


def _column_points(column: Column) -> float:
    """How much a column, taken alone, looks like vertices."""
    if not column.filled:
        return 0
    prose = sum(cell.count(" ") for cell in column.filled[:200]) > 6 * len(column.filled[:200])
    signed = column.is_numeric and len({*column.numbers[column.numbers < 0]}) > 1
    points = {
        "varied": 0.5 * min(math.log2(len(column.values)), 5),
        "constant": -1.5 * (len(column.values) == 1 and len(column.filled) > 9),
        "gaps": -2 * (1 - len(column.filled) / len(column.cells)),
        "things": 0.75 * column.holds_things,
        "lists": 1.0 * bool(column.separator),
        "prose": -1.5 * (prose and not column.separator and not column.holds_things),
        "times": -5 * column.is_time - 1.5 * (column.has_stamps and not column.holds_things),
        "measures": -5 * (column.has_fractions or signed) - 3 * (column.key in headings.WEIGHT),
        "numbers": -2 * bool(column.is_numeric and column.title and not column.holds_things),
        "marks": -1.5 * column.is_marks,
        "classes": -1.5 * (column.key in headings.LAYER or column.key in headings.DESCRIPTION),
        "row numbers": -4 * column.is_record_number - 1 * column.counts_up,
        "ids of rows": -2 * (column.is_unique and column.key in headings.ROW_NUMBER - {""}),
    }
    return sum(points.values())


def _titles(a: Column, b: Column) -> tuple[str, str]:
    return a.title or "", b.title or ""


def _heading_points(a: Column, b: Column, named: tuple[Column, ...]) -> float:
    if {a, b} == {*named}:
        return 20 if {a.key, b.key} == {"source", "target"} else 8
    if things.are_counterparts(*_titles(a, b)):
        return 3
    return 1.0 * bool(things.name_two_kinds(*_titles(a, b)))


def _cell_points(a: Column, b: Column) -> float:
    """Ends share their names, or else each name of one meets several of the other."""
    first, second = _names(a), _names(b)
    shared = math.sqrt(len(first & second) / max(len(first | second), 1))
    if sum(map(eq, a.cells, b.cells)) > 0.6 * len(a.cells):
        return -3
    if a.is_numeric and b.is_numeric:  # Numbers meet by chance.
        shared *= 0 if things.name_two_kinds(*_titles(a, b)) else 0.75
    if a.separator or b.separator:
        return 4 * shared + (a.is_unique or b.is_unique) - 3 * bool(a.separator and b.separator)
    fixed = max(repeats_explained(a, b), repeats_explained(b, a))
    once = a.is_unique + b.is_unique
    return 4 * shared - min(fixed, 3) - 0.75 * once * (not shared)


def _names(column: Column, separator: str | None = None) -> frozenset[str]:
    if not (separator := separator or column.separator):
        return column.values
    pieces = frozenset(x for cell in column.values for x in split_list(cell, separator))
    return frozenset(split_count(x)[0] for x in pieces) if have_counts(pieces, ()) else pieces


def _same_links(pair: tuple[Column, ...], ends: tuple[Column, Column]) -> bool:
    """Whether a pair only spells the same vertices another way, as codes beside names do."""

    def alike(a: Column, b: Column) -> bool:
        return a is b or repeats_in_step(a, b) > 1

    return all(map(alike, pair, ends)) or all(map(alike, pair, ends[::-1]))


def _could_join(column: Column, source: Column, target: Column) -> bool:
    """Whether a column is numbered as an end is, or mostly has their names without copying them."""
    if _family(column) and _family(column) in (_family(source), _family(target)):
        return column.holds_things
    if column.is_numeric or len(names := _names(column)) < 2:
        return False
    rows = zip(column.cells, source.cells, target.cells, strict=True)
    copies = sum(cell in ends for cell, *ends in rows if cell)
    known = len(names & (_names(source) | _names(target)))
    return 2 * known > len(names) and 2 * copies < len(column.filled)

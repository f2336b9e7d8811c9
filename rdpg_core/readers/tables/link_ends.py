"""From the two columns of an edge list's ends to its vertices, of one mode or two."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import ListedLinks, Listing, Vertices, two_mode_ids
from rdpg_core.readers.common.questions import Question
from rdpg_core.readers.common.sides import has_many_cycles, sides_by_end, two_colouring
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import MISSING, is_number, some
from rdpg_core.wording import count

_SHARED_NAMES = 0.2  # Numbers coincide by chance, but not this share of names.
# One numbering puts nearly every id at both ends, and two do so only if they are equally long.
_SHARED_IDS, _FEW_IDS = 0.8, 20


def list_links(
    ends: list[pd.Series],
    lone: list[pd.Series],
    titles: list[str],
    two_mode: bool | None,
    apart: bool = False,
) -> Listing:
    """The links between two columns of ids.

    Args:
        ends: the sources and the targets.
        lone: the sources and the targets of rows that lack the other end.
        titles: the two columns' headings, empty if they have none.
        two_mode: whether the columns hold different things; None to guess.
        apart: whether to guess that they do, even if the headings do not say so.
    """
    notes = _undo_floats(ends, lone)
    lone = _vertices_among(lone, ends)
    ids, codes = _number_vertices(*ends, *lone)
    mentioned = np.unique(np.concatenate(codes[2:]))
    if len(mentioned) and len(isolated := np.setdiff1d(mentioned, np.concatenate(codes[:2]))):
        notes.append(
            f"Added {count(len(isolated), 'isolated vertex')} from rows with only one end: "
            f"{some([ids[k] for k in isolated])}."
        )
    listing = Listing(Vertices(ids, declared=False), ListedLinks(codes[0], codes[1])).noting(*notes)
    named = apart or things.name_two_kinds(*titles)
    if two_mode is False or (two_mode is None and named is False):
        return listing
    why = f"{titles[0]!r} and {titles[1]!r} are different kinds of thing"
    if (sides := sides_by_end(listing)) is not None:
        sides[np.setdiff1d(codes[3], codes[0])] = 1
        return listing.with_sides(sides, why) if two_mode or named else listing
    numbered = all(map(is_number, ids))
    if two_mode is None:
        listing, apart = _seem_apart(listing, titles, bool(named), numbered)
        if not apart:
            return listing
    # A bipartite network may be listed with either side first, as NetworkX does.
    may_be_mixed = two_mode and not named and (not numbered or has_many_cycles(listing))
    if may_be_mixed and (sides := two_colouring(listing)) is not None:
        return listing.with_sides(sides)
    (rows, sources), (columns, targets) = map(_number_vertices, ends, lone)
    nouns = list(map(things.noun, titles))
    marks = (nouns[0], nouns[1]) if named is not False else ("row", "column")
    listing = listing.with_vertices(ids=two_mode_ids(rows, columns, marks))
    listing = listing.with_links(sources=sources[0], targets=targets[0] + len(rows))
    return listing.with_first_side(len(rows), why, marks)


def _seem_apart(
    listing: Listing, titles: list[str], named: bool, numbered: bool
) -> tuple[Listing, bool]:
    """Whether ids that occur in both columns are different things, with a note or a question."""
    n, m = listing.n_vertices, len(listing.links.sources)
    out, into = (
        np.bincount(end, minlength=n) for end in (listing.links.sources, listing.links.targets)
    )
    if not numbered:
        if not named:
            return listing, False
        apart = int(np.count_nonzero(out * into)) <= max(_SHARED_NAMES * n, 1)
    elif named:
        apart = True
    else:
        # One mode has no loops or a great many. Two unrelated numberings meet now and then.
        loops, by_chance = (listing.links.sources == listing.links.targets).sum(), out @ into / m
        apart = all(map(things.is_key, titles)) and 0 < loops <= 3 * by_chance + 2
    both = f"{titles[0]!r} and {titles[1]!r}"
    question = (
        Question(
            f"Took {both} as different kinds of thing, even where they share an id.",
            "Are they one kind, with the two-mode option off?",
        )
        if apart
        else Question(
            f"Took an id that is under both {both} as one vertex.",
            "Are they two kinds of thing, with the two-mode option on?",
        )
    )
    if named or (not apart and np.count_nonzero(out * into) > _SHARED_IDS * n > _FEW_IDS):
        return listing.noting(f"{question.finding} The two-mode option changes that."), bool(apart)
    return listing.asking(question), bool(apart)


def _undo_floats(ends: list[pd.Series], lone: list[pd.Series]) -> list[str]:
    """One gap makes pandas write a column's 7 as 7.0."""
    for pointed, whole in ((0, 1), (1, 0)):
        if _all_match(ends[pointed], r"[0-9]+\.0") and _all_match(ends[whole], "[0-9]+"):
            trimmed = ends[pointed].str.removesuffix(".0")
            if len(lone[whole]) or not {*trimmed.unique()}.isdisjoint(ends[whole].unique()):
                ends[pointed], lone[pointed] = trimmed, lone[pointed].str.removesuffix(".0")
                return ["Took ids such as 7.0 in one column as the 7 of the other."]
    return []


def _all_match(cells: pd.Series, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, cells.iloc[0]) and cells.str.fullmatch(pattern).all())


def _vertices_among(lone: list[pd.Series], ends: list[pd.Series]) -> list[pd.Series]:
    """The lone cells that are like the ids around them, and so not totals or remarks."""
    if not any(map(len, lone)):
        return lone
    ids = {name for column in ends for name in column.head(10_000)}
    numeric, spaces = all(map(is_number, ids)), max(name.count(" ") for name in ids)

    def is_id(cell: str) -> bool:
        alike = is_number(cell) if numeric else cell.count(" ") <= spaces + 1
        return alike and not (headings.is_total(cell) or cell.lower() in MISSING or cell[-1] == ":")

    return [cells[cells.map(is_id).astype(bool)] for cells in lone]


def _number_vertices(*columns: pd.Series) -> tuple[list[str], list[Ints]]:
    """The distinct ids, in numerical order if all are whole numbers, and each mention's place."""
    codes, ids = pd.factorize(pd.concat([x for x in columns if len(x)], ignore_index=True))
    place = np.arange(check_limit("vertices", len(ids)), dtype=np.int32)
    if ids.str.fullmatch("[0-9]{1,18}").all():
        order = np.argsort(ids.astype(np.int64), kind="stable")
        ids, place[order] = ids[order], place.copy()
    return ids.tolist(), np.split(place[codes], np.cumsum([len(x) for x in columns[:-1]]))

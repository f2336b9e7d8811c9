"""Cells that hold several names, such as a paper's authors or a message's recipients."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable

BRACKETS = "brackets"  # as Python, JSON and R write a list
_BRACKETED = re.compile(r"\[(.*)\]|c\((.*)\)|\{([^:]*)\}", re.DOTALL)
_ITEM = re.compile(r""""((?:[^"\\]|\\.)*+)"|'((?:[^'\\]|\\.)*+)'|([^\s,][^,]*+)""")
_SELDOM_IN_NAMES = (";", r"\|", r"\n")
# The share of a column's pieces that must move about, as the parts of one name do not.
_ALSO_IN_NAMES = {r",(?: and | & )?| and | & ": 0.5, " and ": 0.5, " ": 0.8}
_LONGEST_NAME = 6  # words, on average; longer pieces are prose


def split_list(cell: str, separator: str) -> list[str]:
    """The names in a cell, each once.

    >>> split_list("Lee, A.; Wu, B.;", ";"), split_list("['a, b', 7]", BRACKETS)
    (['Lee, A.', 'Wu, B.'], ['a, b', '7'])
    """
    if separator != BRACKETS:
        pieces = re.split(separator, cell)
    elif found := _BRACKETED.fullmatch(cell):
        items = _ITEM.findall("".join(found.groups("")))
        pieces = [re.sub(r"\\(['\"\\])", r"\1", one + other) + bare for one, other, bare in items]
    else:
        pieces = [cell]
    return [*dict.fromkeys(filter(None, map(str.strip, pieces)))]


def find_separator(cells: Collection[str], known: Collection[str] = ()) -> str | None:
    """What parts the names in these distinct cells, if they are lists. `known` are other names.

    In a list a name may come anywhere, or alone. In "Lee, Ann" and "Boston, MA" no part moves.

    >>> find_separator(["Ann; Bo", "Bo; Cy"]), find_separator(["Lee, Ann", "Wu, Bo", "Wu, Ann"])
    (';', None)
    """
    if cells and 2 * sum(bool(_BRACKETED.fullmatch(cell)) for cell in cells) > len(cells):
        return BRACKETS if len({len(split_list(x, BRACKETS)) for x in cells}) > 1 or known else None
    for separator in _SELDOM_IN_NAMES:
        lists = _lists(cells, separator)
        common = len(lists) > 1 and 5 * len(lists) >= len(cells)
        if common or (lists and _moving(lists, cells, known) > 0.5):
            return separator
    found = {}
    for separator, needed in _ALSO_IN_NAMES.items():
        if lists := _lists(cells, separator):
            share, sizes = _moving(lists, cells, known), {len(names) for names in lists}
            usual = separator != " " and len(sizes) > 2 and 2 * len(lists) > len(cells)
            if usual or (share > needed and (separator != " " or len(sizes) > 1)):
                found[separator] = share / needed
    return max(found, key=found.__getitem__, default=None)


def separator_of(cells: Collection[str], known: Collection[str]) -> str:
    """The same for a column that is said to hold lists, whether or not it looks so."""
    if any(map(_BRACKETED.fullmatch, cells)):
        return BRACKETS
    present = (
        x for x in (*_SELDOM_IN_NAMES, *_ALSO_IN_NAMES) if any(re.search(x, c) for c in cells)
    )
    found = find_separator(cells, known) or next(present, ";")
    # Spaces part names only if these are single words elsewhere too.
    return ";" if found == " " and any(" " in name for name in known) else found


def is_gap_code(name: str) -> bool:
    """Whether a survey may have put this where somebody named nobody."""
    return re.fullmatch(r"0|-[0-9]+|99+", name) is not None


def look_like_lists(names: Iterable[str]) -> list[str]:
    """The names that a person would take for several."""
    return [name for name in names if re.search(r"[;|\n] ?\w|\w, ?\w[^,]*, ?\w|^\[.*,.*\]$", name)]


def _lists(cells: Iterable[str], separator: str) -> list[list[str]]:
    holds = re.compile(separator).search
    lists = [
        names for cell in cells if holds(cell) and len(names := split_list(cell, separator)) > 1
    ]
    words = sum(name.count(" ") + 1 for names in lists for name in names)
    return lists if words <= _LONGEST_NAME * sum(map(len, lists)) else []


def _moving(lists: list[list[str]], cells: Collection[str], known: Collection[str]) -> float:
    """The share of the pieces that also occur alone, or both first and later in a list."""
    places = defaultdict(set)
    for names in lists:
        for place, name in enumerate(names):
            places[name].add(place > 0)
    alone = {*cells, *known}
    moves = [len(places[name]) > 1 or name in alone for names in lists for name in names]
    return sum(moves) / len(moves)

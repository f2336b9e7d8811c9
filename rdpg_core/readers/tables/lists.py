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
# A few digits after a name, as in "Ann (3)", "Ann: 3" and "Ann x3". More would be the name's id.
_COUNTED = re.compile(
    r"(.*?\S)(?:\s?[(\[](?=.*[)\]]$)|\s?[:=]\s?|\s[x×]\s?)(\d{1,5}(?:\.\d+)?)[)\]]?"
)
_PLACEHOLDER = re.compile(r"""\[[^\[\]'",;|]*\]""")  # such as Scopus's [No author id available]
_MOST_COUNTED = 0.8  # of the names, which leaves room for a few that lack their count
_LONGEST_NAME = 6  # words, on average; longer pieces are prose


def split_list(cell: str, separator: str) -> list[str]:
    """The names in a cell, each once.

    >>> split_list("Lee, A.; Wu, B.;", ";"), split_list("['a, b', 7]", BRACKETS)
    (['Lee, A.', 'Wu, B.'], ['a, b', '7'])
    """
    if is_placeholder(cell, separator):
        return []
    found = _BRACKETED.fullmatch(cell)
    if separator != BRACKETS and not (found and not re.search(r"\].*\[", cell)):
        pieces = re.split(separator, cell)
    elif found:
        items = _ITEM.findall("".join(found.groups("")))
        pieces = [re.sub(r"\\(['\"\\])", r"\1", one + other) + bare for one, other, bare in items]
    else:
        pieces = [cell]
    return [*dict.fromkeys(filter(None, map(str.strip, pieces)))]


def split_lists(cells: list[str], separator: str) -> list[list[str]]:
    """The names in each cell, where a few cells may use another separator than the rest.

    >>> split_lists(["Ann; Bo", "Bo; Lee, Cy", "Ann, Bo"], ";")
    [['Ann', 'Bo'], ['Bo', 'Lee, Cy'], ['Ann', 'Bo']]
    """
    lists = [split_list(cell, separator) for cell in cells]
    known = {name for names in lists for name in names}
    for k, names in enumerate(lists):
        if len(names) == 1:
            pieces = split_list(names[0], r"[;|,]") if re.search(r"[;|,]", names[0]) else []
            lists[k] = pieces if len(pieces) > 1 and known.issuperset(pieces) else names
    return lists


def is_placeholder(cell: str, separator: str) -> bool:
    """Whether a cell is a remark in brackets, in a column whose lists have no brackets."""
    return separator != BRACKETS and _PLACEHOLDER.fullmatch(cell) is not None


def split_count(piece: str) -> tuple[str, float]:
    """A name and the count that follows it, which is 1 if there is none.

    >>> split_count("Ann (3)"), split_count("Bo: 0.5"), split_count("Cy")
    (('Ann', 3.0), ('Bo', 0.5), ('Cy', 1.0))
    """
    found = _COUNTED.fullmatch(piece)
    return (found[1], float(found[2])) if found else (piece, 1.0)


def have_counts(pieces: Collection[str], known: Collection[str]) -> bool:
    """Whether nearly all these distinct pieces end in a number that is no part of the name.

    That shows when a name comes with two numbers, or alone among the `known`. Years are no counts.
    """
    counted = [split_count(piece) for piece in pieces if _COUNTED.fullmatch(piece)]
    if len(counted) < _MOST_COUNTED * len(pieces) or all(1500 < n < 2100 for _, n in counted):
        return False
    names = {name for name, _ in counted}
    varies = len(names) < len(counted) and not any(piece in known for piece in pieces)
    return varies or not names.isdisjoint(known)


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
    plain = [cell for cell in cells if not _BRACKETED.fullmatch(cell)]
    if 2 * len(plain) < len(cells):
        return BRACKETS
    if len(plain) < len(cells):  # R brackets only the cells that have several names.
        if any(not _PLACEHOLDER.fullmatch(cell) for cell in {*cells} - {*plain}):
            return find_separator(plain, known) or BRACKETS
        cells = plain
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
    if have_counts({name for names in lists for name in names}, known):
        lists = [[split_count(name)[0] for name in names] for names in lists]
    for names in lists:
        for place, name in enumerate(names):
            places[name].add(place > 0)
    alone = {*cells, *known}
    moves = [len(places[name]) > 1 or name in alone for names in lists for name in names]
    return sum(moves) / len(moves)

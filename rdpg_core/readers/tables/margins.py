"""Telling an edge list's titles, header and footer from its data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Table, numbered
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.tables import headings, things, times
from rdpg_core.readers.tables.cells import MISSING, is_number, numbers, some
from rdpg_core.readers.tables.delimited import split_words
from rdpg_core.readers.tables.table import row_widths, top_rows

_SAMPLE = 200
_MAX_TITLES = 20
_MOST_SEARCHED = 100_000  # rows
# The evidence that a first row is alone of its kind, for it to be guessed a header and for that not
# to be asked about. Among n rows of links, such a row would come first by a chance of 1 in n.
_ENOUGH_TO_GUESS, _ENOUGH_TO_KNOW = 8, 25
_STRAY_ROWS = 0.002  # A long file may have a few such rows by chance.


@dataclass(eq=False)
class Rows:
    """A table's rows of data, its header (empty if it has none), and the lines that are neither."""

    body: pd.DataFrame
    header: list[str] = field(default_factory=list)
    skipped: dict[str, list[int]] = field(default_factory=dict)
    commented: bool = False
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)


def find_rows(table: Table, has_header: bool | None) -> Rows:
    cells = table.cells
    top = top_rows(cells, _SAMPLE)
    start = 0 if table.headed else _first_row(table, top)
    rows = Rows(cells.iloc[start:], skipped={"title": cells.index[:start].tolist()})
    commented = commented_header(table, cells.index[start])
    if has_header or (has_header is None and _is_header(rows, top[start:], bool(commented))):
        rows.header, rows.body = top[start], rows.body.iloc[1:]
    elif commented:
        rows.header, rows.commented = commented, True
    if rows.body.empty:
        raise InputError(
            "The file has a header but no rows of data. Add some, or turn the header option off."
        )
    if rows.header and not rows.commented and has_row_names(rows.header, rows.body):
        rows.header = ["", *rows.header]
        rows.notes.append("The header is one cell short, so the first column is row names.")
    rows.skipped["footer"] = _take_footer(rows)
    rows.skipped["size line"] = _take_size_line(rows, has_header)
    return rows


def check_widths(rows: Rows, delimiter: str | None, after: int) -> None:
    """Refuse rows with spare cells `after` the ends: an unquoted name has probably been split."""
    if delimiter is None:
        return
    body, widths = rows.body, row_widths(rows.body)
    if rows.header and not rows.commented:
        # A column that every row fills merely lacks its heading.
        expected = max(len(rows.header), int(widths.min()))
    elif delimiter == " ":
        expected = int(widths.min())
    else:
        expected = int(np.bincount(widths).argmax())
    expected = max(expected, len(rows.header))
    longer = body[widths > expected]
    if longer.empty:
        return
    extra = longer[after if not rows.header and after <= expected else expected]
    explained = extra.str.startswith(("#", "%")).to_numpy(dtype=bool)
    if not rows.header or rows.commented:
        explained = explained | ~np.isnan(numbers(extra))
    if not explained.all():
        line = longer.index[~explained][0]
        raise InputError(
            f"Line {line} has {row_widths(longer.loc[[line]])[0]} cells where {expected} were "
            "expected. Put quotes around names that contain the delimiter, or set the delimiter "
            "or columns option."
        )


def _take_size_line(rows: Rows, has_header: bool | None) -> list[int]:
    """Remove a first row that counts the vertices and edges, if the rest bears it out."""
    body = rows.body
    first = [cell for cell in body.iloc[0] if cell]
    if rows.header or has_header is False or len(first) not in (2, 3):
        return []
    if not all(re.fullmatch(r"[0-9]{1,12}", cell) for cell in first):
        return []
    n, m = int(first[0]), int(first[-1])
    if len(body) - 1 not in (m, 2 * m) or m < 3 or (len(first) == 3 and first[0] != first[1]):
        return []
    if not all((numbers(body[k].iloc[1:]) <= n).all() for k in (0, 1)):
        return []
    if len(first) == 2 and m <= n + 1:
        finding = f"Took line {body.index[0]} as an edge, though it could count vertices and edges."
        rows.questions.append(Question(finding, "Is it a header?"))
        return []
    rows.body = body.iloc[1:]
    return [int(body.index[0])]


def _take_footer(rows: Rows) -> list[int]:
    """Remove a last row such as "Source: a survey", "(78 rows)" or "Total"."""
    body = rows.body
    if len(body) < 4:
        return []
    *above, last = body[0].tail(_SAMPLE).tolist()
    remark = re.match(r"\(\d+\b|[^\W\d]+:( |$)", last) and not any(
        map(re.compile("[:(]").search, above)
    )
    stands_apart = body.index[-1] - body.index[-2] > 1 or all(map(is_number, above))
    beside = body.iloc[-1, 1]
    total = headings.is_total(last) and last not in above and (not beside or is_number(beside))
    if not (total or (remark and stands_apart)):
        return []
    rows.body = body.iloc[:-1]
    return [int(body.index[-1])]


def commented_header(table: Table, first_line: int) -> list[str]:
    """The words of the last comment above the data, if they are a heading for each column.

    A remark may have as many words by chance, so a known word or the way it is typed must agree.
    """
    above = [text for line, text in table.comments.items() if line < first_line]
    comment = above[-1] if above else ""
    text, width = re.sub(r"^[#%/]+ *", "", comment), table.cells.shape[1]
    by_cells = (text if text.count("\t") < width else text.lstrip()).split(table.delimiter or "\t")
    for words in (by_cells, split_words(text)) if text else ():
        words = [word.strip(' ,"') for word in words]
        if len(words) != width or all(map(is_number, words[:2])):
            continue
        typed = len(by_cells) == width > 1 and table.delimiter != " "
        typed = typed and ("\t" in text or not re.match(r"[#%/]+ ", comment))
        known = headings.named_ends(words) or 2 * sum(map(headings.is_heading, words)) >= width
        if known or (typed and not table.cells.iloc[:_SAMPLE, :2].isin(words[:2]).any(axis=None)):
            return words
    return []


def has_row_names(header: list[str], body: pd.DataFrame) -> bool:
    """R's write.table starts each row with its name, and gives that column no heading."""
    top = body.head(_SAMPLE)
    if header[0] == "" or not (row_widths(top) == len(header) + 1).all() or not top[0].is_unique:
        return False
    counting = top[0].tolist() in (numbered(len(top), 0), numbered(len(top), 1))
    if len(header) == 1 or (counting and not top[2].str.fullmatch(r"\d*[.,]\d+").all()):
        return True
    # Otherwise the unnamed column may as well be the last, as a weight would be.
    return overlap(top[1], top[2]) > overlap(top[0], top[1])


def overlap(first: Iterable[str], second: Iterable[str]) -> float:
    """The share of two columns' distinct cells that are in both."""
    first, second = {*first} - {""}, {*second} - {""}
    return len(first & second) / max(len(first | second), 1)


def _first_row(table: Table, top: list[list[str]]) -> int:
    """Where the header or the data starts, below any titles."""
    usual = Counter(map(len, top[len(top) // 2 :])).most_common(1)[0][0]
    numeric = _numeric_columns(top[len(top) // 2 :])
    for k, row in enumerate(top[:_MAX_TITLES]):
        ends = headings.named_ends(row)
        fits = table.delimiter != " " or len(row) in (usual, usual - 1)
        below = table.cells.iloc[k : k + _MOST_SEARCHED]
        if ends and fits and not _recurs(below, [row[end] for end in ends]):
            return k
        if len(row) > 1 and all(map(is_number, row)):
            break
    lines = table.cells.index
    if k := _opening_paragraph(table, top):
        return k
    for k, row in enumerate(top[: min(_MAX_TITLES, len(top) - 1)]):
        lone = sum(map(bool, row)) < 2
        prose = table.delimiter == " " and len(row) != usual and not is_number(row[0])
        above_header = _words_over(row, numeric) and _words_over(top[k + 1], numeric)
        set_apart = lines[k + 1] - lines[k] > 1 and len(row) != usual and not is_number(row[0])
        if lone or above_header:
            continue
        if not (prose or set_apart) or _recurs(table.cells.iloc[k:], row[:2]):
            return k
        if len(row) == usual - 1 and has_row_names(row, table.cells.iloc[k + 1 :]):
            return k
    return len(top) - 1 if len(top) <= _MAX_TITLES else 0


def _opening_paragraph(table: Table, top: list[list[str]]) -> int:
    """The number of rows above the only blank line, if they are a few and name no vertex."""
    gaps = np.flatnonzero(np.diff(table.cells.index[: len(top)]) > 1) + 1
    if len(gaps) != 1 or not 0 < (n := int(gaps[0])) <= min(5, len(top) // 3):
        return 0
    for k, row in enumerate(top[:n]):
        words = [cell for cell in row[:2] if not is_number(cell)]
        phrase = table.delimiter == " " or len(row) == 1 or " " in row[0]
        if is_number(row[0]) or not phrase or _recurs(table.cells.iloc[k:], words):
            return 0
    return n


def has_words_over_numbers(first: list[str], below: list[list[str]]) -> bool:
    """The surest sign of a header, in a table of links or of vertices."""
    return _words_over(first, _numeric_columns(below))


def _numeric_columns(top: list[list[str]]) -> list[int]:
    columns: dict[int, list[bool]] = {}
    for row in top:
        for k, cell in enumerate(row):
            if cell.lower() not in MISSING:
                columns.setdefault(k, []).append(is_number(cell))
    return [k for k, numeric in columns.items() if all(numeric)]


def _words_over(row: list[str], numeric: list[int]) -> bool:
    """Whether a row has words, and no number, in the columns that hold numbers."""
    cells = [row[k] for k in numeric if k < len(row) and row[k].lower() not in MISSING]
    return bool(cells) and not any(map(is_number, cells))


def _recurs(cells: pd.DataFrame, names: list[str]) -> bool:
    """Whether one of the first row's names is met below it, other than in a copy of that row."""
    names = [name for name in names if name]
    below, first = cells.iloc[1:, :8], cells.iloc[0, :8]
    met = below[below.isin(names).any(axis="columns")]
    if all(headings.plain(name) in headings.SOURCE | headings.TARGET for name in names):
        return bool((met != first).any(axis=None))
    return not met.empty


def _is_header(rows: Rows, top: list[list[str]], has_other: bool) -> bool:
    first, body = top[0], rows.body
    if ends := headings.named_ends(first):
        names = [first[end] for end in ends]
        keys = {headings.plain(name) for name in names}
        if keys in ({"source", "target"}, {"from", "to"}):
            return True
        if not _recurs(body, names) and not _same_series(names, body):
            return True
    if len(top) == 1:
        return len(first) > 3 and not any(map(is_number, first)) and not has_other
    if first[0] == "" and len(first) > 2 and all(row[0] for row in top[1:]):
        return True
    if _recurs(body, [cell for cell in first[:2] if not is_number(cell)]):
        return False
    if has_words_over_numbers(first, top[1:]):
        return True
    if any(map(is_number, first[:2])) or _same_series(first[:2], body):
        return False
    if has_other:
        return False
    if any(map(headings.is_heading, first[:3])):
        return True
    known = [cell for cell in first if things.is_known(cell) or times.is_time_heading(cell)]
    if len(known) >= max(len(first) / 2, 2):
        return True
    evidence = _alone_among(body.iloc[:_MOST_SEARCHED, :8])
    if evidence >= _ENOUGH_TO_KNOW:
        rows.notes.append(f"Took line {body.index[0]} ({some(first[:2])}) as a header.")
        return True
    verdict = evidence >= _ENOUGH_TO_GUESS or _written_differently(first[:2], body.iloc[1:1000, :2])
    finding = (
        f"Took line {body.index[0]} ({some(first[:2])}) as {'a header' if verdict else 'an edge'}, "
        "though it could be either: its names occur nowhere else."
    )
    answers = [
        Answer("It is a header", {"header": True}),
        Answer("It is a link", {"header": False}),
    ]
    rows.questions.append(
        Question(finding, "Is it a header?", (*answers[:: 1 if verdict else -1],))
    )
    return verdict


def _alone_among(cells: pd.DataFrame) -> int:
    """If the first row alone repeats no cell of another, the evidence of that; and otherwise 0.

    In a network names recur, and so do kinds of link. A header is the one row where nothing does.
    Each row below it is one piece of evidence, and one more for each column of a few kinds.
    """
    worded = [k for k in cells if k < 2 or (cells[k].iloc[0] and not is_number(cells[k].iloc[0]))]
    grid = cells[worded].to_numpy(dtype=object)
    codes = pd.factorize(grid.ravel())[0]
    new = (np.bincount(codes)[codes] == 1).reshape(grid.shape).all(axis=1)
    alone = new[0] and new[1:].mean() <= _STRAY_ROWS
    below = grid[1:]
    n_kinds = sum(4 * len({*column}) <= len(below) for column in below.T[2:])
    return len(below) * (1 + n_kinds) if alone else 0


def _same_series(names: list[str], body: pd.DataFrame) -> bool:
    """Whether the names are numbered like those below them, as v1 and v2 are like v7."""
    below = {re.sub(r"\d+", "0", cell) for cell in body.iloc[1:_SAMPLE, :2].to_numpy().flat}
    return all(re.search(r"\d", name) and re.sub(r"\d+", "0", name) in below for name in names)


def _written_differently(names: list[str], ends: pd.DataFrame) -> bool:
    """Whether two names differ from all those below them in their case or their digits."""

    def shape(name: str) -> tuple[bool, ...]:
        return name.isupper(), name.islower(), len(name) == 1, any(map(str.isdigit, name))

    shapes = set(map(shape, ends.to_numpy(dtype=object).flat))
    return len(ends) > 2 and shapes.isdisjoint(map(shape, names))

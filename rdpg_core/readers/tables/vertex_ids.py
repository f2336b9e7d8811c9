"""Finding a vertex table's header, and which vertex each of its rows describes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.common.listing import Listing, Table, numbered
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.questions import Answer, Question
from rdpg_core.readers.tables import headings, things
from rdpg_core.readers.tables.cells import as_seen, is_number, some, spelt
from rdpg_core.readers.tables.margins import (
    Rows,
    commented_header,
    has_row_names,
    has_words_over_numbers,
)
from rdpg_core.readers.tables.spelling import without_case
from rdpg_core.readers.tables.table import top_rows

_MOST_COLUMNS = 30  # that are tried as the ids


class Join(NamedTuple):
    """One way to match a vertex table's rows to the network's vertices.

    Attributes:
        column: The column of ids, or None to go by row number.
        vertices: The vertex that each row describes, -1 for none.
        prefix: What the network has before those ids, to tell its two modes apart.
        first: The number of the first row, if rows are counted.
    """

    column: int | None
    vertices: Ints
    prefix: str = ""
    first: int | None = None

    @property
    def n_matched(self) -> int:
        return int(np.count_nonzero(np.bincount(self.vertices + 1)[1:]))

    @property
    def n_repeats(self) -> int:
        return int((self.vertices >= 0).sum()) - self.n_matched

    def ids(self, body: pd.DataFrame) -> pd.Series:
        """What the table calls each of its rows."""
        if self.column is not None:
            return body[self.column]
        return pd.Series(numbered(len(body), self.first or 0), body.index, dtype=str)

    def describe(self, names: tuple[str, ...]) -> str:
        if self.column is None:
            return f"by row number, from {self.first}"
        return f"by {names[self.column][:60]!r}"

    def answer(self, names: tuple[str, ...]) -> Answer:
        """This way in words, and the options that choose it."""
        column = None if self.column is None else names[self.column]
        options = {"vertex_id": column, "vertex_rows_from": self.first}
        return Answer(f"Join {self.describe(names)}", options)


def count_titles(table: Table, keys: list[pd.Series]) -> int:
    """The rows above a header that has an id column; or else those that are a lone phrase."""
    rows = top_rows(table.cells, 50)
    usual = int(np.median([len(row) for row in rows[len(rows) // 2 :]]))
    lone = 0
    for k, row in enumerate(rows[:-1][:10]):
        if len(row) >= usual and headings.find(row, headings.ID | headings.NAME) is not None:
            return k
        if any(cell in key.index for key in keys for cell in row[:1]):
            break
        # One word over two columns is R's header, which leaves the row names without a heading.
        lone += k == lone and len(row) == 1 < usual and (usual > 2 or " " in row[0])
    return lone


def unguarded(cells: pd.Series) -> pd.Series:
    """Ids without the apostrophe that keeps a spreadsheet from running them as formulas."""
    return cells.str.replace(re.compile(r"""(?<![^;\t\r\n])'(?=[ "]*[=+\-@])"""), "", regex=True)


def vertex_keys(listing: Listing) -> list[pd.Series]:
    """For each way of naming the vertices, the position that goes with each name."""
    namings: list[Sequence[str | None]] = [listing.vertices.ids]
    if listing.vertices.labels and len(set(listing.vertices.labels)) == listing.n_vertices:
        namings.insert(0, listing.vertices.labels)
    keys = [pd.Series(range(len(names)), pd.Index(names, dtype=object)) for names in namings]
    by_id = keys[-1]
    modes = listing.vertices.modes
    for side, mark in enumerate(modes.marks if modes else ()):
        own = by_id[listing.sides == side]
        if len(own) and own.index.str.startswith(f"{mark} ").all():
            keys.append(own.set_axis(own.index.str.removeprefix(f"{mark} ")).rename(f"{mark} "))
    return keys


def locate(cells: pd.Series, key: pd.Series, ignore_case: bool | None = False) -> Ints:
    """The vertex that each cell names, -1 for none."""
    found = key.index.get_indexer(cells.to_numpy(dtype=object))
    if (absent := found < 0).any():
        found[absent] = key.index.get_indexer(unguarded(cells[absent]).to_numpy(dtype=object))
    found = np.append(key.to_numpy(dtype=np.int64), -1)[found]
    absent = found < 0
    text = "".join([*map(str, key.index), *cells[absent].tolist()]) if absent.any() else ""
    if not text.isascii() or "e+" in text or (text and ignore_case):

        def meant(name: str) -> str:
            return without_case(_as_meant(name)) if ignore_case else _as_meant(name)

        seen = pd.Series(key.to_numpy(), [meant(str(name)) for name in key.index])
        seen = seen[~seen.index.duplicated()]
        found[absent] = seen.reindex(cells[absent].map(meant), fill_value=-1)
    return found


def _as_meant(name: str) -> str:
    """R writes 100000 as 1e+05 in a column of numbers, but not in one of integers."""
    return spelt(float(name)) if re.fullmatch(r"\d(?:\.\d+)?e\+\d\d", name) else as_seen(name)


def find_header(table: Table, cells: pd.DataFrame, keys: list[pd.Series], listing: Listing) -> Rows:
    first, *below = top_rows(cells, 200)
    if not (table.headed or _is_header(first, below, cells, keys, listing.n_vertices)):
        return Rows(cells, commented_header(table, cells.index[0]))
    body = cells.iloc[1:]
    return Rows(body, ["", *first] if below and has_row_names(first, body) else first)


def _is_header(
    first: list[str], below: list[list[str]], cells: pd.DataFrame, keys: list[pd.Series], n: int
) -> bool:
    if len(first) > 1 and headings.plain(first[0]) in {"id", ""}:
        return True
    recurs = [cell != "" and cell in cells[k].iloc[1:].array for k, cell in enumerate(first)]
    for key in keys:
        for k, cell in enumerate(first):
            if cell in key.index and not recurs[k] and not headings.is_heading(cell):
                return False
    if any(is_number(cell) for cell in first) or (any(recurs) and len(first) == 1):
        return False
    if has_words_over_numbers(first, below):
        return True
    if any(
        headings.is_heading(cell) and not again for cell, again in zip(first, recurs, strict=True)
    ):
        return True
    return len(cells) == n + 1 if cells.shape[1] == 1 else not any(recurs)


def choose_join(
    rows: Rows, names: tuple[str, ...], keys: list[pd.Series], options: ReadOptions
) -> tuple[Join, list[Question]]:
    """How the table joins, and a question if that is a guess which another way matches as well."""
    body = rows.body

    def by_row(first: int) -> Join:
        counted = Join(None, np.empty(0, dtype=np.int64), first=first)
        return counted._replace(vertices=locate(counted.ids(body), _ids_among(keys)))

    if options.vertex_rows_from is not None:
        return by_row(options.vertex_rows_from), []
    joins = [
        Join(column, locate(body[column], key, options.ignore_case), str(key.name or ""))
        for column in _candidates(names, options.vertex_id)
        for key in keys
    ]
    most = max(join.n_matched for join in joins)

    def merit(join: Join) -> tuple[int, bool, bool, int]:
        # Row numbers and classes can match numbered vertices by chance, so headings come first.
        name, n_matched = names[join.column or 0], join.n_matched
        unnamed = bool(rows.header) and headings.plain(name) == f"column{(join.column or 0) + 1}"
        is_id = int(headings.plain(name) in headings.ID or (not rows.header and join.column == 0))
        is_id += 2 * (join.prefix == things.noun(name) + " ")
        plausible = 2 * n_matched >= most > 0 and not join.n_repeats
        return is_id * (n_matched > 0), plausible, not unnamed, n_matched

    best = max(joins, key=merit)
    n, is_headed = len(_ids_among(keys)), bool(merit(best)[0])
    if options.vertex_id is not None or len(names) == 1 or (is_headed and best.n_matched == n):
        return best, []
    # Links that give row numbers name only rows that exist, and most of those.
    counted = [x for x in map(by_row, (1, 0)) if x.n_matched == n and 2 * n >= len(body)]
    fits_badly = 2 * best.n_matched < n or best.n_repeats > body.duplicated().sum()
    if counted and fits_badly and not is_headed:
        finding = "No column of the vertex table has the network's ids, so it was joined {}."
        answers = tuple(join.answer(names) for join in counted)
        return counted[0], [
            Question(
                finding.format(counted[0].describe(names)),
                "Is that right?",
                answers,
                about_links=False,
            )
        ]
    if best.n_repeats > best.n_matched and not is_headed:  # Classes that happen to be numbered.
        return Join(0, np.full(len(body), -1)), []
    rivals = [
        join
        for join in (*counted, *joins)
        if join.n_matched >= best.n_matched > 0
        and not join.n_repeats
        and (join.vertices != best.vertices).any()
        and join.column != best.column
    ]
    if not rivals:
        return best, []
    answers = tuple(join.answer(names) for join in (best, *rivals[:3]))
    others = ", or ".join(join.describe(names) for join in rivals[:3])
    finding = f"Joined the vertex table {best.describe(names)}, but it matches as well {others}."
    return best, [Question(finding, "Which is right?", answers, about_links=False)]


def _ids_among(keys: list[pd.Series]) -> pd.Series:
    """The key of the network's own ids, which follows that of any labels."""
    return [key for key in keys if key.name is None][-1]


def _candidates(names: tuple[str, ...], wanted: str | int | None) -> Sequence[int]:
    if wanted is None:
        return range(min(len(names), _MOST_COLUMNS))
    if wanted in names:
        return [names.index(str(wanted))]
    if str(wanted) in map(str, range(len(names))):
        return [int(wanted)]
    raise InputError(
        f"It has no column {wanted!r}. Set the vertex id option to one of {some(names, 20)}."
    )

"""What every format's reader returns: the links as the file lists them, before any is merged."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.limits import check_limit
from rdpg_core.readers.options import ReadOptions
from rdpg_core.readers.tables.cells import MISSING, attribute_frame, number, some
from rdpg_core.readers.tables.plan import Doubt, Plan
from rdpg_core.readers.tables.table import Table
from rdpg_core.wording import count

DECLARED = "the file says so"
_MATRIX_MARKS = ("row", "column")


@dataclass(eq=False)
class Listing:
    """A network as its file gives it.

    Attributes:
        ids: what the file calls each vertex.
        sources, targets: the two ends of each link, as positions in `ids`.
        weights: each link's weight, NaN where it is missing; None if the file has none.
        mutual: whether the file says that a link, or every link, runs both ways.
        why_directed: what in the file says that its other links run one way, if anything does.
        sides: 0 or 1 for each vertex, if there are two modes, and `why_two_mode` says how we know.
        marks: the words that begin the ids of each side, if the sides have ids in common.
        lines: the line that each link is on, if that is known.
        plan: how a table was read.
        link_table: its rows of cells, and `link_rows` the row of each link unless each has its own.
        headings: what the table calls its sources and its targets, if they are kinds of thing.
        doubts: what reading the cells left in doubt, besides the plan.
        is_matrix: whether the links are the entries of a matrix.
        keeps_loops: True for an object in memory, whose diagonal is left as it is.
        labels: other names for the vertices, preferred to ids if they are complete and unique.
        unit: what the ledger calls the things read.
        skipped: the line numbers of rows that gave no link, by reason.
        guesses: fields of the `ImportReport`.
        convincing: False if this may be some other table that merely has two columns.
        ordered: False if the file only mentions its vertices, in no order of their own.
        nameless: True if the ids are only row numbers that the reader made up.
        vertex_table: a table that came in the same archive or workbook, and its name.
    """

    ids: list[str]
    sources: Ints
    targets: Ints
    weights: Floats | None = None
    mutual: Bools | bool = False
    why_directed: str = ""
    sides: Ints | None = None
    why_two_mode: str = ""
    marks: tuple[str, str] = _MATRIX_MARKS
    lines: Ints | None = None
    plan: Plan | None = None
    link_table: pd.DataFrame | None = None
    link_rows: Ints | None = None
    headings: tuple[str, str] | None = None
    doubts: list[Doubt] = field(default_factory=list)
    is_matrix: bool = False
    keeps_loops: bool = False
    labels: Sequence[str | None] | None = None
    attributes: pd.DataFrame | None = None
    unit: str = "link"
    missing_cells: int = 0
    skipped: dict[str, Sequence[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)
    convincing: bool = True
    ordered: bool = True
    nameless: bool = False
    vertex_table: tuple[str, Callable[[], Table]] | None = None

    def by_link(self, by_row: np.ndarray) -> np.ndarray:
        """For each link, the value of its row in the `link_table`."""
        return by_row if self.link_rows is None else by_row[self.link_rows]

    def take_links(self, chosen: Ints) -> None:
        """Keep the links at these positions."""
        for name in ("sources", "targets", "weights", "mutual", "lines", "link_rows"):
            if isinstance(values := getattr(self, name), np.ndarray):
                setattr(self, name, values[chosen])


class Collector:
    """Gathers vertices and links one at a time, in any order."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._declared: dict[str, dict[str, Any]] = {}
        self._labels: dict[str, str] = {}
        self._ends: list[str] = []
        self._weights: list[float] = []
        self._mutual: list[bool] = []
        self._any_directed = False
        self._repeated: list[str] = []
        self._warnings: dict[str, None] = {}

    def warn(self, note: str) -> None:
        """Add a note, once however often it applies."""
        self._warnings[note] = None

    def add_vertex(self, key: str | None, label: Any = None, values: Any = ()) -> None:
        if not key:
            raise InputError(f"Vertex number {len(self._declared) + 1} has no id. Give it one.")
        if key in self._declared:
            self._repeated.append(key)
        self._declared.setdefault(key, {}).update(values)
        if label is not None and str(label).strip():
            self._labels[key] = str(label)
        check_limit("vertices", len(self._declared))

    def mention_vertex(self, key: str) -> None:
        """Add a vertex in a format where any number of mentions is normal."""
        if key not in self._declared:
            self.add_vertex(key)

    def add_link(
        self, source: str | None, target: str | None, values: Mapping[str, Any], mutual: bool | None
    ) -> None:
        """`mutual` is None if the file does not say whether the link has a direction."""
        if not source or not target:
            raise InputError(
                f"Edge number {len(self._weights) + 1} lacks its source or its target. "
                "Complete it or remove it."
            )
        self._ends += source, target
        self._weights.append(self._weight({key.lower(): x for key, x in values.items()}))
        self._mutual.append(bool(mutual))
        self._any_directed |= mutual is False
        check_limit("edges", len(self._weights))

    def _weight(self, values: Mapping[str, Any]) -> float:
        if self._options.weight == "none":
            return np.nan
        if "weight" in values:
            text = str(values["weight"]).strip()
            if math.isnan(weight := number(text)) and text.lower() not in MISSING:
                raise InputError(
                    f"The edge between {some(self._ends[-2:])} has weight {text[:40]!r}. "
                    "Make it a number, or set the weight option to none."
                )
            return weight
        # A "value" is often a weight, but as often a line width or a code, so 0 is not "no edge".
        value = number(str(values["value"])) if "value" in values else np.nan
        if value == 0 == self._options.threshold and not self._options.weighted:
            self.warn("Kept the links whose 'value' is 0. A threshold just above 0 drops them.")
            return 1.0
        return value

    def listing(self) -> Listing:
        codes, found = pd.factorize(np.array([*self._declared, *self._ends], dtype=object))
        ids, n_declared = found.tolist(), len(self._declared)
        weights = np.array(self._weights)
        notes = list(self._warnings)
        if 0 < n_declared < len(ids):
            notes.append(
                f"Added {count(len(ids) - n_declared, 'vertex')} that only the edges mention: "
                f"{some(ids[n_declared:])}."
            )
        if self._repeated:
            notes.append(
                f"Merged {count(len(self._repeated), 'vertex')} whose id had already been used: "
                f"{some(self._repeated)}."
            )
        return Listing(
            ids,
            codes[n_declared::2],
            codes[n_declared + 1 :: 2],
            None if np.isnan(weights).all() else weights,
            np.array(self._mutual, dtype=bool),
            why_directed=DECLARED * self._any_directed,
            labels=[self._labels.get(key) for key in ids] if self._labels else None,
            attributes=attribute_frame([self._declared.get(key, {}) for key in ids]),
            notes=notes,
            ordered=n_declared > 0,
        )


def numbered(n: int, first: int = 1) -> list[str]:
    """Ids for vertices that the file knows only by position."""
    return list(map(str, range(first, first + check_limit("vertices", n))))


def two_mode_ids(
    rows: Iterable[str], columns: Iterable[str], marks: tuple[str, str] = _MATRIX_MARKS
) -> list[str]:
    """Ids for a bipartite network's two sides, marked if the same id occurs on both."""
    rows, columns = list(rows), list(columns)
    if set(rows).isdisjoint(columns):
        return rows + columns
    return [f"{marks[0]} {name}" for name in rows] + [f"{marks[1]} {name}" for name in columns]


def mark_two_mode(
    listing: Listing, n_first: int, why: str = DECLARED, marks: tuple[str, str] = _MATRIX_MARKS
) -> Listing:
    """Record that the first `n_first` vertices are one side of a bipartite network."""
    listing.marks = marks
    return mark_sides(listing, (np.arange(len(listing.ids)) >= n_first).astype(np.int64), why)


def mark_sides(listing: Listing, sides: Ints, why: str = DECLARED) -> Listing:
    listing.sides, listing.why_two_mode = sides, why
    return listing

"""What every format's reader returns: the links as the file lists them, before any is merged.

These values never change. A step that alters a listing returns a new one, so a file that was parsed
once can be tried with several vertex tables.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.plan import Plan
from rdpg_core.readers.common.questions import Question

DECLARED = "the file says so"
_MATRIX_MARKS = ("row", "column")


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed text cells, "" where empty, indexed by line number; and the comment lines.

    `headed` says that the first row is certainly the header, as the keys of JSON's records are.
    """

    cells: pd.DataFrame
    delimiter: str | None = None
    comments: dict[int, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    headed: bool = False


class Modes(NamedTuple):
    """The two sides of a two-mode network.

    Attributes:
        sides: 0 or 1 for each vertex.
        reason: How we know that there are two, to follow the word "because".
        marks: The words that begin the ids of each side, if the sides have ids in common.
    """

    sides: Ints
    reason: str = DECLARED
    marks: tuple[str, str] = _MATRIX_MARKS


@dataclass(frozen=True, eq=False)
class Vertices:
    """The vertices of a file.

    Attributes:
        ids: What the file calls each vertex.
        labels: Other names, which are preferred to the ids if they are complete and unique.
        attributes: A row for each vertex.
        modes: Their sides, if they are of two kinds.
        declared: False if only the links mention the vertices, which then have no order.
        nameless: True if the ids are only row numbers that the reader made up.
    """

    ids: list[str]
    labels: Sequence[str | None] | None = None
    attributes: pd.DataFrame | None = None
    modes: Modes | None = None
    declared: bool = True
    nameless: bool = False

    @property
    def are_labelled(self) -> bool:
        """Whether the labels are complete and unique, and so name the vertices."""
        return bool(self.labels and all(self.labels) and len({*self.labels}) == len(self.ids))

    @property
    def names(self) -> list[str]:
        return [*map(str, self.labels or ())] if self.are_labelled else self.ids

    def take(self, chosen: Ints) -> Vertices:
        """The vertices at these positions, in that order."""
        labels, attributes, modes = self.labels, self.attributes, self.modes
        return replace(
            self,
            ids=[self.ids[k] for k in chosen],
            labels=labels and [labels[k] for k in chosen],
            attributes=None
            if attributes is None
            else attributes.iloc[chosen].reset_index(drop=True),
            modes=modes and modes._replace(sides=modes.sides[chosen]),
        )


@dataclass(frozen=True, eq=False)
class ListedLinks:
    """The links of a file, with their loops and repeats.

    Attributes:
        sources: The first end of each link, as a position among the vertices.
        targets: The second end.
        weights: Each link's weight, NaN where it is missing; None if the file has no weights.
        mutual: Whether the file says that a link, or every link, runs both ways.
        why_directed: What in the file says that its other links run one way, if anything does.
        lines: The line that each link is on, if that is known.
        rows: The row of the table that each link is on, unless each has its own.
        headings: What a table calls its sources and its targets, if they are kinds of thing.
        is_matrix: Whether the links are the entries of a matrix.
        times: In a format without columns, each link's times in Gephi's notation, as text.
    """

    sources: Ints
    targets: Ints
    weights: Floats | None = None
    mutual: Bools | bool = False
    why_directed: str = ""
    lines: Ints | None = None
    rows: Ints | None = None
    headings: tuple[str, str] | None = None
    is_matrix: bool = False
    times: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.sources)

    def take(self, chosen: Ints) -> ListedLinks:
        """The links at these positions."""
        arrays: dict[str, Any] = {
            name: value[chosen]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)

    def of_rows(self, by_row: np.ndarray) -> np.ndarray:
        """For each link, the value that its row of the table has."""
        return by_row if self.rows is None else by_row[self.rows]


@dataclass(frozen=True, eq=False)
class Account:
    """What the reader has to tell the user so far.

    Attributes:
        notes: Sentences that say what was done.
        questions: What the reader is unsure of.
        choices: The fields of the `ImportReport` that say how the file was read.
        skipped: The line numbers of the rows that gave no link, by reason.
        unit: What the ledger calls the things read: "link", "row" or "entry".
        missing_cells: How many cells of a matrix had no value.
    """

    notes: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    choices: Mapping[str, Any] = field(default_factory=dict)
    skipped: Mapping[str, Sequence[int]] = field(default_factory=dict)
    unit: str = "link"
    missing_cells: int = 0


@dataclass(frozen=True, eq=False)
class Listing:
    """A network as its file gives it.

    Attributes:
        vertices: Its vertices.
        links: Its links.
        account: How it was read.
        plan: For a table, its layout and the roles of its columns.
        cells: For a table of links, its rows of data.
        convincing: False if this may be some other table that merely has two columns.
        vertex_table: The name of a table in the same archive or workbook, and how to read it.
    """

    vertices: Vertices
    links: ListedLinks
    account: Account = field(default_factory=Account)
    plan: Plan | None = None
    cells: pd.DataFrame | None = None
    convincing: bool = True
    vertex_table: tuple[str, Callable[[], Table]] | None = None

    @property
    def n_vertices(self) -> int:
        return len(self.vertices.ids)

    @property
    def sides(self) -> Ints | None:
        return self.vertices.modes.sides if self.vertices.modes else None

    def arcs(self, chosen: Bools, weights: Floats | None = None) -> sparse.csr_array:
        """A matrix of the chosen links from row to column: their summed weights, or else True."""
        links = self.links
        ends = (x[chosen].astype(np.int32, copy=False) for x in (links.sources, links.targets))
        values = np.ones(np.count_nonzero(chosen), bool) if weights is None else weights[chosen]
        return sparse.csr_array((values, tuple(ends)), shape=(self.n_vertices,) * 2)

    def with_vertices(self, **changes: Any) -> Listing:
        return replace(self, vertices=replace(self.vertices, **changes))

    def with_links(self, **changes: Any) -> Listing:
        return replace(self, links=replace(self.links, **changes))

    def with_account(self, **changes: Any) -> Listing:
        return replace(self, account=replace(self.account, **changes))

    def with_sides(self, sides: Ints, reason: str = DECLARED) -> Listing:
        return self.with_vertices(modes=Modes(sides, reason))

    def with_first_side(
        self, size: int, reason: str = DECLARED, marks: tuple[str, str] = _MATRIX_MARKS
    ) -> Listing:
        """As a two-mode network, one side of which is the first `size` vertices."""
        sides = (np.arange(self.n_vertices) >= size).astype(np.int64)
        return self.with_vertices(modes=Modes(sides, reason, marks))

    def take_links(self, chosen: Ints) -> Listing:
        """With only the links at these positions."""
        return replace(self, links=self.links.take(chosen))

    def renumbered(self, kept: Ints, places: Ints) -> Listing:
        """With only the `kept` vertices, where `places` gives every old vertex's new position."""
        moved = self.with_links(
            sources=places[self.links.sources], targets=places[self.links.targets]
        )
        return replace(moved, vertices=self.vertices.take(kept))

    def noting(self, *notes: str) -> Listing:
        return self.with_account(notes=(*self.account.notes, *notes))

    def noting_first(self, *notes: str) -> Listing:
        return self.with_account(notes=(*notes, *self.account.notes))

    def asking(self, *questions: Question) -> Listing:
        return self.with_account(questions=(*self.account.questions, *questions))

    def choosing(self, **choices: Any) -> Listing:
        return self.with_account(choices={**self.account.choices, **choices})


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

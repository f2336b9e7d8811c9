"""What every format's reader returns: the links as the file lists them, before any is merged."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.readers.cells import MISSING, attribute_frame, number, some
from rdpg_core.readers.limits import check_limit
from rdpg_core.wording import count


@dataclass(eq=False)
class Listing:
    """A network as its file gives it.

    Attributes:
        ids: what the file calls each vertex.
        sources, targets: the two ends of each link, as positions in `ids`.
        weights: each link's weight, NaN where it is missing; None if the file has none.
        mutual: whether the file says that a link, or every link, runs both ways.
        labels: other names for the vertices, preferred to ids if they are complete and unique.
        unit: what the ledger calls the things read.
        skipped: the line numbers of rows that gave no link, by reason.
        guesses: fields of the `ImportReport`.
        convincing: False if this may be some other table that merely has two columns.
        ordered: False if the file only mentions its vertices, in no order of their own.
    """

    ids: list[str]
    sources: Ints
    targets: Ints
    weights: Floats | None = None
    mutual: Bools | bool = False
    labels: Sequence[str | None] | None = None
    attributes: pd.DataFrame | None = None
    unit: str = "link"
    missing_cells: int = 0
    skipped: dict[str, Sequence[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    guesses: dict[str, Any] = field(default_factory=dict)
    convincing: bool = True
    ordered: bool = True


class Collector:
    """Gathers vertices and links one at a time, in any order."""

    def __init__(self) -> None:
        self._declared: dict[str, dict[str, Any]] = {}
        self._labels: dict[str, str] = {}
        self._ends: list[str] = []
        self._weights: list[float] = []
        self._mutual: list[bool] = []
        self._repeated: list[str] = []

    def add_vertex(self, key: str | None, label: Any = None, values: Any = ()) -> None:
        if not key:
            raise InputError(f"Vertex number {len(self._declared) + 1} has no id. Give it one.")
        if key in self._declared:
            self._repeated.append(key)
        self._declared.setdefault(key, {}).update(values)
        if label is not None and str(label).strip():
            self._labels[key] = str(label)
        check_limit("vertices", len(self._declared))

    def add_link(
        self, source: str | None, target: str | None, weight: Any = None, mutual: bool = False
    ) -> None:
        if not source or not target:
            raise InputError(
                f"Edge number {len(self._weights) + 1} lacks its source or its target. "
                "Complete it or remove it."
            )
        value = np.nan if weight is None else number(str(weight))
        if value != value and weight is not None and str(weight).strip().lower() not in MISSING:
            raise InputError(
                f"The edge from {source[:40]!r} to {target[:40]!r} has weight {str(weight)[:40]!r}."
                " Make it a number, or set the weight option to none."
            )
        self._ends += source, target
        self._weights.append(value)
        self._mutual.append(mutual)
        check_limit("edges", len(self._weights))

    def listing(self, *, declares_vertices: bool = True) -> Listing:
        codes, found = pd.factorize(np.array([*self._declared, *self._ends], dtype=object))
        ids, n_declared = found.tolist(), len(self._declared)
        weights = np.array(self._weights)
        notes = []
        if declares_vertices and 0 < n_declared < len(ids):
            notes.append(
                f"Added {count(len(ids) - n_declared, 'vertex')} that only the edges mention: "
                f"{some(ids[n_declared:])}."
            )
        if declares_vertices and self._repeated:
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
            labels=[self._labels.get(key) for key in ids] if self._labels else None,
            attributes=attribute_frame([self._declared.get(key, {}) for key in ids]),
            notes=notes,
            ordered=declares_vertices and n_declared > 0,
        )


def numbered(n: int, first: int = 1) -> list[str]:
    """Ids for vertices that the file knows only by position."""
    return list(map(str, range(first, first + check_limit("vertices", n))))


def two_mode_ids(rows: Iterable[str], columns: Iterable[str]) -> list[str]:
    """Ids for a bipartite network's two sides, marked if the same id occurs on both."""
    rows, columns = list(rows), list(columns)
    if set(rows).isdisjoint(columns):
        return rows + columns
    return [f"row {name}" for name in rows] + [f"column {name}" for name in columns]


def mark_two_mode(listing: Listing, n_first: int) -> Listing:
    """Record that the first `n_first` vertices are one side of a bipartite network."""
    n = len(listing.ids)
    attributes = pd.DataFrame(index=range(n)) if listing.attributes is None else listing.attributes
    listing.attributes = attributes.assign(mode=np.where(np.arange(n) < n_first, 1, 2))
    listing.mutual = True
    listing.notes.append(
        f"Read a two-mode network, with {count(n_first, 'vertex')} of one kind and "
        f"{n - n_first:,} of the other."
    )
    return listing

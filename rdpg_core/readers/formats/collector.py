"""Building a listing from a format that gives its vertices and links one at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.limits import check_limit
from rdpg_core.readers.common.listing import DECLARED, Account, ListedLinks, Listing, Vertices
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.tables.cells import MISSING, attribute_frame, number, some
from rdpg_core.wording import count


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
        vertices = Vertices(
            ids,
            labels=[self._labels.get(key) for key in ids] if self._labels else None,
            attributes=attribute_frame([self._declared.get(key, {}) for key in ids]),
            declared=n_declared > 0,
        )
        links = ListedLinks(
            codes[n_declared::2],
            codes[n_declared + 1 :: 2],
            None if np.isnan(weights).all() else weights,
            np.array(self._mutual, dtype=bool),
            why_directed=DECLARED * self._any_directed,
        )
        return Listing(vertices, links, Account(tuple(notes)))

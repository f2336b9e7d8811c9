"""The selected vertices, which carry from page to page.

They are stored by name in two settings. `vertex` is the one in focus, and goes into the address
unless the graph is an upload. `selection` lists several vertices, and never goes into the address.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from pages.ui.state import settings
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph


def select(graph: Graph, rows: Iterable[int]) -> None:
    """Select these vertices, with the first in focus. With no rows, select nothing."""
    names = list(dict.fromkeys(graph.names[row] for row in rows))
    several = json.dumps(names) if len(names) > 1 else None
    settings.choose(vertex=next(iter(names), None), selection=several)


def clear() -> None:
    settings.choose(vertex=None, selection=None)


def focus_on(graph: Graph, row: int) -> None:
    """Put one vertex in focus. An existing selection is kept if it includes that vertex."""
    settings.choose(vertex=graph.names[row])


def focus(graph: Graph) -> int | None:
    """The row of the vertex in focus, if there is one."""
    return settings.read(
        "vertex", None, lambda name: int(graph.index_of([name])[0]), "a vertex's name"
    )


def rows(graph: Graph) -> Ints:
    """Return the rows of the selected vertices that are in this graph, in increasing order."""
    row, several = focus(graph), _several()
    if row is None or graph.names[row] in several:
        return np.flatnonzero([name in several for name in graph.names] if several else [])
    return np.array([row])


def _several() -> set[str]:
    # An address or a saved workspace can hold any text here.
    with suppress(ValueError, TypeError, RecursionError):
        return set(json.loads(settings.current().chosen.get("selection", "[]")))
    return set()

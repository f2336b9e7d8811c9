"""The selected vertices, which carry from page to page.

They are kept by name, as two settings. `vertex` is the one in focus, and goes into the address
unless the graph is an upload. `selection` has several, and never does.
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
    """Look at one vertex. The others stay selected if it is among them."""
    settings.choose(vertex=graph.names[row])


def focus(graph: Graph) -> int | None:
    """The row of the vertex in focus, if there is one."""
    return settings.read(
        "vertex", None, lambda name: int(graph.index_of([name])[0]), "a vertex's name"
    )


def rows(graph: Graph) -> Ints:
    """The selected vertices that this graph has, in its own order."""
    row, several = focus(graph), _several()
    if row is None or graph.names[row] in several:
        return np.flatnonzero([name in several for name in graph.names] if several else [])
    return np.array([row])


def _several() -> set[str]:
    with suppress(
        ValueError, TypeError, RecursionError
    ):  # an address or a saved file may give any text
        return set(json.loads(settings.current().chosen.get("selection", "[]")))
    return set()

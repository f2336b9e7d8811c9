"""From the solutions of a graph's one or two problems to a row for every vertex."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rdpg_core.estimators.likelihood.problem import Solution
from rdpg_core.graphs.graph import Graph


def by_vertex(graph: Graph, solutions: Sequence[Solution]) -> tuple[Solution, Solution | None]:
    """All vertices, and in a directed graph all of them again as receivers.

    The receivers' details join the senders', under names that start with `in_`.
    """
    first, last = solutions[0], solutions[-1]
    if graph.directed:
        details = first.details | {f"in_{name}": value for name, value in last.details.items()}
        return Solution(first.positions, first.covariances, details=details), last
    if graph.sides is None:
        return first, None
    places = np.argsort(np.argsort(graph.sides, kind="stable"))

    def join(one: Any, other: Any) -> Any:
        return np.concatenate([one, other])[places] if isinstance(one, np.ndarray) else (one, other)

    positions = join(first.positions, last.positions)
    details = {name: join(value, last.details[name]) for name, value in first.details.items()}
    return Solution(positions, join(first.covariances, last.covariances), details=details), None


def side_notes(graph: Graph, notes: Sequence[Sequence[str]]) -> list[str]:
    """Each problem's notes, marked with its side unless they hold for both."""
    labels = ("Senders", "Receivers") if graph.directed else ("First side", "Second side")
    shared = [note for note in notes[0] if note in notes[-1]]
    own = (
        f"{label}: {note}"
        for label, of_side in zip(labels, notes, strict=False)
        for note in of_side
        if note not in shared
    )
    return [*own, *shared]

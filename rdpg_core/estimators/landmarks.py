"""A few thousand weighted points that stand in for all vertices in a sum."""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from rdpg_core.arrays import Bools, Floats

CELLS = 1024
_EXACT_UP_TO = 10_000  # vertices
_EXACT_FROM_DENSITY = 0.05  # from here on, all pairs are a small multiple of the edges


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Points as columns, (d, k), and how many vertices each stands for."""

    points: Floats
    counts: Floats


def uses_exact_sums(n: int, edges: float, d: int) -> bool:
    """What `exact=None` chooses."""
    twice_the_landmarks = 4 * d * CELLS
    return n <= max(_EXACT_UP_TO, twice_the_landmarks) or 2 * edges >= _EXACT_FROM_DENSITY * n**2


def every_vertex(positions: Floats) -> Landmarks:
    """The landmarks that make every sum exact."""
    return Landmarks(np.array(positions.T, order="C"), np.ones(len(positions)))


def at_most(size: int, positions: Floats) -> Landmarks:
    """The vertices themselves if there are no more than `size`, and otherwise a summary."""
    n, d = positions.shape
    return every_vertex(positions) if n <= size else summarise(positions, max(size // (2 * d), 1))


def summarise(positions: Floats, cells: int = CELLS) -> Landmarks:
    """Split the cloud into cells, and replace each by points with its mean and covariance.

    So a sum is exact wherever its terms are quadratic across a cell. A cell with few vertices,
    as around a hub, keeps the vertices themselves.
    """
    points, counts = zip(
        *map(_stand_ins, _split(np.array(positions.T, order="C"), cells)), strict=True
    )
    return Landmarks(np.ascontiguousarray(np.hstack(points)), np.concatenate(counts))


def _split(points: Floats, cells: int) -> list[Floats]:
    """Halve the cell with the largest scatter across its longest axis, until there are enough."""
    tie_break = count()
    heap: list[tuple[float, int, Floats, Bools]] = []

    def push(cell: Floats) -> None:
        centred = cell - cell.mean(axis=1, keepdims=True)
        scatters, axes = np.linalg.eigh(centred @ centred.T)
        beyond = axes[:, -1] @ centred > 0
        divisible = beyond.any() and not beyond.all()
        heapq.heappush(heap, (-scatters[-1] * divisible, next(tie_break), cell, beyond))

    push(points)
    while len(heap) < cells and heap[0][0] < 0:
        _, _, cell, beyond = heapq.heappop(heap)
        push(cell.compress(beyond, axis=1))
        push(cell.compress(~beyond, axis=1))
    return [cell for _, _, cell, _ in heap]


def _stand_ins(cell: Floats) -> tuple[Floats, Floats]:
    d, size = cell.shape
    if size <= 2 * d:
        return cell, np.ones(size)
    mean = cell.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh((cell - mean) @ (cell - mean).T / size)
    arms = axes * np.sqrt(d * np.maximum(variances, 0))
    return np.hstack([mean + arms, mean - arms]), np.full(2 * d, size / (2 * d))

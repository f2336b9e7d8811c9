"""Dividing weighted points into compact cells, by repeated splits along principal axes."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.small import dot

_POWER_STEPS = 3


@kernel
def centre(points: Floats, weights: Floats, mean: Floats) -> float:
    """Centre the points in place, write their mean to `mean`, and return their sum of squares."""
    total, scatter = 0.0, 0.0
    for a in range(len(mean)):
        mean[a] = 0.0
    for j in range(len(points)):
        total += weights[j]
        for a in range(len(mean)):
            mean[a] += weights[j] * points[j, a]
    for a in range(len(mean)):
        mean[a] /= total
    for j in range(len(points)):
        for a in range(len(mean)):
            points[j, a] -= mean[a]
            scatter += weights[j] * points[j, a] ** 2
    return scatter


@kernel
def longest_axis(points: Floats, weights: Floats, axis: Floats, scratch: Floats) -> None:
    """Write an approximate first principal axis of centred points to `axis`.

    It takes a few steps of the power method, starting from the point with the largest weighted
    square.
    """
    most = -1.0
    for j in range(len(points)):
        size = weights[j] * dot(points[j], points[j])
        if size > most:
            most = size
            for a in range(len(axis)):
                axis[a] = points[j, a]
    for _ in range(_POWER_STEPS):
        for a in range(len(axis)):
            scratch[a], axis[a] = axis[a], 0.0
        for j in range(len(points)):
            along = weights[j] * dot(points[j], scratch) / most
            for a in range(len(axis)):
                axis[a] += along * points[j, a]


@kernel
def cut(points: Floats, weights: Floats, order: Ints, starts: Ints) -> int:
    """Split the cell with the largest sum of squares in two, until there are `len(starts)` cells.

    `points`, `weights` and `order` are rearranged by cell, and `starts` gets each cell's first
    index. Each point is replaced by its offset from its cell's mean. Return the number of cells,
    which can be smaller if points coincide.
    """
    n, d = points.shape
    stops, scatters = np.empty(len(starts), np.int64), np.empty(len(starts))
    axis, scratch = np.empty(d), np.empty(d)
    starts[0], stops[0], scatters[0], cells = 0, n, centre(points, weights, scratch), 1
    negligible = 1e-20 * scatters[0] + 1e-100
    while cells < len(starts):
        widest = 0
        for cell in range(cells):
            widest = cell if scatters[cell] > scatters[widest] else widest
        if scatters[widest] <= negligible:
            break
        start, stop = starts[widest], stops[widest]
        longest_axis(points[start:stop], weights[start:stop], axis, scratch)
        middle = start
        for j in range(start, stop):
            if dot(points[j], axis) > 0.0:
                weights[j], weights[middle] = weights[middle], weights[j]
                order[j], order[middle] = order[middle], order[j]
                for a in range(d):
                    points[j, a], points[middle, a] = points[middle, a], points[j, a]
                middle += 1
        scatters[widest] = 0.0
        if start < middle < stop:
            stops[widest], starts[cells], stops[cells] = middle, middle, stop
            for cell in (widest, cells):
                part = slice(starts[cell], stops[cell])
                scatters[cell] = centre(points[part], weights[part], scratch)
            cells += 1
    return cells


@kernel
def count_links(
    indptr: Ints, indices: Ints, values: Floats, of_rows: Ints, of_columns: Ints, out: Floats
) -> None:
    """Add each link's value to out[its row's cell, its column's cell]."""
    # Consecutive neighbours often share a cell. With four running totals, an addition need not wait
    # for the one before it.
    totals = np.zeros((len(out), 4, out.shape[1]))
    for i in range(len(of_rows)):
        own, links = totals[of_rows[i]], slice(indptr[i], indptr[i + 1])
        neighbours, A = indices[links], values[links]
        for k in range(len(neighbours)):
            own[np.uint32(k & 3), np.uint32(of_columns[np.uint32(neighbours[k])])] += A[k]
    for a in range(len(out)):
        for k in range(4):
            for b in range(out.shape[1]):
                out[a, b] += totals[a, k, b]

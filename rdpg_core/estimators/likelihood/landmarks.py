"""A few thousand landmarks that stand in for all vertices in a weighted sum of y_j y_jᵀ.

A pair's weight depends on vertex j mostly through its rate, and else through y_j over its rate.
Vertices that are alike in that share a cell, which has one weight and their exact moments. A sample
of vertices then corrects each sum by what their own weights would have added, as the difference
estimator of survey sampling does.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.costs import LANDMARKS_PER_CELL
from rdpg_core.estimators.kernels.cells import cut
from rdpg_core.estimators.kernels.weights import Side
from rdpg_core.lazy import lazy

_VERTICES_AT_A_TIME = 8192

_DEGREE_SCALE = 0.2  # of log degree beside the other features; tuned as `cells_for` was


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Landmark k, at `side`, stands for `shares[k, j]` of each of the `vertices` j."""

    side: Side
    shares: sparse.csc_array
    vertices: Side

    @lazy
    def moments(self) -> Floats:
        """What each landmark's weight multiplies. A weight falls as a vertex's rate rises."""
        return self.side.rates[:, None] * self.sum_of_products(1 / self.vertices.rates)

    def sum_of_products(self, factors: Floats) -> Floats:
        """Σ_j shares[k, j] factors_j y_j y_jᵀ, packed."""
        parts = (
            slice(start, start + _VERTICES_AT_A_TIME)
            for start in range(0, len(factors), _VERTICES_AT_A_TIME)
        )
        Y = self.vertices.positions
        return sum(self.shares[:, part] @ products(Y[part], factors[part]) for part in parts)  # type: ignore[return-value]


def products(positions: Floats, factors: Floats | float = 1.0) -> Floats:
    """The lower triangle of each factor × y yᵀ, as a row."""
    a, b = np.tril_indices(positions.shape[1])
    return ((positions.T * factors)[a] * positions.T[b]).T


def summarise(rows: Side, columns: Side, n_cells: int) -> tuple[Landmarks, Landmarks]:
    """The cells alone, whose sums are always positive definite, and the cells with the sample."""
    X, Y, rates = rows.positions, columns.positions, columns.rates
    (n, d), directions = Y.shape, Y / rates[:, None]
    # Scaled so that a step of 1 changes a typical pair's mean by as much as its rate.
    scale = np.linalg.cholesky((X.T / rows.rates) @ X / rows.rates.sum())
    features = np.column_stack([np.arcsinh(directions @ scale), _DEGREE_SCALE * np.log(rates)])
    leverages = np.einsum("ja,ja->j", directions @ np.linalg.inv(directions.T @ Y), Y)
    importance = leverages / d + rates / rates.sum()
    order, cells, offsets = cells_of(features, importance, n_cells)

    members = sparse.csr_array((np.ones(n), (cells, order)))
    means = sparse.diags_array(1 / (members @ importance)) @ members.multiply(importance)
    cell_rates = means @ rates
    centres = Side(
        means @ directions * cell_rates[:, None],
        cell_rates,
        1 / (means @ (1 / columns.doubts)),
        means @ columns.leverages,
        means @ columns.margins,
    )
    sampled = (LANDMARKS_PER_CELL - 1) * n_cells
    picked, chances = _systematic_sample(importance[order] * offsets, sampled)
    sample, places = order[picked], np.arange(len(picked))
    own = sparse.csr_array((1 / chances, (places, sample)), shape=(len(sample), n))
    counted_twice = sparse.csr_array((1 / chances, (cells[picked], sample)), shape=members.shape)
    both = Side(*(np.concatenate([a, b[sample]]) for a, b in zip(centres, columns, strict=True)))
    return (
        Landmarks(centres, members.tocsc(), columns),
        Landmarks(both, sparse.vstack([members - counted_twice, own], format="csc"), columns),
    )


def cells_of(points: Floats, weights: Floats, n_cells: int) -> tuple[Ints, Ints, Floats]:
    """The points' order by cell; and in that order, each one's cell and distance from its mean."""
    offsets, order = np.array(points, order="C"), np.arange(len(points))
    starts = np.empty(n_cells, np.int64)
    starts = np.sort(starts[: cut(offsets, weights.copy(), order, starts)])
    cells = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(order)))
    return order, cells, np.linalg.norm(offsets, axis=1)


def centroids(points: Floats, most: int) -> tuple[Floats, Floats]:
    """At most this many points, and how many each stands for, for sums of smooth terms."""
    if len(points) <= most:
        return points, np.ones(len(points))
    order, cells, _ = cells_of(points, np.ones(len(points)), most)
    counts = np.bincount(cells).astype(np.float64)
    return sparse.csr_array((1 / counts[cells], (cells, order))) @ points, counts


def _systematic_sample(sizes: Floats, target: int) -> tuple[Ints, Floats]:
    """About `target` places, evenly spread with chances that follow the sizes; and those."""
    chances = sizes + 1e-12 * sizes.max() + 1e-100
    for _ in range(5):  # what a certain pick cannot use goes to the others
        chances = np.minimum(chances * target / chances.sum(), 1)
    picked = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return picked, chances[picked]

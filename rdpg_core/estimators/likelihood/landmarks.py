"""Approximating Σ_j w_ij y_j y_jᵀ with a few thousand landmarks in place of all the vertices.

A pair's weight w_ij depends on vertex j mostly through its rate (see `Side`), and otherwise through
y_j divided by that rate. Vertices that are alike in these respects are put in one cell, which uses
a single weight but their exact second moments. A sample of vertices, with their own weights, then
corrects each sum. This is the difference estimator of survey sampling.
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

# The weight of log degree among the features that define the cells. It was tuned with
# `costs.cells_for`.
_DEGREE_SCALE = 0.2


@dataclass(frozen=True, eq=False)
class Landmarks:
    """Points that replace the vertices in a sum.

    Attributes:
        side: The landmarks' positions, rates and so on.
        shares: Landmark k represents a share `shares[k, j]` of vertex j.
        vertices: The vertices that are represented.
    """

    side: Side
    shares: sparse.csc_array
    vertices: Side

    @lazy
    def moments(self) -> Floats:
        """The packed matrix that each landmark's weight multiplies.

        Within a cell, a vertex's weight is taken to be inversely proportional to its rate.
        """
        return self.side.rates[:, None] * self.sum_of_products(1 / self.vertices.rates)

    def sum_of_products(self, factors: Floats) -> Floats:
        """Return Σ_j shares[k, j] factors_j y_j y_jᵀ for each landmark k, in packed form."""
        parts = (
            slice(start, start + _VERTICES_AT_A_TIME)
            for start in range(0, len(factors), _VERTICES_AT_A_TIME)
        )
        Y = self.vertices.positions
        return sum(self.shares[:, part] @ products(Y[part], factors[part]) for part in parts)  # type: ignore[return-value]


def products(positions: Floats, factors: Floats | float = 1.0) -> Floats:
    """Return each factor × y yᵀ in packed form: its lower triangle, as one row."""
    a, b = np.tril_indices(positions.shape[1])
    return ((positions.T * factors)[a] * positions.T[b]).T


def summarise(rows: Side, columns: Side, n_cells: int) -> tuple[Landmarks, Landmarks]:
    """Return two sets of landmarks for the columns: the cells, and the cells plus a sample.

    The second is more accurate, but only the first always gives positive definite sums.
    """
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
        1 / (means @ (1 / columns.variance_terms)),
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
    """Divide weighted points into at most `n_cells` compact cells.

    Return the order that sorts the points by cell and, in that order, each point's cell and its
    distance from the cell's mean.
    """
    offsets, order = np.array(points, order="C"), np.arange(len(points))
    starts = np.empty(n_cells, np.int64)
    starts = np.sort(starts[: cut(offsets, weights.copy(), order, starts)])
    cells = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(order)))
    return order, cells, np.linalg.norm(offsets, axis=1)


def centroids(points: Floats, most: int) -> tuple[Floats, Floats]:
    """Summarise points by at most `most` centroids, and return them with their counts.

    A sum of a smooth function over the points is then close to a weighted sum over the centroids.
    """
    if len(points) <= most:
        return points, np.ones(len(points))
    order, cells, _ = cells_of(points, np.ones(len(points)), most)
    counts = np.bincount(cells).astype(np.float64)
    return sparse.csr_array((1 / counts[cells], (cells, order))) @ points, counts


def _systematic_sample(sizes: Floats, target: int) -> tuple[Ints, Floats]:
    """Draw a systematic sample of about `target` indices, with probability proportional to size.

    Return the indices and their inclusion probabilities.
    """
    chances = sizes + 1e-12 * sizes.max() + 1e-100
    for _ in range(5):  # a probability is capped at 1, and the excess is shared among the others
        chances = np.minimum(chances * target / chances.sum(), 1)
    picked = np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))
    return picked, chances[picked]

"""A degree-corrected block model whose blocks are cells of vertices with similar directions.

It estimates the true probability of a link between two groups, where p̃ is mostly noise.
`adjustment.py` takes its variances from it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints, unit_rows
from rdpg_core.estimators.k_means import Lloyd, nearest_centre
from rdpg_core.estimators.kernels.cells import count_links
from rdpg_core.estimators.kernels.weights import Side
from rdpg_core.estimators.likelihood.landmarks import cells_of
from rdpg_core.estimators.likelihood.problem import Problem

# The number of cells for each of a direction's d − 1 degrees of freedom. More cells would sort
# vertices by their chance links, and fewer would merge groups. It was tuned on degree-corrected and
# mixed-membership block models.
_CELLS = 4
_LLOYD_STEPS = 4
_LEARN_FROM = 10_000  # the most vertices that the cells are learnt from


@dataclass(frozen=True, eq=False)
class Blocks:
    """The cells of a problem's rows and columns, and how strongly each pair of cells is linked.

    Attributes:
        centres: The direction of each cell of rows.
        affinities: For each pair of cells, the observed links divided by the number that the
            degrees alone predict.
        dispersions: For each pair of cells, the observed variance of the weights divided by the
            noise model's. It is at least 1.
        positions, rates, variance_terms: Those of a typical vertex in each cell of columns.
            See `Side`.
        moments: For each cell of columns, the flattened matrix that the typical vertex's weight
            multiplies in Σ_j w_j y_j y_jᵀ.
    """

    centres: Floats
    affinities: Floats
    dispersions: Floats
    positions: Floats
    rates: Floats
    variance_terms: Floats
    moments: Floats

    @classmethod
    def of(cls, problem: Problem) -> Blocks:
        rows, columns, Y = problem.rows, problem.columns, problem.columns.positions
        centres, of_rows = _cells(rows)
        of_columns = of_rows if problem.symmetric else _cells(columns)[1]
        members = sparse.csr_array((np.ones(len(Y)), (of_columns, np.arange(len(Y)))))
        totals = members @ columns.rates
        rates, variance_terms = (members @ (columns.rates * x) / totals for x in columns[1:3])
        scaled = Y / np.sqrt(columns.rates)[:, None]  # a weight falls as a vertex's rate rises
        parts = np.split(scaled[members.indices], members.indptr[1:-1])
        return cls(
            centres,
            *_links_between(problem, of_rows, of_columns),
            members @ Y * (rates / totals)[:, None],
            rates,
            variance_terms,
            np.array([(part.T @ part).ravel() for part in parts]) * rates[:, None],
        )

    def cells_of(self, positions: Floats) -> Ints:
        """Return the cell of each position, which may belong to a new vertex."""
        return nearest_centre(unit_rows(positions), self.centres)


def _links_between(problem: Problem, of_rows: Ints, of_columns: Ints) -> tuple[Floats, Floats]:
    """Return the affinity and the dispersion of each pair of cells."""

    def total(values: Floats) -> Floats:
        out = np.zeros((of_rows.max() + 1, of_columns.max() + 1))
        count_links(*problem.pattern(), values, of_rows, of_columns, out)
        return out

    def by_degree(power: int) -> Floats:
        sent = np.bincount(of_rows, problem.rows.rates**power).astype(float)
        return np.outer(sent, np.bincount(of_columns, problem.columns.rates**power))

    links, expected, half = total(problem.links.data), by_degree(1), problem.side_totals.half_link
    # The affinities have a gamma prior with mean 1, whose variance is their observed variance in
    # excess of chance. The prior counts for at most half a link.
    spread = ((links - expected) ** 2 - 2 * half * links).sum() / (expected**2).sum()
    prior = half / (1 + max(spread, 0) / 2)
    affinities = (links + prior) / (expected + prior)
    if problem.noise.binary:
        return affinities, np.ones(links.shape)
    # The initial embedding overfits the heaviest links, so its residuals understate how much the
    # weights vary. Their variance is therefore measured around the block model's means.
    V, squared_means = problem.noise.variance, (links / expected) ** 2 * by_degree(2)
    seen = total(problem.links.data**2) - squared_means + V.linear * half
    modelled = V.linear * (links + half) + V.square * squared_means
    return affinities, np.maximum(seen / modelled, 1)


def _cells(side: Side) -> tuple[Floats, Ints]:
    """Return centres and cells from k-means on the directions, weighted by degree.

    The starting centres are deterministic.
    """
    directions = unit_rows(side.positions)
    chosen = np.random.default_rng(0).permutation(len(directions))[:_LEARN_FROM]
    points, weights = directions[chosen], side.rates[chosen]
    order, cells, _ = cells_of(points, weights, _CELLS * max(points.shape[1] - 1, 1))
    cells = cells[np.argsort(order)]
    lloyd = Lloyd(points, weights)
    centres = lloyd.means(cells, np.zeros((cells.max() + 1, points.shape[1])))[np.unique(cells)]
    centres = lloyd.run(centres, _LLOYD_STEPS)[0].astype(float)
    used, cells = np.unique(nearest_centre(directions, centres), return_inverse=True)
    return centres[used], cells

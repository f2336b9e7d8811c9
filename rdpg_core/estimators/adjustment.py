"""Correcting the covariances of the vertices for which the floor under p̃ binds.

Between groups, the floor is often far above the true probability of a link. That does not bias the
estimate. But the inverse information H⁻¹ assumes that the variance is the floor's, so its regions
are too wide. The right covariance is the sandwich H⁻¹ M H⁻¹, with M = Σ_j w_ij² v_ij y_j y_jᵀ,
where the true variances v are estimated by a block model (`Blocks`).

Each such vertex gets a matrix T for which T H⁻¹ Tᵀ is that sandwich. The same T then corrects the
covariance of any estimate, and posterior draws too, as in the open-faced sandwich adjustment.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.kernels.lanes import open_sandwich
from rdpg_core.estimators.kernels.weights import Variance
from rdpg_core.estimators.likelihood.blocks import Blocks
from rdpg_core.estimators.likelihood.noise import floors
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.sharing import shared
from rdpg_core.estimators.spikes import Spikes
from rdpg_core.parallel import run_tiles

# A pair's p̃ is taken to be mostly noise if the block model gives it a mean of less than this many
# times its floor.
_NEAR = 2.0
# A vertex's own p̃ replaces the block model's mean if it is higher by this many standard errors. A
# smaller excess can arise by chance in one of the many cells.
_CHANCE = 3.0
_ROWS_AT_A_TIME = 256


class Adjustment(NamedTuple):
    """The rows for which the floor binds, and the matrix T of each. Other rows need none."""

    rows: Ints
    maps: Floats


def adjusted(problem: Problem, covariances: Floats, prior_scale: float | None = None) -> Floats:
    """Replace each of the problem's covariances Σ by T Σ Tᵀ in place, and return the array."""
    rows, maps = adjustment(problem, prior_scale)

    def on_tile(tile: slice) -> None:
        mapped = maps[tile] @ covariances[rows[tile]] @ maps[tile].mT
        covariances[rows[tile]] = (mapped + mapped.mT) / 2

    run_tiles(on_tile, len(rows), _ROWS_AT_A_TIME, work=5 * maps.size)
    return covariances


def adjustment(problem: Problem, prior_scale: float | None = None) -> Adjustment:
    """Return the matrices T for a problem.

    With a normal prior of standard deviation `prior_scale`, the prior's precision is added to both
    H and M, so that the adjustment does not undo the prior.
    """
    return _without_prior(problem) if prior_scale is None else _adjustment(problem, prior_scale**-2)


@shared
def _without_prior(problem: Problem) -> Adjustment:
    return _adjustment(problem, 0.0)


def _adjustment(problem: Problem, precision: float) -> Adjustment:
    """Compute T for each row where the floor binds, adding a prior's precision to H and M."""
    (m, d), whole = problem.start.shape, problem.whole or problem
    binds = np.zeros(m, bool)
    if problem.floored:
        blocks = _blocks(whole)
        for tile in np.array_split(np.arange(m), math.ceil(m / (16 * _ROWS_AT_A_TIME))):
            binds[tile] = _variances(problem, blocks, tile)[0]
    rows, maps = np.flatnonzero(binds), np.empty((binds.sum(), d, d))
    if not len(rows):
        return Adjustment(rows, maps)
    inflation = _inflation(whole).T

    def on_tile(tile: slice) -> None:
        _, assumed, true = _variances(problem, blocks, rows[tile])
        H, M = (
            (weights @ blocks.moments).reshape(-1, d, d) + precision * np.eye(d)
            for weights in (1 / assumed, true / assumed**2)
        )
        open_sandwich(H, M)
        maps[tile] = inflation @ M

    run_tiles(on_tile, len(rows), _ROWS_AT_A_TIME, work=20 * maps.size)
    return Adjustment(rows, maps)


def _variances(problem: Problem, blocks: Blocks, rows: Ints) -> tuple[Bools, Floats, Floats]:
    """Compare the variances that the weights assume with those of the block model.

    Return whether the floor binds for each row, and then the assumed and the true variances, each
    with one column for each cell of the block model.
    """
    X, V = problem.start[rows], problem.noise.variance
    cells, by_degree = blocks.cells_of(X), np.outer(problem.rows.rates[rows], blocks.rates)
    variance_terms = problem.rows.variance_terms[rows, None] + blocks.variance_terms
    floor, rate = floors(by_degree, variance_terms), blocks.affinities[cells] * by_degree
    fitted, noisy = X @ blocks.positions.T, rate < _NEAR * floor
    binds = np.count_nonzero(noisy & (np.minimum(rate, fitted) < floor), axis=1) > 0
    # A vertex that bridges two groups is unlike the rest of its cell. Trust its own p̃ where that
    # is clearly higher than the cell's mean.
    rate = np.where(fitted > rate + _CHANCE * by_degree * np.sqrt(variance_terms), fitted, rate)
    assumed = _variance(V, np.maximum(fitted, floor))
    return binds, assumed, np.where(noisy, _variance(V, rate), assumed) * blocks.dispersions[cells]


def _variance(V: Variance, means: Floats) -> Floats:
    means = np.minimum(means, V.ceiling)
    return means * (V.linear + V.square * means)


_blocks = shared(Blocks.of)


@shared
def _inflation(problem: Problem) -> Floats:
    """Return the matrix that widens errors to allow for the noise in other vertices' positions.

    The floor's excess variance covered that noise, and the sandwich removes the excess. Each axis
    is widened in proportion to its share of signal.
    """
    spikes = Spikes.of(problem)
    return spikes.scaling(1 + spikes.overlap * (spikes.inflation - 1))

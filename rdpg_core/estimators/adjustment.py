"""Regions of the right width, where the floor under the weights would make them too wide.

Between groups the floor is far above the true probability. The estimate does not mind, but the
inverse information H⁻¹ takes the floor for the variance. The right covariance is the sandwich
H⁻¹ M H⁻¹, with M = Σ_j w_ij² v_ij y_j y_jᵀ and the true variances v from `Blocks`.

Each vertex gets a matrix T that turns the one into the other, as T H⁻¹ Tᵀ. It then serves any
estimate's covariance, and a posterior's draws too, as an open-faced sandwich does.
"""

from __future__ import annotations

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

_NEAR = 2.0  # floors: a pair whose rate is lower has a p̃ that is mostly noise
_CHANCE = 3.0  # standard errors by which a vertex's p̃ may pass one of many cells' rates by chance
_ROWS_AT_A_TIME = 256


class Adjustment(NamedTuple):
    """The rows on which the floor binds, and the T of each. The others need none."""

    rows: Ints
    maps: Floats


def adjusted(problem: Problem, covariances: Floats, prior_scale: float | None = None) -> Floats:
    """Replace each of the problem's covariances Σ by T Σ Tᵀ."""
    rows, maps = adjustment(problem, prior_scale)

    def some(tile: slice) -> None:
        mapped = maps[tile] @ covariances[rows[tile]] @ maps[tile].mT
        covariances[rows[tile]] = (mapped + mapped.mT) / 2

    run_tiles(some, len(rows), _ROWS_AT_A_TIME, work=5 * maps.size)
    return covariances


def adjustment(problem: Problem, prior_scale: float | None = None) -> Adjustment:
    """A normal prior of this scale keeps its say: its precision is part of both H and M."""
    return _without_prior(problem) if prior_scale is None else _adjustment(problem, prior_scale**-2)


@shared
def _without_prior(problem: Problem) -> Adjustment:
    return _adjustment(problem, 0.0)


def _adjustment(problem: Problem, precision: float) -> Adjustment:
    (m, d), whole = problem.start.shape, problem.whole or problem
    binds = np.zeros(m, bool)
    if problem.floored:
        blocks = _blocks(whole)
        for tile in np.array_split(np.arange(m), -(-m // (16 * _ROWS_AT_A_TIME))):
            binds[tile] = _variances(problem, blocks, tile)[0]
    rows, maps = np.flatnonzero(binds), np.empty((binds.sum(), d, d))
    if not len(rows):
        return Adjustment(rows, maps)
    inflation = _inflation(whole).T

    def some(tile: slice) -> None:
        _, claimed, true = _variances(problem, blocks, rows[tile])
        H, M = (
            (weights @ blocks.moments).reshape(-1, d, d) + precision * np.eye(d)
            for weights in (1 / claimed, true / claimed**2)
        )
        open_sandwich(H, M)
        maps[tile] = inflation @ M

    run_tiles(some, len(rows), _ROWS_AT_A_TIME, work=20 * maps.size)
    return Adjustment(rows, maps)


def _variances(problem: Problem, blocks: Blocks, rows: Ints) -> tuple[Bools, Floats, Floats]:
    """Whether the floor binds; and with each cell of columns, the claimed and true variances."""
    X, V = problem.start[rows], problem.noise.variance
    cells, by_degree = blocks.cells_of(X), np.outer(problem.rows.rates[rows], blocks.rates)
    doubts = problem.rows.doubts[rows, None] + blocks.doubts
    floor, rate = floors(by_degree, doubts), blocks.affinities[cells] * by_degree
    fitted, noisy = X @ blocks.positions.T, rate < _NEAR * floor
    binds = np.count_nonzero(noisy & (np.minimum(rate, fitted) < floor), axis=1) > 0
    # A vertex that bridges two groups is unlike its cell, and its own links say so.
    rate = np.where(fitted > rate + _CHANCE * by_degree * np.sqrt(doubts), fitted, rate)
    claimed = _variance(V, np.maximum(fitted, floor))
    return binds, claimed, np.where(noisy, _variance(V, rate), claimed) * blocks.dispersions[cells]


def _variance(V: Variance, means: Floats) -> Floats:
    means = np.minimum(means, V.ceiling)
    return means * (V.linear + V.square * means)


_blocks = shared(Blocks.of)


@shared
def _inflation(problem: Problem) -> Floats:
    """For the noise in the other vertices' positions, which the floor had stood in for.

    It widens each axis as far as that is signal.
    """
    spikes = Spikes.of(problem)
    return spikes.scaling(1 + spikes.overlap * (spikes.inflation - 1))

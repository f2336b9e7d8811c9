"""Regions that cover what they claim, by simulating from the fitted model."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.analysis.uncertainty.regions import (
    chi_square_quantile,
    errors_from,
    squared_distances,
)
from rdpg_core.arrays import Floats, read_only
from rdpg_core.errors import InputError, check_level, check_seed
from rdpg_core.estimators.costs import rehearsal_size
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.estimators.methods import estimate, refit
from rdpg_core.estimators.spectral import embed
from rdpg_core.graphs.graph import Truth, numbered_graph
from rdpg_core.graphs.sampling import sample_adjacency
from rdpg_core.graphs.scenarios import balanced
from rdpg_core.parallel import serial_blas


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """The errors and covariances of an estimator on graphs simulated from the fitted model."""

    errors: list[Floats]
    covariances: list[Floats]

    def distances(self, scales: Floats) -> list[Floats]:
        """eᵀ Σ⁻¹ e in each graph, with each axis of the regions stretched by its scale."""
        pairs = zip(self.errors, self.covariances, strict=True)
        return [squared_distances(errors / scales, covariances) for errors, covariances in pairs]


@dataclass(frozen=True)
class EstimatedCoverage:
    share: float
    standard_error: float
    graphs: int


def calibrate(fit: Fit, level: float = 0.95, seed: int = 0) -> Fit:
    """The same positions, with covariances rescaled so that χ² regions at this level cover it.

    Graphs are simulated from the empirical Bayes fit and refitted. Each axis is stretched to
    match the errors seen there, and then all axes together to match their quantile. This assumes
    that the graph is a random dot product graph of the fit's dimension.
    """
    fit, level = require_fit(fit), check_level(level)
    rehearsal = rehearse(fit, seed)
    variances = np.einsum("iaa->ia", np.concatenate(rehearsal.covariances))
    scales = np.sqrt(np.quantile(np.concatenate(rehearsal.errors) ** 2 / variances, level, axis=0))
    scales = np.maximum(scales, 1e-3)
    reached = np.quantile(np.concatenate(rehearsal.distances(scales)), level)
    scales *= max(np.sqrt(reached / chi_square_quantile(level, fit.d)), 1e-3)

    change = scales / _scales_of(fit)
    note = (
        f"Calibrated for {100 * level:g}% regions on {len(rehearsal.errors)} graphs simulated from "
        "the fit, with probabilities limited to [0, 1]; this assumes the model. Standard errors "
        f"were multiplied by {', '.join(f'{scale:.2f}' for scale in scales)}."
    )
    return replace(
        fit,
        covariances=read_only(fit.covariances * np.outer(change, change)),
        notes=(*(old for old in fit.notes if not old.startswith("Calibrated for")), note),
        details={**fit.details, "calibration": scales, "level": level},
    )


def estimate_coverage(fit: Fit, level: float = 0.95, seed: int = 0) -> EstimatedCoverage:
    """The share of true positions that this fit's regions would hold, if the model is right."""
    limit = chi_square_quantile(level, fit.d)
    # Fresh graphs: on those that calibrated it, a fit would score its level by construction.
    rehearsal = rehearse(fit, seed, stream=1)
    shares = [np.mean(distances <= limit) for distances in rehearsal.distances(_scales_of(fit))]
    error = np.std(shares, ddof=1) / np.sqrt(len(shares))
    return EstimatedCoverage(float(np.mean(shares)), float(error), len(shares))


def rehearse(fit: Fit, seed: int, stream: int = 0) -> Rehearsal:
    rng = np.random.default_rng([check_seed(seed), stream, 1])
    learnt = estimate(fit.graph, fit.d, "eb", seed, exact=fit.options.get("exact"))
    loops = bool(fit.graph.adjacency.diagonal().any())
    result = Rehearsal([], [])
    with serial_blas:
        for _ in range(rehearsal_size(fit.graph.n_vertices)):
            truth = _plausible_truth(learnt, rng)
            with suppress(InputError):  # a tiny graph can come out empty, or of too low a rank
                again = refit(fit, numbered_graph(sample_adjacency(truth, rng, loops)))
                result.errors.append(errors_from(again, truth.positions))
                result.covariances.append(again.covariances)
    if len(result.errors) < 2:
        raise InputError(
            "Graphs simulated from this fit are too sparse to be fitted in turn. Lower d."
        )
    return result


def _plausible_truth(learnt: Fit, rng: np.random.Generator) -> Truth:
    """Positions drawn from the EB posterior, with eigenvalues cleared of the noise's share."""
    noise = rng.standard_normal(learnt.positions.shape)
    roots = np.linalg.cholesky(learnt.details["spreads"])
    drawn = learnt.positions + np.einsum("iab,ib->ia", roots, noise)
    sizes = np.abs(embed(learnt.graph, learnt.d).eigenvalues) / learnt.details["prior"].inflation
    drawn *= np.sqrt(sizes / (drawn**2).sum(axis=0))
    # Every estimate looks inside the unit ball, where no probability exceeds 1.
    drawn /= np.maximum(np.linalg.norm(drawn, axis=1, keepdims=True), 1)
    return balanced(Truth(drawn, learnt.signs))


def _scales_of(fit: Fit) -> Floats:
    return fit.details.get("calibration", np.ones(fit.d))

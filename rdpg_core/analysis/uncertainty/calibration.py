"""Calibrating regions by a parametric bootstrap, so that they reach their nominal coverage."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.analysis.alignment import Stack
from rdpg_core.analysis.uncertainty.bootstrap import fitted_truth
from rdpg_core.analysis.uncertainty.regions import (
    chi_square_quantile,
    errors_from,
    squared_distances,
)
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.errors import InputError, check_level, check_seed
from rdpg_core.estimators.costs import bootstrap_size
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.estimators.methods import estimate, refit
from rdpg_core.graphs.graph import Truth
from rdpg_core.graphs.sampling import redraw
from rdpg_core.graphs.scenarios import balanced
from rdpg_core.parallel import serial_blas

# The most regions kept from each simulated graph for each role. It is enough for a quantile.
_REGIONS_KEPT = 5000


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """An estimator's errors and covariances on graphs simulated from the fitted model.

    `errors` and `covariances` are indexed by graph and then by region. `ends` gives each region's
    role: 1 for a receiver or a vertex of the second side, and otherwise 0.
    """

    errors: Floats
    covariances: Floats
    ends: Ints

    def distances(self, scales: Floats) -> Floats:
        """Return eᵀ Σ⁻¹ e after stretching the regions by `scales`, indexed by [role, axis]."""
        return squared_distances(self.errors / scales[self.ends], self.covariances)


@dataclass(frozen=True)
class EstimatedCoverage:
    """The mean coverage over some simulated graphs, and its standard error."""

    share: float
    standard_error: float
    graphs: int


def calibrate(fit: Fit, level: float = 0.95, seed: int = 0) -> Fit:
    """Rescale a fit's covariances, so that its regions cover the truth as often as they claim.

    This is a parametric bootstrap. Graphs are simulated from the empirical Bayes fit, and fitted
    in turn. Each axis of the regions is stretched to match the errors that are seen there. Then
    all the axes are stretched together, until the right share of the regions covers. Senders and
    receivers, or the two sides, are stretched separately.

    It assumes that the graph is a random dot product graph of the fit's dimension.

    Args:
        fit: The result of `estimate`.
        level: The level at which the regions are to be right.
        seed: Seeds the simulated graphs.

    Returns:
        A new `Fit` with the same positions. Its last note says how much the regions changed.

    Raises:
        InputError: If `level` is not between 0 and 1, or the simulated graphs are too sparse.

    >>> import rdpg_core as rd
    >>> fit = rd.estimate(rd.simulate("rank_two", 100))
    >>> bool(calibrate(fit).standard_errors.mean() > fit.standard_errors.mean())
    True
    """
    fit, level = require_fit(fit), check_level(level)
    drawn = bootstrap(fit, seed)
    ends = [drawn.ends == end for end in np.unique(drawn.ends)]
    ratios = drawn.errors**2 / np.einsum("...aa->...a", drawn.covariances)
    scales = np.sqrt([np.quantile(ratios[:, end], level, axis=(0, 1)) for end in ends]).clip(1e-3)
    distances = drawn.distances(scales) / chi_square_quantile(level, fit.d)
    scales *= np.sqrt([[np.quantile(distances[:, end], level)] for end in ends]).clip(1e-3)

    change = (scales / _scales_of(fit))[_ends(fit)]
    covariances = read_only(Stack.of(fit).moments[1] * change[:, :, None] * change[:, None, :])
    n, (low, high) = len(fit.positions), (f"{s:.2f}" for s in (scales.min(), scales.max()))
    note = (
        f"Calibrated for {100 * level:g}% regions on {len(drawn.errors)} graphs simulated from "
        "the fit, with means limited to those that a link can have; this assumes the model. "
        f"Standard errors were multiplied by {low if low == high else f'{low} to {high}'}."
    )
    return replace(
        fit,
        covariances=covariances[:n],
        receiving=fit.receiving and (fit.in_positions, covariances[n:]),
        notes=(*(old for old in fit.notes if not old.startswith("Calibrated for")), note),
        details={**fit.details, "calibration": scales, "level": level},
    )


def estimate_coverage(fit: Fit, level: float = 0.95, seed: int = 0) -> EstimatedCoverage:
    """The share of true positions that this fit's regions would hold, if the model is right."""
    limit = chi_square_quantile(level, fit.d)
    # Use fresh graphs. On those that calibrated it, a fit would reach its level by construction.
    drawn = bootstrap(fit, seed, stream=1)
    weights = (np.bincount(_ends(fit)) / np.bincount(drawn.ends))[drawn.ends]
    shares = np.average(drawn.distances(_scales_of(fit)) <= limit, axis=1, weights=weights)
    error = np.std(shares, ddof=1) / np.sqrt(len(shares))
    return EstimatedCoverage(float(np.mean(shares)), float(error), len(shares))


def bootstrap(fit: Fit, seed: int, stream: int = 0) -> Bootstrap:
    """Simulate graphs from the empirical Bayes fit of the same network, and refit each as `fit`."""
    rng = np.random.default_rng([check_seed(seed), stream, 1])
    # The fit's own options are not passed on, since too small a radius would shrink the truth.
    learnt = estimate(fit.graph, fit.d, "eb", seed, start=fit.start, exact=fit.options.get("exact"))
    ends, errors, covariances = _ends(fit), [], []
    kept = np.concatenate(
        [rng.permutation(np.flatnonzero(ends == end))[:_REGIONS_KEPT] for end in (0, 1)]
    )
    with serial_blas:
        for _ in range(bootstrap_size(fit.graph.n_vertices)):
            truth = _plausible_truth(learnt, rng)
            with suppress(InputError):  # a tiny graph can come out empty, or of too low a rank
                again = refit(fit, redraw(fit.graph, truth, rng))
                errors.append(errors_from(again, truth)[kept])
                covariances.append(Stack.of(again).moments[1][kept])
    if len(errors) < 2:
        raise InputError(
            "Graphs simulated from this fit are too sparse to be fitted in turn. Lower d."
        )
    return Bootstrap(np.array(errors), np.array(covariances), ends[kept])


def _plausible_truth(learnt: Fit, rng: np.random.Generator) -> Truth:
    """Draw true positions from the EB posterior, scaled to remove the eigenvalues' noise."""

    def draw(prefix: str) -> Floats:
        centres, spreads = (learnt.details[prefix + name] for name in ("centres", "spreads"))
        noise = rng.standard_normal(centres.shape)
        drawn = centres + np.einsum("iab,ib->ia", np.linalg.cholesky(spreads), noise)
        # Pull the draws into the ball. This matters when its radius is 1, where x·x is itself a
        # probability. Any other radius leaves room for all positions.
        lengths = np.linalg.norm(drawn, axis=1, keepdims=True)
        return drawn / np.maximum(lengths / learnt.details["radius"], 1)

    receivers = draw("in_") if learnt.graph.directed else None
    return balanced(replace(fitted_truth(learnt), positions=draw(""), in_positions=receivers))


def _ends(fit: Fit) -> Ints:
    second = Stack.of(fit).second
    return np.zeros(len(fit.positions), np.int64) if second is None else second.astype(np.int64)


def _scales_of(fit: Fit) -> Floats:
    """Return the stretch that calibration has already applied, indexed by [role, axis]."""
    return fit.details.get("calibration", np.ones((_ends(fit).max() + 1, fit.d)))

"""Running one replicate, whose result depends only on the study and the replicate's number."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from rdpg_core.analysis.alignment import all_covariances, squared_error
from rdpg_core.analysis.theory.bias import principal_axes
from rdpg_core.analysis.uncertainty import regions
from rdpg_core.analysis.uncertainty.calibration import calibrate
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import estimate
from rdpg_core.graphs.graph import Graph, Truth
from rdpg_core.graphs.scenarios import sample_graph
from rdpg_core.parallel import serial_blas
from rdpg_core.studies.design import Study


@dataclass(frozen=True, eq=False)
class VariantResult:
    """The result of one variant on one graph.

    Attributes:
        sse: The sum of squared errors after alignment.
        seconds: The time of the fit.
        radius: The mean radius of the regions.
        distances: The squared Mahalanobis distance eᵀ Σ⁻¹ e of the truth from each estimate.
        block_errors: Each block's mean error, if the study measures bias.
    """

    sse: float
    seconds: float
    radius: float
    distances: Floats
    block_errors: Floats | None


@dataclass(frozen=True, eq=False)
class Replicate:
    """The outcome of each variant on one graph or, if any of them failed, the reason.

    `surplus` is the density of edges between each pair of blocks, minus its expectation.
    `summaries.bias_check` uses it as a control variate.
    """

    number: int
    outcomes: dict[str, VariantResult] = field(default_factory=dict)
    surplus: Floats | None = None
    failure: str | None = None


def run_replicate(study: Study, number: int) -> Replicate:
    """Simulate and fit one replicate. An error is recorded as its failure, and not raised."""
    try:
        with serial_blas:
            return _run(study, number)
    except Exception as error:  # one bad graph must not end a long study; the tally shows it
        return Replicate(number, failure=str(error) or type(error).__name__)


def block_averager(blocks: Ints) -> Floats:
    """The matrix that turns one row per vertex into one mean per block."""
    members = np.unique(blocks)[:, None] == blocks
    return members / members.sum(axis=1, keepdims=True)


def _run(study: Study, number: int) -> Replicate:
    truth, blocks = study.truth(number)
    rng = study.generator(number, 1)
    graph, seed = sample_graph(truth, blocks, rng), int(rng.integers(2**32))
    averager = block_averager(blocks) if study.measure_bias and blocks is not None else None
    outcomes = {}
    for variant in study.variants:
        fit = estimate(graph, study.d, variant.method, seed, **study.options(variant))
        if study.calibrated:
            fit = calibrate(fit, study.level, seed)
        outcomes[variant.label] = VariantResult(
            squared_error(fit, truth),
            fit.seconds,
            float(regions.region_radii(all_covariances(fit), study.level).mean()),
            regions.distances_from(fit, truth),
            None if averager is None else averager @ _signed_errors(fit, truth),
        )
    return Replicate(
        number, outcomes, None if averager is None else _surplus(graph, truth, averager)
    )


def _signed_errors(fit: Fit, truth: Truth) -> Floats:
    """Return the errors after matching only the columns' signs to the truth's principal axes.

    A fitted rotation would absorb some of the bias that is being measured.
    """
    axes = principal_axes(truth.positions)
    signs = np.sign((fit.positions * (truth.positions @ axes)).sum(axis=0))
    return fit.positions * signs @ axes.T - truth.positions


def _surplus(graph: Graph, truth: Truth, averager: Floats) -> Floats:
    centres = averager @ truth.positions
    surplus = averager @ (graph.adjacency @ averager.T) - centres * truth.signs @ centres.T
    return surplus[np.triu_indices(len(surplus))]

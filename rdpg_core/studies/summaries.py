"""Tables that summarise the replicates in a `Tally`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from rdpg_core.analysis.theory.bias import second_order_bias
from rdpg_core.analysis.theory.limits import has_limit, limiting_sse
from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.studies.design import Study
from rdpg_core.studies.replicate import block_averager
from rdpg_core.studies.tally import DISTANCE_BINS, Tally

FEWEST = 2  # the fewest replicates from which a standard deviation can be computed
FEWEST_FOR_BIAS = 30


def summary(tally: Tally) -> pd.DataFrame:
    """One row per variant. "± " columns are Monte Carlo standard errors."""
    _require(tally, FEWEST)
    groups = tally.replicates().groupby("estimate", sort=False)
    return pd.DataFrame(
        {
            "mean SSE": groups["SSE"].mean(),
            "± SSE": groups["SSE"].sem(),
            "spread": groups["SSE"].std(),
            "coverage": groups["coverage"].mean(),
            "± coverage": groups["coverage"].sem(),
            "region radius": groups["region radius"].mean(),
            "seconds": groups["seconds"].median(),
            "replicates": groups.size(),
            "failed": len(tally.failures),
        }
    ).reset_index()


@lru_cache(maxsize=64)
def limits(study: Study) -> dict[str, float]:
    """Return the theoretical limit of the SSE for each variant that has one at this d."""
    truth, _ = study.truth(0)
    return {
        v.label: limiting_sse(truth, v.method)
        for v in study.variants
        if has_limit(truth, study.d, v.method, study.options(v)["start"])
    }


def t_tests(tally: Tally) -> pd.DataFrame:
    """Compare each pair of variants' SSE by Welch's t-test (as in the paper) and a paired one."""
    _require(tally, FEWEST)
    errors = tally.replicates().pivot(index="replicate", columns="estimate", values="SSE")
    n, rows = len(errors), []
    for first, second in combinations(tally.covered, 2):
        a, b = errors[first], errors[second]
        gap, pooled = (a - b).mean(), a.var() + b.var()
        freedom = (n - 1) * pooled**2 / (a.var() ** 2 + b.var() ** 2) if pooled else n - 1
        p_values = _two_sided(gap, pooled / n, freedom), _two_sided(gap, (a - b).var() / n, n - 1)
        rows.append((first, second, gap, *p_values))
    return pd.DataFrame(
        rows, columns=["first", "second", "SSE difference", "p, two-sample", "p, paired"]
    )


def vertex_coverage(tally: Tally) -> pd.DataFrame:
    """Return each vertex's coverage, with a column for each variant.

    In a directed graph, the rows for receivers follow those for senders.
    """
    _require(tally, 1)
    return pd.DataFrame(tally.covered).rename_axis("vertex") / tally.succeeded


def coverage_band(tally: Tally) -> tuple[float, float]:
    """Return the range that would hold 95% of the vertices' coverages if the regions were exact."""
    low, high = scipy.stats.binom.interval(0.95, tally.succeeded, tally.study.level)
    return low / tally.succeeded, high / tally.succeeded


def quantiles(tally: Tally) -> pd.DataFrame:
    """Return the data of a Q–Q plot: quantiles of √(eᵀ Σ⁻¹ e), indexed by those of χ_d."""
    _require(tally, 1)
    levels = np.linspace(0.01, 0.99, 50)
    observed = {
        label: np.sqrt(np.interp(levels, np.cumsum(counts) / counts.sum(), DISTANCE_BINS[1:]))
        for label, counts in tally.histograms.items()
    }
    return pd.DataFrame(observed, index=scipy.stats.chi.ppf(levels, tally.study.d))


def sweep(tallies: Sequence[Tally]) -> pd.DataFrame:
    """The summaries of the studies that have enough replicates, with their n and ρ."""
    ready = [tally for tally in tallies if tally.succeeded >= FEWEST] or tallies[:1]
    return pd.concat(
        [summary(tally).assign(n=tally.study.n, rho=tally.study.rho) for tally in ready],
        ignore_index=True,
    )


def bias_check(tally: Tally) -> pd.DataFrame:
    """Return n × the bias of each block, by the formula and by simulation.

    Most of the noise in a block's mean error is linear in the surplus of edges between blocks,
    whose expectation is zero. The surplus is therefore used as a control variate: the simulated
    bias is the intercept in the regression of the errors on it.
    """
    _require(tally, FEWEST_FOR_BIAS)
    study, (truth, blocks) = tally.study, tally.study.truth(0)
    if blocks is None or not study.measure_bias:
        raise InputError("Checking the bias needs a block model, studied with measure_bias.")
    formulas, rows = second_order_bias(truth.positions), []
    design = np.column_stack([np.ones(tally.succeeded), tally.surpluses])
    for variant in study.variants:
        formula = study.n * block_averager(blocks) @ formulas[variant.method]
        errors = study.n * np.array(tally.block_errors[variant.label])
        for block, axis in np.ndindex(formula.shape):
            simulated = _intercept(design, errors[:, block, axis])
            rows.append((variant.label, block + 1, axis + 1, formula[block, axis], *simulated))
    return pd.DataFrame(
        rows, columns=["estimate", "block", "coordinate", "formula", "simulated", "±"]
    )


def _intercept(design: Floats, response: Floats) -> tuple[float, float]:
    solver = np.linalg.pinv(design)
    coefficients = solver @ response
    variance = ((response - design @ coefficients) ** 2).sum() / (len(design) - design.shape[1])
    return coefficients[0], np.sqrt(variance * solver[0] @ solver[0])


def _two_sided(gap: float, variance: float, freedom: float) -> float:
    return float(
        2 * scipy.stats.t.sf(abs(gap) / np.sqrt(variance), freedom) if variance else gap == 0
    )


def _require(tally: Tally, replicates: int) -> None:
    if tally.succeeded < replicates:
        reason = next(iter(tally.failures.values()), "Run more.")
        raise InputError(f"This needs {replicates} replicates, not {tally.succeeded}. {reason}")

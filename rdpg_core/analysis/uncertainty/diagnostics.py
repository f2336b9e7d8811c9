"""Convergence diagnostics for Markov chains."""

from __future__ import annotations

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats
from scipy.special import gamma, kv

from rdpg_core.analysis.roles import places
from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators import posterior
from rdpg_core.estimators.likelihood.problem import Problem

FEWEST_DRAWS = 20
_STORED_NUMBERS = 500_000
WORST_R_HAT = 99.0  # reported for chains that never moved, whose R-hat is 0/0


def diagnose_vertices(problem: Problem, rows: Ints, options: posterior.Options) -> pd.DataFrame:
    """Run the chains of these rows of the graph and `diagnose` them, a few at a time."""
    numbers = len(rows) * options.chains * options.draws * problem.start.shape[1]
    tables = []
    for piece in np.array_split(rows, min(numbers // _STORED_NUMBERS + 1, len(rows))):
        chains = posterior.run_chains(problem.take(places(problem, piece)), options)
        table = diagnose(chains.draws, chains.acceptance)
        tables.append(table.assign(row=piece[table["row"]]))
    return pd.concat(tables, ignore_index=True)


def diagnose(draws: Floats, acceptance: Floats) -> pd.DataFrame:
    """Return diagnostics for each vertex and coordinate of draws[vertex, chain, draw, coordinate].

    R-hat is the rank-normalised split version, which works with a single chain. ESS is the bulk
    effective sample size. Stationarity is tested on the first chain only, as in the paper.
    """
    m, _, length, d = draws.shape
    if length < FEWEST_DRAWS:
        raise InputError(f"Diagnostics need at least {FEWEST_DRAWS} draws, not {length}.")
    series = draws.transpose(0, 3, 1, 2).reshape(m * d, -1, length)
    halves = series[..., : length // 2 * 2].reshape(m * d, -1, length // 2)
    moving = (np.ptp(halves, axis=2) > 0).all(axis=1)
    r_hat, ess = np.full(m * d, WORST_R_HAT), np.ones(m * d)
    if moving.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            chains = series if series.shape[1] > 1 else halves
            r_hat[moving] = np.fmin(array_stats.rhat(chains[moving]), WORST_R_HAT)
            ess[moving] = np.fmax(array_stats.ess(series[moving]), 1)
    return pd.DataFrame(
        {
            "row": np.repeat(np.arange(m), d),
            "coordinate": np.tile(np.arange(d) + 1, m),
            "acceptance": np.repeat(acceptance.mean(axis=1), d),
            "stationarity": heidelberger_welch(series[:, 0]),
            "r_hat": r_hat,
            "ess": ess,
        }
    )


def autocorrelation(series: Floats, lags: int) -> Floats:
    """Return each row's autocorrelation at lags 0 to `lags`. For a constant row it is 1."""
    covariances = _autocovariances(series, min(lags, series.shape[1] - 1))
    moving = (np.ptp(series, axis=1) > 0)[:, None]
    return np.divide(covariances, covariances[:, :1], out=np.ones_like(covariances), where=moving)


def heidelberger_welch(series: Floats, level: float = 0.05) -> Floats:
    """The p-value of Heidelberger and Welch's (1983) stationarity test, for each row.

    While a row fails at `level`, another tenth is dropped from its start, up to half. The
    p-value is the last test's, as in R's `coda::heidel.diag`.
    """
    length = series.shape[1]
    p_values = np.zeros(len(series))
    second_half = series[:, (length - 1) // 2 :]
    failing = np.flatnonzero(np.ptp(second_half, axis=1) > 0)
    densities = np.ones(len(series))
    densities[failing] = _spectral_density_at_zero(second_half[failing])
    for dropped in np.arange(0, length / 2 - 1 + 1e-9, length / 10):
        rest = series[failing, int(np.ceil(dropped - 1e-9)) :]
        bridge = np.cumsum(rest - rest.mean(axis=1, keepdims=True), axis=1)
        statistics = (bridge**2).sum(axis=1) / (rest.shape[1] ** 2 * densities[failing])
        p_values[failing] = 1 - _cramer_von_mises_cdf(statistics)
        failing = failing[p_values[failing] <= level]
    return p_values


def _autocovariances(series: Floats, lags: int) -> Floats:
    length = series.shape[1]
    spectrum = np.fft.rfft(series - series.mean(axis=1, keepdims=True), 2 * length)
    return np.fft.irfft(np.abs(spectrum) ** 2)[:, : lags + 1] / length


def _spectral_density_at_zero(series: Floats) -> Floats:
    """Estimate each row's spectral density at frequency zero.

    It comes from the Yule–Walker autoregression with the lowest AIC, fitted by Levinson's
    recursion.
    """
    length = series.shape[1]
    highest = min(length - 2, int(10 * np.log10(length)))
    covariances = _autocovariances(series, highest)
    coefficients, variance = np.zeros((len(series), 0)), covariances[:, 0]
    criteria, densities = [], []
    for order in range(highest + 1):
        if order:
            explained = (coefficients * covariances[:, order - 1 : 0 : -1]).sum(axis=1)
            partial = ((covariances[:, order] - explained) / variance)[:, None]
            coefficients = np.hstack([coefficients - partial * coefficients[:, ::-1], partial])
            variance = variance * (1 - partial[:, 0] ** 2)
        criteria.append(length * np.log(variance) + 2 * order)
        unbiased = variance * length / (length - order - 1)
        densities.append(unbiased / (1 - coefficients.sum(axis=1)) ** 2)
    return np.array(densities)[np.argmin(criteria, axis=0), np.arange(len(series))]


def _cramer_von_mises_cdf(statistics: Floats) -> Floats:
    """The distribution function, by Anderson and Darling's (1952) series.

    Statistics are capped at 4, where the p-value is already below 1e-9.
    """
    q, k = np.clip(statistics, 1e-3, 4)[:, None], np.arange(12)
    u = (4 * k + 1) ** 2 / (16 * q)
    weights = gamma(k + 0.5) * np.sqrt(4 * k + 1) / (gamma(k + 1) * np.pi**1.5 * np.sqrt(q))
    return np.minimum((weights * np.exp(-u) * kv(0.25, u)).sum(axis=1), 1)

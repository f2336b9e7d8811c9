"""Confidence and credible regions: the ellipsoids eᵀ Σ⁻¹ e ≤ χ²_d."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtri

from rdpg_core.analysis.alignment import align
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import check_level
from rdpg_core.estimators.fit import Fit


def chi_square_quantile(level: float, d: int) -> float:
    return float(chdtri(d, 1 - check_level(level)))


def squared_distances(errors: Floats, covariances: Floats) -> Floats:
    """eᵀ Σ⁻¹ e for each vertex."""
    return np.einsum("ia,ia->i", errors, np.linalg.solve(covariances, errors[..., None])[..., 0])


def errors_from(fit: Fit, truth: Floats) -> Floats:
    """The estimate less the truth, with the truth aligned to the estimate."""
    return fit.positions - align(truth, fit.positions)


def covers(fit: Fit, truth: Floats, level: float = 0.95) -> Bools:
    """Whether each vertex's region holds its true position."""
    distances = squared_distances(errors_from(fit, truth), fit.covariances)
    return distances <= chi_square_quantile(level, fit.d)


def coverage(fit: Fit, truth: Floats, level: float = 0.95) -> float:
    return float(covers(fit, truth, level).mean())


def region_radii(covariances: Floats, level: float) -> Floats:
    """The radius of a ball with each region's volume; for d = 1, the interval's half-width."""
    d = covariances.shape[-1]
    return math.sqrt(chi_square_quantile(level, d)) * np.exp(
        np.linalg.slogdet(covariances)[1] / (2 * d)
    )


def outlines(centres: Floats, covariances: Floats, quantile: float, points: int = 41) -> Floats:
    """The boundary of each two-dimensional region, (m, points, 2)."""
    angles = np.linspace(0, 2 * np.pi, points)
    variances, axes = np.linalg.eigh(covariances)
    arms = axes * np.sqrt(quantile * np.maximum(variances, 0))[:, None, :]
    return centres[:, None] + np.column_stack([np.cos(angles), np.sin(angles)]) @ arms.mT

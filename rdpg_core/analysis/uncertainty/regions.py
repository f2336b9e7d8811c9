"""Confidence and credible regions: the ellipsoids eᵀ Σ⁻¹ e ≤ χ²_d."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtri

from rdpg_core.analysis.alignment import Stack, align, all_covariances
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import check_level
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Truth


def chi_square_quantile(level: float, d: int) -> float:
    """Return the value of eᵀ Σ⁻¹ e on the boundary of a d-dimensional region at this level."""
    return float(chdtri(d, 1 - check_level(level)))


def squared_distances(errors: Floats, covariances: Floats) -> Floats:
    """eᵀ Σ⁻¹ e for each vertex."""
    return np.einsum(
        "...a,...a->...", errors, np.linalg.solve(covariances, errors[..., None])[..., 0]
    )


def errors_from(fit: Fit, truth: Truth | Floats) -> Floats:
    """Return the estimate minus the truth, after aligning the truth to the estimate.

    Given a `Truth` of a directed graph, the rows for receivers follow those for senders. Given an
    array, it is rotated onto `fit.positions` alone.
    """
    if not isinstance(truth, Truth):
        return fit.positions - align(truth, fit.positions)
    estimate = Stack.of(fit)
    return estimate.positions - Stack.of(truth).aligned_to(estimate).positions


def distances_from(fit: Fit, truth: Truth | Floats) -> Floats:
    """Return the squared Mahalanobis distance eᵀ Σ⁻¹ e of each error from `errors_from`."""
    errors = errors_from(fit, truth)
    return squared_distances(errors, all_covariances(fit)[: len(errors)])


def covers(fit: Fit, truth: Truth | Floats, level: float = 0.95) -> Bools:
    """Whether each region holds its true position."""
    return distances_from(fit, truth) <= chi_square_quantile(level, fit.d)


def coverage(fit: Fit, truth: Truth | Floats, level: float = 0.95) -> float:
    """Return the share of the regions that contain their true position."""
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

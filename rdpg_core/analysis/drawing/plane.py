"""Choosing the two-dimensional projection that best shows positions in more dimensions."""

from __future__ import annotations

import numpy as np
import scipy

from rdpg_core.arrays import Floats, unit_rows
from rdpg_core.parallel import serial_blas

_SAMPLE, _STEPS = 300, 60
_NEIGHBOURS = 0.05  # the share of the sample that counts as a point's neighbours


def best_plane(positions: Floats) -> Floats:
    """Return two orthonormal axes, (d, 2), that keep vertices of similar direction together.

    This is t-SNE (van der Maaten and Hinton 2008) restricted to linear projections, so that a
    region is still an ellipse and no distance is stretched. It uses no labels and no clusters.

    >>> best_plane(np.eye(4).repeat(10, axis=0)).shape
    (4, 2)
    """
    lengths = np.linalg.norm(positions, axis=1)
    rows = np.flatnonzero(lengths > 1e-6 * lengths.max())
    rows = np.random.default_rng(0).permutation(rows)[:_SAMPLE]
    if len(rows) <= positions.shape[1]:
        return np.eye(positions.shape[1], 2)
    points = unit_rows(positions[rows])
    with serial_blas:
        start = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][:2].T
        arguments = points, _affinities(points)
        best = scipy.optimize.minimize(
            _loss, 3 * start.ravel(), arguments, "L-BFGS-B", jac=True, options={"maxiter": _STEPS}
        )
        left, _, right = np.linalg.svd(best.x.reshape(-1, 2), full_matrices=False)
    return left @ right


def _affinities(points: Floats) -> Floats:
    nearest = np.argsort(scipy.spatial.distance.cdist(points, points), axis=1, kind="stable")
    near = np.zeros(nearest.shape)
    np.put_along_axis(near, nearest[:, : 2 + int(_NEIGHBOURS * len(points))], 1, axis=1)
    np.fill_diagonal(near, 0)
    return (near + near.T) / (2 * near.sum())


def _loss(axes: Floats, points: Floats, affinities: Floats) -> tuple[float, Floats]:
    """Return the Kullback–Leibler divergence, up to a constant, and its gradient."""
    projected = points @ axes.reshape(-1, 2)
    closeness = 1 / (1 + scipy.spatial.distance.cdist(projected, projected, "sqeuclidean"))
    attraction = -np.vdot(affinities, np.log(closeness))
    np.fill_diagonal(closeness, 0)
    forces = (affinities - closeness / closeness.sum()) * closeness
    slopes = 4 * (forces.sum(axis=1)[:, None] * projected - forces @ projected)
    return float(attraction + np.log(closeness.sum())), (points.T @ slopes).ravel()

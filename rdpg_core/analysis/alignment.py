"""Rotating one cloud of positions onto another, since only dot products are identified."""

from __future__ import annotations

import numpy as np

from rdpg_core.arrays import Floats


def rotation(source: Floats, target: Floats) -> Floats:
    """The orthogonal Procrustes matrix W that brings `source @ W` closest to `target`.

    If the dimensions differ, W has orthonormal rows or columns, whichever are fewer.
    """
    left, _, right = np.linalg.svd(source.T @ target, full_matrices=False)
    return left @ right


def align(source: Floats, target: Floats) -> Floats:
    """`source`, rotated into the frame of `target`."""
    return source @ rotation(source, target)


def rotated(positions: Floats, covariances: Floats, turn: Floats) -> tuple[Floats, Floats]:
    """Positions and their covariances, after a rotation."""
    return positions @ turn, turn.T @ covariances @ turn


def squared_error(positions: Floats, truth: Floats) -> float:
    """The sum of squared errors (SSE) after alignment. Missing dimensions count as zeros.

    >>> round(squared_error(np.array([[0.0, 1.0], [0.0, 2.0]]), np.array([[1.0], [2.0]])), 12)
    0.0
    """
    narrow, wide = sorted((positions, truth), key=lambda cloud: cloud.shape[1])
    return float(((align(narrow, wide) - wide) ** 2).sum())


def plane_rotation(degrees: float) -> Floats:
    """The matrix W for which `positions @ W` turns two-dimensional positions anticlockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])

"""Aligning one set of positions with another.

The model identifies only dot products, so positions must be aligned before they are compared.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import balancing
from rdpg_core.graphs.graph import Truth


@dataclass(frozen=True, eq=False)
class Stack:
    """All the positions of a fit or a truth, in one array.

    In a directed graph, the rows for receivers follow those for senders. `second` marks the
    receivers, or the second side of a two-mode graph. Otherwise it is None.
    """

    positions: Floats
    covariances: Floats | None = None
    second: Bools | None = None

    @classmethod
    def of(cls, source: Fit | Truth | Floats) -> Stack:
        if isinstance(source, Fit):
            covariances, sides = all_covariances(source), source.graph.sides
            receivers = source.in_positions if source.graph.directed else None
        elif isinstance(source, Truth):
            covariances, sides, receivers = None, source.sides, source.in_positions
        else:
            return cls(source)
        if receivers is None:
            return cls(source.positions, covariances, None if sides is None else sides == 1)
        second = np.repeat([False, True], len(receivers))
        return cls(np.vstack([source.positions, receivers]), covariances, second)

    @property
    def moments(self) -> tuple[Floats, Floats]:
        """The positions and their covariances, which are zero for true positions."""
        m, d = self.positions.shape
        return self.positions, np.zeros((m, d, d)) if self.covariances is None else self.covariances

    def take(self, rows: Ints | Bools | slice) -> Stack:
        covariances = None if self.covariances is None else self.covariances[rows]
        second = None if self.second is None else self.second[rows]
        return Stack(self.positions[rows], covariances, second)

    def maps_onto(self, target: Stack) -> tuple[Floats, Floats]:
        """Return the linear maps that take the first and the `second` rows into the target's frame.

        In an undirected graph both are the same rotation. Otherwise they are W and W⁻ᵀ for some
        invertible W, which preserves the dot products. To find W, each stack is stretched until its
        two parts have equal second moments, and then one is rotated onto the other.
        """
        own, other = self._balancing(), target._balancing()
        own_inverse, other_inverse = (np.linalg.inv(T).astype(float) for T in (own, other))
        turn = rotation(self._moved(own, own_inverse), target._moved(other, other_inverse))
        return own @ turn @ other_inverse, own_inverse @ turn @ other

    def mapped(self, first: Floats, second: Floats) -> Stack:
        """Apply one linear map to the first rows and another to the `second` rows."""
        covariances = self.covariances
        if covariances is not None:
            covariances = first.T @ covariances @ first
            if self.second is not None and self.covariances is not None:
                covariances[self.second] = second.T @ self.covariances[self.second] @ second
        return Stack(self._moved(first, second), covariances, self.second)

    def aligned_to(self, target: Stack) -> Stack:
        return self.mapped(*self.maps_onto(target))

    def _moved(self, first: Floats, second: Floats) -> Floats:
        positions = self.positions @ first
        if self.second is not None:
            positions[self.second] = self.positions[self.second] @ second
        return positions

    def _balancing(self) -> Floats:
        X, identity = self.positions, np.eye(self.positions.shape[1])
        if self.second is None or not X.any():
            return identity
        # The extra rows keep the stretch finite along an axis that one part lacks.
        ridge = 1e-6 * np.linalg.norm(X) * identity
        return balancing(*(np.vstack([X[part], ridge]) for part in (~self.second, self.second)))


def all_covariances(fit: Fit) -> Floats:
    """Return a fit's covariances in the order of the rows of its `Stack`."""
    if fit.graph.directed:
        return np.concatenate([fit.covariances, fit.in_covariances])
    return fit.covariances


def rotation(source: Floats, target: Floats) -> Floats:
    """The orthogonal Procrustes matrix W that brings `source @ W` closest to `target`.

    If the dimensions differ, W has orthonormal rows or columns, whichever are fewer.
    """
    left, _, right = np.linalg.svd(source.T @ target, full_matrices=False)
    return left @ right


def align(source: Floats, target: Floats) -> Floats:
    """`source`, rotated into the frame of `target`."""
    return source @ rotation(source, target)


def squared_error(positions: Fit | Floats, truth: Fit | Truth | Floats) -> float:
    """The sum of squared errors (SSE) after alignment. Missing dimensions count as zeros.

    Given a fit and a truth, it covers senders and receivers, or both sides. Arrays are rotated.

    >>> round(squared_error(np.array([[0.0, 1.0], [0.0, 2.0]]), np.array([[1.0], [2.0]])), 12)
    0.0
    """
    stacks = (replace(Stack.of(cloud), covariances=None) for cloud in (positions, truth))
    narrow, wide = sorted(stacks, key=lambda stack: stack.positions.shape[1])
    return float(((narrow.aligned_to(wide).positions - wide.positions) ** 2).sum())


def plane_rotation(degrees: float) -> Floats:
    """The matrix W for which `positions @ W` turns two-dimensional positions anticlockwise."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, sin], [-sin, cos]])

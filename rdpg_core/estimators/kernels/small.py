"""Linear algebra on d-vectors and d × d matrices, too small to be worth a call to LAPACK."""

from __future__ import annotations

import math

from rdpg_core.arrays import Floats
from rdpg_core.estimators.kernels import kernel


@kernel
def dot(x: Floats, y: Floats) -> float:
    total = 0.0
    for a in range(len(x)):
        total += x[a] * y[a]
    return total


@kernel
def copy(source: Floats, target: Floats) -> None:
    for a in range(len(source)):
        target[a] = source[a]


@kernel
def cholesky(matrix: Floats, shift: float, lower: Floats) -> None:
    """Factor `matrix + shift·I = L Lᵀ`, writing the lower triangle of L."""
    for a in range(len(matrix)):
        for b in range(a + 1):
            rest = matrix[a, b]
            for c in range(b):
                rest -= lower[a, c] * lower[b, c]
            if a == b:
                # The matrices are positive definite; the bound only absorbs rounding.
                lower[a, a] = math.sqrt(max(rest + shift, 1e-14 * abs(matrix[a, a]) + 1e-100))
            else:
                lower[a, b] = rest / lower[b, b]


@kernel
def solve_lower(lower: Floats, x: Floats) -> None:
    """Replace x by L⁻¹x."""
    for a in range(len(x)):
        for b in range(a):
            x[a] -= lower[a, b] * x[b]
        x[a] /= lower[a, a]


@kernel
def solve_upper(lower: Floats, x: Floats) -> None:
    """Replace x by L⁻ᵀx."""
    for a in range(len(x) - 1, -1, -1):
        for b in range(a + 1, len(x)):
            x[a] -= lower[b, a] * x[b]
        x[a] /= lower[a, a]


@kernel
def pull_into_ball(x: Floats, radius: float) -> None:
    """Shorten x to `radius` if it is longer."""
    length = math.sqrt(dot(x, x))
    if length > radius:
        for a in range(len(x)):
            x[a] *= radius / length

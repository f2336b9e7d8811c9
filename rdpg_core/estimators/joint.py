"""The joint maximum likelihood estimate (MLE), for small graphs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators.constants import MAX_JOINT_UNKNOWNS
from rdpg_core.estimators.likelihood.logarithm import continued_log, continued_log_slope
from rdpg_core.estimators.likelihood.problem import Problem, Solution

_BARRIERS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6)  # lowered in turn; see `solve`


@dataclass(frozen=True)
class Options:
    """The joint MLE has no options."""


def solve(problem: Problem, options: Options) -> Solution:
    """Return a local maximiser of the exact joint likelihood, starting from the ASE.

    Every probability must stay in [0, 1]. Moving each A_ij a little towards ½ adds a logarithmic
    barrier that enforces this. The barrier is lowered in steps, and each solution is the starting
    point of the next.
    """
    n, d = problem.start.shape
    if not (problem.symmetric and problem.noise.binary):
        raise InputError(
            "The joint MLE is for the paper's undirected 0/1 graphs. Use the MSLE, or flatten the "
            "graph."
        )
    if n * d > MAX_JOINT_UNKNOWNS:
        raise InputError(
            f"The joint MLE is for small graphs: vertices × d may be at most {MAX_JOINT_UNKNOWNS}, "
            f"and here it is {n * d:,}. Use the MSLE, which has the same limiting distribution."
        )
    adjacency, signs = problem.links.toarray(), problem.signs
    flat = problem.start.ravel()
    for barrier in _BARRIERS:
        softened = barrier + (1 - 2 * barrier) * adjacency
        result = scipy.optimize.minimize(
            _loss,
            flat,
            args=(softened, signs, barrier / 10),
            jac=True,
            hess=_hessian,
            method="trust-exact",
            options={"gtol": 1e-4, "maxiter": 200},
        )
        flat = result.x
    positions = flat.reshape(n, d)
    notes = []
    if np.abs(result.jac).max() > 1e-2:
        notes.append("The optimiser stopped before it converged: the maximum is on the boundary.")
    return Solution(positions, problem.inverse_information(positions), tuple(notes))


def _loss(flat: Floats, A: Floats, signs: Floats, threshold: float) -> tuple[float, Floats]:
    """Return the negative log-likelihood over the pairs i ≤ j, and its gradient."""
    X = flat.reshape(len(A), -1)
    P = X * signs @ X.T
    terms = A * continued_log(P, threshold) + (1 - A) * continued_log(1 - P, threshold)
    gradient = _doubled_diagonal(_slopes(A, P, threshold)) @ X * signs
    return -_doubled_diagonal(terms).sum() / 2, -gradient.ravel()


def _hessian(flat: Floats, A: Floats, signs: Floats, threshold: float) -> Floats:
    X = flat.reshape(len(A), -1)
    Y, vertices = X * signs, np.arange(len(A))
    P = X @ Y.T
    W = _doubled_diagonal(
        A / np.maximum(P, threshold) ** 2 + (1 - A) / np.maximum(1 - P, threshold) ** 2
    )
    blocks = np.einsum("ij,ja,ib->iajb", W, Y, Y, order="C")
    blocks[vertices, :, vertices] += np.einsum("ij,ja,jb->iab", W, Y, Y)
    slopes = np.kron(_doubled_diagonal(_slopes(A, P, threshold)), np.diag(signs))
    return blocks.reshape(slopes.shape) - slopes


def _slopes(A: Floats, P: Floats, threshold: float) -> Floats:
    return A * continued_log_slope(P, threshold) - (1 - A) * continued_log_slope(1 - P, threshold)


def _doubled_diagonal(matrix: Floats) -> Floats:
    """Double the diagonal, so that a loop counts twice, as every other pair does in the matrix."""
    return matrix + np.diag(np.diag(matrix))

"""The maximum surrogate likelihood estimate (MSLE), by Newton's method or the paper's SGD."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_flag, check_integer, check_number
from rdpg_core.estimators.adjustment import adjusted
from rdpg_core.estimators.kernels import descent, newton
from rdpg_core.estimators.kernels.objective import Surrogate
from rdpg_core.estimators.likelihood.ball import check_radius
from rdpg_core.estimators.likelihood.problem import Problem, Solution
from rdpg_core.estimators.likelihood.surrogate import (
    build_surrogate,
    frozen_weights,
    quadratic_variance,
    terms,
)
from rdpg_core.estimators.sharing import shared
from rdpg_core.parallel import run_blocks, run_tiles
from rdpg_core.wording import count

_SGD_ROWS = 8  # SGD takes this many vertices at a time, since each holds a weight for every pair


@dataclass(frozen=True)
class Options:
    """The options of the MSLE.

    Attributes:
        solver: "newton", or "sgd" for the paper's Algorithm 1. Only SGD uses the options after
            `radius`.
        radius: The estimate is confined to the ball ‖x‖ ≤ radius. None means `ball.default_radius`.
        a0, b0, epsilon: The step size is a0 (b0 + Σ‖past gradients‖²)^−(ε + ½).
        batch_size: The number of pairs in each step. With n or more, the gradient is exact.
        step_halving: Whether a step that would leave the ball is halved before it is projected back
            onto the ball.
        max_epochs: The most passes over a vertex's pairs.
        tolerance: A vertex stops once it is within this many standard errors of the maximiser.
    """

    solver: str = "newton"
    radius: float | None = None
    a0: float = 0.3
    b0: float = 3.0
    epsilon: float = 0.5
    batch_size: int = 500
    step_halving: bool = True
    max_epochs: int = 5000
    tolerance: float = 0.05

    def __post_init__(self) -> None:
        check_choice("solver", self.solver, ("newton", "sgd"))
        check_radius(self.radius)
        check_number("a0", self.a0, 0, 1e6)
        check_number("b0", self.b0, 1e-12)
        check_number("epsilon", self.epsilon, 0, 0.5)
        check_integer("batch_size", self.batch_size, 1)
        check_flag("step_halving", self.step_halving)
        check_integer("max_epochs", self.max_epochs, 1)
        check_number("tolerance", self.tolerance, 0)


class SolverResult(NamedTuple):
    """A solver's result for each vertex. `paths` holds the first iterates, if any were kept."""

    positions: Floats
    steps: Ints
    converged: Bools
    paths: Floats


def solve(problem: Problem, options: Options) -> Solution:
    """Return the MSLE of each vertex, with the inverse Fisher information as its covariance."""
    result, radius = climb(problem, options), options.radius or problem.radius
    on_boundary = np.linalg.norm(result.positions, axis=1) >= radius * (1 - 1e-9)
    notes = []
    if on_boundary.any():
        notes.append(
            f"The estimate is on the boundary ‖x‖ = {radius:.3g} for "
            f"{count(int(on_boundary.sum()), 'vertex')}, where normal regions are unreliable."
        )
    if not result.converged.all():
        note = f"{count(int((~result.converged).sum()), 'vertex')} did not converge."
        if options.solver == "sgd":
            note += " Step-halving stalls at the boundary; Newton's method does not."
        notes.append(note)
    positions = result.positions.copy()  # copied, since the Bayes estimate shares this result
    converged, steps = result.converged.copy(), result.steps.copy()
    details = {"on_boundary": on_boundary, "converged": converged, "steps": steps}
    covariances = adjusted(problem, problem.inverse_information(positions))
    return Solution(positions, covariances, tuple(notes), details)


def climb(problem: Problem, options: Options, keep: int = 0) -> SolverResult:
    """Run the chosen solver from the initial embedding, keeping up to `keep` iterates a vertex."""
    if options.solver == "sgd":
        return _by_descent(problem.with_exact_sums(), options, keep)
    if options.radius is None and not keep:
        return default_maximum(problem, build_surrogate(problem))
    radius = options.radius or problem.radius
    return by_newton(build_surrogate(problem), problem.start, radius, keep)


@shared
def default_maximum(problem: Problem, model: Surrogate) -> SolverResult:
    """Maximise with the default options. The result is shared, as Bayes needs the same modes."""
    return by_newton(model, problem.start, problem.radius)


def by_newton(model: Surrogate, start: Floats, radius: float, keep: int = 0) -> SolverResult:
    """Maximise each vertex's surrogate over the ball by Newton's method."""
    m, d = start.shape
    positions, steps, paths = start.copy(), np.zeros(m, np.int64), np.zeros((m, keep, d))
    arguments = model, float(radius), positions, steps, paths
    run_blocks(newton.maximise, m, *arguments, work=5 * terms(model))
    return SolverResult(positions, steps, steps < newton.MAX_STEPS, paths)


def _by_descent(problem: Problem, options: Options, keep: int) -> SolverResult:
    """Maximise each vertex's surrogate by the paper's stochastic gradient algorithm."""
    if not problem.noise.binary:
        raise InputError(
            "The paper's SGD is for 0/1 links. With weights the surrogate is a quadratic, which "
            'one step of Newton solves: use solver="newton".'
        )
    m, d = problem.start.shape
    schedule = descent.Schedule(
        a0=float(options.a0),
        b0=float(options.b0),
        epsilon=float(options.epsilon),
        batch_size=int(min(options.batch_size, problem.points.shape[1])),
        step_halving=bool(options.step_halving),
        max_epochs=int(options.max_epochs),
        tolerance=float(options.tolerance),
        radius=float(options.radius or problem.radius),
    )
    result = SolverResult(
        problem.start.copy(), np.zeros(m, np.int64), np.zeros(m, bool), np.zeros((m, keep, d))
    )
    model, states = build_surrogate(problem), problem.random_states()

    def ascend(tile: slice) -> None:
        weights = problem.pair_weights(quadratic_variance(problem), tile)
        frozen = frozen_weights(problem, tile)
        descent.ascend(tile.start, weights, frozen, model, schedule, states, *result)

    run_tiles(ascend, m, _SGD_ROWS, work=50 * m * problem.links.shape[1])
    return result

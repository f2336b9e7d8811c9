"""One vertex's three log-likelihoods, along a line or over a plane."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from rdpg_core.analysis.alignment import rotation
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators import logarithm, maximum, one_step
from rdpg_core.estimators.landmarks import centroids
from rdpg_core.estimators.problem import Problem
from rdpg_core.estimators.surrogate import frozen_weights, quadratic_variance
from rdpg_core.graphs.graph import Graph

EXACT_UP_TO = 3000  # vertices; above that, curves are drawn from the centres of cells
ORACLE, PLUG_IN, SURROGATE, ONE_STEP = "Oracle", "Plug-in Bernoulli", "Surrogate", "One-step"
_REACH = 4.0  # standard errors that a plot shows around the maximisers

Function = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Curve:
    """A log-likelihood, which maps rows of positions to values, and its maximiser."""

    label: str
    function: Function
    maximiser: Floats


@dataclass(frozen=True, eq=False)
class VertexLikelihoods:
    """The exact likelihood (the oracle, or the plug-in standing in), and its two approximations."""

    exact: Curve
    surrogate: Curve
    one_step: Curve
    start: Floats
    truth: Floats | None
    standard_errors: Floats

    @property
    def curves(self) -> tuple[Curve, Curve, Curve]:
        return self.exact, self.surrogate, self.one_step

    def gap(self, curve: Curve) -> float:
        """The distance from a curve's maximiser to the exact likelihood's."""
        return float(np.linalg.norm(curve.maximiser - self.exact.maximiser))

    def remaining(self, path: Floats) -> Floats:
        """How far each iterate is from the MSLE, in standard errors."""
        return np.linalg.norm((path - self.surrogate.maximiser) / self.standard_errors, axis=1)

    def grid(self, axis: int, size: int, around: Floats | None = None) -> Floats:
        """Values of one coordinate that span all three maximisers, or else these points."""
        peaks = np.array([curve.maximiser[axis] for curve in self.curves])
        margin = _REACH * self.standard_errors[axis]
        if around is not None:
            peaks = around[:, axis]
            margin = (0.02 + 0.6 * self.remaining(around).max()) * self.standard_errors[axis]
        return np.linspace(min(peaks) - margin, max(peaks) + margin, size)

    def section(self, curve: Curve, grids: dict[int, Floats]) -> Floats:
        """The curve over these coordinates' grids, with the others held at the MSLE."""
        mesh = np.meshgrid(*grids.values())
        points = np.tile(self.surrogate.maximiser, (mesh[0].size, 1))
        points[:, list(grids)] = np.column_stack([values.ravel() for values in mesh])
        return curve.function(points).reshape(mesh[0].shape)

    def peak(self, curve: Curve, axis: int) -> float:
        """Where the curve is highest along one coordinate; for d = 1, its maximiser."""
        if len(self.start) == 1:
            return float(curve.maximiser[0])
        best = minimize_scalar(
            lambda t: -self.section(curve, {axis: np.array([t])})[0], bounds=self.grid(axis, 2)
        )
        return float(best.x)


def vertex_likelihoods(
    graph: Graph, problem: Problem, row: int, axes: tuple[int, int] = (0, 1)
) -> VertexLikelihoods:
    """The oracle needs true positions of the fit's dimension. Otherwise the ASE stands in.

    For d > 2 it is maximised over the plane of `axes` through the MSLE, which is what is drawn.
    """
    single = problem.take(np.array([row]))
    start, neighbours, Y = single.start[0], single.links.indices, problem.columns.positions
    msle = maximum.solve(single, maximum.Options())
    errors = np.sqrt(np.diag(msle.covariances[0]))

    pulls, grams = single.normal_equations(quadratic_variance(problem))
    frozen, adjacent = frozen_weights(single)[0], single.links.toarray()[0]
    rest = _summed(lambda s: logarithm.continued_log(1 - s), Y[(frozen == 0) & (adjacent == 0)])
    linear = pulls[0] + np.where(frozen, frozen * adjacent, 1) @ Y
    surrogate = _quadratic(linear, grams[0] + (Y.T * frozen) @ Y, rest)
    pulls, grams = single.normal_equations(problem.noise.variance)
    quadratic = _quadratic(pulls[0], grams[0])
    label, truth = PLUG_IN, None
    if graph.truth is not None and graph.truth.positions.shape == problem.start.shape:
        turn = rotation(graph.truth.positions, problem.start)
        label, truth = ORACLE, graph.truth.positions[row] @ turn
        Y = graph.truth.positions * graph.truth.signs @ turn
    exact = _bernoulli(Y, neighbours, problem.floors(row))
    free = np.isin(np.arange(len(start)), axes)
    return VertexLikelihoods(
        Curve(label, exact, _maximise(exact, msle.positions[0], errors * free, problem.radius)),
        Curve(SURROGATE, surrogate, msle.positions[0]),
        Curve(ONE_STEP, quadratic, one_step.solve(single, one_step.Options()).positions[0]),
        start,
        truth,
        errors,
    )


def solver_path(problem: Problem, row: int, options: maximum.Options, keep: int = 400) -> Floats:
    """One vertex's first iterates under a solver, followed by its last."""
    result = maximum.climb(problem.take(np.array([row])), options, keep)
    iterates = result.paths[0, : result.steps[0]]
    return iterates if result.steps[0] > keep else np.vstack([iterates, result.positions])


def _quadratic(linear: Floats, curvature: Floats, rest: Function | None = None) -> Function:
    def function(rows: Floats) -> Floats:
        values = np.einsum("ia,ia->i", linear - rows @ curvature / 2, rows)
        return values + rest(rows) if rest else values

    return function


def _bernoulli(others: Floats, neighbours: Ints, floors: Floats) -> Function:
    """The exact log-likelihood, kept finite outside (0, 1) by continuing each logarithm.

    No outcome is more than certain, or a sparse row would gain without end from negative s.
    """
    log, linked = logarithm.continued_log, others[neighbours].T
    apart = _summed(lambda s: np.minimum(log(1 - s), 0), np.delete(others, neighbours, axis=0))
    floors = np.minimum(floors[neighbours], 0.5)
    return lambda rows: apart(rows) + np.minimum(log(rows @ linked, floors), 0).sum(axis=1)


def _summed(term: Function, others: Floats) -> Function:
    points, counts = centroids(others, EXACT_UP_TO)

    def function(rows: Floats) -> Floats:
        # A few rows at a time keep the temporaries in cache.
        pieces = np.array_split(rows, -(-len(rows) // 16))
        return np.concatenate([term(piece @ points.T) @ counts for piece in pieces])

    return function


def _maximise(function: Function, start: Floats, scale: Floats, radius: float) -> Floats:
    """Over the ball, in steps of `scale`, which is 0 for a coordinate that stays."""
    best = minimize(
        lambda z: -function((start + scale * z)[None])[0],
        np.zeros(len(start)),
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda z: radius**2 - ((start + scale * z) ** 2).sum()},
        options={"ftol": 1e-10},
    )
    return start + scale * best.x

"""One vertex's exact, surrogate and one-step log-likelihoods, as functions of its position."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from rdpg_core.analysis.alignment import Stack, rotation
from rdpg_core.analysis.roles import places
from rdpg_core.arrays import Bools, Floats
from rdpg_core.estimators import maximum, one_step
from rdpg_core.estimators.likelihood.landmarks import centroids
from rdpg_core.estimators.likelihood.logarithm import continued_log
from rdpg_core.estimators.likelihood.noise import BERNOULLI, COUNTS, REAL
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.likelihood.surrogate import frozen_weights, quadratic_variance
from rdpg_core.graphs.graph import Graph

# Above this many vertices, a curve sums over the centroids of cells instead of over vertices.
EXACT_UP_TO = 3000
ORACLE, PLUG_IN, SURROGATE, ONE_STEP = "Oracle", "Plug-in Bernoulli", "Surrogate", "One-step"
QUASI = "Quasi-likelihood"
_LAWS = {BERNOULLI.name: "Bernoulli", COUNTS.name: "Poisson", REAL.name: "normal"}
_FAR = 3.0  # two maximisers are far apart if they differ by this many standard errors
_REACH = 4.0  # standard errors that a plot shows around the maximisers

Axes = tuple[int, int]
Function = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Curve:
    """A log-likelihood, which maps rows of positions to values, and its maximiser."""

    label: str
    function: Function
    maximiser: Floats


@dataclass(frozen=True, eq=False)
class VertexLikelihoods:
    """One vertex's exact log-likelihood, with the surrogate and the one-step approximation to it.

    Attributes:
        exact: The oracle likelihood, which uses the other vertices' true positions. Without those
            it is the plug-in likelihood, which uses their initial embedding.
        surrogate, one_step: The two approximations.
        start: The vertex's initial embedding.
        truth: Its true position, if that is known.
        standard_errors: Those of the MSLE.
        widths: The standard errors that the curvature implies. They equal the MSLE's unless the
            floor binds.
        on_boundary: Whether the MSLE is on the boundary of the ball, so that the surrogate peaks
            outside it.
        binary: Whether links are 0/1. For weights, both approximations are the same parabola, the
            quasi-likelihood.
    """

    exact: Curve
    surrogate: Curve
    one_step: Curve
    start: Floats
    truth: Floats | None
    standard_errors: Floats
    widths: Floats
    on_boundary: bool
    binary: bool = True

    @property
    def curves(self) -> tuple[Curve, ...]:
        if self.binary:
            return self.exact, self.surrogate, self.one_step
        return self.exact, self.surrogate

    @property
    def far_apart(self) -> bool:
        """Whether the exact likelihood peaks far from the MSLE, as a nearly flat one can."""
        gap = (self.exact.maximiser - self.surrogate.maximiser) / self.widths
        return bool(np.linalg.norm(gap) > _FAR)

    @property
    def adjusted(self) -> bool:
        """Whether the standard errors visibly differ from the curves' widths."""
        return not np.allclose(self.standard_errors, self.widths, rtol=0.1, atol=0)

    def gap(self, curve: Curve) -> float:
        """The distance from a curve's maximiser to the exact likelihood's."""
        return float(np.linalg.norm(curve.maximiser - self.exact.maximiser))

    def remaining(self, path: Floats) -> Floats:
        """How far each iterate is from the MSLE, in standard errors."""
        return np.linalg.norm((path - self.surrogate.maximiser) / self.standard_errors, axis=1)

    def grid(self, axis: int, size: int, around: Floats | None = None) -> Floats:
        """Return values of one coordinate that span all the maximisers, or the points `around`."""
        peaks = np.array([curve.maximiser[axis] for curve in self.curves])
        margin = _REACH * self.widths[axis]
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

    def relative_to_peak(self, curve: Curve, axis: int, grid: Floats) -> Floats:
        """The curve along one coordinate, less its highest value there."""
        top = self.section(curve, {axis: np.array([self.peak(curve, axis)])})[0]
        return self.section(curve, {axis: grid}) - top

    def peak(self, curve: Curve, axis: int) -> float:
        """Where the curve is highest along one coordinate; for d = 1, its maximiser."""
        if len(self.start) == 1:
            return float(curve.maximiser[0])
        best = scipy.optimize.minimize_scalar(
            lambda t: -self.section(curve, {axis: np.array([t])})[0], bounds=self.grid(axis, 2)
        )
        return float(best.x)


def vertex_likelihoods(
    graph: Graph,
    problem: Problem,
    row: int,
    axes: Axes = (0, 1),
    receiving: bool = False,
) -> VertexLikelihoods:
    """Return the log-likelihoods of one vertex.

    The exact one is the oracle's if the graph has true positions of the fit's dimension, and
    otherwise the plug-in. For d > 2 it is maximised only over the plane that is drawn.

    Args:
        graph: The graph.
        problem: The problem that contains the vertex.
        row: The vertex's row in the graph.
        axes: The two coordinates that span the plane, which passes through the MSLE.
        receiving: Whether the problem is that of a directed graph's receivers.
    """
    single = problem.take(places(problem, [row]))
    msle = maximum.solve(single, maximum.Options())
    mode, errors = msle.positions[0], np.sqrt(np.diag(msle.covariances[0]))
    own, others = true_positions(graph, problem, receiving)
    exact, surrogate, quadratic = log_likelihoods(single, others, EXACT_UP_TO)
    free = np.isin(np.arange(len(mode)), axes)
    label = f"Plug-in {_LAWS[problem.noise.name]}" if own is None else ORACLE
    return VertexLikelihoods(
        Curve(label, exact, _maximise(exact, mode, errors * free, problem.radius)),
        Curve(SURROGATE if problem.noise.binary else QUASI, surrogate, mode),
        Curve(ONE_STEP, quadratic, one_step.solve(single, one_step.Options()).positions[0]),
        single.start[0],
        None if own is None else own[places(problem, [row])[0]],
        errors,
        np.sqrt(np.diag(single.inverse_information(msle.positions)[0])),
        bool(msle.details["on_boundary"][0]),
        problem.noise.binary,
    )


def solver_path(problem: Problem, row: int, options: maximum.Options, keep: int = 400) -> Floats:
    """One vertex's first iterates under a solver, followed by its last."""
    result = maximum.climb(problem.take(places(problem, [row])), options, keep)
    iterates = result.paths[0, : result.steps[0]]
    return iterates if result.steps[0] > keep else np.vstack([iterates, result.positions])


def true_positions(graph: Graph, problem: Problem, receiving: bool) -> tuple[Floats | None, Floats]:
    """Return the true positions of the problem's rows and columns, aligned to its frame.

    If they are unknown, return None and the columns' initial embedding.
    """
    truth, X, Y = graph.truth, problem.start, problem.columns.positions
    if truth is None or len(truth.signs) != X.shape[1]:
        return None, Y
    if problem.symmetric:
        turn = rotation(truth.positions, X)
        return truth.positions @ turn, truth.positions * truth.signs @ turn
    offset = graph.n_vertices if receiving else 0  # a `Stack` has the receivers after the senders
    known, own = Stack.of(truth).positions, problem.numbers + offset
    second = np.arange(len(known)) >= len(X)
    ordered = Stack(np.vstack([known[own], np.delete(known, own, axis=0)]), second=second)
    aligned = ordered.aligned_to(Stack(np.vstack([X, Y]), second=second)).positions
    return aligned[~second], aligned[second]


def log_likelihoods(
    single: Problem, others: Floats, most: int
) -> tuple[Function, Function, Function]:
    """Return one vertex's exact, surrogate and one-step log-likelihoods as functions.

    A sum over more than `most` vertices is approximated by one over that many centroids.
    """
    noise, Y, links = single.noise, single.columns.positions, single.links.toarray()[0]
    pulls, grams = single.normal_equations(single.variance)
    quadratic = _quadratic(pulls[0], grams[0])
    if noise.name == REAL.name:
        weighted = others.T * single.pair_weights(noise.variance)[0]
        return _quadratic(weighted @ links, weighted @ others), quadratic, quadratic
    if noise.name == COUNTS.name:
        return _poisson(others, links, single.floors(0), noise.unit, most), quadratic, quadratic
    pulls, grams = single.normal_equations(quadratic_variance(single))
    frozen = frozen_weights(single)[0]
    rest = _summed(lambda s: continued_log(1 - s), Y[(frozen == 0) & (links == 0)], most)
    linear = pulls[0] + np.where(frozen, frozen * links, 1) @ Y
    surrogate = _quadratic(linear, grams[0] + (Y.T * frozen) @ Y, rest)
    return _bernoulli(others, links > 0, single.floors(0), most), surrogate, quadratic


def _quadratic(linear: Floats, curvature: Floats, rest: Function | None = None) -> Function:
    def function(rows: Floats) -> Floats:
        values = np.einsum("ia,ia->i", linear - rows @ curvature / 2, rows)
        return values + rest(rows) if rest else values

    return function


def _bernoulli(others: Floats, linked: Bools, floors: Floats, most: int) -> Function:
    """The exact log-likelihood, kept finite outside (0, 1) by continuing each logarithm.

    Each term is capped at log 1 = 0. Otherwise a vertex with few links could raise its likelihood
    without limit by making its dot products negative.
    """
    apart = _summed(lambda s: np.minimum(continued_log(1 - s), 0), others[~linked], most)
    near, floors = others[linked].T, np.minimum(floors[linked], 0.5)
    return lambda rows: apart(rows) + np.minimum(continued_log(rows @ near, floors), 0).sum(axis=1)


def _poisson(others: Floats, links: Floats, floors: Floats, unit: float, most: int) -> Function:
    """Σ A log s − s, with weights counted in steps of `unit`. A negative mean counts as zero."""
    expected, linked = _summed(lambda s: np.maximum(s, 0), others, most), links > 0
    near, counts, floors = others[linked].T, links[linked], floors[linked]
    return lambda rows: (continued_log(rows @ near, floors) @ counts - expected(rows)) / unit


def _summed(term: Function, others: Floats, most: int) -> Function:
    points, counts = centroids(others, most)

    def function(rows: Floats) -> Floats:
        # A few rows at a time keep the temporaries in cache.
        pieces = np.array_split(rows, math.ceil(len(rows) / 16))
        return np.concatenate([term(piece @ points.T) @ counts for piece in pieces])

    return function


def _maximise(function: Function, start: Floats, scale: Floats, radius: float) -> Floats:
    """Maximise over the ball, in units of `scale`. A coordinate whose scale is 0 is held fixed."""
    ball = {"type": "ineq", "fun": lambda z: radius**2 - ((start + scale * z) ** 2).sum()}
    best = scipy.optimize.minimize(
        lambda z: -function((start + scale * z)[None])[0],
        np.zeros(len(start)),
        method="SLSQP",
        constraints=[ball] if np.isfinite(radius) else [],
        options={"ftol": 1e-10},
    )
    return start + scale * best.x

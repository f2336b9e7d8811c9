"""`likelihood_curves`: one vertex's log-likelihoods, along a line or over a plane."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from rdpg_core.analysis.alignment import Stack, rotation
from rdpg_core.analysis.roles import places, side_of
from rdpg_core.analysis.side_by_side import CLOSE, MOST, fit_each
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.errors import (
    InputError,
    check_choice,
    check_choices,
    check_coordinates,
    check_flag,
    check_integer,
    check_seed,
)
from rdpg_core.estimators import maximum, one_step
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.likelihood.landmarks import centroids
from rdpg_core.estimators.likelihood.logarithm import continued_log
from rdpg_core.estimators.likelihood.noise import BERNOULLI, COUNTS, REAL
from rdpg_core.estimators.likelihood.problem import Problem, problems
from rdpg_core.estimators.likelihood.surrogate import frozen_weights, quadratic_variance
from rdpg_core.estimators.methods import METHODS, PAPER_METHODS
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Above this many vertices, a curve sums over the centroids of cells instead of over vertices.
EXACT_UP_TO = 3000
POINTS = 161  # along a curve that is drawn
ORACLE, PLUG_IN, SURROGATE, ONE_STEP = "Oracle", "Plug-in Bernoulli", "Surrogate", "One-step"
QUASI = "Quasi-likelihood"
_LAWS = {BERNOULLI.name: "Bernoulli", COUNTS.name: "Poisson", REAL.name: "normal"}
_FAR = 3.0  # two maximisers are far apart if they differ by this many standard errors
# How many vertices `telling_vertex` samples for its two searches, and then examines in full.
_TRIED_FOR_PEAKS, _TRIED_FOR_SHAPES, _SHORTLIST = 200, 24, 5
_ENOUGH_LINKS = 10  # with fewer, the exact likelihood may have no peak in view
# The difference in log-likelihood between curves that shows best, at the point where they have
# fallen by 2. A plot spans 10.
_TELLING = 1.5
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


@dataclass(frozen=True, eq=False, repr=False)
class LikelihoodCurves:
    """One vertex's exact log-likelihood and its approximations. `likelihood_curves` returns one.

    Attributes:
        graph: The graph.
        row: The vertex's row in it.
        axes: The two coordinates that are drawn, as columns from 0. The curves follow the first.
        receiving: Whether this is the vertex's position as a receiver, in a directed graph.
        likelihoods: The functions themselves: `exact`, `surrogate` and `one_step`. Each has a
            `function` of an array of positions, and a `maximiser`.
        fits: The estimates that are marked under the curves.

    >>> import rdpg_core as rd
    >>> curves = rd.likelihood_curves(rd.simulate("likelihood_example"), vertex="3", d=1)
    >>> curves.peaks()["curve"].tolist()
    ['Oracle', 'Surrogate', 'One-step']
    """

    graph: Graph
    row: int
    axes: Axes
    receiving: bool
    likelihoods: VertexLikelihoods
    fits: Sequence[Fit] = ()

    @property
    def vertex(self) -> str:
        """The vertex's name."""
        return self.graph.names[self.row]

    @property
    def peak_together(self) -> bool:
        """Whether the surrogate and the one-step parabola peak too close to be told apart."""
        own = self.likelihoods
        return not own.on_boundary and bool(own.remaining(own.one_step.maximiser[None])[0] < CLOSE)

    @property
    def sentence(self) -> str:
        """How far each approximation peaks from the exact likelihood's peak."""
        return self.markdown.replace("**", "")

    @property
    def markdown(self) -> str:
        """The `sentence`, with its main figures in bold."""
        own, label = self.likelihoods, self.likelihoods.exact.label
        verb = "gives" if label == ORACLE else "stands in for"
        exact = f"The {label[0].lower()}{label[1:]} likelihood {verb} the exact answer."
        msle, ose = (f"**{own.gap(curve):.4f}**" for curve in (own.surrogate, own.one_step))
        if not own.binary:
            gaps = (
                f"The quasi-likelihood, whose peak is both the OSE and the MSLE, misses by {msle}"
            )
        elif own.on_boundary:
            gaps = (
                f"The surrogate peaks outside the ball of allowed positions, so the MSLE stops at "
                f"its edge and misses by {msle}. The one-step parabola (OSE) misses by {ose}"
            )
        elif self.peak_together:
            gaps = (
                "The surrogate (MSLE) and the one-step parabola (OSE) peak together here, and miss "
                f"it by {msle}"
            )
        else:
            gaps = (
                f"The surrogate (MSLE) misses it by {msle}, and the one-step parabola (OSE) "
                f"by {ose}"
            )
        return f"{exact} {gaps}. One standard error is {own.standard_errors.mean():.4f}."

    def to_frame(self, points: int = POINTS) -> pd.DataFrame:
        """The curves that `plot` draws, as numbers.

        Args:
            points: The number of values of the coordinate.

        Returns:
            A row for each value. The first column is the coordinate, such as `x1`. Then each curve
            has a column of log-likelihoods, less the curve's peak. The vertex's other coordinates
            are held at the MSLE.

        Raises:
            InputError: If `points` is less than 2.
        """
        own, axis = self.likelihoods, self.axes[0]
        grid = own.grid(axis, check_integer("points", points, 2))
        columns = {curve.label: own.relative_to_peak(curve, axis, grid) for curve in own.curves}
        return pd.DataFrame({f"x{axis + 1}": grid, **columns})

    def peaks(self) -> pd.DataFrame:
        """A row for each `curve`, with its peak `x1`, `x2`, … and how far off that is."""
        own = self.likelihoods
        rows = [(curve.label, *curve.maximiser, own.gap(curve)) for curve in own.curves]
        coordinates = [f"x{axis + 1}" for axis in range(len(own.start))]
        return pd.DataFrame(rows, columns=["curve", *coordinates, "distance from the exact peak"])

    def plot(self, kind: str = "curves") -> Figure:
        """Draw one of the figures of the Likelihood page.

        Args:
            kind: "curves" draws the log-likelihoods along one coordinate. "contours" draws them
                over the plane of two, with contours that are one standard error apart.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If `kind` is neither of those, or contours are asked for with d = 1.
        """
        from rdpg_core.figures import results

        check_choice("kind", kind, ("curves", "contours"))
        if kind == "contours" and len(self.likelihoods.start) == 1:
            raise InputError('Contours need d of at least 2. With d = 1, draw the "curves".')
        return results.likelihood(self, kind)

    def __repr__(self) -> str:
        return f"LikelihoodCurves(vertex={self.vertex!r}, d={len(self.likelihoods.start)})"

    def _repr_html_(self) -> str:
        title = f"Log-likelihoods of vertex {self.graph.display_names[self.row]}"
        return summary_html(title, self.sentence, table=self.peaks())


def likelihood_curves(
    graph: Any,
    vertex: str | int | None = None,
    d: int = 2,
    seed: int = 0,
    *,
    coordinates: tuple[int, int] | None = None,
    receiving: bool = False,
    methods: Sequence[str] = PAPER_METHODS,
    start: str = "ase",
    exact: bool | None = None,
    as_published: bool = False,
    progress: bool = True,
) -> LikelihoodCurves:
    """Compare one vertex's exact log-likelihood with the approximations that the estimates use.

    The MSLE maximises the surrogate likelihood of Wu and Xie (arXiv 2207.01702), and the OSE
    maximises a parabola. So the curves show why the two differ. This is the Likelihood page.

    For a simulated graph the exact curve is the oracle's, which knows the true positions of the
    other vertices. For any other graph, the initial embedding is plugged in for those.

    Args:
        graph: Anything that `as_graph` accepts.
        vertex: Its name, or its row. By default it is a vertex whose curves visibly differ.
        d: The dimension of the positions.
        seed: Seeds the estimates that are marked, and any approximate sums.
        coordinates: Two coordinates, numbered from 1. The curves follow the first, and the contours
            use both. The default is (1, 2), or for the default vertex the two that show the most.
        receiving: Whether to use the vertex's position as a receiver, in a directed graph.
        methods: The estimates to mark under the curves. Give `()` to save the time of fitting them.
        start: The initial embedding, "ase" or "regularised".
        exact: Whether the estimates sum over all pairs, as for `estimate`.
        as_published: Whether to follow the authors' conventions, as for `estimate`.
        progress: Whether to show a progress bar during long work.

    Returns:
        A `LikelihoodCurves`, with `plot()` and `to_frame()`.

    Raises:
        InputError: If the graph has no edges or no such vertex, or an argument is out of its range.

    >>> import rdpg_core as rd
    >>> curves = likelihood_curves(rd.load_example("karate"), vertex="3", d=2)
    >>> curves.to_frame().columns.tolist()
    ['x1', 'Plug-in Bernoulli', 'Surrogate', 'One-step']
    """
    graph = as_graph(graph)
    row = None if vertex is None else graph.row_of(vertex)
    for name, flag in {"receiving": receiving, "as_published": as_published}.items():
        check_flag(name, flag)
    if exact is not None:
        check_flag("exact", exact)
    receiving = receiving and graph.directed
    sides = problems(graph, d, check_seed(seed), exact, start, as_published)
    axes = None if coordinates is None else check_coordinates(coordinates, d)
    with serial_blas:
        if row is None:
            row, clearest = telling_vertex(graph, sides[receiving], receiving)
            axes = axes or clearest
        axes, problem = axes or (0, 1), sides[side_of(graph, row, receiving)]
        likelihoods = vertex_likelihoods(graph, problem, row, axes, receiving)
    fits: list[Fit] = []
    if methods := check_choices("methods", methods, METHODS):
        shared = {"exact": exact}
        published = shared | {"as_published": as_published}
        options = {name: published if name in PAPER_METHODS else shared for name in methods}
        fits = fit_each(graph, d, methods, seed, start, options, progress)
        fits = [fit for fit in fits if fit.start == start]  # another embedding has another frame
    return LikelihoodCurves(graph, row, axes, receiving, likelihoods, fits)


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
    own, others = _true_positions(graph, problem, receiving)
    exact, surrogate, quadratic = _functions(single, others, EXACT_UP_TO)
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


def telling_vertex(graph: Graph, problem: Problem, receiving: bool = False) -> tuple[int, Axes]:
    """Choose a vertex whose curves differ visibly, to show by default.

    Return its row, and two coordinates. The curves differ along the first.

    It is a vertex whose OSE and MSLE differ, unless those coincide on this graph. Then it is one
    whose curves at least have different shapes. The exact likelihood should peak within view.
    """
    links = np.diff(problem.links.indptr)
    order = np.argsort(-links, kind="stable")[: np.count_nonzero(links)]
    well_linked = order[: max(np.count_nonzero(links >= _ENOUGH_LINKS), _TRIED_FOR_SHAPES)]

    def sample(size: int) -> Ints:
        return well_linked[np.unique(np.linspace(0, len(well_linked) - 1, size).astype(int))]

    def first_in_view(choices: list[tuple[int, Axes]]) -> tuple[int, Axes] | None:
        for choice in choices[:_SHORTLIST]:
            if not vertex_likelihoods(graph, problem, *choice, receiving).far_apart:
                return choice
        return None

    if choice := first_in_view(_with_peaks_apart(problem, sample(_TRIED_FOR_PEAKS))):
        return choice
    others = _true_positions(graph, problem, receiving)[1]
    choices = _with_shapes_apart(problem, sample(_TRIED_FOR_SHAPES), others)
    return first_in_view(choices) or choices[0]


def _with_peaks_apart(problem: Problem, sample: Ints) -> list[tuple[int, Axes]]:
    """The vertices whose OSE and MSLE differ, with those about a standard error apart first.

    A vertex whose MSLE stops at the edge of the ball is left out, since that is not at its peak.
    """
    if not problem.noise.binary:
        return []
    msle = maximum.solve(tried := problem.take(sample), maximum.Options())
    errors = np.sqrt(np.einsum("iaa->ia", msle.covariances))
    gaps = np.abs(one_step.solve(tried, one_step.Options()).positions - msle.positions) / errors
    widest, choices = gaps.max(axis=1), []
    if np.mean(widest <= CLOSE) >= MOST:  # they coincide, and the few exceptions would mislead
        return []
    for k in np.argsort(np.abs(widest - 1), kind="stable"):
        if widest[k] >= CLOSE and not msle.details["on_boundary"][k]:
            first, second = [*np.argsort(-gaps[k], kind="stable").tolist(), 1][:2]
            choices.append((int(problem.numbers[sample[k]]), (first, second)))
    return choices


def _with_shapes_apart(problem: Problem, sample: Ints, others: Floats) -> list[tuple[int, Axes]]:
    """All the vertices, ordered by how close the gap between their curves is to `_TELLING`.

    Where the curves part much more, they no longer look like approximations of one another. A
    vertex whose MSLE stops at the edge of the ball comes last.
    """
    msle, candidates = maximum.solve(tried := problem.take(sample), maximum.Options()), []
    widths = 1 / np.sqrt(np.einsum("iaa->ia", tried.information(msle.positions)))
    for place, mode, errors, stopped in zip(
        sample, msle.positions, widths, msle.details["on_boundary"], strict=True
    ):
        # In many dimensions, a vertex's links are informative only along the axes on which its
        # position is large.
        own = np.argsort(-np.abs(mode) / errors, kind="stable")[:2]
        steps = 2 * np.diag(errors)[own]
        functions = _functions(problem.take(place[None]), others, problem.links.shape[1])
        values = np.array([f(np.vstack([mode, mode + steps, mode - steps])) for f in functions])
        gaps = np.ptp(values[:, 1:] - values[:, :1], axis=0).reshape(2, -1).mean(axis=0)
        misses = np.abs(gaps - _TELLING)
        ranked = own[np.argsort(misses)].tolist()
        first, second = ranked if len(ranked) == 2 else (ranked[0], 1)  # one axis if d = 1
        candidates.append((stopped, misses.min(), int(problem.numbers[place]), (first, second)))
    return [(row, axes) for *_, row, axes in sorted(candidates)]


def solver_path(problem: Problem, row: int, options: maximum.Options, keep: int = 400) -> Floats:
    """One vertex's first iterates under a solver, followed by its last."""
    result = maximum.climb(problem.take(places(problem, [row])), options, keep)
    iterates = result.paths[0, : result.steps[0]]
    return iterates if result.steps[0] > keep else np.vstack([iterates, result.positions])


def _true_positions(
    graph: Graph, problem: Problem, receiving: bool
) -> tuple[Floats | None, Floats]:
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


def _functions(single: Problem, others: Floats, most: int) -> tuple[Function, Function, Function]:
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

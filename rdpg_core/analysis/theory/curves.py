"""`likelihood_curves`: one vertex's log-likelihoods, along a line or over a plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.analysis.roles import side_of
from rdpg_core.analysis.side_by_side import CLOSE, fit_each
from rdpg_core.analysis.theory.default_vertex import telling_vertex
from rdpg_core.analysis.theory.likelihoods import (
    ORACLE,
    Axes,
    VertexLikelihoods,
    vertex_likelihoods,
)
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
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.estimators.methods import METHODS, PAPER_METHODS
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

POINTS = 161  # along a curve that is drawn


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

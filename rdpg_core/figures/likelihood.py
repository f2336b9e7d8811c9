"""One vertex's log-likelihoods, and the paths that solvers take up them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdpg_core.analysis.theory.curves import POINTS
from rdpg_core.analysis.theory.likelihoods import Curve, VertexLikelihoods
from rdpg_core.arrays import Floats
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS, method_of
from rdpg_core.figures import theme
from rdpg_core.figures.theme import NEUTRAL, dots, figure, line

_STYLES = ((NEUTRAL, "solid"), (METHODS["msle"].colour, "solid"), (METHODS["ose"].colour, "dash"))
_GRID = 36


def curves(
    vertex: VertexLikelihoods, axis: int, fits: Sequence[Fit], row: int, receiving: bool = False
) -> go.Figure:
    """The log-likelihoods along one coordinate, each with its peak at zero."""
    grid, traces = vertex.grid(axis, POINTS), []
    for curve, (colour, dash) in _styled(vertex):
        values, peak = vertex.relative_to_peak(curve, axis, grid), vertex.peak(curve, axis)
        traces.append(
            line(grid, values, curve.label, colour, dash, 5 if curve is vertex.exact else 2.5)
        )
        traces.append(line([peak, peak], [-5, 0], None, colour, "dot", 1.5))
    for place, fit in enumerate(fits):  # a line each, since estimates often coincide
        method = method_of(fit.method, fit.start)
        positions = fit.in_positions if receiving else fit.positions
        named = {"mode": "markers+text", "text": method.label, "textposition": "middle right"}
        at = [positions[row, axis]], [-9.6 + 0.6 * (len(fits) - place)]
        traces.append(dots(*at, None, method.colour, 10, "triangle-up", **named))
    if vertex.truth is not None:
        traces.append(dots([vertex.truth[axis]], [-9.6], "Truth", NEUTRAL, 10, "x"))
    return figure(
        traces,
        f"Coordinate {axis + 1}",
        "Log-likelihood, relative to its peak",
        400,
        yaxis_range=[-10, 1.2],
    )


def contours(vertex: VertexLikelihoods, axes: tuple[int, int]) -> go.Figure:
    """The log-likelihoods over the plane of two coordinates, with their peaks."""
    traces = []
    for (curve, (colour, dash)), size in zip(_styled(vertex), (15, 11, 6), strict=False):
        traces.append(_contour(vertex, curve, axes, colour, dash))
        traces.append(dots(*theme.xy(curve.maximiser[list(axes)]), curve.label, colour, size))
    if vertex.truth is not None:
        traces.append(dots(*theme.xy(vertex.truth[list(axes)]), "Truth", NEUTRAL, 11, "x"))
    return _plane(traces, axes)


def paths(
    vertex: VertexLikelihoods, axes: tuple[int, int], iterates: Mapping[str, Floats]
) -> go.Figure:
    """Each solver's iterates over the surrogate's contours or, for d = 1, along its curve."""
    surrogate, flat = vertex.surrogate, len(vertex.start) == 1
    top = surrogate.function(surrogate.maximiser[None])[0]

    def place(points: Floats) -> tuple[Floats, Floats]:
        if flat:
            return points[:, 0], surrogate.function(points) - top
        return theme.xy(points[:, axes])

    visited = np.vstack([vertex.start, *iterates.values()])
    if flat:
        traces = [line(*place(vertex.grid(0, 101, visited)[:, None]), None, NEUTRAL)]
    else:
        rings = {"contours": {"coloring": "none"}, "ncontours": 7}
        traces = [
            _contour(vertex, surrogate, axes, theme.translucent(NEUTRAL, 0.6), "solid", visited)
            | rings
        ]
    for (label, path), colour in zip(iterates.items(), theme.GROUP_COLOURS[1:], strict=False):
        traces.append(
            line(*place(path), label, colour, width=1.5, mode="lines+markers", marker={"size": 5})
        )
    traces.append(
        dots(*place(vertex.start[None]), "Initial embedding", METHODS["ase"].colour, 11, "square")
    )
    traces.append(
        dots(*place(surrogate.maximiser[None]), "MSLE", METHODS["msle"].colour, 13, "star")
    )
    return (
        figure(traces, "Position", "Log-likelihood, relative to its peak", 400)
        if flat
        else _plane(traces, axes)
    )


def convergence(vertex: VertexLikelihoods, iterates: Mapping[str, Floats]) -> go.Figure:
    """Each solver's distance from the MSLE after each iteration."""
    traces = [
        line(
            np.arange(1, len(path) + 1),
            np.maximum(vertex.remaining(path), 1e-8),
            label,
            colour,
            mode="lines+markers",
            marker={"size": 4},
        )
        for (label, path), colour in zip(iterates.items(), theme.GROUP_COLOURS[1:], strict=False)
    ]
    layout = {
        "xaxis_type": "log",
        "xaxis_dtick": "D2",
        "xaxis_tickformat": "d",
        "yaxis_type": "log",
        "yaxis_exponentformat": "power",
    }
    return figure(traces, "Iterate", "Standard errors from the MSLE", 400, **layout)


def _styled(vertex: VertexLikelihoods) -> list[tuple[Curve, tuple[str, str]]]:
    """The exact curve is drawn first and widest, so that it shows behind one that coincides."""
    return list(zip(vertex.curves, _STYLES, strict=False))


def _contour(
    vertex: VertexLikelihoods,
    curve: Curve,
    axes: tuple[int, int],
    colour: str,
    dash: str,
    around: Floats | None = None,
) -> dict[str, Any]:
    grids = {axis: vertex.grid(axis, _GRID, around) for axis in axes}
    values = vertex.section(curve, grids)
    return {
        "type": "contour",
        "x": grids[axes[0]],
        "y": grids[axes[1]],
        # On this scale the contours of a quadratic lie one standard error apart.
        "z": np.sqrt(2 * (values.max() - values)).astype(np.float32),
        "contours": {"coloring": "none", "start": 1, "end": 3, "size": 1},
        "line": {"color": colour, "dash": dash, "width": 3 if curve is vertex.exact else 1.5},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _plane(traces: list[dict[str, Any]], axes: tuple[int, int]) -> go.Figure:
    titles = f"Coordinate {axes[0] + 1}", f"Coordinate {axes[1] + 1}"
    return theme.equal_scales(figure(traces, *titles, 400))

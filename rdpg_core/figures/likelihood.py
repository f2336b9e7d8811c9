"""One vertex's log-likelihoods, and the paths that solvers take up them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from rdpg_core.analysis.theory.curves import Curve, VertexLikelihoods
from rdpg_core.arrays import Floats
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import theme
from rdpg_core.figures.theme import NEUTRAL, dots, figure, line

_STYLES = ((NEUTRAL, "solid"), (METHODS["msle"].colour, "solid"), (METHODS["ose"].colour, "dash"))
_GRID = 36


def curves(vertex: VertexLikelihoods, axis: int, fits: Sequence[Fit], row: int) -> go.Figure:
    """The three log-likelihoods along one coordinate, each with its peak at zero."""
    grid, traces = vertex.grid(axis, 161), []
    for curve, (colour, dash) in zip(vertex.curves, _STYLES, strict=True):
        values, peak = vertex.section(curve, {axis: grid}), vertex.peak(curve, axis)
        top = vertex.section(curve, {axis: np.array([peak])})[0]
        traces.append(line(grid, values - top, curve.label, colour, dash, 2.5))
        traces.append(line([peak, peak], [-10, 0], None, colour, "dot", 1.5))
    marks = [(METHODS[f.method].label, METHODS[f.method].colour, f.positions[row]) for f in fits]
    for label, colour, position in marks:
        traces.append(
            dots([position[axis]], [-9.6], None, colour, 10, "triangle-up", hovertext=label)
        )
    if vertex.truth is not None:
        traces.append(dots([vertex.truth[axis]], [-9.6], "Truth", NEUTRAL, 10, "x"))
    return figure(
        traces,
        f"Coordinate {axis + 1}",
        "Log-likelihood, less its peak",
        430,
        yaxis_range=[-10, 1.2],
    )


def contours(vertex: VertexLikelihoods, axes: tuple[int, int]) -> go.Figure:
    traces = []
    for curve, (colour, dash) in zip(vertex.curves, _STYLES, strict=True):
        traces.append(_contour(vertex, curve, axes, colour, dash))
        traces.append(dots(*theme.xy(curve.maximiser[list(axes)]), curve.label, colour, 9))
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
        dots(*place(vertex.start[None]), "Start (ASE)", METHODS["ase"].colour, 11, "square")
    )
    traces.append(
        dots(*place(surrogate.maximiser[None]), "MSLE", METHODS["msle"].colour, 13, "star")
    )
    return (
        figure(traces, "Position", "Log-likelihood, less its peak", 430)
        if flat
        else _plane(traces, axes)
    )


def convergence(vertex: VertexLikelihoods, iterates: Mapping[str, Floats]) -> go.Figure:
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
    return figure(traces, "Iterate", "Standard errors from the MSLE", 430, **layout)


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
        "line": {"color": colour, "dash": dash, "width": 1.5},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _plane(traces: list[dict[str, Any]], axes: tuple[int, int]) -> go.Figure:
    titles = f"Coordinate {axes[0] + 1}", f"Coordinate {axes[1] + 1}"
    return theme.equal_scales(figure(traces, *titles, 430))

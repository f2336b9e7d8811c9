"""The graph itself: its drawing, adjacency matrix, degrees and eigenvalues."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.model.dimension import DimensionChoice
from rdpg_core.arrays import Floats
from rdpg_core.figures import theme
from rdpg_core.figures.theme import ACCENT, ALERT, NEUTRAL, dots, figure, line
from rdpg_core.graphs.graph import Graph

MAX_EDGES = 2500


def drawing(graph: Graph, points: Floats, labels: pd.Series | None, height: int = 420) -> go.Figure:
    ends = np.column_stack(graph.edges())[theme.drawn_rows(graph.n_edges, MAX_EDGES)]
    # One path for all edges: as a trace, each would be an element for the browser to lay out.
    path = "".join("M{:.3f},{:.3f}L{:.3f},{:.3f}".format(*e) for e in points[ends].reshape(-1, 4))
    faint = theme.translucent(NEUTRAL, 0.3 if len(ends) > 500 else 0.6)
    edges = {"type": "path", "path": path, "line": {"color": faint, "width": 0.5}, "layer": "below"}
    traces = []
    size = float(np.clip(110 / np.sqrt(graph.n_vertices), 4, 13))
    for name, colour, members in theme.groups(labels, graph.n_vertices):
        named = theme.hover(graph.names, np.flatnonzero(members)) | {
            "hovertemplate": "%{hovertext}<extra></extra>"
        }
        traces.append(dots(*theme.xy(points[members]), name, colour, size, **named))
    plot = figure(traces, "", "", height, xaxis_visible=False, yaxis_visible=False)
    plot.update_layout(shapes=[edges] if path else [], margin_l=8, margin_b=8)
    return theme.legend_for(theme.equal_scales(plot), labels)


def adjacency(densities: Floats, n: int, order: str, height: int = 420) -> go.Figure:
    # On a square-root scale a sparse block still shows beside a dense one.
    shades = np.sqrt(densities / (densities.max() or 1))
    heat = go.Heatmap(
        z=(255 * shades).astype(np.uint8),
        dx=n / len(densities),
        dy=n / len(densities),
        zmin=0,
        colorscale=theme.DENSITY_SCALE,
        showscale=False,
        hoverinfo="skip",
    )
    axis = {"showgrid": False, "constrain": "domain"}
    plot = figure([heat], f"Vertices, {order}", "The same vertices", height, xaxis=axis, yaxis=axis)
    return theme.equal_scales(plot.update_yaxes(autorange="reversed"))


def degrees(graph: Graph) -> go.Figure:
    width = graph.degrees.max() // 60 + 1
    counts = np.bincount(graph.degrees // width)
    bars = go.Bar(x=width * np.arange(len(counts)) + (width - 1) / 2, y=counts, marker_color=ACCENT)
    return figure([bars], "Degree", "Vertices", 320, bargap=0.05)


def scree(choice: DimensionChoice) -> go.Figure:
    values, level = choice.scree.eigenvalues, choice.scree.noise_level
    ranks, elbows = np.arange(1, len(values) + 1), np.array(choice.scree.elbows, dtype=int)
    across = [0.5, len(values) + 0.5]
    band = {"fill": "toself", "fillcolor": theme.translucent(NEUTRAL, 0.22), "hoverinfo": "skip"}
    traces = [
        line(
            [*across, *across[::-1]],
            [level, level, -level, -level],
            "Noise",
            NEUTRAL,
            width=0,
            **band,
        ),
        dots(ranks, values, None, ACCENT, 8),
        dots(elbows, values[elbows - 1], "Elbows", ALERT, 15, "circle-open"),
    ]
    return figure(traces, "Rank by size", "Eigenvalue", 320, xaxis_dtick=1 + len(values) // 13)


def cross_validation(choice: DimensionChoice) -> go.Figure:
    dimensions = np.arange(1, len(choice.gains) + 1)
    traces = [
        line(dimensions, choice.gains, None, ACCENT, mode="lines+markers"),
        dots([choice.d], [choice.gains[choice.d - 1]], "Suggested", ALERT, 15, "circle-open"),
    ]
    layout = {"yaxis_tickformat": ".1~%", "xaxis_dtick": 1 + len(dimensions) // 13}
    return figure(traces, "Dimension d", "Held-out error explained", 320, **layout)

"""The graph itself: its drawing, adjacency matrix, degrees and eigenvalues."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.model.dimension import DimensionChoice
from rdpg_core.arrays import Floats, Ints
from rdpg_core.figures import theme
from rdpg_core.figures.theme import ACCENT, ALERT, NEUTRAL, dots, figure, line
from rdpg_core.graphs.graph import Graph

MAX_EDGES = 2500
MAX_NAMES = 35  # more would cover one another
MODE_SYMBOLS = ("circle", "square")
_WIDTHS = (0.4, 0.9, 1.7, 3.0)  # of lines, from the lightest weight to the heaviest
_ARROW_AT = 0.62  # of the way along: clear of both markers, and of the arrow that comes back
_SIGNED_SCALE = [[0, ALERT], [0.5, theme.DENSITY_SCALE[0][1]], theme.DENSITY_SCALE[1]]


def drawing(
    graph: Graph,
    points: Floats,
    labels: pd.Series | None,
    height: int = 420,
    selected: Sequence[int] | Ints = (),
    named: bool = False,
) -> go.Figure:
    """The vertices at these points, with the second of two modes as squares.

    The `selected` rows are ringed. They are named if they are few, and so are all if `named`.
    """
    traces, selected = [], np.asarray(selected, dtype=np.int64)
    size = float(np.clip(110 / np.sqrt(graph.n_vertices), 4, 13))
    for name, colour, members in theme.groups(labels, graph.n_vertices):
        hover = theme.hover(graph.display_names, np.flatnonzero(members)) | {
            "hovertemplate": "%{hovertext}<extra></extra>"
        }
        traces.append(dots(*theme.xy(points[members]), name, colour, size, **hover))
        if graph.sides is not None:
            traces[-1]["marker"]["symbol"] = np.take(MODE_SYMBOLS, graph.sides[members]).tolist()
    passive: dict[str, Any] = {"hoverinfo": "skip", "unselected": {"marker": {"opacity": 1}}}
    if len(selected):
        rings = dots(*theme.xy(points[selected]), None, ALERT, size + 5, "circle-open", **passive)
        traces.append(rings)
    if 0 < len(written := np.arange(graph.n_vertices) if named else selected) <= MAX_NAMES:
        text = [theme.plain(graph.display_names[row][:24]) for row in written]
        style = {"mode": "text+markers", "textposition": "top center", "cliponaxis": False}
        unseen = dots(
            *theme.xy(points[written]), None, theme.translucent(NEUTRAL, 0), size, **passive
        )
        traces.append(unseen | style | {"text": text})
    plot = figure(traces, "", "", height, xaxis_visible=False, yaxis_visible=False)
    plot.update_layout(shapes=edge_shapes(graph, points), margin_l=8, margin_b=8)
    return theme.legend_for(theme.equal_scales(plot), labels)


def edge_shapes(graph: Graph, points: Floats) -> list[dict[str, Any]]:
    """Edges for a layout's `shapes`: arrows for direction, width for weight, red if negative.

    Beyond `MAX_EDGES` it draws the heaviest or, among equals, a fixed random sample. A few paths
    hold them all: as a trace, each would be an element for the browser to lay out.
    """
    sources, targets, weights = graph.weighted_edges()
    shuffled = np.random.default_rng(0).permutation(len(weights))
    drawn = shuffled[np.argsort(-np.abs(weights[shuffled]), kind="stable")[:MAX_EDGES]]
    tails, heads, weights = points[sources[drawn]], points[targets[drawn]], weights[drawn]
    widths, opacity = _line_widths(np.abs(weights)), 0.3 if len(drawn) > 500 else 0.6
    arrow = np.ptp(points) * (0.014 if len(drawn) > 1000 else 0.024)
    shapes = []
    for width, negative in sorted(set(zip(widths.tolist(), (weights < 0).tolist(), strict=True))):
        these = (widths == width) & ((weights < 0) == negative)
        colour = theme.translucent(ALERT if negative else NEUTRAL, opacity)
        shape = {"type": "path", "layer": "below", "line": {"color": colour, "width": width}}
        shapes.append(shape | {"path": _path(tails[these], heads[these])})
        if graph.directed:
            corners = _arrowheads(tails[these], heads[these], arrow)
            shapes.append(shape | {"path": _path(*corners), "fillcolor": colour})
    return shapes


def _line_widths(sizes: Floats) -> Floats:
    if not len(sizes) or sizes.min() == sizes.max():
        return np.full(len(sizes), 0.5)
    steps = np.linspace(np.sqrt(sizes.min()), np.sqrt(sizes.max()), len(_WIDTHS) + 1)[1:-1]
    return np.take(_WIDTHS, np.searchsorted(steps, np.sqrt(sizes)))


def _arrowheads(tails: Floats, heads: Floats, length: float) -> tuple[Floats, Floats, Floats]:
    along = heads - tails
    tips = tails + _ARROW_AT * along
    along *= length / (np.linalg.norm(along, axis=1, keepdims=True) + 1e-12)
    across = 0.3 * along[:, ::-1] * [1, -1]
    return tips - along + across, tips, tips - along - across


def _path(*corners: Floats) -> str:
    piece = "M" + "L".join(["{:.3f},{:.3f}"] * len(corners))
    return "".join(piece.format(*row) for row in np.hstack(corners))


def adjacency(densities: Floats, graph: Graph, order: str, height: int = 420) -> go.Figure:
    """The adjacency matrix as a picture. `order` says in words how its vertices are sorted."""
    # On a square-root scale a sparse block still shows beside a dense one.
    shades = np.sign(densities) * np.sqrt(np.abs(densities) / (np.abs(densities).max() or 1))
    down, across = (graph.n_vertices,) * 2 if graph.sides is None else np.bincount(graph.sides)
    heat = go.Heatmap(
        z=(127 * shades).astype(np.int8),
        dx=across / densities.shape[1],
        dy=down / densities.shape[0],
        zmin=-127,
        zmax=127,
        colorscale=_SIGNED_SCALE,
        showscale=False,
        hoverinfo="skip",
    )
    x, y = ("To", "From") if graph.directed else ("Vertices", "The same vertices")
    if graph.two_mode:
        y, x = map(theme.plain, graph.side_names)
    axis = {"showgrid": False, "constrain": "domain"}
    plot = figure([heat], f"{x}, {order}", y, height, xaxis=axis, yaxis=axis)
    plot.update_yaxes(autorange="reversed")
    return plot if graph.two_mode else theme.equal_scales(plot)


def degrees(graph: Graph) -> go.Figure:
    """A histogram of the degrees: by side for two modes, and in and out if directed."""
    series: dict[str | None, Ints] = {None: graph.degrees}
    if graph.sides is not None:
        names = map(theme.plain, graph.side_names)
        series = {name: graph.degrees[graph.sides == side] for side, name in enumerate(names)}
    elif graph.directed:
        sent, received = (np.bincount(ends, minlength=graph.n_vertices) for ends in graph.edges())
        series = {"Out": sent, "In": received}
    width, bars = graph.degrees.max() // 60 + 1, []
    for (name, values), colour in zip(series.items(), (ACCENT, NEUTRAL), strict=False):
        counts = np.bincount(values // width)
        middles = width * np.arange(len(counts)) + (width - 1) / 2
        bars.append(go.Bar(x=middles, y=counts, name=name, marker_color=colour))
    return figure(bars, "Degree", "Vertices", 320, bargap=0.05)


def scree(choice: DimensionChoice, singular: bool = False) -> go.Figure:
    """The leading eigenvalues, or `singular` values, over the band that noise would fill."""
    values, level = choice.scree.eigenvalues, choice.scree.noise_level
    ranks, elbows = np.arange(1, len(values) + 1), np.array(choice.scree.elbows, dtype=int)
    across = [0.5, len(values) + 0.5]
    band = {"fill": "toself", "fillcolor": theme.translucent(NEUTRAL, 0.22), "hoverinfo": "skip"}
    traces = [
        line(
            [*across, *across[::-1]],
            [level, level, *[0 if singular else -level] * 2],
            "Noise",
            NEUTRAL,
            width=0,
            **band,
        ),
        dots(ranks, values, None, ACCENT, 8),
        dots(elbows, values[elbows - 1], "Elbows", ALERT, 15, "circle-open"),
    ]
    title = "Singular value" if singular else "Eigenvalue"
    return figure(traces, "Rank by size", title, 320, xaxis_dtick=1 + len(values) // 13)


def cross_validation(choice: DimensionChoice) -> go.Figure:
    """How well each dimension predicts held-out edges, with the suggested one ringed."""
    dimensions = np.arange(1, len(choice.gains) + 1)
    traces = [
        line(dimensions, choice.gains, None, ACCENT, mode="lines+markers"),
        dots([choice.d], [choice.gains[choice.d - 1]], "Suggested", ALERT, 15, "circle-open"),
    ]
    layout = {"yaxis_tickformat": ".1~%", "xaxis_dtick": 1 + len(dimensions) // 13}
    return figure(traces, "Dimension d", f"Held-out {choice.loss} removed", 320, **layout)

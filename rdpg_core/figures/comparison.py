"""Two networks in one frame, and the flow between their groups."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.change.comparison import LESS_ACTIVE, MORE_ACTIVE, NEW_COMPANY, Comparison
from rdpg_core.analysis.change.flow import OTHER, Flow
from rdpg_core.arrays import Floats, Ints
from rdpg_core.figures import theme
from rdpg_core.figures.positions import Trace, View
from rdpg_core.figures.theme import ACCENT, NEUTRAL, dots, line

MOST_ARROWS = 20
HEIGHT = 440
# Okabe and Ito's vermilion, green and purple.
_COLOURS = {NEW_COMPANY: "#D55E00", MORE_ACTIVE: "#009E73", LESS_ACTIVE: "#CC79A7"}
_CHANCE_ARROWS, _LONGEST_NAME = 12, 18
_LETTER = 0.018  # its width, as a share of the points' span
_FALL_AND_RISE = [[0, "#CC79A7"], [0.5, "rgba(160,160,160,0.08)"], [1, "#009E73"]]


def moves(change: Comparison, axes: tuple[int, int] | None = None) -> go.Figure:
    """The positions, with an arrow from before to after for each of the clearest movers.

    If no vertex moved beyond chance, the arrows are for those that came closest.
    """
    (before, after), axes = change.positions, axes or change.clearest_axes
    view = View(change.before.display_names, before, axes, estimates=2)
    movers = change.movers.head(MOST_ARROWS)
    if movers.empty:
        rows = change.ranked().query("distance > 0").index[:_CHANCE_ARROWS].to_numpy()
        kinds = [("within chance", NEUTRAL, rows)]
    else:
        kinds = [
            (kind, colour, np.intersect1d(change.rows_with(kind), movers.index))
            for kind, colour in _COLOURS.items()
        ]
    shown = np.union1d(view.rows, np.concatenate([rows for *_, rows in kinds]))
    traces = [
        _cloud(view, change, before, shown, "Before", NEUTRAL),
        _cloud(view, change, after, shown, "After", ACCENT),
    ]
    for kind, colour, rows in kinds:
        if len(rows):
            paths = np.stack([view.points(before, rows), view.points(after, rows)], axis=1)
            traces.append(arrows(paths, kind.capitalize(), colour))
    if len(movers):
        points = np.vstack([view.points(positions, shown) for positions in (before, after)])
        corners = np.array([points.min(axis=0), points.max(axis=0)])
        traces += _names(view, after, movers.index.to_numpy(), corners)
    plot = view.figure(traces, HEIGHT)
    if change.before.directed:
        plot.update_layout(
            xaxis_title_text=change.coordinates[axes[0]],
            yaxis_title_text=change.coordinates[axes[1]],
        )
    return plot


def _cloud(
    view: View, change: Comparison, positions: Floats, rows: Ints, name: str, colour: str
) -> Trace:
    trace = view.scatter(positions, rows, name, colour, opacity=0.5)
    if (sides := change.before.sides) is not None:
        trace["marker"]["symbol"] = sides[rows]  # Plotly's circle and square
    return trace


def arrows(paths: Floats, name: str, colour: str) -> Trace:
    heads = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": np.tile([0, 11, 0], len(paths)),
        "opacity": 1,
        "line": {"width": 0},
    }
    style: dict[str, Any] = {"mode": "lines+markers", "marker": heads, "hoverinfo": "skip"}
    return line(*theme.pieces(paths), name, colour, width=1.6, **style)


def _names(view: View, positions: Floats, rows: Ints, corners: Floats) -> list[Trace]:
    """Write the names in a column beside the points, each with a line to its vertex."""
    rows = rows[np.argsort(view.points(positions, rows)[:, 1])]
    (left, bottom), (right, top) = corners
    width = right - left if view.flat else max(right - left, top - bottom)
    heights = np.linspace(bottom, top, len(rows) + 2)[1:-1]
    places = np.column_stack([np.full(len(rows), right + 0.1 * width), heights])
    texts = [f" {theme.plain(view.names[row][:_LONGEST_NAME])}" for row in rows]
    room = right + (0.1 + _LETTER * max(map(len, texts))) * width
    leaders = np.stack([view.points(positions, rows), places], axis=1)
    words: dict[str, Any] = {"mode": "text", "text": texts, "textposition": "middle right"}
    return [
        line(*theme.pieces(leaders), None, NEUTRAL, "dot", 0.7, hoverinfo="skip"),
        dots(*theme.xy(places), None, NEUTRAL, cliponaxis=False, hoverinfo="skip", **words),
        dots([room], [top], None, NEUTRAL, opacity=0, hoverinfo="skip"),
    ]


def crossings(flow: Flow) -> go.Figure:
    """A Sankey diagram of the vertices, from their groups before to their groups after."""
    k, names = len(flow.groups), _group_names(flow)
    known = theme.label_colours(pd.Series([group for group in flow.groups if group != OTHER]))
    colours = [known.get(group, NEUTRAL) for group in flow.groups]
    sizes = np.bincount(flow.before * k + flow.after, minlength=k * k).reshape(k, k)
    sources, targets = np.nonzero(sizes)
    totals = np.concatenate([sizes.sum(axis=1), sizes.sum(axis=0)])
    present = np.flatnonzero(totals)
    heights = totals.reshape(2, k) + 0.02 * sizes.sum()
    middles = (heights.cumsum(axis=1) - heights / 2) / heights.sum(axis=1, keepdims=True)
    nodes = {
        "label": [f"{names[node % k]} ({totals[node]:,})" for node in present],
        "color": [colours[node % k] for node in present],
        "x": np.where(present < k, 0.001, 0.999).tolist(),
        "y": middles.ravel()[present].tolist(),
        "pad": 6,
        "line": {"width": 0},
        "hovertemplate": "%{label}<extra></extra>",
    }
    stayed, crossed = (
        theme.translucent(NEUTRAL, 0.15),
        theme.translucent(_COLOURS[NEW_COMPANY], 0.8),
    )
    bands = {
        "source": np.searchsorted(present, sources).tolist(),
        "target": np.searchsorted(present, targets + k).tolist(),
        "value": sizes[sources, targets].tolist(),
        "color": np.where(sources == targets, stayed, crossed).tolist(),
        "hovertemplate": "%{value:,d} from %{source.label} to %{target.label}<extra></extra>",
    }
    sankey = go.Sankey(node=nodes, link=bands, arrangement="fixed", textfont={"shadow": "none"})
    heads = [
        {"text": text, "x": x, "y": 1, "yanchor": "bottom", "yshift": 8, "showarrow": False}
        for x, text in enumerate(("Group before", "Group after"))
    ]
    margin = {"l": 8, "r": 8, "t": 44, "b": 24}
    return go.Figure(sankey, {"height": HEIGHT, "margin": margin, "annotations": heads})


def links_between(flow: Flow) -> go.Figure:
    """How many more edges, or how much more weight, each pair of groups has after than before."""
    names, (before, after) = _group_names(flow), flow.links
    cells = {
        "type": "heatmap",
        "x": names,
        "y": names,
        "z": after - before,
        "zmid": 0,
        "customdata": np.dstack([before, after]),
        "colorscale": _FALL_AND_RISE,
        "showscale": False,
        "texttemplate": "%{z:+,.0f}",
        "hovertemplate": "%{y}, %{x}: %{customdata[0]:,.6~r} before, %{customdata[1]:,.6~r} after"
        "<extra></extra>",
    }
    titles = ("To", "From") if flow.directed else ("", "")
    title = {
        "text": f"Change in {'weight' if flow.weighted else 'edges'} between groups",
        "font": {"size": 14},
    }
    plot = theme.figure([cells], *titles, HEIGHT, title=title, margin_t=36)
    plot.update_layout(xaxis_type="category", yaxis_type="category", yaxis_autorange="reversed")
    return theme.with_long_labels(plot.update_yaxes(showgrid=False))


def _group_names(flow: Flow) -> list[str]:
    return ["Group " * group.isdigit() + theme.plain(group) for group in flow.groups]

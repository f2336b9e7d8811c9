"""Many networks: the map with a point for each, one vertex in each, and their total weights."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.attributes.columns import NUMBER
from rdpg_core.analysis.population.comparison import PopulationComparison
from rdpg_core.analysis.population.inference import LEVEL
from rdpg_core.analysis.population.networks import principal_coordinates
from rdpg_core.arrays import Floats, Ints
from rdpg_core.figures import theme
from rdpg_core.figures.view import Trace, View

_HEIGHT = 400
_RANKED = 20  # vertices
_ALL_NAMED = 12  # networks, up to which each has its name beside it


def network_map(many: PopulationComparison, colour: str | None = None) -> go.Figure:
    """A point for each network, near those of like structure. Unusual ones are ringed and named."""
    unusual = [many.labels.index(label) for label in many.unusual]
    return _scatter(many, many.coordinates, colour, unusual)


def vertex_in_each(many: PopulationComparison, row: int, colour: str | None = None) -> go.Figure:
    """One vertex's position in each network, on the plane in which it varies most."""
    return _scatter(many, principal_coordinates(many.positions[:, [row]]), colour, [])


def ranking(ranked: pd.DataFrame) -> go.Figure:
    """The first rows of `PopulationComparison.vertices`, as bars that can be clicked."""
    top = ranked.head(_RANKED)
    names = [theme.plain(name[:40]) for name in top["name" if "name" in top else "vertex"]]
    places, is_clear = np.arange(len(top)), (top["q_value"] <= LEVEL).to_numpy()
    bars = [
        {
            "type": "bar",
            "orientation": "h",
            "x": top["share"][members],
            "y": places[members],
            "name": name,
            "showlegend": True,
            "marker": {"color": colour},
            "customdata": top.index[members].tolist(),
            "hovertemplate": "%{x:.1%}<extra></extra>",
        }
        for name, colour, members in (
            ("Differs", theme.ACCENT, is_clear),
            ("Could be chance", theme.NEUTRAL, ~is_clear),
        )
        if members.any()
    ]
    plot = theme.figure(bars, "Share of the variation in its position", "Vertex", _HEIGHT + 60)
    plot.update_yaxes(tickvals=places, ticktext=names, autorange="reversed", showgrid=False)
    return theme.with_long_labels(plot.update_xaxes(tickformat=".0%"))


def total_weights(many: PopulationComparison, colour: str | None = None) -> go.Figure:
    """Each network's total weight, against the attribute or else against its rank."""
    title = "Total weight" if many.graph.weighted else "Edges"
    across: Any
    if colour is None and not many.attributes:
        along, across = "Networks, from least to most", many.total_weights.argsort().argsort() + 1
    else:
        attribute = many.attribute(colour)
        along = theme.plain(attribute.name)
        texts = attribute.values.astype(object).map(theme.plain, na_action="ignore").to_numpy()
        across = (
            attribute.numbers
            if attribute.kind == NUMBER
            else np.where(attribute.known, texts, None)
        )
    traces = _coloured(many, across, many.total_weights, colour)
    plot = theme.figure(traces, along, title, _HEIGHT - 100, showlegend=False)
    return plot.update_xaxes(type="category" if across.dtype == object else "linear")


def _scatter(
    many: PopulationComparison, coordinates: Floats, colour: str | None, ringed: list[int]
) -> go.Figure:
    points, variances = coordinates[:, :2], coordinates.var(axis=0)
    shares = variances / (variances.sum() or 1)
    named = list(range(len(points))) if len(points) <= _ALL_NAMED else []
    marks = View(many.labels, points, selected=ringed, main=named).marks(points)
    if ringed:
        marks[0] |= {"name": "Unusual", "showlegend": True, "hoverinfo": "skip"}
        marks[0]["marker"]["size"] = 18
    across, up = (f"Axis {k + 1}: {shares[k]:.0%} of the variation" for k in (0, 1))
    plot = theme.figure([*_coloured(many, *theme.xy(points), colour), *marks], across, up, _HEIGHT)
    # The distances between networks have a meaning, but not their unit.
    plot.update_layout(xaxis_showticklabels=False, yaxis_showticklabels=False, margin_l=36)
    if plot.data[0].marker.showscale:
        plot.update_layout(margin_r=90)
    elif colour is not None or many.attributes:
        theme.legend_for(plot, many.attribute(colour).values)
    return theme.equal_scales(plot)


def _coloured(many: PopulationComparison, x: Any, y: Any, colour: str | None) -> list[Trace]:
    """The networks' points, with a colour for each category or a scale of colours for a number."""
    size = float(np.clip(80 / np.sqrt(len(x)), 5, 11))

    def dots(rows: Ints, name: str | None, shade: str) -> Trace:
        texts = [theme.plain(many.labels[k]) for k in rows]
        hover: dict[str, Any] = {"hovertext": texts, "hoverinfo": "text"}
        return theme.dots(x[rows], y[rows], name, shade, size, opacity=0.85, **hover)

    attribute = many.attribute(colour) if colour is not None or many.attributes else None
    if attribute is None or attribute.kind != NUMBER:
        groups = theme.groups(attribute and attribute.values, len(x))
        return [dots(np.flatnonzero(members), name, shade) for name, shade, members in groups]
    known = dots(np.flatnonzero(attribute.known), None, theme.NEUTRAL)
    bar = {"title": {"text": theme.plain(attribute.name)}, "thickness": 10}
    known["marker"] |= {"color": attribute.numbers[attribute.known], "colorscale": "Viridis"}
    known["marker"] |= {"showscale": True, "colorbar": bar}
    blank = np.flatnonzero(~attribute.known)
    return [known, dots(blank, "no value", theme.NEUTRAL)] if len(blank) else [known]

"""Tidy tables as lines, bars or shaded grids, with each estimate in its own colour."""

from __future__ import annotations

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rdpg_core.figures.theme import DENSITY_SCALE, colour_of, figure, line, plain


def lines(
    table: pd.DataFrame,
    x: str,
    y: str,
    x_title: str,
    y_title: str,
    error: str | None = None,
    **layout: Any,
) -> go.Figure:
    """One line per value of the column "estimate"; `error` names a column of standard errors."""
    traces = []
    for label, rows in table.groupby("estimate", sort=False):
        bars = {"error_y": {"array": 2 * rows[error], "thickness": 1}} if error else {}
        traces.append(
            line(rows[x], rows[y], str(label), colour_of(str(label)), mode="lines+markers", **bars)
        )
    return figure(traces, x_title, y_title, **layout)


def grid(
    table: pd.DataFrame, x_title: str, y_title: str, number_format: str, top: float | None = None
) -> go.Figure:
    """A table of numbers, shaded by size."""
    heat = go.Heatmap(
        z=table.to_numpy(dtype=float),
        x=[plain(column) for column in table.columns],
        y=[plain(row) for row in table.index],
        zmin=0,
        zmax=1.6 * (top or table.to_numpy().max()),  # stop short of a shade that hides the text
        colorscale=DENSITY_SCALE,
        texttemplate=f"%{{z:{number_format}}}",
        textfont={"size": 14 if table.shape[1] < 9 else 10, "color": "#7A8088"},
        xgap=2,
        ygap=2,
        showscale=False,
        hoverinfo="skip",
    )
    axis = {"type": "category", "showgrid": False}
    plot = figure([heat], x_title, y_title, min(130 + 45 * len(table), 440), xaxis=axis, yaxis=axis)
    return plot.update_yaxes(autorange="reversed")

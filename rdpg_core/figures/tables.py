"""Tidy tables as lines, bars or shaded grids, with each estimate in its own colour."""

from __future__ import annotations

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from rdpg_core.figures.theme import (
    ACCENT,
    ALERT,
    NEUTRAL,
    colour_of,
    dots,
    figure,
    line,
    plain,
    with_long_labels,
)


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
        bars: dict[str, Any] = (
            {"error_y": {"array": 2 * rows[error], "thickness": 1}} if error else {}
        )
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
        x=[plain(column).replace("\n", "<br>") for column in table.columns],
        y=[plain(row) for row in table.index],
        zmin=0,
        zmax=top or table.to_numpy().max(),
        colorscale=[[0, "#EEF3F8"], [1, "#1F4E7E"]],  # opaque, so that Plotly picks legible text
        texttemplate=f"%{{z:{number_format}}}",
        textfont={"size": 14 if table.shape[1] < 9 else 10},
        xgap=2,
        ygap=2,
        showscale=False,
        hoverinfo="skip",
    )
    axis = {"type": "category", "showgrid": False}
    plot = figure([heat], x_title, y_title, min(130 + 45 * len(table), 440), xaxis=axis, yaxis=axis)
    return with_long_labels(plot).update_yaxes(autorange="reversed")


def rand_indices(table: pd.DataFrame, y_title: str, **layout: Any) -> go.Figure:
    """The Rand index against d, over the mean of its chance levels."""
    chance = table.groupby("d")["chance"].mean()
    plot = lines(table, "d", "Rand index", "Dimension d", y_title, **layout)
    return plot.add_trace(line(chance.index, chance, "Chance", NEUTRAL, "dash"))


def by_chance(table: pd.DataFrame, chosen: int) -> go.Figure:
    """Both indices for random groupings, indexed by the number of groups."""
    traces = [
        line(table.index, table["Rand index"], "Rand index", ACCENT, mode="lines+markers"),
        line(table.index, table["ARI"], "Adjusted Rand index", NEUTRAL, mode="lines+markers"),
        dots([chosen], [table.loc[chosen, "Rand index"]], None, ALERT, 15, "circle-open"),
    ]
    return figure(traces, "Random groups", "Index", 400, yaxis_range=[-0.1, 1])

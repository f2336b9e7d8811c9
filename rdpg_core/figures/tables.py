"""Tidy tables as lines, bars or shaded grids, with each estimate in its own colour."""

from __future__ import annotations

from typing import Any

import numpy as np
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

PALEST, DEEPEST, INK = "#EEF3F8", "#6FA3D6", "#111820"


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
    values = table.to_numpy(dtype=float)
    shades = values / (top or np.nanmax(values))
    x = [plain(column).replace("\n", "<br>") for column in table.columns]
    y = [plain(row) for row in table.index]
    heat = go.Heatmap(
        z=shades,
        x=x,
        y=y,
        zmin=0,
        zmax=1,
        # Opaque and light throughout, so that dark text is legible on every cell in either theme.
        colorscale=[[0, PALEST], [1, DEEPEST]],
        xgap=2,
        ygap=2,
        showscale=False,
        customdata=values,
        hovertemplate=f"%{{y}}, %{{x}}: %{{customdata:{number_format}}}<extra></extra>",
    )
    # In a table of counts, blank zeros let the rest stand out.
    rows, columns = np.nonzero(np.isfinite(values) if top else values)
    numbers = go.Scatter(
        x=np.take(x, columns),
        y=np.take(y, rows),
        text=[format(table.iat[i, j], number_format) for i, j in zip(rows, columns, strict=True)],
        mode="text",
        textfont={"size": 14 if max(table.shape) < 9 else 11, "color": INK},
        showlegend=False,
        hoverinfo="skip",
    )
    axis = {"type": "category", "showgrid": False, "dtick": 1}
    plot = figure(
        [heat, numbers],
        x_title,
        y_title,
        min(130 + 45 * len(table), 400),
        xaxis=axis | {"range": [-0.5, len(x) - 0.5], "tickangle": 0},
        yaxis=axis | {"range": [len(y) - 0.5, -0.5]},
    )
    return with_long_labels(plot)


def rand_indices(table: pd.DataFrame, y_title: str, **layout: Any) -> go.Figure:
    """Each estimate's Rand index against d, with a line for what chance would score."""
    chance = table.groupby("d")["chance"].mean()
    plot = lines(table, "d", "Rand index", "Dimension d", y_title, **layout)
    return plot.add_trace(line(chance.index, chance, "Chance", NEUTRAL, "dash"))


def beside_published(table: pd.DataFrame) -> go.Figure:
    """Our Rand indices against d as lines, and the published ones as rings in the same colours."""
    plot = rand_indices(table.rename(columns={"ours": "Rand index"}), "Rand index")
    for label, rows in table.groupby("estimate", sort=False):
        style: dict[str, Any] = {"hovertemplate": f"Published {label}: %{{y}}<extra></extra>"}
        colour = colour_of(str(label))
        plot.add_trace(dots(rows["d"], rows["published"], None, colour, 12, "circle-open", **style))
    return plot.add_trace(dots([None], [None], "Published", NEUTRAL, 12, "circle-open"))


def by_chance(table: pd.DataFrame, chosen: int) -> go.Figure:
    """The Rand index and its adjusted form for random groupings, by the number of groups."""
    traces = [
        line(table.index, table["Rand index"], "Rand index", ACCENT, mode="lines+markers"),
        line(table.index, table["ARI"], "Adjusted Rand index", NEUTRAL, mode="lines+markers"),
        dots([chosen], [table.loc[chosen, "Rand index"]], None, ALERT, 15, "circle-open"),
    ]
    return figure(traces, "Random groups", "Index", 400, yaxis_range=[-0.1, 1])

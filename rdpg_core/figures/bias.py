"""Figures of the second-order bias of the OSE and the MSLE."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.arrays import Floats
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import theme
from rdpg_core.figures.theme import ALERT, GROUP_COLOURS, NEUTRAL, dots, figure

_TICKS = np.array([0.25, 0.5, 1, 2, 4])


def ratio_map(grid: Floats, ratios: Floats, p: float, q: float) -> go.Figure:
    """The OSE's squared bias over the MSLE's for every two blocks, with (p, q) ringed."""
    heat = go.Heatmap(
        x=grid,
        y=grid,
        z=np.log2(ratios).astype(np.float32),
        customdata=ratios.astype(np.float32),
        zmin=-2,
        zmax=2,
        colorscale=[[0, METHODS["ose"].colour], [0.5, "#F2F2F2"], [1, METHODS["msle"].colour]],
        colorbar={
            "title": {"text": "OSE ÷ MSLE"},
            "tickvals": np.log2(_TICKS),
            "ticktext": ["≤ ¼", "½", "1", "2", "≥ 4"],
            "thickness": 14,
        },
        hovertemplate="p = %{x:.2f}, q = %{y:.2f}<br>ratio %{customdata:.3g}<extra></extra>",
    )
    axis = {"constrain": "domain", "showgrid": False, "range": [grid[0], grid[-1]]}
    traces = [heat, dots([p], [q], None, ALERT, 13, "circle-open", hoverinfo="skip")]
    plot = figure(traces, "p, the first block", "q, the second block", 430, xaxis=axis, yaxis=axis)
    return theme.equal_scales(theme.with_long_labels(plot))


def terms(table: pd.DataFrame) -> go.Figure:
    """The terms of the bias as bars, from a table of terms (rows) by blocks (columns)."""
    bars = [
        go.Bar(y=table.index, x=table[block], name=block, orientation="h", marker_color=colour)
        for block, colour in zip(table, GROUP_COLOURS, strict=False)
    ]
    return theme.with_long_labels(
        figure(bars, "n × bias", "Term", 430, yaxis_autorange="reversed", xaxis_zeroline=True)
    )


def formula_against_simulation(check: pd.DataFrame) -> go.Figure:
    """Each block's bias by the formula, and by simulation with two standard errors."""
    places = check["estimate"] + ", block " + check["block"].astype(str)
    traces = [dots(places, check["formula"], "Formula", NEUTRAL, 15, "diamond-open")]
    for label, rows in check.groupby("estimate", sort=False):
        bars = {"array": 2 * rows["±"]}
        traces.append(
            dots(
                places[rows.index],
                rows["simulated"],
                f"{label}, simulated",
                theme.colour_of(str(label)),
                8,
                error_y=bars,
            )
        )
    return theme.with_long_labels(figure(traces, "Estimate and block", "n × bias", 340))

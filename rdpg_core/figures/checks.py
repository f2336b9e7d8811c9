"""Figures of the checks that ask whether the model fits."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.model.checks import Replicas
from rdpg_core.figures import tables, theme
from rdpg_core.figures.theme import ALERT, NEUTRAL, dots, figure, line


def reliability(table: pd.DataFrame) -> go.Figure:
    """The share of held-out pairs that have an edge, against their predicted probability."""
    plot = tables.lines(
        table,
        "predicted",
        "observed",
        "Predicted probability",
        "Share of held-out pairs with an edge",
    )
    diagonal = [0, table[["predicted", "observed"]].to_numpy().max()]
    return plot.add_trace(line(diagonal, diagonal, "Perfect", NEUTRAL, "dash"))


def ranking(scores: pd.DataFrame) -> go.Figure:
    """Each estimate's AUC on hidden pairs, and below them the baselines' in grey."""
    return _along_a_scale(scores["estimate"], scores["AUC"], "AUC on hidden pairs", ".3f")


def halves(table: pd.DataFrame, level: float) -> go.Figure:
    """For each estimate, the share of vertices on which two halves of the edges agree."""
    title = "Vertices on which the two halves agree"
    plot = _along_a_scale(table["estimate"], table["halves agree"], title, ".0%")
    plot.add_vline(level, line_dash="dash", line_color=NEUTRAL)
    plot.add_annotation(
        x=level,
        y=1,
        yref="paper",
        yanchor="bottom",
        text="Regions of the right size",
        showarrow=False,
    )
    low = min(table["halves agree"].min(), level) - 0.1
    return plot.update_layout(xaxis_range=[low, 1.02], height=130 + 50 * len(table))


def _along_a_scale(labels: pd.Series, values: pd.Series, title: str, form: str) -> go.Figure:
    style: dict[str, Any] = {"mode": "markers+text", "textposition": "top center"}
    style |= {"cliponaxis": False, "hoverinfo": "skip"}
    traces = [
        dots([value], [label], None, theme.colour_of(label), 13, text=format(value, form), **style)
        for label, value in zip(labels, values, strict=True)
    ]
    down = {"showgrid": True, "range": [len(labels) - 0.5, -0.7]}
    plot = figure(
        traces, title, "", xaxis_tickformat=form, xaxis_showgrid=False, yaxis=down, margin_t=30
    )
    return theme.with_long_labels(plot)


def degree_envelope(replicas: Replicas, colour: str) -> go.Figure:
    """The graph's sorted degrees, over the range of those of graphs simulated from its fit."""
    x, simulated = replicas.percentiles, replicas.simulated_degrees
    outline = np.r_[x, x[::-1]], np.r_[simulated.min(axis=0), simulated.max(axis=0)[::-1]]
    band = line(
        *outline,
        "Simulated",
        colour,
        width=1,
        fill="toself",
        fillcolor=theme.translucent(colour, 0.35),
    )
    return figure(
        [band, line(x, replicas.degrees, "This graph", ALERT)], "Percentile of vertices", "Degree"
    )


def triangle_counts(replicas: Replicas, colour: str) -> go.Figure:
    """The number of triangles or squares in the graph, and in each simulated graph."""
    counts = replicas.simulated_triangles
    traces = [
        dots(np.arange(1, len(counts) + 1), counts, "Simulated", colour, 8),
        line([1, len(counts)], [replicas.triangles] * 2, "This graph", ALERT),
    ]
    return figure(traces, "Simulated graph", replicas.motif.capitalize(), yaxis_rangemode="tozero")

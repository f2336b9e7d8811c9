"""Whether the model fits."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.model.checks import Replicas
from rdpg_core.figures import tables, theme
from rdpg_core.figures.theme import ALERT, NEUTRAL, dots, figure, line


def reliability(table: pd.DataFrame) -> go.Figure:
    plot = tables.lines(
        table,
        "predicted",
        "observed",
        "Predicted probability",
        "Share of held-out pairs with an edge",
    )
    diagonal = [0, table[["predicted", "observed"]].to_numpy().max()]
    return plot.add_trace(line(diagonal, diagonal, "Perfect", NEUTRAL, "dash"))


def degree_envelope(replicas: Replicas, colour: str) -> go.Figure:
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
    counts = replicas.simulated_triangles
    traces = [
        dots(np.arange(1, len(counts) + 1), counts, "Simulated", colour, 8),
        line([1, len(counts)], [replicas.triangles] * 2, "This graph", ALERT),
    ]
    return figure(traces, "Simulated graph", "Triangles", yaxis_rangemode="tozero")

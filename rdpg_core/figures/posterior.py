"""Markov chains: their draws, and their diagnostics."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.theory.normal_limit import VertexPosterior
from rdpg_core.analysis.uncertainty.diagnostics import autocorrelation
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures.theme import GROUP_COLOURS, figure, line

_COLOUR = METHODS["bayes"].colour


def against_limit(vertex: VertexPosterior, axis: int) -> go.Figure:
    """A histogram of one coordinate's draws, under the normal density that is its limit."""
    draws = vertex.draws[..., axis].ravel()
    reach = vertex.mode[axis] + 3.5 * vertex.standard_errors[axis] * np.array([-1, 1])
    grid = np.linspace(min(draws.min(), reach[0]), max(draws.max(), reach[1]), 161)
    heights, edges = np.histogram(draws, 36, density=True)
    bars = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2,
        y=heights,
        name="Posterior draws",
        marker_color=_COLOUR,
        opacity=0.7,
    )
    limit = line(
        grid, vertex.limit_density(axis, grid), "Normal limit", METHODS["msle"].colour, width=3
    )
    return figure([bars, limit], f"Coordinate {axis + 1}", "Density", 340, bargap=0.03)


def trace(vertex: VertexPosterior, axis: int) -> go.Figure:
    """Each chain's draws of one coordinate, in order."""
    chains = vertex.draws[..., axis].astype(np.float32)
    lines = [
        line(None, chain, f"Chain {k + 1}", GROUP_COLOURS[k], width=1)
        for k, chain in enumerate(chains)
    ]
    return figure(lines, "Draw", f"Coordinate {axis + 1}", 210)


def autocorrelations(vertex: VertexPosterior, axis: int) -> go.Figure:
    values = autocorrelation(vertex.draws[..., axis], 30).mean(axis=0)
    return figure([go.Bar(y=values, marker_color=_COLOUR)], "Lag", "Autocorrelation", 210)


def histogram(values: pd.Series, title: str) -> go.Figure:
    counts, edges = np.histogram(values, 25)
    bars = go.Bar(x=(edges[1:] + edges[:-1]) / 2, y=counts, marker_color=_COLOUR)
    return figure([bars], title, "Count", 190, bargap=0.03)

"""The prior that empirical Bayes learnt."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from rdpg_core.arrays import Floats
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.mixture import Mixture
from rdpg_core.figures import theme
from rdpg_core.figures.positions import View

_COLOUR = METHODS["eb"].colour
_GRID = 140


def learnt_prior(view: View, mixture: Mixture, positions: Floats) -> go.Figure:
    """The prior's density over the noisy positions that it was learnt from."""
    axes = [0] if view.flat else list(view.axes)
    seen = positions[:, axes]
    margin = 0.08 * np.ptp(seen, axis=0) + 1e-6
    grids = np.linspace(seen.min(axis=0) - margin, seen.max(axis=0) + margin, _GRID).T
    points = np.stack(np.meshgrid(*grids), axis=-1).reshape(-1, len(axes))
    # A component narrower than the grid would fall between its points.
    density = mixture.prior_density(points, axes, blur=grids[:, 1] - grids[:, 0])
    if view.flat:
        heights, edges = np.histogram(seen, 40, density=True)
        bars = go.Bar(
            x=(edges[1:] + edges[:-1]) / 2,
            y=heights,
            name="Initial embedding",
            marker_color=theme.NEUTRAL,
            opacity=0.5,
        )
        curve = theme.line(grids[0], density, "Learnt prior", _COLOUR)
        return theme.figure([bars, curve], "Position", "Density", 440, bargap=0)
    heat = {
        "type": "heatmap",
        "x": grids[0],
        "y": grids[1],
        "z": np.cbrt(density).reshape(_GRID, _GRID).astype(np.float32),
        "colorscale": [[0, theme.translucent(_COLOUR, 0)], [1, theme.translucent(_COLOUR, 1)]],
        "zsmooth": "best",
        "showscale": False,
        "hoverinfo": "skip",
    }
    key = theme.dots([None], [None], "Learnt prior", _COLOUR, symbol="square")
    return view.figure(
        [
            heat,
            view.scatter(
                positions, view.rows, "Initial embedding", theme.NEUTRAL, size=3, opacity=0.25
            ),
            key,
        ]
    )

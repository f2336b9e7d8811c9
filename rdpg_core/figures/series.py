"""A series of networks: its snapshots in motion, the change at each step, and one vertex's path."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.change.series import Series
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.analysis.side_by_side import Cloud
from rdpg_core.figures import theme
from rdpg_core.figures.comparison import HEIGHT
from rdpg_core.figures.positions import Trace, View
from rdpg_core.figures.theme import ACCENT, ALERT, NEUTRAL, dots, line

_MOST_MARKERS = 40_000  # over all the snapshots
_FRAME, _GLIDE = 900, 600  # milliseconds
_MOST_TICKS = 12


def drawn_vertices(series: Series) -> int:
    return min(len(series.names), theme.MAX_POINTS, _MOST_MARKERS // len(series.labels))


def film(series: Series, axes: tuple[int, int], labels: pd.Series | None) -> go.Figure:
    """With a slider and a play button, which work in the browser alone."""
    view = View(series.names, series.positions.mean(axis=0), axes)
    rows = theme.drawn_rows(len(series.names), drawn_vertices(series))
    groups = [
        (name, c, rows[members[rows]]) for name, c, members in theme.groups(labels, len(view.names))
    ]
    ringed = np.intersect1d(rows, np.nonzero(series.moves)[1])

    def snapshot(t: int) -> list[Trace]:
        positions = series.positions[t]
        traces = [view.scatter(positions, own, name, colour) for name, colour, own in groups]
        rings = view.scatter(positions, ringed, "Just moved", ALERT, symbol="circle-open")
        rings["marker"]["size"] = (14 * series.moves[t - 1, ringed] * min(t, 1)).tolist()
        return traces + [rings] * bool(len(ringed))

    def motion(frames: list[str] | None, stay: int) -> dict[str, Any]:
        timing = {"frame": {"duration": stay, "redraw": False}, "transition": {"duration": _GLIDE}}
        return {"method": "animate", "args": [frames, {"mode": "immediate", **timing}]}

    times = range(len(series.labels))
    everywhere = np.vstack([view.points(positions, rows) for positions in series.positions])
    corners = np.array([everywhere.min(axis=0), everywhere.max(axis=0)])
    frame = dots(*theme.xy(corners), None, NEUTRAL, opacity=0, hoverinfo="skip")
    plot = view.figure([*snapshot(0), frame], HEIGHT)
    moving = ("type", "x", "y", "marker")
    plot.frames = [
        {"name": str(t), "data": [{key: trace[key] for key in moving} for trace in snapshot(t)]}
        for t in times
    ]
    below = {"y": 0, "yanchor": "top", "bordercolor": NEUTRAL}
    steps = [{"label": theme.plain(series.labels[t]), **motion([str(t)], _GLIDE)} for t in times]
    slider = {"steps": steps, "x": 0.12, "len": 0.85, "pad": {"t": 34}, "tickcolor": NEUTRAL}
    slider |= {"currentvalue": {"xanchor": "right", "prefix": "Showing "}, "bgcolor": NEUTRAL}
    play = {"label": "▶ Play", **motion(None, _FRAME)}
    buttons = {"type": "buttons", "buttons": [play], "x": 0.09, "pad": {"t": 60}}
    buttons |= {"showactive": False, "bgcolor": "#E8EAED", "font": {"color": "#222222"}}
    return plot.update_layout(sliders=[slider | below], updatemenus=[buttons | below], margin_b=112)


def amounts(series: Series) -> go.Figure:
    """The change at each step. A break rises clear of the line that chance seldom crosses."""
    steps = series.steps
    places, breaks = np.arange(len(steps)), (steps["q_value"] <= LEVEL).to_numpy()
    names = [theme.plain(f"{a} → {b}") for a, b in zip(steps["from"], steps["to"], strict=True)]
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": places[members],
            "y": steps["amount"][members] - 1,
            "base": 1,
            "width": 0.7,
            "marker": {"color": colour},
            "hovertext": [f"{names[k]}: {steps['amount'][k]:.2f}" for k in places[members]],
            "hoverinfo": "text",
            "showlegend": True,
        }
        for name, colour, members in (
            ("Changed", ALERT, breaks),
            ("No clear change", NEUTRAL, ~breaks),
        )
        if members.any()
    ]
    ends = np.add.outer(places, [-0.5, 0.5]).ravel()
    limit = steps["chance"].repeat(2)
    traces.append(line(ends, limit, "Chance's 95% limit", ACCENT, "dash", hoverinfo="skip"))
    ticks = places[:: -(-len(places) // _MOST_TICKS)]
    plot = theme.figure(
        traces,
        "Step, by the snapshot that it leads to",
        "Amount of change (chance gives 1)",
        HEIGHT,
    )
    plot.update_xaxes(tickvals=ticks, ticktext=[theme.plain(steps["to"][k]) for k in ticks])
    return theme.with_long_labels(plot.update_layout(barmode="overlay"))


def path(series: Series, vertex: str, axes: tuple[int, int], level: float = 0.95) -> go.Figure:
    """One vertex at each time, with its regions, over everyone's average position."""
    positions, covariances = series.path(vertex)
    times, usual = np.arange(len(positions)), series.positions.mean(axis=0)
    # On a line, a view ranks its rows by their reference: here, by time.
    view = View(series.labels, times[:, None] * np.ones_like(positions), axes, level)
    cloud = Cloud(theme.plain(vertex), ACCENT, positions, covariances)
    track = view.scatter(positions, times, None, ACCENT, size=7, opacity=1)
    track |= {"mode": "lines+markers", "line": {"color": ACCENT, "width": 1.5}}
    ends = [
        view.scatter(positions, times[[t]], name, ALERT, size=14, symbol=symbol, opacity=1)
        for t, name, symbol in ((0, "First", "circle-open"), (-1, "Last", "star"))
    ]
    traces = [view.regions(cloud, times, name=f"Its {level:.0%} regions"), track, *ends]
    if view.flat:
        return view.figure(traces, HEIGHT).update_xaxes(title_text="Snapshot", showticklabels=False)
    everyone = View(series.names, usual, axes)
    others = everyone.scatter(usual, everyone.rows, "All, on average", NEUTRAL, opacity=0.3)
    return view.figure([others, *traces], HEIGHT)

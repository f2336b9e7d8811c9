"""A series of networks: its timeline, the positions at a break, its film, and one vertex's path."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.change.at_a_break import Break
from rdpg_core.analysis.change.series import Series
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.analysis.side_by_side import Cloud
from rdpg_core.arrays import Floats
from rdpg_core.figures import theme
from rdpg_core.figures.comparison import HEIGHT, arrows
from rdpg_core.figures.positions import Trace, View
from rdpg_core.figures.theme import ACCENT, ALERT, NEUTRAL, dots, line
from rdpg_core.readers.series import PARTIAL

MOST_FRAMES = 50
_MOST_MARKERS = 40_000  # over all the frames
_FRAME, _GLIDE = 900, 600  # milliseconds
_TICK_LETTERS = 60  # along the timeline's axis


def timeline(series: Series, chosen: int | None = None) -> go.Figure:
    """The change at each boundary, with the breaks marked, over the volume."""
    found = series.timeline
    if found is None:
        return steps(series)
    x, y = np.arange(len(series.labels)) - 0.5, found.changes.clip(0, 1)
    texts = [f"At {theme.plain(start)}: {k:.0%}" for start, k in zip(series.starts, y, strict=True)]
    traces = [
        line(x, y, "Change", ACCENT, hovertext=texts, hoverinfo="text"),
        line(x[[0, -1]], [found.usual] * 2, "Usual", NEUTRAL, "dot", 1.5, hoverinfo="skip"),
        line(x, found.limits, "Limit", NEUTRAL, "dash", 1.5, hoverinfo="skip"),
    ]
    for name, colour, symbol, peaks in (
        ("Break", ALERT, "circle", list(found.breaks)),
        ("Too few links to tell", NEUTRAL, "circle-open", list(found.unsure)),
        ("Only new vertices", NEUTRAL, "triangle-up", list(found.arrivals)),
    ):
        hover: dict[str, Any] = {"hovertext": [texts[t] for t in peaks], "hoverinfo": "text"}
        hover |= {
            "customdata": peaks,
            "cliponaxis": False,
            "unselected": {"marker": {"opacity": 1}},
        }
        traces += [dots(x[peaks], y[peaks], name, colour, 11, symbol, **hover)] * bool(peaks)
    plot = _over_volume(series, traces, "Change in the pattern of links")
    for t in found.breaks:
        style = {"color": ALERT, "width": 2.5 if t == chosen else 1}
        plot.add_shape(type="line", x0=x[t], x1=x[t], y0=0, y1=1, yref="paper", line=style)
    top = 1.12 * max(np.nanmax(y), found.limits.max())
    return plot.update_layout(yaxis_tickformat=".0%", yaxis_range=[0, top])


def steps(series: Series) -> go.Figure:
    """The size of the change at each step, with a line that chance alone seldom passes."""
    table = series.steps.query("tested")
    places, changed = table.index.to_numpy() + 0.5, (table["q_value"] <= LEVEL).to_numpy()
    texts = (table["from"] + " → " + table["to"]).map(theme.plain).to_numpy()
    traces = [
        dots(
            places[members],
            table["amount"][members],
            name,
            colour,
            np.clip(300 / len(series.labels), 4, 11),
            hovertext=texts[members],
            hovertemplate="%{hovertext}: %{y:.2f}<extra></extra>",
        )
        for name, colour, members in (
            ("Beyond chance", ACCENT, changed),
            ("Within it", NEUTRAL, ~changed),
        )
        if members.any()
    ]
    ends, limit = np.add.outer(places, [-0.5, 0.5]).ravel(), table["chance"].repeat(2)
    traces.append(line(ends, limit, "95% limit", NEUTRAL, "dash", 1.5, hoverinfo="skip"))
    return _over_volume(series, traces, "Difference (independent draws give 1)")


def _over_volume(series: Series, traces: list[Trace], title: str) -> go.Figure:
    places, coverage = np.arange(len(series.labels)), series.snapshots.coverage
    partial = np.zeros(len(places), bool) if coverage is None else coverage < PARTIAL
    texts = [
        f"{theme.plain(label)}: {volume:,.6g}{' in part of a span' * part}"
        for label, volume, part in zip(series.labels, series.volumes, partial.tolist(), strict=True)
    ]
    bars = {
        "type": "bar",
        "x": places,
        "y": series.rates,
        "yaxis": "y2",
        "marker": {"color": NEUTRAL, "opacity": np.where(partial, 0.3, 0.8), "line": {"width": 0}},
        "hovertext": texts,
        "hoverinfo": "text",
        "showlegend": False,
    }
    names = [start.removeprefix("week of ")[:20] for start in series.starts]
    every = -(-len(places) * (max(map(len, names)) + 3) // _TICK_LETTERS)
    axis = {"tickvals": places[::every], "ticktext": list(map(theme.plain, names[::every]))}
    axis |= {"anchor": "y2", "range": [-0.5, len(places) - 0.5], "tickangle": 0}
    below = {"domain": [0, 0.22], "title": {"text": "Volume", "standoff": 18}, "nticks": 3}
    along = theme.plain(series.snapshots.column or "Snapshot")
    plot = theme.figure([*traces, bars], along, title, HEIGHT, yaxis2=below | {"automargin": False})
    above = {"domain": [0.29, 1], "title": {"standoff": 18}}
    return plot.update_layout(xaxis=axis, yaxis=above, bargap=0.15 * (len(places) < 99))


def at_a_break(
    series: Series, found: Break, axes: tuple[int, int], groups: pd.Series | None
) -> go.Figure:
    """The positions after a break, with arrows from where the main movers were before it."""
    (before, after), movers = series.positions_at(found), series.marked[found.snapshot]
    view = _view(series, after, axes, main=movers)
    rows = view.rows[after[view.rows].any(axis=1) | np.isin(view.rows, movers)]
    traces = [
        view.scatter(after, rows[members[rows]], name, colour)
        for name, colour, members in theme.groups(groups, len(after))
        if members[rows].any()
    ]
    paths = np.stack([view.points(at, np.array(movers)) for at in (before, after)], axis=1)
    return view.figure([*traces, arrows(paths, "Moved most", ALERT), *view.marks(after)], HEIGHT)


def drawn_vertices(series: Series) -> int:
    frames = min(len(series.labels), MOST_FRAMES)
    return min(len(series.names), theme.MAX_POINTS, _MOST_MARKERS // frames)


def film(series: Series, axes: tuple[int, int], groups: pd.Series | None) -> go.Figure:
    """An animation of the positions over time, whose slider and play button need no server.

    It opens on the series' `focus`.
    """
    size = len(series.labels)
    starts = np.unique(np.linspace(0, size, MOST_FRAMES + 1).astype(int))
    runs = [slice(*ends) for ends in pairwise(starts.tolist())]
    view = _view(series, series.unfolding.mean(slice(None)), axes)
    rows = theme.drawn_rows(len(series.names), drawn_vertices(series))
    coloured = [
        (name, c, rows[members[rows]]) for name, c, members in theme.groups(groups, len(view.names))
    ]
    moved = [[row for t in range(size)[run] for row in series.marked.get(t, ())] for run in runs]
    ringed = np.intersect1d(rows, np.concatenate(moved)).astype(np.int64)

    def frame(run: slice, movers: list[int]) -> list[Trace]:
        positions = series.unfolding.mean(run)
        traces = [view.scatter(positions, own, name, colour) for name, colour, own in coloured]
        rings = view.scatter(positions, ringed, "Just moved", ALERT, symbol="circle-open")
        rings["marker"]["size"] = (14 * np.isin(ringed, movers)).tolist()
        return traces + [rings] * bool(len(ringed))

    def motion(frames: list[str] | None, stay: int) -> dict[str, Any]:
        timing = {"frame": {"duration": stay, "redraw": False}, "transition": {"duration": _GLIDE}}
        return {"method": "animate", "args": [frames, {"mode": "immediate", **timing}]}

    frames = list(map(frame, runs, moved))
    opening = int(np.searchsorted(starts, series.focus, side="right")) - 1
    everywhere = np.hstack([[trace["x"], trace["y"]] for traces in frames for trace in traces])
    corners = np.array([everywhere.min(axis=1), everywhere.max(axis=1)])
    extent = dots(*theme.xy(corners), None, NEUTRAL, opacity=0, hoverinfo="skip")
    plot = view.figure([*frames[opening], extent], HEIGHT)
    moving = ("type", "x", "y", "marker")
    plot.frames = [
        {"name": str(k), "data": [{key: trace[key] for key in moving} for trace in traces]}
        for k, traces in enumerate(frames)
    ]
    below = {"y": 0, "yanchor": "top", "bordercolor": NEUTRAL}
    stops = [
        {"label": theme.plain(series.starts[run.start]), **motion([str(k)], _GLIDE)}
        for k, run in enumerate(runs)
    ]
    slider = {"steps": stops, "active": opening, "x": 0.16, "len": 0.8, "pad": {"t": 34}}
    slider |= {"currentvalue": {"xanchor": "right", "prefix": "Showing "}}
    slider |= {"bgcolor": NEUTRAL, "tickcolor": NEUTRAL}
    play = {"label": "▶ Play", **motion(None, _FRAME)}
    buttons = {"type": "buttons", "buttons": [play], "x": 0.06, "pad": {"t": 60}}
    buttons |= {"showactive": False, "bgcolor": "#E8EAED", "font": {"color": "#222222"}}
    return plot.update_layout(sliders=[slider | below], updatemenus=[buttons | below], margin_b=112)


def path(series: Series, row: int, axes: tuple[int, int], level: float = 0.95) -> go.Figure:
    """One vertex's position and region in each snapshot in which it has links."""
    positions, covariances = series.unfolding.path(row)
    times, usual = np.arange(len(positions)), series.unfolding.mean(slice(None))
    # On a line, a view ranks its rows by their reference: here, by time.
    view = View(series.labels, times[:, None] * np.ones_like(positions), axes, level)
    times = times[positions.any(axis=1)] if positions.any() else times
    cloud = Cloud("", ACCENT, positions, covariances)
    track = view.scatter(positions, times, None, ACCENT, size=7, opacity=1)
    track |= {"mode": "lines+markers", "line": {"color": ACCENT, "width": 1.5}}
    ends = [
        view.scatter(positions, times[[t]], name, ALERT, size=14, symbol=symbol, opacity=1)
        for t, name, symbol in ((0, "First", "circle-open"), (-1, "Last", "star"))
    ]
    outlined = times[:: -(-len(times) // MOST_FRAMES)]
    traces = [view.regions(cloud, outlined, name=f"Its {level:.0%} regions"), track, *ends]
    if view.flat:
        return view.figure(traces, HEIGHT).update_xaxes(title_text="Snapshot", showticklabels=False)
    everyone = _view(series, usual, axes)
    others = everyone.scatter(usual, everyone.rows, "All, on average", NEUTRAL, opacity=0.3)
    return view.figure([others, *traces], HEIGHT)


def _view(series: Series, reference: Floats, axes: tuple[int, int], **more: Any) -> View:
    return View(series.graphs[0].display_names, reference, axes, **more)

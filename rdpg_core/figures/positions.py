"""Estimated positions, with their regions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.side_by_side import Cloud, coinciding
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.methods import METHODS
from rdpg_core.figures import theme
from rdpg_core.figures.theme import ALERT, NEUTRAL, dots, line
from rdpg_core.figures.theme import cluster_names as cluster_names
from rdpg_core.figures.view import Trace
from rdpg_core.figures.view import View as View

_DASHES = ("solid", "dash", "dot", "dashdot")


def overlaid(
    view: View, clouds: Sequence[Cloud], truth: Floats | None, outlined: Ints, chosen: int | None
) -> go.Figure:
    """Several estimates in one picture. Those that coincide are drawn once, under all their names.

    The rows that are `outlined` get their regions, and the `chosen` row gets a bold one.
    """
    clouds = [_merged([clouds[k] for k in alike]) for alike in coinciding(clouds)]
    points = [view.scatter(c.positions, view.rows, c.label, c.colour) for c in clouds]
    regions = [trace for cloud in clouds for trace in _outlines(view, cloud, outlined, chosen)]
    marks = view.marks(_msle_or_first(clouds).positions)
    return view.figure(points + view.truth(truth) + regions + marks)


def _msle_or_first(clouds: Sequence[Cloud]) -> Cloud:
    return next((cloud for cloud in clouds if cloud.colour == METHODS["msle"].colour), clouds[0])


def _merged(clouds: Sequence[Cloud]) -> Cloud:
    return replace(_msle_or_first(clouds), label=" ≈ ".join(cloud.label for cloud in clouds))


def by_group(
    view: View,
    cloud: Cloud,
    truth: Floats | None,
    outlined: Ints,
    chosen: int | None,
    labels: pd.Series,
) -> go.Figure:
    """One estimate in its groups' colours, with its regions in grey."""
    regions = _outlines(view, replace(cloud, colour=NEUTRAL), outlined, chosen)
    traces = _groups(view, cloud.positions, labels) + view.truth(truth) + regions
    return theme.legend_for(view.figure(traces + view.marks(cloud.positions)), labels)


def side_by_side(
    view: View,
    clouds: Sequence[Cloud],
    truth: Floats | None,
    outlined: Ints,
    chosen: int | None,
    labels: pd.Series | None = None,
    height: int = 330,
) -> list[go.Figure]:
    """One figure per estimate, all over the same ranges, so that a narrow page can stack them."""
    everything = np.vstack([view.points(cloud.positions, view.rows) for cloud in clouds])
    corners = np.array([everything.min(axis=0), everything.max(axis=0)])
    frame = dots(*theme.xy(corners), None, NEUTRAL, opacity=0, hoverinfo="skip")
    figures, view = [], replace(view, main=())
    for cloud in clouds:
        if labels is None:
            traces = [view.scatter(cloud.positions, view.rows, None, cloud.colour)]
        else:
            traces = _groups(view, cloud.positions, labels)
        traces += [*_outlines(view, cloud, outlined, chosen), frame, *view.truth(truth)]
        traces = [trace | {"showlegend": False} for trace in traces + view.marks(cloud.positions)]
        title = {"text": cloud.label, "font": {"size": 14, "color": cloud.colour}, "x": 0.55}
        margin = {"t": 24, "b": 42, "l": 50}
        figures.append(view.figure(traces, height).update_layout(title=title, margin=margin))
    return figures


def _groups(view: View, positions: Floats, labels: pd.Series | None) -> list[Trace]:
    return [
        view.scatter(positions, view.rows[members[view.rows]], name, colour)
        for name, colour, members in theme.groups(labels, len(positions))
    ]


def _outlines(view: View, cloud: Cloud, outlined: Ints, chosen: int | None) -> list[Trace]:
    traces = [view.regions(cloud, outlined)] if len(outlined) else []
    if chosen is not None:
        row = np.array([chosen])
        traces.append(view.regions(cloud, row, width=2.5))
        traces.append(
            view.scatter(cloud.positions, row, None, ALERT, size=11, symbol="diamond", opacity=1)
        )
    return traces


def one_vertex(view: View, clouds: Sequence[Cloud], truth: Floats | None, row: int) -> go.Figure:
    """Every estimate of one vertex, each with its region.

    Each has a smaller marker than the one before and its own dashes, so that none hides another.
    """
    rows = np.array([row])
    traces: list[Trace] = []
    for place, cloud in enumerate(clouds):
        size = 9 if view.flat else 6 + 3.5 * (len(clouds) - 1 - place)
        pair = [
            view.regions(cloud, rows, 2),
            view.scatter(cloud.positions, rows, cloud.label, cloud.colour, size=size, opacity=1),
        ]
        pair[0]["line"]["dash"] = "solid" if view.flat else _DASHES[place % len(_DASHES)]
        traces += [t | {"x": np.full(len(t["x"]), place)} for t in pair] if view.flat else pair
    if truth is not None and view.flat:
        traces.append(
            line(
                [-0.5, len(clouds) - 0.5],
                [view.points(truth, rows)[0, 1]] * 2,
                "Truth",
                NEUTRAL,
                "dash",
            )
        )
    elif truth is not None:
        traces.append(dots(*theme.xy(view.points(truth, rows)), "Truth", NEUTRAL, 12, "x"))
    plot = view.figure(traces, 330)
    return plot.update_xaxes(title="Estimate", showticklabels=False) if view.flat else plot


def two_vertices(view: View, cloud: Cloud, rows: tuple[int, int]) -> go.Figure:
    """Two vertices with their regions, over all the others in grey."""
    traces = [view.scatter(cloud.positions, view.rows, None, NEUTRAL, opacity=0.4)]
    for row, colour in zip(rows, theme.GROUP_COLOURS, strict=False):
        own, name = np.array([row]), theme.plain(view.names[row])
        traces.append(view.regions(replace(cloud, colour=colour), own, width=2.5))
        traces.append(view.scatter(cloud.positions, own, name, colour, size=11, opacity=1))
    return view.figure(traces)


def coloured(view: View, positions: Floats, labels: pd.Series | None) -> go.Figure:
    """Positions without regions, in the colours of their labels."""
    traces = _groups(view, positions, labels) + view.marks(positions)
    return theme.legend_for(view.figure(traces, 400), labels)


def hits_and_misses(
    view: View, cloud: Cloud, truth: Floats | None, inside: Bools, outlined: Ints
) -> go.Figure:
    """Which vertices' regions hold their true position."""
    missed = Cloud(cloud.label, ALERT, cloud.positions, cloud.covariances)
    traces = []
    for name, part, members in (("Covers", cloud, inside), ("Misses", missed, ~inside)):
        traces.append(
            view.scatter(cloud.positions, view.rows[members[view.rows]], name, part.colour)
        )
        traces.append(view.regions(part, outlined[members[outlined]]))
    return view.figure(traces + view.truth(truth))


def with_arrows(
    view: View, positions: Floats, labels: pd.Series | None, rows: Sequence[int]
) -> go.Figure:
    """Positions around the origin, with arrows to a few of them."""
    plot = coloured(view, positions, labels)
    for row in rows:
        (x, y), name = positions[row], f"Vertex {theme.plain(view.names[row])}"
        plot.add_annotation(
            x=x,
            y=y,
            ax=0,
            ay=0,
            axref="x",
            ayref="y",
            arrowhead=2,
            arrowwidth=2,
            arrowcolor=NEUTRAL,
        )
        plot.add_annotation(x=1.25 * x, y=1.25 * y, text=name, showarrow=False)
    axis = {"range": [-1.3, 1.3], "zeroline": True, "constrain": "domain"}
    return plot.update_layout(xaxis=axis, yaxis=axis, height=430)


def largest_gaps(view: View, first: Cloud, second: Cloud, how_many: int = 20) -> go.Figure:
    """Two estimates, with a line between them for the vertices on which they differ most."""
    gaps = np.linalg.norm(first.positions - second.positions, axis=1)
    rows = np.argsort(-gaps)[:how_many]
    paths = np.stack([view.points(cloud.positions, rows) for cloud in (second, first)], axis=1)
    return view.figure(
        [
            *(view.scatter(c.positions, view.rows, c.label, c.colour) for c in (first, second)),
            line(*theme.pieces(paths), None, first.colour, hoverinfo="skip"),
            view.scatter(first.positions, rows, None, first.colour, size=9, opacity=1),
        ],
    )

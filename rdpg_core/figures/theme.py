"""What all figures share: colours that suit light and dark pages, layout, and safe text."""

from __future__ import annotations

import html
import itertools
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.clustering.cluster_tables import matched_labels
from rdpg_core.arrays import Bools, Ints
from rdpg_core.estimators.methods import METHODS, REGULARISED
from rdpg_core.figures.palette import extended
from rdpg_core.wording import natural_order as natural_order

MAX_POINTS = 2500  # vertices in a figure
_MAX_MARKERS = 6500  # over all the estimates that are drawn together
NEUTRAL = "#84898F"
ACCENT = METHODS["msle"].colour
ALERT = "#E3342F"
# Paul Tol's colours for groups, kept apart from the estimators' own.
GROUP_COLOURS = (
    *("#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377"),
    *("#EE7733", "#44AA99", "#997700", "#7766CC", "#FFAABB", "#99BB55"),
)
DENSITY_SCALE = [[0, "rgba(68,119,170,0.04)"], [1, "rgba(68,119,170,1)"]]
TOOLBAR: dict[str, Any] = {
    "displaylogo": False,
    "modeBarButtons": [["toImage", "zoom2d", "pan2d", "resetScale2d"]],
}
_MOST_COLOURS = 60
_LEGEND_CHARACTERS = 48  # in a row, at the width of half a page
_MOST_LEGEND_ROWS = 3  # a longer legend stands beside the figure, where it scrolls
_LEGEND = {
    "orientation": "h",
    "x": 0,
    "xref": "container",
    "y": 1,
    "yref": "container",
    "yanchor": "top",
    "itemsizing": "constant",
    "bgcolor": "rgba(0,0,0,0)",
    "title": {"side": "top left"},
}
_BESIDE = {"orientation": "v", "x": 1, "xanchor": "right", "y": 0.96, "yref": "paper"}


def figure(traces: Iterable[Any], x: str, y: str, height: int = 380, **layout: Any) -> go.Figure:
    """A figure with titled axes, and its legend above or, if that is long, beside.

    Margins are fixed, because Plotly draws every point again whenever it adjusts one.
    """
    traces = list(traces)
    entries = [trace["name"] for trace in traces if _in_legend(trace)]
    legend_rows = -(-sum(len(name) + 8 for name in entries) // _LEGEND_CHARACTERS)
    legend, top, right = _LEGEND, 14 + 20 * legend_rows, 8
    if legend_rows > _MOST_LEGEND_ROWS:
        legend, top, right = _LEGEND | _BESIDE, 14, min(60 + 6 * max(map(len, entries)), 220)
    base = {
        "height": height,
        "margin": {"l": 62, "r": right, "t": top, "b": 50, "autoexpand": False},
        "xaxis": {"title": {"text": x, "standoff": 8}, "zeroline": False, "automargin": False},
        "yaxis": {"title": {"text": y, "standoff": 8}, "zeroline": False, "automargin": False},
        "legend": legend,
        "hovermode": "closest",
    }
    return go.Figure(traces, base).update_layout(**layout)


def _in_legend(trace: Any) -> bool:
    return "name" in trace and bool(trace["name"]) and trace["showlegend"] is not False


def with_long_labels(plot: go.Figure) -> go.Figure:
    """Let the margins grow, for a figure with few points and text on its axes."""
    return plot.update_layout(margin_autoexpand=True, xaxis_automargin=True, yaxis_automargin=True)


def with_footnote(plot: go.Figure, text: str) -> go.Figure:
    """Add a line of small text at the foot of a figure, such as what the figure leaves out."""
    margin = plot.layout.margin.b or 0
    place = {"x": 0, "y": 0, "xref": "paper", "yref": "paper", "yshift": -margin, "yanchor": "top"}
    plot.add_annotation(text=plain(text), showarrow=False, font={"size": 11}, **place)
    return plot.update_layout(margin_b=margin + 20)


def equal_scales(plot: go.Figure) -> go.Figure:
    """Give both axes the same scale, so that distances and angles are drawn truly."""
    return plot.update_layout(yaxis_scaleanchor="x")


def line(
    x: Any,
    y: Any,
    name: str | None,
    colour: str,
    dash: str = "solid",
    width: float = 2,
    **rest: Any,
) -> dict[str, Any]:
    """A line, in the legend if it has a name."""
    style = {"color": colour, "dash": dash, "width": width}
    named = {"name": name or "", "showlegend": name is not None}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "line": style} | named | rest


def dots(
    x: Any,
    y: Any,
    name: str | None,
    colour: str,
    size: float = 6,
    symbol: str = "circle",
    **rest: Any,
) -> dict[str, Any]:
    """Markers, in the legend if they have a name."""
    style = {
        "color": colour,
        "size": size,
        "symbol": symbol,
        "line": {"width": 2 * ("open" in symbol)},
    }
    named = {"name": name or "", "showlegend": name is not None}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": style} | named | rest


def xy(points: Any) -> tuple[Any, Any]:
    """One point or many, (m, 2), as x and y. Single precision halves what is sent."""
    x, y = np.atleast_2d(points).astype(np.float32).T
    return x, y


def pieces(paths: Any) -> tuple[Any, Any]:
    """Join many paths, (m, points, 2), into the x and y of one line with gaps."""
    gaps = np.full((len(paths), 1, 2), np.nan)
    return xy(np.concatenate([paths, gaps], axis=1).reshape(-1, 2))


def plain(text: object) -> str:
    """Escape users' text, which Plotly would otherwise read as HTML."""
    return html.escape(str(text), quote=False)


def hover(names: tuple[str, ...], rows: Ints) -> dict[str, Any]:
    """Show each vertex's name on hover, and carry its row for clicks."""
    return {
        "hovertext": [plain(names[row]) for row in rows],
        "customdata": rows.tolist(),
        "hovertemplate": "%{hovertext}<br>%{x:.3g}, %{y:.3g}<extra></extra>",
        "unselected": {"marker": {"opacity": 0.75}},
    }


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def colour_of(label: str) -> str:
    """The colour of the estimator that a label starts with, such as "MSLE by SGD"."""
    methods = *METHODS.values(), REGULARISED
    return next((m.colour for m in methods if label.startswith(m.label)), NEUTRAL)


def group_colour(number: int) -> str:
    """The colour of a group, numbered from 0, on every page. No group (−1) is grey.

    The first 60 differ from one another, and then the colours repeat.
    """
    if number < 0:
        return NEUTRAL
    return extended(GROUP_COLOURS, _MOST_COLOURS, avoid=NEUTRAL)[number % _MOST_COLOURS]


def most_vertices(estimates: int) -> int:
    """How many vertices a figure draws when it shows this many estimates of each."""
    return min(MAX_POINTS, _MAX_MARKERS // estimates)


def drawn_rows(n: int, most: int = MAX_POINTS) -> Ints:
    """All rows, or a fixed random sample of them."""
    return np.sort(np.random.default_rng(0).permutation(n)[:most])


def legend_for(plot: go.Figure, labels: pd.Series | None) -> go.Figure:
    """Head the legend with the name of the labels' column."""
    name = None if labels is None else labels.name
    if not name:
        return plot
    if plot.layout.legend.orientation == "v":
        return plot.update_layout(legend_title_text=plain(name))
    return plot.update_layout(
        legend_title_text=f"Colour: {plain(name)}", margin_t=plot.layout.margin.t + 20
    )


def groups(labels: pd.Series | None, n: int) -> Iterator[tuple[str | None, str, Bools]]:
    """The legend entry, colour and members of each group. Rare groups share one entry."""
    if labels is None:
        yield None, GROUP_COLOURS[0], np.ones(n, bool)
        return
    colours = labels.attrs.get("colours") or label_colours(labels)
    for value, colour in colours.items():
        if (members := labels.isin([value]).to_numpy()).any():
            yield plain(value), colour, members
    if (rest := ~labels.isin(list(colours)).to_numpy()).any():
        yield "no label" if labels[rest].isna().all() else "other", NEUTRAL, rest


def label_colours(labels: pd.Series) -> dict[Hashable, str]:
    """The commonest labels in their natural order, each with its colour."""
    common = sorted(labels.value_counts().index[:_MOST_COLOURS], key=natural_order)
    return {value: group_colour(number) for number, value in enumerate(common)}


def cluster_colours(clusters: Ints, labels: pd.Series | None = None) -> list[str]:
    """Each cluster's colour: that of the label that it matches, or else one that no label has."""
    known = {} if labels is None else label_colours(labels)
    matches = {} if labels is None else matched_labels(labels, clusters)
    spare = map(group_colour, itertools.count(len(known)))
    return [known.get(matches.get(k)) or next(spare) for k in range(clusters.max() + 1)]


def cluster_names(clusters: Ints, labels: pd.Series | None = None) -> pd.Series:
    """Each vertex's "Cluster 1", "Cluster 2", …, which figures draw in the `cluster_colours`."""
    names = (f"Cluster {number}" for number in itertools.count(1))
    return coloured_names(clusters, labels, names, "No cluster")


def coloured_names(
    clusters: Ints, labels: pd.Series | None, names: Iterable[str], nowhere: str
) -> pd.Series:
    """Each vertex's cluster by its name, with the `cluster_colours` attached."""
    colours = dict(zip(names, cluster_colours(clusters, labels), strict=False))
    colours[nowhere] = NEUTRAL  # last, where the number −1 finds it
    named = pd.Series(np.array(list(colours))[clusters])
    named.attrs["colours"] = colours
    return named

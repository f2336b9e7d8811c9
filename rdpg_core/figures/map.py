"""A network's findings as a picture: colour for group, size for degree, hollow if uncertain."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.drawing.map import Map
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report.findings_tables import busiest_first, chance_text, is_uncertain
from rdpg_core.arrays import Floats, Ints
from rdpg_core.figures import theme
from rdpg_core.figures.naming import place_names
from rdpg_core.figures.network import MAX_NAMES, edge_shapes
from rdpg_core.figures.theme import ALERT, NEUTRAL, dots
from rdpg_core.graphs.graph import Graph
from rdpg_core.wording import count

Trace = dict[str, Any]
_WIDTH = 580  # pixels, about, beside the legend on a laptop. On a wider screen names have more room
_NAME_LENGTH, _LEGEND_LENGTH = 22, 28
_NAMES = 12  # or one for each group in the legend, if that is more
_MOST_ENTRIES = 16  # in the legend
_UNSEEN = theme.translucent(NEUTRAL, 0)
_FEW_VALUES = 12  # numbers with no more values than this are categories
_HOLLOW = 100  # Plotly's symbols: 0 is a circle, 1 a square, and 100 more their outlines
_HOVER = "%{hovertext}<extra></extra>"
_PASSIVE: Trace = {"hoverinfo": "skip", "unselected": {"marker": {"opacity": 1}}}


def vertex_map(
    found: Findings,
    layout: Map,
    colours: pd.Series,
    selected: Sequence[int] | Ints = (),
    height: int = 420,
    links: Graph | None = None,
) -> go.Figure:
    """The vertices of a layout, with the main ones of each group named and the `selected` ringed.

    Args:
        colours: a value for every vertex. Numbers get a scale, unless they take few values.
        links: the graph on the layout's rows, to draw its edges.
    """
    points, selected = layout.points, np.asarray(selected, dtype=np.int64)
    rows = np.union1d(layout.rows, selected[: theme.MAX_POINTS])
    symbols, sizes = _symbols(found), _sizes(found.graph.degrees, rows)
    rows = rows[np.argsort(symbols[rows], kind="stable")]  # a legend copies the first marker
    selected, traces = np.intersect1d(selected, rows), []
    for name, colour, own in _colour_entries(colours, rows):
        hover = theme.hover(found.graph.display_names, own)
        hover.update(hovertext=_hover_texts(found, colours, own), hovertemplate=_HOVER)
        traces.append(_markers(points[own], sizes[own], symbols[own], name, colour, **hover))
        if name is None:
            traces[-1]["marker"] |= _scale(colours.name)
    for trace in traces[_MOST_ENTRIES:]:  # the smallest groups are named on hover
        trace["showlegend"] = False
    if len(traces) > _MOST_ENTRIES:
        traces.append(dots([None], [None], f"and {len(traces) - _MOST_ENTRIES} more", _UNSEEN))
    traces += _key(found, rows)
    if len(selected):
        rings = dots(*theme.xy(points[selected]), None, ALERT, symbol="circle-open", **_PASSIVE)
        rings["marker"] |= {"size": sizes[selected] + 6, "opacity": 1}
        rings["marker"]["line"] = {"width": 2 if len(selected) <= MAX_NAMES else 0.7}
        traces.append(rings)
    low, high = points[rows].min(axis=0), points[rows].max(axis=0)
    margin = 0.05 * (high - low) + 1e-3
    low, high = low - margin, high + margin
    pixels = (points - low) / (high - low) * [_WIDTH, height]
    wanted = _to_name(found, rows, selected)
    texts = [_written(found.graph.display_names[row]) for row in wanted]
    lengths, frame = list(map(len, texts)), (_WIDTH, height)
    sides = place_names(pixels[wanted], sizes[wanted], lengths, frame, pixels[rows])
    named = wanted[list(sides)]
    traces.append(_names(points[named], sizes[named], [texts[k] for k in sides], [*sides.values()]))
    across, up = ({"visible": False, "range": ends} for ends in zip(low, high, strict=True))
    longest = max(len(trace["name"]) for trace in traces)
    plot = go.Figure(traces).update_layout(
        height=height,
        margin={"l": 0, "t": 0, "b": 0, "r": 55 + 6 * max(longest, 8), "autoexpand": False},
        xaxis=across,
        yaxis=up,
        hovermode="closest",
        legend={"x": 1, "y": 0.93, "itemsizing": "constant", "font_size": 11},
        legend_bgcolor="rgba(0,0,0,0)",
        showlegend=True,
    )
    return plot.update_layout(shapes=edge_shapes(links, points[layout.rows])) if links else plot


def named_groups(found: Findings, labels: pd.Series | None = None) -> pd.Series:
    """Each vertex's group by its name, which figures draw in the colour of the matching label."""
    return theme.coloured_names(found.clusters, labels, found.group_names, "No group")


def key_to_map(found: Findings, layout: Map) -> str:
    """What the map shows, and what it leaves out."""
    is_by_covariates = found.uses_covariates and found.k > 1
    alike = (
        "with similar covariates and links" if is_by_covariates else "that link to the same others"
    )
    sentences = [
        f"Vertices {alike} lie close, and larger ones have more links.",
        "The map is drawn to show the groups, so its gaps are no proof of them."
        if found.k > 1
        else "Distances are approximate, and small clumps arise by chance.",
    ]
    if found.k == found.d == 1:
        sentences = [
            "One number describes each vertex, and runs from left to right. Height only makes "
            "room, and distances are approximate. Larger vertices have more links."
        ]
    if len(layout.rows) < len(found.placed):
        sentences.append(
            f"It shows a sample of {len(layout.rows):,} of {len(found.placed):,} vertices, with "
            "the best linked among them."
        )
    if apart := found.graph.n_vertices - len(found.placed):
        sentences.append(f"It leaves out the {apart:,} with no group.")
    return " ".join(sentences)


def _sizes(degrees: Ints, rows: Ints) -> Floats:
    usual = np.clip(125 / np.sqrt(len(rows)), 4, 13)
    relative = np.maximum(degrees, 1) / max(np.median(degrees[rows]), 1)
    return np.clip(usual * relative**0.35, 0.7 * usual, min(3.2 * usual, 22)).round(1)


def _symbols(found: Findings) -> Ints:
    return _HOLLOW * is_uncertain(found) + (0 if found.graph.sides is None else found.graph.sides)


def _colour_entries(colours: pd.Series, rows: Ints) -> Iterator[tuple[str | None, Any, Ints]]:
    """Each legend entry, its colour or its values on a scale, and its vertices."""
    if colours.dtype.kind in "iuf" and colours.nunique() > _FEW_VALUES:
        values = colours.to_numpy(dtype=float, na_value=np.nan)
        known = np.isfinite(values[rows])
        if not known.all():
            yield "no value", NEUTRAL, rows[~known]
        yield None, values[rows[known]], rows[known]
        return
    for name, colour, members in theme.groups(colours, len(colours)):
        if members[rows].any():
            yield name, colour, rows[members[rows]]


def _hover_texts(found: Findings, colours: pd.Series, rows: Ints) -> list[str]:
    graph, texts = found.graph, []
    for row, value in zip(rows, colours.iloc[rows], strict=True):
        lines = [graph.display_names[row], count(int(graph.degrees[row]), "neighbour")]
        if found.k > 1 and (group := found.clusters[row]) >= 0:
            name = found.group_names[group].removeprefix("Group ")
            lines.append(f"Group {name}, {chance_text(found.membership[row, group])}")
        if colours.name is not None and not pd.isna(value):
            lines.append(f"{colours.name}: {value}")
        texts.append("<br>".join(map(theme.plain, lines)))
    return texts


def _markers(
    points: Floats, sizes: Floats, symbols: Ints, name: str | None, colour: Any, **rest: Any
) -> Trace:
    trace = dots(*theme.xy(points), name and _shortened(name, _LEGEND_LENGTH), colour, **rest)
    trace["marker"] |= {
        "size": sizes.astype(np.float32),
        "symbol": symbols.astype(np.uint8),
        "opacity": 0.85,
    }
    return trace


def _scale(title: object) -> Trace:
    text = _shortened(theme.plain(title), 14)
    bar = {"title": text, "thickness": 12, "len": 0.6, "y": 0, "yanchor": "bottom"}
    return {"colorscale": "Viridis", "colorbar": bar}


def _key(found: Findings, rows: Ints) -> list[Trace]:
    """Legend entries for the shapes. They come first, since a long legend scrolls."""
    graph, entries = found.graph, []
    if is_uncertain(found)[rows].any():
        entries.append(("Uncertain", "circle-open"))
    if graph.sides is not None:
        for name, symbol in zip(graph.side_names, ("circle", "square"), strict=True):
            entries.append((_shortened(theme.plain(name), _LEGEND_LENGTH), symbol))
    return [
        dots([None], [None], name, NEUTRAL, 9, symbol, legendrank=1) for name, symbol in entries
    ]


def _to_name(found: Findings, rows: Ints, selected: Ints) -> Ints:
    """The rows to name: the selected ones, then each group's busiest, its second, and so on."""
    rows = busiest_first(found.graph, rows)
    if len(rows) > MAX_NAMES:
        rows = rows[~is_uncertain(found)[rows] & (found.clusters[rows] >= 0)]
        turns = pd.Series(rows).groupby(found.clusters[rows]).cumcount().to_numpy()
        rows = rows[np.argsort(turns, kind="stable")][: np.clip(found.k, _NAMES, _MOST_ENTRIES)]
    return pd.unique(np.concatenate([selected if len(selected) <= MAX_NAMES else rows[:0], rows]))


def _written(name: str) -> str:
    """A vertex's name on the map. A bare number gets a #, or it would look like a group's."""
    return _shortened("#" * name.isdigit() + theme.plain(name), _NAME_LENGTH)


def _names(points: Floats, sizes: Floats, texts: list[str], sides: list[str]) -> Trace:
    trace = dots(*theme.xy(points), None, _UNSEEN, **_PASSIVE)
    trace["marker"]["size"] = sizes  # of an unseen marker, which the text keeps clear of
    font = {"size": 12, "weight": 600, "shadow": "auto"}
    return trace | {"mode": "text+markers", "text": texts, "textposition": sides, "textfont": font}


def _shortened(text: str, length: int) -> str:
    """Shorten text that is already escaped, without cutting an HTML entity in two."""
    if len(text) <= length:
        return text
    kept = text[: length - 1]
    return (kept[: kept.rfind("&")] if kept.rfind("&") > kept.rfind(";") else kept) + "…"

"""A figure of how the finer groups of a network nest within the coarser ones."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import plotly.graph_objects as go

from rdpg_core.arrays import Ints
from rdpg_core.figures import theme

_STRAYS = 0.1  # of a group; a smaller share of it gets no band
_GAP = 0.12  # of the height, shared between the gaps of a column


def nesting(levels: Sequence[Ints], shown: int, colours: Sequence[str]) -> go.Figure:
    """A column of groups for each level's clusters, coarse to fine, with bands between them.

    The level numbered `shown` has these colours, and a band has that of most of its vertices.
    """
    placed = levels[0] >= 0
    levels = [clusters[placed] for clusters in levels]
    columns, traces = _columns(levels), []
    for x, (left, right) in enumerate(pairwise(levels)):
        traces += _bands(x, (left, right), columns[x : x + 2], levels[shown], colours)
    for x, (clusters, tops) in enumerate(zip(levels, columns, strict=True)):
        groups, sizes = np.unique(clusters, return_counts=True)
        fills = [colours[group] if x == shown else theme.NEUTRAL for group in groups]
        bars = {"x": [x] * len(groups), "y": sizes, "base": tops[groups], "width": 0.1}
        hover = [f"Group {g + 1}: {size:,}" for g, size in zip(groups, sizes, strict=True)]
        traces.append(
            go.Bar(
                **bars,
                marker_color=fills,
                text=groups + 1,
                textposition="inside",
                insidetextanchor="middle",
                textangle=0,
                hovertext=hover,
                hoverinfo="text",
            )
        )
    names = [f"{len(np.unique(clusters))} groups" for clusters in levels]
    return go.Figure(traces).update_layout(
        height=440,
        barmode="overlay",
        showlegend=False,
        margin={"l": 0, "r": 0, "t": 30, "b": 0},
        xaxis={"tickvals": list(range(len(levels))), "ticktext": names, "side": "top"},
        yaxis={"visible": False, "autorange": "reversed"},
    )


def _columns(levels: Sequence[Ints]) -> list[np.ndarray]:
    """The top of each group's bar. A group lies beside the coarser one that holds most of it."""
    columns, before = list[np.ndarray](), np.zeros(len(levels[0]))
    for clusters in levels:
        sizes = np.bincount(clusters)
        heights = [np.median(before[clusters == g]) if size else 0 for g, size in enumerate(sizes)]
        order = np.argsort(heights, kind="stable")
        spans = sizes[order] + _GAP * len(clusters) / max(len(sizes) - 1, 1)
        tops = np.empty(len(sizes))
        tops[order] = np.cumsum(spans) - spans
        columns.append(tops)
        before = tops[clusters]
    return columns


def _bands(
    x: int, ends: tuple[Ints, Ints], tops: Sequence[np.ndarray], tint: Ints, colours: Sequence[str]
) -> list[go.Scatter]:
    (left, right), used, traces = ends, [top.copy() for top in tops], []
    pairs, counts = np.unique(ends, axis=1, return_counts=True)
    along = np.linspace(0, 1, 12)
    eased, across = along**2 * (3 - 2 * along), x + 0.05 + 0.9 * along
    for pair in np.lexsort((tops[0][pairs[0]], tops[1][pairs[1]])):
        (coarse, fine), size = pairs[:, pair], counts[pair]
        top = used[0][coarse] + (used[1][fine] - used[0][coarse]) * eased
        used[0][coarse] += size
        used[1][fine] += size
        if size >= _STRAYS * np.sum(right == fine):
            colour = colours[int(np.bincount(tint[(left == coarse) & (right == fine)]).argmax())]
            outline = {"x": [*across, *across[::-1]], "y": [*top, *(top + size)[::-1]]}
            style = {"fillcolor": theme.translucent(colour, 0.4), "hoverinfo": "skip"}
            traces.append(go.Scatter(**outline, mode="none", fill="toself", **style))
    return traces

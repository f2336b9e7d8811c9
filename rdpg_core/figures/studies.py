"""Figures of a Monte Carlo study: the coverage of the regions, and the errors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from rdpg_core.figures import theme
from rdpg_core.figures.theme import ALERT, NEUTRAL, colour_of, dots, figure, line
from rdpg_core.studies import summaries
from rdpg_core.studies.tally import Tally


def vertex_coverage(tally: Tally, labels: Sequence[str], kind: str) -> go.Figure:
    """Each vertex's coverage under the estimates with these labels, in the band of exact regions.

    `kind` is the word before "regions" in the title of the axis.
    """
    shares, (low, high) = summaries.vertex_coverage(tally), summaries.coverage_band(tally)
    rows = theme.drawn_rows(len(shares), theme.MAX_POINTS // len(labels))
    ends = [0, len(shares) - 1]
    band = {"fill": "toself", "fillcolor": theme.translucent(NEUTRAL, 0.22), "hoverinfo": "skip"}
    traces = [
        line(
            [*ends, *ends[::-1]],
            [low, low, high, high],
            "Range of chance",
            NEUTRAL,
            width=0,
            **band,
        ),
        *(
            dots(rows, shares[label].to_numpy()[rows], label, colour_of(label), 4.5, opacity=0.7)
            for label in labels
        ),
        line(ends, [tally.study.level] * 2, "Claimed level", ALERT),
    ]
    return figure(traces, "Vertex", f"Coverage of {kind} regions", yaxis_tickformat=".0%")


def error_boxes(tally: Tally, marks: Mapping[str, Mapping[str, float]]) -> go.Figure:
    """Each variant's SSE, beside named figures such as the theory's or the paper's."""
    replicates = tally.replicates()
    traces: list[object] = [
        go.Box(
            y=rows["SSE"],
            name=str(label),
            marker_color=colour_of(str(label)),
            boxmean=True,
            showlegend=False,
        )
        for label, rows in replicates.groupby("estimate", sort=False)
    ]
    for (name, values), symbol in zip(marks.items(), ("diamond-open", "x"), strict=False):
        known = {label: value for label, value in values.items() if label in tally.covered}
        traces.append(dots(list(known), list(known.values()), name, NEUTRAL, 11, symbol))
    wide = replicates["SSE"].max() > 8 * replicates["SSE"].min() > 0
    plot = figure(
        traces, "Estimate", "Sum of squared errors", yaxis_type="log" if wide else "linear"
    )
    return theme.with_long_labels(plot).update_yaxes(tickformat="~g", dtick="D2" if wide else None)


def quantile_plot(tally: Tally) -> go.Figure:
    """The quantiles of each estimate's standardised errors, against those of normal errors."""
    table = summaries.quantiles(tally)
    expected = table.index.to_numpy()
    traces = [line(expected, table[label], label, colour_of(label)) for label in table]
    diagonal = np.array([0, expected[-1]])
    traces.append(line(diagonal, diagonal, "Exact regions", NEUTRAL, "dash"))
    return figure(traces, "Quantile if errors were normal", "Quantile of the standardised error")

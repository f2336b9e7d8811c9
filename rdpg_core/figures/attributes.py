"""How many times as often alike vertices link: by attribute, and between an attribute's values."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.attributes.homophily import Homophily, ratio_text
from rdpg_core.analysis.attributes.prediction import Prediction
from rdpg_core.figures import tables, theme
from rdpg_core.figures.theme import ACCENT, NEUTRAL, dots, plain

KEY_TO_MIXING = (
    "1 is what the vertices' activity alone would give. No other attribute is held equal. "
    f"A figure in brackets rests on fewer than {HANDFUL} links, which is too little to tell."
)
_LABEL = 18  # characters
_VALUES = 12  # along each side of a table of predictions
_BEYOND = 3  # times the furthest ratio; a longer interval runs off the plot
_LIFT = 0.27  # of a row, between its two points
_SHADES = [[0, "#F0B27A"], [0.5, "#F4F4F2"], [1, tables.DEEPEST]]  # light, for dark text
_DEEPEST = 8  # the ratio with the strongest shade


def ratio_plot(rates: Homophily, chosen: str | None = None) -> go.Figure:
    """Each attribute's ratio and interval, beside its ratio on its own.

    Args:
        rates: The model. At least one attribute must have a ratio.
        chosen: An attribute to highlight. A point's `customdata` is its row of `rates.ratios`.
    """
    table, several = rates.ratios, len(rates.ratios) > 1
    places = np.argsort(np.argsort(-table["ratio"].to_numpy(), kind="stable"))
    traces = [_points(table, places, "Others held equal" if several else None, ACCENT, "circle")]
    if several:
        traces.append(_points(rates.alone, places + _LIFT, "On its own", NEUTRAL, "circle-open"))
    both = pd.concat([table, rates.alone])
    ratios, ends = [1, *both["ratio"]], both[["low", "high"]].to_numpy()
    low = max(min(ends.min(), *ratios), min(ratios) / _BEYOND) / 1.15
    high = min(max(ends.max(), *ratios), max(ratios) * _BEYOND) * 1.15
    ticks = _ticks(low, high)
    labels = [
        "<br>".join([plain(_short(name)), *_remarks(compared)])
        for name, compared in zip(table["attribute"], table["compared"], strict=True)
    ]
    plot = theme.figure(
        traces,
        f"{rates.measure}, alike against unlike (95% interval)",
        "",
        max(130 + 42 * len(table), 220),
        xaxis={"type": "log", "range": np.log10([low, high]), "tickvals": ticks},
        xaxis_ticktext=[f"{tick:,.8g}×" for tick in ticks],
        yaxis={"tickvals": places, "ticktext": labels, "range": [len(table) - 0.4, -0.6]},
        yaxis_showgrid=False,
    ).add_vline(1, line={"color": NEUTRAL, "dash": "dash", "width": 1})
    for place in places[(table["attribute"] == chosen).to_numpy() & several]:
        plot.add_hrect(place - 0.4, place + 0.55, fillcolor=NEUTRAL, opacity=0.12, line_width=0)
    return theme.with_long_labels(plot)


def mixing_grid(rates: Homophily, name: str) -> go.Figure:
    """A grid of an attribute's values: blue where two link more than expected, orange if less.

    Args:
        rates: The model.
        name: The attribute whose values are shown.
    """
    table, directed = rates.mixing(name), rates.graph.directed
    labels = [_short(value) for value in table.index]
    if len({*labels}) == len(labels):
        table = table.set_axis(labels).set_axis(labels, axis=1)
    title = plain(_short(name))
    x_title, y_title = (f"To: {title}", f"From: {title}") if directed else (title, title)
    plot = tables.grid(table, x_title, y_title, ".1f", top=1)
    shades = np.log(table.to_numpy().clip(1 / _DEEPEST, _DEEPEST)) / np.log(_DEEPEST)
    thin = rates.mixing_is_thin(name).to_numpy()
    shown = np.isfinite(shades)
    texts = [
        f"({x:.1f})" if few else f"{x:.1f}"
        for x, few in zip(table.to_numpy()[shown], thin[shown], strict=True)
    ]
    plot.update_traces(text=texts, selector={"type": "scatter"})
    plot.update_traces(z=shades * ~thin, zmin=-1, colorscale=_SHADES, selector={"type": "heatmap"})
    return plot.update_layout(xaxis_tickangle=-40 * (sum(map(len, labels)) > 45))


def prediction_grid(prediction: Prediction) -> go.Figure:
    """The number of vertices by known value and predicted value, for the commonest of each.

    Args:
        prediction: The predictions of one attribute.
    """
    rows = prediction.table.dropna(subset="known")
    counts = pd.crosstab(rows["known"].map(str), rows["predicted"].map(str))
    known, predicted = (counts.sum(axis=axis).nlargest(_VALUES).index for axis in (1, 0))
    counts = counts.loc[counts.index.isin(known), counts.columns.isin(predicted)]
    return tables.grid(counts, "Predicted without its own value", "Known", "d")


def _remarks(compared: str) -> list[str]:
    """What a row's label says beside the name: a number's distance, and any bound."""
    parts = compared.split("; ")
    return [f"<i>{part}</i>" for part in parts if not part.startswith(("same", "sharing"))]


def _ticks(low: float, high: float) -> np.ndarray:
    decades = np.log10(high / low)
    within = [1, 1.2, 1.5, 2, 3, 5, 8] if decades < 0.8 else [1, 2, 5] if decades < 2.5 else [1]
    return np.outer(10.0 ** (np.arange(-12, 13) * min(np.ceil(decades / 6), 20)), within).ravel()


def _points(
    table: pd.DataFrame, places: np.ndarray, name: str | None, colour: str, symbol: str
) -> dict[str, object]:
    ratio, low, high = (table[column].to_numpy() for column in ("ratio", "low", "high"))
    texts = [
        f"{plain(attribute)}: {ratio_text(own)} ({ratio_text(start)} to {ratio_text(end)})"
        for attribute, own, start, end in zip(table["attribute"], ratio, low, high, strict=True)
    ]
    hollow = "open" in symbol
    bars = {"array": high - ratio, "arrayminus": ratio - low, "width": 0, "color": colour}
    return dots(
        ratio,
        places,
        name,
        colour,
        7 if hollow else 11,
        symbol,
        error_x=bars | {"thickness": 1 if hollow else 2.5},
        customdata=list(range(len(table))),
        hovertext=texts,
        hovertemplate="%{hovertext}<extra></extra>",
        unselected={"marker": {"opacity": 1}},
    )


def _short(text: object) -> str:
    text = str(text)
    return text if len(text) <= _LABEL else text[: _LABEL - 1] + "…"

"""Putting sentences, figures and tables on a page."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.ui.navigation import path_of
from pages.ui.state import settings, visitor_work
from pages.ui.widgets.text import escape
from rdpg_core.export.tables import to_csv
from rdpg_core.figures.theme import TOOLBAR, most_vertices

FIGURE_FORMATS = {"png": "PNG", "svg": "SVG"}
_MAX_ROWS = 500
_UNSCROLLED = 16


def headline(sentence: str) -> None:
    """The computed sentence that leads a page. It is Markdown: escape any user's text in it."""
    st.markdown(sentence)


def chart(
    figure: go.Figure,
    name: str,
    on_click: Callable[[int], None] | None = None,
    on_select: Callable[[list[int]], None] | None = None,
) -> None:
    """Draw a figure.

    Args:
        figure: The figure. Each vertex in it carries its row as `customdata`.
        name: Its key on the page, and the name of the file that it is saved as.
        on_click: Is called with the row of a vertex that is clicked.
        on_select: Replaces `on_click`, and adds a lasso. It is called with the rows of the
            vertices that are clicked or lassoed, and with no rows when the selection is cleared.
    """
    kind = settings.current().chosen.get("figures", "png")
    saving = {"format": kind if kind in FIGURE_FORMATS else "png", "filename": name, "scale": 2}
    key, clicks = f"chart {name}", dict[str, Any]()

    def chosen() -> None:
        points = st.session_state[key]["selection"]["points"]
        rows = [row for point in points if isinstance(row := point.get("customdata"), int)]
        if on_select:
            on_select(rows)
        elif on_click and rows:
            on_click(rows[0])

    if on_click or on_select:
        modes = ("points", "lasso") if on_select else "points"
        clicks = {"on_select": visitor_work.while_kept(key, chosen), "selection_mode": modes}
    config = TOOLBAR | {"toImageButtonOptions": saving}
    if on_select:
        config["modeBarButtons"] = [[*TOOLBAR["modeBarButtons"][0], "lasso2d"]]
    st.plotly_chart(figure, key=key, config=config, alt=name.replace("-", " "), **clicks)


def charts(**figures: go.Figure) -> None:
    """Figures side by side, each under its name."""
    for column, (name, figure) in zip(st.columns(len(figures)), figures.items(), strict=True):
        with column:
            chart(figure, name.replace("_", "-"))


def table(frame: pd.DataFrame, name: str, percentages: Sequence[str] = ()) -> None:
    """The first rows of a table, and a button that downloads all of it."""
    shown = frame.head(_MAX_ROWS).rename(columns=str)
    percentages = [column for column in percentages if column in shown]
    shown[percentages] *= 100
    formats = {
        column: st.column_config.NumberColumn(format=_format(shown[column], column in percentages))
        for column in shown.select_dtypes("float")
    }
    with st.container(gap="xxsmall"):
        st.dataframe(
            shown,
            hide_index=True,
            column_config=formats,
            placeholder="",
            height="content" if len(shown) <= _UNSCROLLED else "auto",
            key=f"table {name}",
        )
        more = f" (all {len(frame):,} rows)" if len(frame) > _MAX_ROWS else ""
        download(f"Download CSV{more}", lambda: to_csv(frame), f"{name}.csv", type="tertiary")


def _format(column: pd.Series, percent: bool) -> str:
    """One number format for a column: four digits of its largest value, or two for an error."""
    largest, name = column.abs().max(), str(column.name)
    if percent:
        return "%.2f%%" if "±" in name else "%.1f%%"
    if name.startswith("p, ") or not largest > 0:
        return "%.2g"
    digits = 2 if "±" in name else 4
    return f"%.{min(max(digits - 1 - math.floor(math.log10(largest)), 0), 8)}f"


def download(label: str, make: Callable[[], bytes | str], file_name: str, **style: Any) -> None:
    """Draw a download button. `make` runs on a click, outside the page, and must not draw."""
    key = style.pop("key", f"download {file_name}")
    st.download_button(
        label,
        visitor_work.as_download(key, make),
        file_name,
        key=key,
        icon=":material/download:",
        on_click="ignore",
        **style,
    )


def bullets(sentences: Iterable[str]) -> None:
    """Draw plain sentences as a list."""
    st.markdown("\n".join(f"- {escape(sentence)}" for sentence in sentences))


def sampling_note(n: int, estimates: int = 1) -> None:
    """Say so if a figure of n vertices shows only a sample of them."""
    if n > (drawn := most_vertices(estimates)):
        st.caption(f"A random {drawn:,} of the {n:,} vertices are drawn. Numbers use them all.")


def go_button(label: str, page: str, choices: dict[str, object], **style: Any) -> None:
    """A button that changes some settings and opens a page."""
    if st.button(label, **style):
        settings.choose(**choices)
        st.switch_page(path_of(page))

"""How results show themselves in a notebook: a short HTML summary, and a bar during long work."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import pandas as pd

Item = TypeVar("Item")
_ROWS, _COLUMNS, _NOTES, _CELL_LENGTH = 8, 12, 5, 80  # the most that a summary shows
_BRIEF = 1.0  # seconds; shorter work shows no progress bar


def summary_html(
    title: str, *sentences: str, table: pd.DataFrame | None = None, notes: Sequence[str] = ()
) -> str:
    """What a result's `_repr_html_` returns. Every argument is plain text, and is escaped here.

    Args:
        title: The first line, such as the result's type and size.
        sentences: What it shows. Empty ones are left out.
        table: Its first rows and columns are shown, without the index.
        notes: The first few are shown, folded away.

    >>> print(summary_html("Graph", "Its hub is <b>."))
    <div class="tex2jax_ignore mathjax_ignore"><strong>Graph</strong><p>Its hub is &lt;b&gt;.</p>...
    """
    parts = [f"<strong>{escape(title)}</strong>"]
    if text := " ".join(filter(None, sentences)):
        parts.append(f"<p>{escape(text)}</p>")
    if table is not None and not table.empty:
        parts.append(_table_html(table))
    if notes:
        items = [f"<li>{escape(note)}</li>" for note in notes[:_NOTES]]
        if len(notes) > _NOTES:
            items.append(f"<li>… and {len(notes) - _NOTES:,} more in <code>notes</code>.</li>")
        parts.append(f"<details><summary>Notes</summary><ul>{''.join(items)}</ul></details>")
    # Without these classes, a notebook would typeset whatever lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table_html(table: pd.DataFrame) -> str:
    shown = table.iloc[:_ROWS, :_COLUMNS]
    cells = shown.astype(object).where(shown.notna(), "").map(_cell).rename(columns=_cell)
    html = cells.to_html(index=False, border=0, escape=True)
    if shown.shape == table.shape:
        return html
    return f"{html}<p>Part of a table of {len(table):,} rows and {table.shape[1]:,} columns.</p>"


def _cell(value: object) -> str:
    text = f"{value:.4g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _CELL_LENGTH else text[: _CELL_LENGTH - 1] + "…"


def with_progress(
    items: Iterable[Item], total: int, doing: str, unit: str, seconds: float, shown: bool
) -> Iterable[Item]:
    """The same items, with a progress bar on standard error while they are worked through.

    Args:
        items: One for each piece of work.
        total: How many there are.
        doing: The words before the bar.
        unit: What one item is called.
        seconds: The expected time in all. Long work gets its bar at once, and other work only if
            it turns out to be long.
        shown: False for no bar at all.
    """
    if not shown:
        return items
    from tqdm import tqdm

    delay = 0 if seconds > _BRIEF else _BRIEF
    return tqdm(items, doing, total, leave=False, unit=unit, delay=delay, mininterval=0.25)

"""CSV files in which a spreadsheet cannot mistake users' text for a formula."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report.findings_tables import group_numbers, name_column, with_attributes
from rdpg_core.arrays import Ints
from rdpg_core.estimators.fit import Fit

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)")
# Where the list separator is a semicolon, Excel ignores quotes that open after a comma, so it
# starts a new cell at each of these marks.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')


def guarded(value: Any) -> Any:
    """Put an apostrophe before any text that a spreadsheet would run as a formula.

    >>> guarded("=1+1"), guarded("-5"), guarded("a=b"), guarded("a;=1+1;")
    ("'=1+1", '-5', 'a=b', "a;'=1+1;")
    """
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    escaped = _INNER_FORMULA.sub("'", value)
    return "'" + escaped if _FORMULA.match(value) else escaped


def vertex_table(fit: Fit, clusters: Ints | None = None, **more: Any) -> pd.DataFrame:
    """Return a row for each vertex: its estimate, `more` columns, its cluster and its attributes.

    Clusters are numbered from 1. An attribute whose name is already taken is renamed.
    """
    table = fit.to_frame().assign(**more)
    if clusters is not None:
        table["cluster"] = clusters + 1
    return with_attributes(table, fit.graph.attributes)


def group_columns(found: Findings | None) -> dict[str, Any]:
    """Return columns for `vertex_table`: each vertex's group, certainty and probabilities."""
    if found is None:
        return {}
    chances = {f"p_group{group + 1}": found.membership[:, group] for group in range(found.k)}
    names = name_column(found, found.clusters, "group_name")
    return {
        "group": group_numbers(found.clusters),
        **names,
        "certainty": found.certainty,
        **chances,
    }


def to_csv(table: pd.DataFrame) -> bytes:
    """Encode a table as UTF-8 CSV. If it is not all ASCII, add the byte-order mark for Excel."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(guarded)
    )
    text = safe.rename(columns=guarded).to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")

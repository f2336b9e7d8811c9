"""CSV that a spreadsheet shows as it is."""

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
    """Text that a spreadsheet would run gets the apostrophe that marks it as text.

    >>> guarded("=1+1"), guarded("-5"), guarded("a=b"), guarded("a;=1+1;")
    ("'=1+1", '-5', 'a=b', "a;'=1+1;")
    """
    if not isinstance(value, str) or _NUMBER.fullmatch(value):
        return value
    return "'" * bool(_FORMULA.match(value)) + _INNER_FORMULA.sub("'", value)


def vertex_table(fit: Fit, clusters: Ints | None = None, **more: Any) -> pd.DataFrame:
    """The fit, clusters numbered from 1, and the graph's own columns under names of their own."""
    table = fit.to_frame().assign(**more)
    if clusters is not None:
        table["cluster"] = clusters + 1
    return with_attributes(table, fit.graph.attributes)


def group_columns(found: Findings | None) -> dict[str, Any]:
    """For `vertex_table`: each vertex's group, by number and name, and its probability of each."""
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
    """UTF-8, with the byte-order mark that Excel needs if there is any text beyond ASCII."""
    safe = table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(guarded)
    )
    text = safe.rename(columns=guarded).to_csv(index=False, lineterminator="\r\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")

"""The menus that override the reader's guesses, other than the columns' roles."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from rdpg_core.readers import FORMATS, ImportReport, ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS, Plan
from rdpg_core.readers.report import DELIMITER_LABELS

_WIDTH = 184
_LAYOUTS = {
    "edgelist": "Rows of links",
    "matrix": "A matrix",
    "adjlist": "Rows of neighbours",
    "sif": "Cytoscape SIF",
}
_KINDS = {
    "two_mode": ("The two ends are", "Two kinds", "One kind"),
    "directed": ("Links are", "Directed", "Undirected"),
    "weighted": ("Weights and repeats", "Count", "Do not count"),
}


def draw(
    options: ReadOptions,
    report: ImportReport | None,
    plan: Plan | None,
    change: Callable[[str, Any], None],
) -> None:
    """`change` gets an option's name and new value. A file that failed has no report."""

    def bound(name: str, value: object) -> dict[str, Any]:
        st.session_state[key := f"option {name}"] = value
        changed = lambda: change(name, st.session_state[key])  # noqa: E731
        return {"key": key, "on_change": changed, "width": _WIDTH}

    def menu(name: str, label: str, choices: Mapping[Any, str], guessed: object = None) -> None:
        """`guessed` is what the reader has made of it, which is a guess only while it is unset."""
        value = getattr(options, name)
        shown = value is None and guessed in choices
        guess = {None: f"{choices[guessed]} (guess)" if shown else "Guess"}
        labels = (guess if getattr(ReadOptions, name) is None else {}) | dict(choices)
        labels.setdefault(value, str(value))
        style: dict[str, Any] = {"format_func": labels.__getitem__, "placeholder": labels.get(None)}
        st.selectbox(label, list(labels), **style, **bound(name, value))

    is_table = plan is not None or report is None
    with st.container(horizontal=True):
        if report and len(report.parts) > 1:
            menu("part", "Sheet or part", {part: part for part in report.parts}, report.part)
        if plan:
            menu("format", "The table is", {key: _LAYOUTS[key] for key in LAYOUTS}, plan.layout)
        else:
            formats = {key: row.label for key, row in FORMATS.items()}
            menu("format", "Format", formats, report and report.format)
        if is_table:
            menu("header", "First row", {True: "A header", False: "Data"}, plan and plan.header)
        for name, (label, yes, no) in _KINDS.items():
            menu(name, label, {True: yes, False: no}, report and getattr(report, name))
        if report is None or report.delimiter:
            delimiters = {x: word.capitalize() for x, word in DELIMITER_LABELS.items()}
            menu(
                "delimiter", "Between cells", delimiters | {"|": "Bar"}, report and report.delimiter
            )
        if is_table:
            menu("decimal", "Decimal mark", {".": "Point: 1,400.5", ",": "Comma: 1.400,5"})
        if plan and "time" in plan.roles:
            menu("day_first", "The date 01/02 is", {True: "1 February", False: "January 2"})
        if report and report.vertex_columns:
            ids = {name: name for name in report.vertex_columns}
            menu("vertex_id", "Vertex table's id", ids, report.vertex_id)
        threshold = bound("threshold", float(options.threshold))
        st.number_input("An edge is a weight above", format="%g", **threshold)
        menu(
            "direction", "An edge needs", {"either": "A link either way", "both": "Links both ways"}
        )
        if report is None or report.encoding:
            hint = f"{report.encoding} (guess)" if report else "Guess"
            st.text_input("Encoding", placeholder=hint, **bound("encoding", options.encoding or ""))

"""The form that overrides the reader's guesses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from rdpg_core.errors import InputError
from rdpg_core.readers import FORMATS, ImportReport, ReadOptions
from rdpg_core.readers.report import DELIMITER_LABELS

_WIDTH = 190
_KINDS = {
    "two_mode": ("The two ends are", "Two kinds of thing", "One kind of thing"),
    "directed": ("Links are", "Directed", "Undirected"),
    "weighted": ("Weights and repeats", "Count", "Do not count"),
}
_UNSEEN_COLUMNS = [f"Column {number}" for number in range(1, 9)]


def ask(old: ReadOptions, report: ImportReport | None) -> ReadOptions | None:
    """The new options, once submitted. A file that failed has no report to name its columns."""
    columns = dict(enumerate(report.column_names if report else _UNSEEN_COLUMNS))
    new: dict[str, Any] = {}

    def menu(label: str, options: Mapping[Any, str], value: object, guess: bool = True) -> Any:
        labels = {None: "Guess", **options} if guess else options
        index = list(labels).index(value) if value in labels else 0
        return st.selectbox(label, list(labels), index, labels.__getitem__, width=_WIDTH)

    with st.form(f"overrides {report is None} {old}", border=False):
        with st.container(horizontal=True):
            new["format"] = menu("Format", {k: f.label for k, f in FORMATS.items()}, old.format)
            if report and len(report.parts) > 1:
                new["part"] = menu("Sheet or part", {p: p for p in report.parts}, old.part)
            if not report or report.layout:
                new["header"] = menu("First row", {True: "A header", False: "Data"}, old.header)
                new["delimiter"] = menu(
                    "Between cells", DELIMITER_LABELS | {"|": "bar"}, old.delimiter
                )
            source, target = old.columns or (None, None)
            if not report or report.columns:
                source, target = menu("From", columns, source), menu("To", columns, target)
                new["weight"] = menu("Weight", {"none": "No weights", **columns}, old.weight)
            if report and report.series_columns:
                orders = {True: "1 February", False: "January 2"}
                new["day_first"] = menu("The date 01/02 is", orders, old.day_first)
            if report and report.vertex_columns:
                ids = {name: name for name in report.vertex_columns}
                new["vertex_id"] = menu("Vertex table's id", ids, old.vertex_id)
            for name, (label, yes, no) in _KINDS.items():
                new[name] = menu(label, {True: yes, False: no}, getattr(old, name))
            new["threshold"] = st.number_input(
                "An edge is a weight above", value=float(old.threshold), format="%g", width=_WIDTH
            )
            directions = {"either": "A link either way", "both": "Links both ways"}
            new["direction"] = menu("An edge needs", directions, old.direction, guess=False)
            encoding = st.text_input(
                "Encoding", old.encoding or "", placeholder="Guess", width=_WIDTH
            )
        if not st.form_submit_button("Read it again"):
            return None
    if (source, target) != (None, None):
        guessed = (report.columns if report else None) or (0, 1)
        new["columns"] = (
            guessed[0] if source is None else source,
            guessed[1] if target is None else target,
        )
        if len(set(new["columns"])) == 1:
            raise InputError("From and To are the same column. Choose two different ones.")
    return replace(old, **new, encoding=encoding.strip() or None)

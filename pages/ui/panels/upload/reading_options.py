"""The menus that override the reader's guesses, other than the columns' roles."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from rdpg_core.readers import FORMATS, ImportReport, ReadOptions
from rdpg_core.readers.common.plan import LAYOUTS, Plan
from rdpg_core.readers.report import DELIMITER_LABELS

_WIDTH = 184
_USUAL_MARKERS = ("NA", "N/A", "NULL", "None", "nan", "unknown", "-", "?")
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
    vertex_columns: tuple[str, ...],
    change: Callable[[Mapping[str, Any]], None],
) -> None:
    """`change` gets the options that a menu has set. A file that failed has no report."""

    def bound(
        name: str, value: object, meaning: Callable[[Any], Mapping[str, Any]] | None = None
    ) -> dict[str, Any]:
        """A control's keywords. `meaning` gives its value's options, if it is not simply one."""
        st.session_state[key := f"option {name}"] = value

        def changed() -> None:
            new = st.session_state[key]
            change(meaning(new) if meaning else {name: new})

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
        if report is None or report.directed:
            menu("reverse", "Links run", {False: "As in the file", True: "The other way"}, False)
        menu("ignore_case", "Ann and ann are", {False: "Two vertices", True: "One vertex"}, False)
        markers = list(options.missing or ())
        st.multiselect(
            "Missing names",
            list(dict.fromkeys([*markers, *_USUAL_MARKERS])),
            accept_new_options=True,
            placeholder="None",
            **bound("missing", markers, lambda chosen: {"missing": tuple(chosen)}),
        )
        if plan and "list" in plan.roles:
            menu(
                "list_counts",
                "In a list, Ann (3) is",
                {True: "A name and a count", False: "A name"},
            )
        if report is None or report.delimiter:
            delimiters = {x: word.capitalize() for x, word in DELIMITER_LABELS.items()}
            menu(
                "delimiter", "Between cells", delimiters | {"|": "Bar"}, report and report.delimiter
            )
        if is_table:
            menu("decimal", "Decimal mark", {".": "Point: 1,400.5", ",": "Comma: 1.400,5"})
        if plan and "time" in plan.roles:
            menu("day_first", "The date 01/02 is", {True: "1 February", False: "January 2"})
        if vertex_columns:
            unset = options.vertex_id is None and options.vertex_rows_from is None
            guess = (
                f"{report.joined_by} (guess)" if report and report.joined_by and unset else "Guess"
            )
            ways: dict[Any, str] = {(None, None): guess} | {(x, None): x for x in vertex_columns}
            ways |= {(None, first): f"Row number, from {first}" for first in (1, 0)}
            ways.setdefault(way := (options.vertex_id, options.vertex_rows_from), str(way[0]))
            st.selectbox(
                "Vertex table joins by",
                list(ways),
                format_func=ways.__getitem__,
                **bound("join", way, lambda x: {"vertex_id": x[0], "vertex_rows_from": x[1]}),
            )
        threshold = bound("threshold", float(options.threshold))
        st.number_input("An edge is a weight above", format="%g", **threshold)
        menu(
            "direction", "An edge needs", {"either": "A link either way", "both": "Links both ways"}
        )
        if report is None or report.encoding:
            hint = f"{report.encoding} (guess)" if report else "Guess"
            typed = bound(
                "encoding", options.encoding or "", lambda x: {"encoding": x.strip() or None}
            )
            st.text_input("Encoding", placeholder=hint, **typed)

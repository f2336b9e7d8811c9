"""A file's first rows with a role above each column, and the network that they would give.

Changes go to a draft of the options. The visitor's graph stays as it is until they accept it.
"""

from __future__ import annotations

import html
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.panels.upload import reading_options
from pages.ui.state import cache, computing
from pages.ui.widgets import show
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.readers import ImportReport, ReadOptions
from rdpg_core.readers.common.plan import ROLES, Plan, PlanError
from rdpg_core.readers.common.questions import Answer
from rdpg_core.readers.files import Files
from rdpg_core.wording import count

DRAFT = "draft options"
_ROWS, _WIDTH = 4, 134
_CHANGE_THE_COLUMNS = ("format", "part", "header", "delimiter", "encoding")
_HELP = (
    "Several **targets** make a row of nominations, which may then have several sources too. "
    "A **list of names** has several in one cell, "
    "and with no other end they are linked to one another. **Layers** are one column that names "
    "each link's kind, or a column of 0s and 1s for each kind. Compare splits by times and layers."
)
_STYLE = """<style>
.st-key-roles [data-testid="stWidgetLabel"] { min-height: 0 }
.st-key-roles [data-testid="stWidgetLabel"] p { font-weight: 600 }
.st-key-roles .cells { font-size: 0.85rem; line-height: 1.45; padding: 0.25rem 0.5rem;
  border-radius: 0.4rem; background: rgba(66, 133, 244, 0.16) }
.st-key-roles .cells.ignored { background: none; opacity: 0.65 }
.st-key-roles .cells div { white-space: pre; overflow: hidden; text-overflow: ellipsis }
.st-key-roles .cells div:first-child { font-weight: 600; white-space: normal; max-height: 2.9em }
</style>"""


@dataclass(frozen=True, eq=False)
class Attempt:
    """How a reading went. Even one that failed has a plan, if it got as far as the columns."""

    report: ImportReport | None
    plan: Plan | None
    problem: str = ""
    vertex_columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, report: ImportReport) -> Attempt:
        return cls(report, report.plan, "", report.vertex_columns)

    @classmethod
    def failed(cls, error: InputError) -> Attempt:
        if isinstance(error, PlanError):
            return cls(None, error.plan, str(error), error.vertex_columns)
        return cls(None, None, str(error))


def ask(files: Files, token: cache.Token, first: Attempt, button: str) -> ReadOptions | None:
    """The options, once accepted. `first` is how the files' own went, and `token` names them."""
    if st.session_state.get(DRAFT, (None,))[0] != token:
        st.session_state[DRAFT] = token, files.options
    options, attempt = st.session_state[DRAFT][1], first
    if options != files.options:
        draft = replace(files, options=options)
        attempt = computing.remembered((token, options), partial(_attempt, draft), "Reading")
    report, plan = attempt.report, attempt.plan
    # The questions stay while they are answered, or the pickers would move under the pointer.
    if first.report and first.report.questions:
        st.warning("  \n".join(map(escape, first.report.questions)), icon=":material/help:")
        _answers(first.report.answers, options)
    with st.container(horizontal=True, vertical_alignment="center"):
        accepted = st.button(button, type="primary", disabled=report is None)
        if report:
            example = f" For example: “{escape(report.example)}”." * bool(report.example)
            summary = f"**{escape(report.reading)}**: {_counts(report)}{example}"
            st.markdown(summary, width="stretch")
        elif attempt is not first:
            st.markdown(f":red[{escape(attempt.problem)}]")
    if plan and plan.layout == "edgelist":
        _pickers(plan)
    elif plan:
        st.dataframe(plan.preview.head(_ROWS + 1), height="content")
    if report and report.doubts and attempt is not first:
        show.bullets(report.doubts)
    reading_options.draw(options, report, plan, attempt.vertex_columns, _change)
    if options != files.options:
        st.button("Undo my changes", type="tertiary", on_click=st.session_state.pop, args=[DRAFT])
    if not (accepted and report):
        return None
    del st.session_state[DRAFT]
    return report.confirming(options) if report.questions else options


def _attempt(files: Files) -> Attempt:
    try:
        report = files.read().report
    except InputError as error:
        return Attempt.failed(error)
    return Attempt.of(report)


def _answers(by_question: tuple[tuple[Answer, ...], ...], options: ReadOptions) -> None:
    """A row of buttons for each question with ready answers. The one in force has a tick."""
    for row, answers in enumerate(filter(None, by_question)):
        given = (x for x in answers if replace(options, **x.options) == options)
        chosen = next(given, answers[0])
        with st.container(horizontal=True, gap="xsmall"):
            for number, answer in enumerate(answers):
                st.button(
                    escape(answer.label),
                    key=f"answer {row} {number}",
                    icon=":material/check:" if answer is chosen else None,
                    on_click=_answer,
                    args=[answer.options],
                )


def _answer(changes: Mapping[str, Any]) -> None:
    token, options = st.session_state[DRAFT]
    st.session_state[DRAFT] = token, replace(options, **changes)


def _counts(report: ImportReport) -> str:
    sizes = f"{count(report.n_vertices, 'vertex')} and {count(report.n_edges, 'edge')}"
    lone = f" {count(report.isolated, 'vertex')} without a link." * bool(report.isolated)
    return f"{sizes}, {report.kind}.{lone}"


def _pickers(plan: Plan) -> None:
    with st.container(gap="xxsmall"):
        st.html(_STYLE)
        with st.container(horizontal=True, gap="xsmall", key="roles"):
            for place, name in enumerate(plan.preview):
                with st.container(width=_WIDTH, gap="xxsmall"):
                    st.session_state[key := f"role {place}"] = role = plan.roles[place]
                    st.selectbox(
                        f"Role of {escape(name)}",
                        list(ROLES),
                        format_func=ROLES.__getitem__,
                        key=key,
                        on_change=_choose_role,
                        args=(replace(plan, preview=plan.preview.iloc[:0]), place),
                        label_visibility="collapsed",
                    )
                    cells = [name, *(" ".join(x.split()) for x in plan.preview[name].head(_ROWS))]
                    rows = "".join(f"<div>{html.escape(cell[:80]) or ' '}</div>" for cell in cells)
                    st.html(f'<div class="cells {role}">{rows}</div>')
        unseen = len(plan.names) - plan.preview.shape[1]
        st.caption(_HELP + f" The last {count(unseen, 'column')} are not shown." * bool(unseen))


def _choose_role(plan: Plan, place: int) -> None:
    token, options = st.session_state[DRAFT]
    changed = plan.with_role(place, st.session_state[f"role {place}"])
    st.session_state[DRAFT] = token, options.following(changed)


def _change(changes: Mapping[str, Any]) -> None:
    """A menu's new value. Roles go when the columns that they were given to may have changed."""
    has_roles = st.session_state[DRAFT][1].roles
    if "format" in changes or (has_roles and not changes.keys().isdisjoint(_CHANGE_THE_COLUMNS)):
        changes = {"roles": None, "columns": None, **changes}
    _answer(changes)

"""A comparison of networks as tables, as sections of the report, and as lines of the script."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rdpg_core.analysis.change.comparison import Comparison
from rdpg_core.analysis.change.flow import Flow
from rdpg_core.analysis.change.sentences import ABOUT_STEPS
from rdpg_core.analysis.change.series import Series
from rdpg_core.export.report import Sections
from rdpg_core.export.script import call
from rdpg_core.figures import comparison
from rdpg_core.figures import series as series_figures

MOST_DESCRIBED = 8  # breaks
_LISTED = 100  # vertices in a table of the report
_HEADINGS = {
    "p_value": "p, any change",
    "q_value": "p, adjusted (q)",
    "activity_p_value": "p, activity",
    "company_p_value": "p, company",
}


@dataclass(frozen=True, eq=False)
class Compared:
    """Two of some networks, with their `series` if there are more.

    Attributes:
        ends: the numbers of the two, from 0.
        code: an expression for all the networks, in which `graph` is the script's own.
        options: the keywords that `compare` was given.
        split: whether the code gives `Snapshots`, and not a list.
        groups: of the series' vertices, to colour them by.
    """

    labels: Sequence[str]
    ends: tuple[int, int]
    change: Comparison
    flow: Flow
    series: Series | None
    code: str
    options: Mapping[str, Any]
    notes: Sequence[str]
    simulated: bool
    split: bool = False
    groups: pd.Series | None = None

    def sections(self) -> Sections:
        change, sections = self.change, Sections()
        if series := self.series:
            sections["The series"] = self._about(series)
        before, after = (self.labels[end] for end in self.ends)
        sections[f"What changed from {before} to {after}"] = [
            "In a simulation: " * self.simulated + change.sentence,
            comparison.moves(change),
            *[comparison.crossings(self.flow)] * bool(self.flow.n_crossed),
            comparison.links_between(self.flow),
            f"The clearest moves, of {len(change.vertices):,} vertices:",
            vertex_changes(change).head(_LISTED),
            *[left_out(change)] * bool(change.only_before or change.only_after),
            *self.notes,
            *change.notes,
        ]
        return sections

    def _about(self, series: Series) -> list[Any]:
        parts: list[Any] = ["In a simulation: " * self.simulated + series.sentence]
        if not series.snapshots.ordered:
            return [*parts, series_figures.likeness(series), *series.notes[:-1]]
        parts.append(series_figures.timeline(series))
        if series.breaks:
            found = series.break_details[0]
            parts += [*about_breaks(series, self.groups), periods(series)]
            parts.append(
                series_figures.at_a_break(series, found, series.axes_at(found), self.groups)
            )
        parts.append(series_figures.film(series, series.clearest_axes, self.groups))
        parts += [f"{series.steps_sentence} {ABOUT_STEPS}"] * bool(series.timeline)
        return [*parts, step_changes(series), *series.notes[:-1]]

    def script(self) -> str:
        keywords = call("", **self.options).replace("(", ", ", 1)
        lines = [f"networks = {self.code}"]
        if self.series:
            labels = "" if self.split else f", {list(self.labels)!r}"
            lines += [f"series = rd.compare_series(networks{labels}{keywords}"]
            lines += ['print(series.sentence, series.periods, series.steps, sep="\\n")']
        first, second = self.ends
        two = (
            f"*networks.pair{self.ends}" if self.split else f"networks[{first}], networks[{second}]"
        )
        lines += [f"change = rd.compare({two}{keywords}"]
        return "\n".join([*lines, 'print(change.sentence, change.movers, sep="\\n")', ""])


def about_breaks(series: Series, groups: pd.Series | None = None) -> list[str]:
    """A paragraph on each, the strongest first. Only the first have groups, which are slow."""
    return [
        " ".join(
            [
                f"At {series.starts[found.snapshot]}: {found.sentence}",
                *(found.about_groups(groups) if rank < MOST_DESCRIBED else ()),
            ]
        )
        for rank, found in enumerate(series.break_details)
    ]


def vertex_changes(change: Comparison) -> pd.DataFrame:
    """The table of vertices with headings to read, the clearest move first."""
    table, graph = change.ranked(), change.before
    if graph.display_names != graph.names:
        table.insert(1, "name", [graph.display_names[row] for row in table.index])
    first = [column for column in ("vertex", "name", "change") if column in table]
    return _with_headings(table[list(dict.fromkeys([*first, *table]))])


def periods(series: Series) -> pd.DataFrame:
    headings = {"volume": "volume a snapshot", "movers": "moved most"}
    return series.periods.rename(columns=headings)


def step_changes(series: Series) -> pd.DataFrame:
    return _with_headings(series.steps.query("tested").drop(columns=["chance", "tested"]))


def left_out(change: Comparison) -> pd.DataFrame:
    rows = [(name, "before") for name in change.only_before]
    rows += [(name, "after") for name in change.only_after]
    return pd.DataFrame(rows, columns=["vertex", "only in"])


def _with_headings(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))

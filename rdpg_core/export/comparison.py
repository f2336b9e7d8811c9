"""A comparison of networks as tables, as sections of the report, and as lines of the script."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from rdpg_core.analysis.change.comparison import Comparison
from rdpg_core.analysis.change.flow import Flow
from rdpg_core.analysis.change.series import Series
from rdpg_core.export.report import Sections
from rdpg_core.export.script import call
from rdpg_core.figures import comparison
from rdpg_core.figures import series as series_figures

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

    def sections(self) -> Sections:
        change, sections = self.change, Sections()
        if series := self.series:
            sections["The series"] = [
                "In a simulation: " * self.simulated + series.sentence,
                series_figures.film(series, series.clearest_axes, None),
                series_figures.amounts(series),
                step_changes(series),
                *series.notes[:-1],
            ]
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

    def script(self) -> str:
        keywords = call("", **self.options).replace("(", ", ", 1)
        lines = [f"networks = {self.code}"]
        if self.series:
            lines += [f"series = rd.compare_series(networks, {list(self.labels)!r}{keywords}"]
            lines += ['print(series.sentence, series.steps, sep="\\n")']
        first, second = self.ends
        lines += [f"change = rd.compare(networks[{first}], networks[{second}]{keywords}"]
        return "\n".join([*lines, 'print(change.sentence, change.movers, sep="\\n")', ""])


def vertex_changes(change: Comparison) -> pd.DataFrame:
    """The table of vertices with headings to read, the clearest move first."""
    table = change.ranked()
    return _with_headings(table[list(dict.fromkeys(["vertex", "change", *table]))])


def step_changes(series: Series) -> pd.DataFrame:
    return _with_headings(series.steps.drop(columns="chance"))


def left_out(change: Comparison) -> pd.DataFrame:
    rows = [(name, "before") for name in change.only_before]
    rows += [(name, "after") for name in change.only_after]
    return pd.DataFrame(rows, columns=["vertex", "only in"])


def _with_headings(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda name: _HEADINGS.get(name, name.replace("_", " ")))

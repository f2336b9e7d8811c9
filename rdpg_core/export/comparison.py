"""A comparison of networks as tables, and as sections of the report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from rdpg_core.analysis.change.comparison import Comparison
from rdpg_core.analysis.change.flow import Flow
from rdpg_core.analysis.change.sentences import ABOUT_STEPS
from rdpg_core.analysis.change.series import Series
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.population.comparison import PopulationComparison
from rdpg_core.analysis.population.inference import LEVEL
from rdpg_core.analysis.population.sentences import ABOUT_EFFECTS, ABOUT_MAP, of_vertices
from rdpg_core.export.report import Sections
from rdpg_core.figures import comparison, population
from rdpg_core.figures import series as series_figures
from rdpg_core.figures.map import named_groups
from rdpg_core.graphs.labels import labels_of
from rdpg_core.recipe.networks import Networks

MOST_DESCRIBED = 8  # breaks
_LISTED = 100  # vertices in a table of the report
_MOST_ATTRIBUTES = 3  # whose vertices are reported
PERCENTAGES = ("share", "accuracy", "guessing")  # among the columns of `effects`
_TEST_HEADINGS = {"p_value": "p, alone", "q_value": "p, adjusted"}
_HEADINGS = {
    "p_value": "p, any change",
    "q_value": "p, adjusted (q)",
    "activity_p_value": "p, activity",
    "company_p_value": "p, company",
}


@dataclass(frozen=True, eq=False)
class Compared:
    """What the report says of two networks, and of the `series` that they are from, if any.

    Attributes:
        ends: the numbers of the two networks, from 0.
        groups: the group of each vertex of the series, by which it is coloured.
    """

    labels: Sequence[str]
    ends: tuple[int, int]
    change: Comparison
    flow: Flow
    series: Series | None
    notes: Sequence[str]
    simulated: bool
    groups: pd.Series | None = None

    @classmethod
    def of(cls, networks: Networks) -> Compared | ComparedPopulation:
        """Compute all that the report says of them, with one confirmation for any slow work."""
        if networks.is_population:
            pair = cls._of_two(networks, networks.recipe.ends) if networks.recipe.ends else None
            return ComparedPopulation.of(networks, pair)
        recipe, run = networks.recipe, networks.run
        series, groups, steps = None, None, []
        if len(networks.graphs) > 2:
            series = run(networks.series)
            steps = [networks.step_tests, networks.positions]
            steps += map(networks.groups_at, series.break_details[:MOST_DESCRIBED])
            groups = groups_of(series.names, run(recipe.findings), recipe.labels)
        if seconds := run.seconds_left(*steps):
            seconds += networks.costs.comparison()  # of a pair that may not be known until then
        with run.as_one("Describing the series", seconds):
            for step in steps:
                run(step)
            ends = recipe.ends or networks.clearest_pair()
            run(networks.pair(*ends))
        return replace(cls._of_two(networks, ends), series=series, groups=groups)

    @classmethod
    def _of_two(cls, networks: Networks, ends: tuple[int, int]) -> Compared:
        run, simulated = networks.run, networks.moved is not None
        change = run(networks.pair(*ends))
        flow = networks.flow(ends, lambda: run(networks.recipe.findings))
        return cls(networks.labels, ends, change, flow, None, networks.notes, simulated)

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


@dataclass(frozen=True, eq=False)
class ComparedPopulation:
    """Networks in no order.

    Attributes:
        ranked: the table of vertices for each of the clearest attributes.
        pair: two of the networks, if any were chosen.
    """

    many: PopulationComparison
    ranked: Mapping[str, pd.DataFrame]
    pair: Compared | None

    @classmethod
    def of(cls, networks: Networks, pair: Compared | None) -> ComparedPopulation:
        many = networks.run(networks.population)
        steps = {name: networks.differing_vertices(name) for name in described_attributes(many)}
        with networks.run.as_one("Testing each vertex", networks.run.seconds_left(*steps.values())):
            return cls(many, {name: networks.run(step) for name, step in steps.items()}, pair)

    def sections(self) -> Sections:
        many = self.many
        parts: list[Any] = [many.sentence, population.network_map(many), ABOUT_MAP]
        if many.attributes:
            parts += [effects(many), ABOUT_EFFECTS, "The same tests of total weight:"]
            parts.append(weight_effects(many))
        parts += [population.total_weights(many), many.to_frame(), *many.notes]
        sections: Sections = {"How the networks differ": parts}
        for name, table in self.ranked.items():
            first = int(table.index[0])
            sections[f"Where they differ by {name}"] = [
                of_vertices(table, name),
                differing_vertices(table).head(_LISTED),
                f"The position of {many.graph.display_names[first]} in each network:",
                population.vertex_in_each(many, first, name),
            ]
        return sections | (self.pair.sections() if self.pair else {})


def described_attributes(many: PopulationComparison) -> tuple[str, ...]:
    """Those whose vertices are reported: the first few with a clear effect, or else the first."""
    clear = int((many.effects["q_value"] <= LEVEL).sum())
    return many.attributes[: min(max(clear, 1), _MOST_ATTRIBUTES)]


def effects(many: PopulationComparison) -> pd.DataFrame:
    """The attributes' effects on structure, with headings to read."""
    columns = ["attribute", "share", "p_value", "q_value", "accuracy", "guessing"]
    return many.effects[columns].rename(columns=_TEST_HEADINGS)


def weight_effects(many: PopulationComparison) -> pd.DataFrame:
    """The attributes' effects on total weight, with headings to read."""
    table = many.effects.filter(regex="^(attribute|weight_)")
    return table.rename(columns=lambda x: x.removeprefix("weight_")).rename(columns=_TEST_HEADINGS)


def differing_vertices(ranked: pd.DataFrame) -> pd.DataFrame:
    return ranked.rename(columns=_TEST_HEADINGS)


def groups_of(names: Sequence[str], found: Findings, label_column: str | None) -> pd.Series:
    """These vertices' groups, named and coloured as the findings have them."""
    labels = None if label_column is None else labels_of(found.graph, label_column)
    groups = named_groups(found, labels).set_axis(found.graph.names)
    return groups.reindex(names).reset_index(drop=True)


def about_breaks(series: Series, groups: pd.Series | None = None) -> list[str]:
    """A paragraph on each break, the strongest first. Groups are slow, so only a few get them."""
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

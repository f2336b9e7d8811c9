"""The ways in which a recipe gets several networks to compare.

Each way lists its `sources`, and gives the step that makes the `networks` from them, flattened, cut
and rescaled as the recipe's own graph is. It also gives their `labels`, `notes` on where they came
from, and its `settings` as an address gives them.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.population import Population
from rdpg_core.readers.series import Bins, Snapshots
from rdpg_core.recipe.sources import FromFiles, FromPaths, Source
from rdpg_core.recipe.steps import Runner, Step, call, constant, listed

if TYPE_CHECKING:
    from rdpg_core.analysis.change.simulation import SimulatedChange
    from rdpg_core.recipe.recipe import Recipe


@dataclass(frozen=True)
class Movers:
    """New draws from the recipe's graph, in the later half of which some vertices have moved.

    Attributes:
        share: the share of the vertices that move, from 0 to 1.
        snapshots: how many networks are drawn.
        from_fit: draw from the graph's MSLE, as a graph without true positions must.
    """

    share: float = 0.05
    snapshots: int = 2
    from_fit: bool = False

    def drawn(self, recipe: Recipe) -> Step[SimulatedChange]:
        model = recipe.fit("msle") if self.from_fit else recipe.graph
        step = call(
            "simulate_change", model, share=self.share, seed=recipe.seed, snapshots=self.snapshots
        )
        return step.taking(
            "Simulating", lambda run: self.snapshots * recipe.costs(run).simulation()
        )

    def sources(self, recipe: Recipe) -> list[Source]:
        return [recipe.source]

    def networks(self, recipe: Recipe) -> Step[Sequence[Graph]]:
        return self.drawn(recipe).attribute("graphs")

    def labels(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        numbers = tuple(str(number + 1) for number in range(self.snapshots))
        return ("before", "after") if self.snapshots == 2 else numbers

    def notes(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        model = "a fit of your network" if self.from_fit else "the model"
        return (f"Every network here is a new draw from {model}.",)

    def settings(self, recipe: Recipe) -> dict[str, Any]:
        percent = round(100 * self.share)
        return {"against": "simulation", "share": percent, "snapshots": self.snapshots}


@dataclass(frozen=True)
class LaterFiles:
    """The recipe's graph, and then one from each of these files.

    Attributes:
        titles: one for each network, the recipe's own included.
        remarks: anything to say of how the files were named or read.
    """

    later: tuple[FromFiles, ...]
    titles: tuple[str, ...]
    remarks: tuple[str, ...] = ()

    def sources(self, recipe: Recipe) -> list[Source]:
        return [recipe.source, *self.later]

    def networks(self, recipe: Recipe) -> Step[list[Graph]]:
        return listed(recipe.prepared(source.graph) for source in self.sources(recipe))

    def labels(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        return self.titles

    def notes(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        return *self.remarks, *_notes_of_each(self.titles, networks)

    def settings(self, recipe: Recipe) -> dict[str, Any]:
        return {"against": "files"}


@dataclass(frozen=True)
class Sheets:
    """Some sheets, matrices or archive members of the recipe's file, by name."""

    parts: tuple[str, ...]

    def sources(self, recipe: Recipe) -> list[Source]:
        return [_files_of(recipe).part(part) for part in self.parts]

    def networks(self, recipe: Recipe) -> Step[list[Graph]]:
        return listed(recipe.prepared(source.graph) for source in self.sources(recipe))

    def labels(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        return self.parts

    def notes(self, networks: Sequence[Graph]) -> tuple[str, ...]:
        return _notes_of_each(self.parts, networks)

    def settings(self, recipe: Recipe) -> dict[str, Any]:
        every = _files_of(recipe).files.read().report.parts
        return {"against": "parts", "parts": [every.index(part) for part in self.parts]}


@dataclass(frozen=True)
class EveryPart:
    """All the networks in the recipe's folder, archive, workbook or 3-D array."""

    def sources(self, recipe: Recipe) -> list[Source]:
        return [recipe.source]

    def networks(self, recipe: Recipe) -> Step[Population]:
        source = recipe.source if isinstance(recipe.source, FromPaths) else _files_of(recipe)
        return _each_prepared(source.population(), recipe)

    def labels(self, networks: Population) -> tuple[str, ...]:
        return networks.labels

    def notes(self, networks: Population) -> tuple[str, ...]:
        return networks.notes

    def settings(self, recipe: Recipe) -> dict[str, Any]:
        return {"against": "all"}


@dataclass(frozen=True)
class ByColumn:
    """The recipe's edge list, split by a column of times or layers as `rd.read_series` does."""

    column: str | int | None = None
    bins: Bins = None
    order: tuple[str, ...] | str | None = None

    def sources(self, recipe: Recipe) -> list[Source]:
        return [recipe.source]

    def networks(self, recipe: Recipe) -> Step[Snapshots]:
        snapshots = _files_of(recipe).snapshots(self.column, self.bins, self.order)
        return _each_prepared(snapshots, recipe)

    def labels(self, networks: Snapshots) -> tuple[str, ...]:
        return networks.labels

    def notes(self, networks: Snapshots) -> tuple[str, ...]:
        return networks.notes

    def settings(self, recipe: Recipe) -> dict[str, Any]:
        settings = {"against": "column", "column": self.column}
        settings["order"] = json.dumps(self.order) if self.order else None
        if isinstance(self.bins, int):
            return settings | {"bins": "spans", "spans": self.bins}
        if isinstance(self.bins, float):
            return settings | {"bins": "width", "span": self.bins}
        return settings | {"bins": self.bins}


Against = Movers | LaterFiles | Sheets | EveryPart | ByColumn


def _files_of(recipe: Recipe) -> FromFiles:
    if not isinstance(recipe.source, FromFiles):
        raise InputError("Only a file has sheets or columns to split by. Choose a file.")
    return recipe.source


def _notes_of_each(labels: Sequence[str], graphs: Sequence[Graph]) -> tuple[str, ...]:
    pairs = zip(labels, graphs, strict=True)
    return tuple(f"{label}: {note}" for label, graph in pairs for note in graph.notes)


def _each_prepared(networks: Step[Any], recipe: Recipe) -> Step[Any]:
    if not recipe.preparation:
        return networks
    return networks.method("map", _as_function(recipe)).taking("Preparing the networks")


def _as_function(recipe: Recipe) -> Step[Callable[[Graph], Graph]]:
    """The recipe's preparation, as a function of any graph."""
    each: Step[Any] = constant(lambda: None, "each")
    prepared = recipe.prepared(each)

    def prepare(graph: Graph) -> Graph:  # snapshots keep this, so it must not hold the recipe
        return Runner({each.key: graph})(prepared)

    return constant(lambda: prepare, f"lambda each: {prepared.code()}")

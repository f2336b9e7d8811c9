"""The networks that a recipe compares, and the steps that compare them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.estimators.costs import Costs
from rdpg_core.lazy import lazy
from rdpg_core.readers.population import Population, as_population
from rdpg_core.readers.population_files import are_in_time_order
from rdpg_core.readers.series import Snapshots
from rdpg_core.readers.subjects import is_subject_heading, read_subjects
from rdpg_core.recipe.against import EveryPart, Movers
from rdpg_core.recipe.sources import FromFiles
from rdpg_core.recipe.steps import Runner, Step, call, given

if TYPE_CHECKING:
    from rdpg_core.analysis.change.at_a_break import Break
    from rdpg_core.analysis.change.comparison import Comparison
    from rdpg_core.analysis.change.flow import Flow
    from rdpg_core.analysis.change.series import Series
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.analysis.population.comparison import PopulationComparison
    from rdpg_core.arrays import Ints
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.readers.files import File
    from rdpg_core.recipe.recipe import Recipe
    from rdpg_core.recipe.sources import Source

_MOST_NOTES = 10  # on single files, of which a population may have hundreds


@dataclass(frozen=True, eq=False)
class Networks:
    """Two or more graphs, as a recipe's `against` gives them.

    How they are compared depends on how many there are, which is known only once they are read.
    So this holds a runner, where a recipe does not.

    >>> from rdpg_core.recipe.recipe import Recipe
    >>> from rdpg_core.recipe.sources import Simulated
    >>> networks = Networks(Recipe(Simulated("block_model", 60), against=Movers()), Runner())
    >>> networks.labels, len(networks.run(networks.pair()).vertices)
    (('before', 'after'), 60)
    """

    recipe: Recipe
    run: Runner

    def using(self, **fields: Any) -> Networks:
        """The same, with these fields of the recipe changed."""
        return Networks(replace(self.recipe, **fields), self.run)

    @lazy
    def step(self) -> Step[Any]:
        """The step that makes them: as `Snapshots`, as a `Population`, or as a list of graphs."""
        return self._against.networks(self.recipe)

    @property
    def sources(self) -> list[Source]:
        return self._against.sources(self.recipe)

    @property
    def split(self) -> Snapshots | None:
        """The snapshots, if the networks were split from one edge list."""
        return self._made if isinstance(self._made, Snapshots) else None

    @property
    def graphs(self) -> Sequence[Graph]:
        return self._made.graphs if self._are_named else self._made

    @property
    def labels(self) -> tuple[str, ...]:
        return self._against.labels(self._made)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how the networks were read or simulated."""
        return self._against.notes(self._made)

    @property
    def moved(self) -> Ints | None:
        """In a simulation, the rows of the vertices that truly moved."""
        if not isinstance(self._against, Movers):
            return None
        return self.run(self._against.drawn(self.recipe)).moved

    @property
    def order_by_names(self) -> bool | None:
        """Whether they seem to follow each other in time, or None if nothing tells."""
        if isinstance(self._against, Movers):
            return True
        if self._subjects or (isinstance(self._made, Population) and self._made.subjects.size):
            return False
        if self.split:
            return self.split.ordered and not is_subject_heading(self.split.column)
        return are_in_time_order(self.labels)

    @property
    def are_ordered(self) -> bool:
        """Whether they are compared as a series, and not as a population.

        Where nothing tells, files and sheets that were chosen one by one are taken in that order.
        """
        if self.split and not self.split.ordered:
            return False
        known = self.order_by_names if self.recipe.ordered is None else self.recipe.ordered
        return not isinstance(self._against, EveryPart) if known is None else known

    @property
    def is_population(self) -> bool:
        """Whether there are more than two, in no order."""
        return len(self.graphs) > 2 and not self.are_ordered

    def two(self, first: int, second: int) -> Step[Any]:
        """Two snapshots of one edge list, cut to equal stretches of time."""
        return self.step.method("pair", first, second)

    def pair(self, first: int = 0, second: int = 1) -> Step[Comparison]:
        """The test of whether two of them differ."""
        if self.split:
            both = self.two(first, second)
            before, after = both.item(0), both.item(1)
        else:
            before, after = self._listed.item(first), self._listed.item(second)
        step = call("compare", before, after, **self._options)
        return step.taking("Comparing", lambda run: self.costs.comparison())

    @property
    def series(self) -> Step[Series]:
        """The comparison of all of them as a series, with its breaks."""
        labels = [] if self.split else [list(self.labels)]
        step = call("compare_series", self._listed, *labels, **self._options)
        return step.taking("Looking for breaks", lambda run: self.costs.breaks(len(self.graphs)))

    @lazy
    def as_read(self) -> Step[Any]:
        """The `step` for a population, which needs every vertex and the weights' own totals."""
        recipe = replace(self.recipe, largest=False, weights=self.recipe.weights or "raw")
        return self._against.networks(recipe)

    @property
    def population(self) -> Step[PopulationComparison]:
        """The comparison of all of them as a population, with the effects of its attributes."""
        recipe = self.recipe
        keywords = given(
            subjects=self._subjects,
            labels=None if self._are_named else list(self.labels),
            repeats=recipe.repeats,
            d=recipe.d,
            seed=recipe.seed,
        )
        return call("compare_population", self.as_read, **keywords).taking(
            "Comparing the networks", lambda run: self.costs.population(len(self.graphs))
        )

    @property
    def population_notes(self) -> tuple[str, ...]:
        """How they were read and compared. Files that were read one by one have their own notes."""
        own = () if self._are_named else self.notes[:_MOST_NOTES]
        return *self.run(self.population).notes, *own

    def differing_vertices(self, attribute: str) -> Step[pd.DataFrame]:
        """The population's vertices, ranked by how much they differ with this attribute."""
        return self.population.method("vertices", attribute).taking(
            "Testing each vertex", lambda run: self.costs.differing_vertices(len(self.graphs))
        )

    @property
    def subject_columns(self) -> list[str]:
        """The columns that could mark repeated measurements: those in which some value repeats."""
        tables = [self._made.subjects] if isinstance(self._made, Population) else []
        tables += [self.run(self._subjects.then(read_subjects))] if self._subjects else []
        columns = {name: column for table in tables for name, column in table.items()}
        return [name for name, column in columns.items() if 1 < column.nunique() < column.count()]

    def check_subjects(self, table: File) -> None:
        """Raise an `InputError` unless this table of subjects can be joined to them."""
        as_population(self._made, table.open(), None if self._are_named else self.labels)

    # A series works out the next three when they are first used, and keeps them. As steps they
    # show progress and have a cost.

    @property
    def step_tests(self) -> Step[pd.DataFrame]:
        return self.series.attribute("steps").taking(
            "Testing each step", lambda run: (len(self.graphs) - 1) * self.costs.comparison()
        )

    @property
    def positions(self) -> Step[Any]:
        return self.series.attribute("unfolding").taking(
            "Placing the vertices", lambda run: self.costs.unfolding(len(self.graphs))
        )

    def groups_at(self, found: Break) -> Step[Any]:
        rank = self.run(self.series).breaks.index(found.label)
        step = self.series.attribute("break_details").item(rank).attribute("groups")
        snapshots = found.after.stop - found.snapshot
        return step.taking(
            "Finding the groups at the break", lambda run: self.costs.groups_at_break(snapshots)
        )

    def clearest_pair(self) -> tuple[int, int]:
        """The two sides of the main change, or the two networks that are least alike."""
        if len(self.graphs) == 2:
            return 0, 1
        if not self.are_ordered:
            many = self.run(self.population)
            first, second = (int(many.numbers[k]) for k in many.most_and_least_alike[1])
            return first, second
        if (series := self.run(self.series)).timeline is None:
            self.run(self.step_tests)
        return max(series.focus, 1) - 1, max(series.focus, 1)

    def flow(self, ends: Sequence[int], findings: Callable[[], Findings]) -> Flow:
        """Who changed group between two networks.

        The groups are the recipe's labels. Only if it has none are the `findings` computed.
        """
        change, column = self.run(self.pair(*ends)), self.recipe.labels
        if column is not None and column in change.before.attributes:
            return change.flow(column)
        found = findings()
        # Led by their numbers, the names sort into the order of their colours.
        names = dict(enumerate(name.removeprefix("Group ") for name in found.group_names))
        return change.flow(pd.Series(found.clusters, found.graph.names).map(names))

    @lazy
    def costs(self) -> Costs:
        """Running times for one network of their mean size."""
        first, entries = self.graphs[0], sum(graph.adjacency.nnz for graph in self.graphs)
        edges = entries / len(self.graphs) / (1 if first.directed else 2)
        return Costs(first.n_vertices, edges, self.recipe.settled.d)

    @property
    def _options(self) -> dict[str, Any]:
        """The keywords of a test. The suggested d is left out, as it may be too high for one."""
        recipe = self.recipe
        return given(d=recipe.d, seed=recipe.seed, same_density=recipe.density or None)

    @property
    def _are_named(self) -> bool:
        """Whether the `step` gives them with their labels, and not as a bare list."""
        return isinstance(self._made, Snapshots | Population)

    @property
    def _listed(self) -> Step[Any]:
        return self.step.attribute("graphs") if isinstance(self._against, EveryPart) else self.step

    @property
    def _subjects(self) -> Step[Any] | None:
        source = self.recipe.source
        return source.subjects if isinstance(source, FromFiles) else None

    @property
    def _against(self) -> Any:
        assert self.recipe.against is not None, "This recipe has no networks to compare."
        return self.recipe.against

    @lazy
    def _made(self) -> Any:
        return self.run(self.step)

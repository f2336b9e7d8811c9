"""The networks that a recipe compares, and the steps that compare them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.analysis.change.sentences import most_and_least_alike
from rdpg_core.estimators.costs import Costs
from rdpg_core.lazy import lazy
from rdpg_core.readers.series import Snapshots
from rdpg_core.recipe.against import Movers
from rdpg_core.recipe.steps import Runner, Step, call, given

if TYPE_CHECKING:
    from rdpg_core.analysis.change.at_a_break import Break
    from rdpg_core.analysis.change.comparison import Comparison
    from rdpg_core.analysis.change.flow import Flow
    from rdpg_core.analysis.change.series import Series
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.arrays import Ints
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.recipe.recipe import Recipe
    from rdpg_core.recipe.sources import Source


@dataclass(frozen=True, eq=False)
class Networks:
    """Two or more graphs, in order, as a recipe's `against` gives them.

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

    @lazy
    def step(self) -> Step[Any]:
        """It gives `Snapshots` if they are split from one edge list, and otherwise a list."""
        return self._against.networks(self.recipe)

    @property
    def sources(self) -> list[Source]:
        return self._against.sources(self.recipe)

    @property
    def split(self) -> Snapshots | None:
        return self._made if isinstance(self._made, Snapshots) else None

    @property
    def graphs(self) -> Sequence[Graph]:
        return self.split.graphs if self.split else self._made

    @property
    def labels(self) -> tuple[str, ...]:
        return self._against.labels(self._made)

    @property
    def notes(self) -> tuple[str, ...]:
        """How they were read or drawn."""
        return self._against.notes(self._made)

    @property
    def moved(self) -> Ints | None:
        """In a simulation, the rows of the vertices that truly moved."""
        if not isinstance(self._against, Movers):
            return None
        return self.run(self._against.drawn(self.recipe)).moved

    def two(self, first: int, second: int) -> Step[Any]:
        """Two snapshots of one edge list, cut to equal stretches of time."""
        return self.step.method("pair", first, second)

    def pair(self, first: int = 0, second: int = 1) -> Step[Comparison]:
        """The test of whether two of them differ."""
        if self.split:
            both = self.two(first, second)
            before, after = both.item(0), both.item(1)
        else:
            before, after = self.step.item(first), self.step.item(second)
        step = call("compare", before, after, **self._options)
        return step.taking("Comparing", lambda run: self.costs.comparison())

    @property
    def series(self) -> Step[Series]:
        """All of them, with their breaks."""
        labels = [] if self.split else [list(self.labels)]
        step = call("compare_series", self.step, *labels, **self._options)
        return step.taking("Looking for breaks", lambda run: self.costs.breaks(len(self.graphs)))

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
        """The two sides of the main change, or the two layers that are least alike."""
        if len(self.graphs) == 2:
            return 0, 1
        if not (series := self.run(self.series)).snapshots.ordered:
            return most_and_least_alike(series.likeness)[1]
        if series.timeline is None:
            self.run(self.step_tests)
        return max(series.focus, 1) - 1, max(series.focus, 1)

    def flow(self, ends: Sequence[int], findings: Callable[[], Findings]) -> Flow:
        """Between the recipe's labels or, only if it has none, the groups of the `findings`."""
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
        """A d that suits one network's fit may be too many for a test, so none is suggested."""
        recipe = self.recipe
        return given(d=recipe.d, seed=recipe.seed, same_density=recipe.density or None)

    @property
    def _against(self) -> Any:
        assert self.recipe.against is not None, "This recipe has no networks to compare."
        return self.recipe.against

    @lazy
    def _made(self) -> Any:
        return self.run(self.step)

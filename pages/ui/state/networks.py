"""The networks that are being compared, and their remembered comparisons."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from operator import methodcaller
from typing import Any

import pandas as pd

from pages.ui.panels.findings.found import Found
from pages.ui.state import computing
from pages.ui.state.setup import Setup
from pages.ui.state.sources import Upload
from rdpg_core.analysis.change.at_a_break import Break
from rdpg_core.analysis.change.comparison import Comparison, compare
from rdpg_core.analysis.change.flow import Flow
from rdpg_core.analysis.change.sentences import most_and_least_alike
from rdpg_core.analysis.change.series import Series, compare_series
from rdpg_core.analysis.change.simulation import simulate_change
from rdpg_core.arrays import Ints
from rdpg_core.estimators.costs import Costs
from rdpg_core.export.comparison import MOST_DESCRIBED, Compared
from rdpg_core.export.script import call
from rdpg_core.figures.map import named_groups
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.series import Bins, Snapshots, read_series

# Seconds for a comparison, for each of its edges and dimensions, and for an edge of a series.
_SECONDS, _PER_EDGE, _PER_EDGE_OF_BREAKS = 0.02, 1.3e-6, 1e-6


@dataclass(frozen=True, eq=False)
class Networks:
    """Two or more graphs, in order.

    Attributes:
        key: says how they were made.
        code: an expression for them, in which `graph` is the sidebar's.
        notes: how they were read or drawn.
        moved: in a simulation, the rows of the vertices that truly moved.
        split: the snapshots of one file, if these are. The `code` is then an expression for them.
    """

    setup: Setup
    key: Hashable
    labels: tuple[str, ...]
    graphs: tuple[Graph, ...]
    code: str
    notes: tuple[str, ...] = ()
    moved: Ints | None = None
    same_density: bool = False
    split: Snapshots | None = None

    @classmethod
    def simulated(cls, setup: Setup, share: float, snapshots: int, way: float = 1) -> Networks:
        fit = None if setup.graph.truth else setup.fit("msle")
        model = "graph"
        if fit:
            model = call("rd.estimate", d=fit.d, seed=fit.seed, **fit.options)
            model = model.replace("(", "(graph, ", 1)
        options: dict[str, Any] = {"share": share, "seed": setup.seed, "snapshots": snapshots}
        options |= {"way": way} if way < 1 else {}
        key = setup.key("movers", *options.items(), methods=["msle"])
        drawn = computing.remembered(
            key,
            lambda: simulate_change(fit or setup.graph, **options),
            "Simulating",
            snapshots * setup.costs.simulation(),
        )
        labels = ("before", "after") if snapshots == 2 else map(str, range(1, snapshots + 1))
        code = call("rd.simulate_change", **options).replace("(", f"({model}, ", 1) + ".graphs"
        source = "a fit of your network" if fit else "the model"
        note = f"Every network here is a new draw from {source}."
        return cls(setup, key, tuple(labels), drawn.graphs, code, (note,), drawn.moved)

    @classmethod
    def uploaded(cls, setup: Setup, uploads: Sequence[Upload]) -> Networks:
        """The sidebar's graph, and then these."""
        titles, others, notes = [setup.source.title], [], []
        for upload in uploads:
            titles.append(title := _unused(upload.title, titles))
            if title != upload.title:
                notes.append(f"{title} is a further {upload.title}. The script needs it so named.")
            file = replace(upload.files.network, name=title)
            others.append(
                Setup.uploaded(replace(upload, files=replace(upload.files, network=file)))
            )
        for method, arguments in _steps(setup):
            others = [other.then(method, *arguments) for other in others]
        setups = [setup, *others]
        notes += [f"{other.source.title}: {note}" for other in others for note in other.graph.notes]
        return cls(
            setup,
            tuple(each.graph_key for each in setups),
            tuple(titles),
            tuple(each.graph for each in setups),
            f"[{', '.join(['graph', *(other.code for other in others)])}]",
            tuple(notes),
        )

    @classmethod
    def of_parts(cls, setup: Setup, upload: Upload, parts: Sequence[str]) -> Networks:
        """Some sheets or other parts of the sidebar's file."""
        files = upload.files
        each = [replace(files, options=replace(files.options, part=part)) for part in parts]
        key = upload.token, "parts", tuple(parts)
        graphs = computing.remembered(key, lambda: [part.read().graph for part in each], "Reading")
        code = ", ".join(Upload(part, upload.imported).code for part in each)
        return cls(setup, key, tuple(parts), tuple(graphs), f"[{code}]")._like_the_sidebars()

    @classmethod
    def of_column(cls, setup: Setup, upload: Upload, column: str, bins: Bins) -> Networks:
        """The sidebar's edge list, split by a column of times or layers."""
        split, key = snapshots(upload, column, bins), (upload.token, "column", column, bins)
        code = upload.code.replace("rd.read_graph", "rd.read_series", 1).removesuffix(")")
        code += call("", column=column, bins=bins).replace("(", ", ", 1)
        networks = cls(setup, key, split.labels, split.graphs, code, split.notes, split=split)
        return networks._like_the_sidebars()

    @property
    def options(self) -> dict[str, Any]:
        """A d that suits one network's fit may be too many for a test, which chooses its own."""
        setup, density = self.setup, {"same_density": True} if self.same_density else {}
        return ({} if setup.d_is_suggested else {"d": setup.d}) | {"seed": setup.seed} | density

    def pair(self, first: int = 0, second: int = 1) -> Comparison:
        return computing.remembered(
            self._key("pair", first, second),
            lambda: compare(*self._two(first, second), **self.options),
            "Comparing",
            self._seconds(1),
        )

    def flow(self, first: int = 0, second: int = 1) -> Flow:
        """Between the sidebar's labels or, with none, the groups of Findings."""
        change, column = self.pair(first, second), self.setup.label_column
        if column in change.before.attributes:
            return change.flow(column)
        found = Found.of(self.setup).findings
        # Led by their numbers, the names sort into the order of their colours.
        names = dict(enumerate(name.removeprefix("Group ") for name in found.group_names))
        return change.flow(pd.Series(found.clusters, found.graph.names).map(names))

    def groups(self, names: Sequence[str]) -> pd.Series:
        """These vertices' groups, named and coloured as Findings has them."""
        found = Found.of(self.setup).findings
        groups = named_groups(found, self.setup.labels)
        return groups.set_axis(found.graph.names).reindex(names).reset_index(drop=True)

    def series(self) -> Series:
        return computing.remembered(
            self._key("series"),
            lambda: compare_series(self.split or self.graphs, self.labels, **self.options),
            "Looking for breaks",
            self._edges * _PER_EDGE_OF_BREAKS,
        )

    # A series keeps what these three work out. They are here to show progress, and to ask first.

    def test_steps(self) -> None:
        series, seconds = self.series(), self._seconds(len(self.graphs) - 1)
        computing.remembered(self._key("steps"), lambda: series.steps, "Testing each step", seconds)

    def place(self) -> None:
        series, seconds = self.series(), self._edges * _PER_EDGE * (self.setup.d + 3)
        doing = "Placing the vertices"
        computing.remembered(self._key("frame"), lambda: series.unfolding, doing, seconds)

    def regroup(self, found: Break) -> None:
        edges = self._edges * (found.after.stop - found.snapshot) // len(self.graphs)
        seconds = 4 * Costs(self.graphs[0].n_vertices, edges, 2).dimension_search()
        key = self._key("groups", found.snapshot)
        computing.remembered(key, lambda: found.groups, "Finding the groups at the break", seconds)

    def clearest_pair(self) -> tuple[int, int]:
        """The two sides of the main change, or the two layers that are least alike."""
        if len(self.graphs) == 2:
            return 0, 1
        if not (series := self.series()).snapshots.ordered:
            return most_and_least_alike(series.likeness)[1]
        if series.timeline is None:
            self.test_steps()
        return max(series.focus, 1) - 1, max(series.focus, 1)

    def compared(self, ends: tuple[int, int] | None) -> Compared:
        """For the report and the script. With no `ends`, those of the clearest pair."""
        series, groups = self.series() if len(self.graphs) > 2 else None, None
        if series:
            with computing.consent("Describing the series", self._seconds(len(self.graphs))):
                self.test_steps()
                self.place()
                for found in series.break_details[:MOST_DESCRIBED]:
                    self.regroup(found)
            groups = self.groups(series.names)
        ends = ends or self.clearest_pair()
        return Compared(
            self.labels,
            ends,
            self.pair(*ends),
            self.flow(*ends),
            series,
            self.code,
            self.options,
            self.notes,
            simulated=self.moved is not None,
            split=bool(self.split),
            groups=groups,
        )

    def _two(self, first: int, second: int) -> tuple[Graph, Graph]:
        if self.split:
            return self.split.pair(first, second)
        return self.graphs[first], self.graphs[second]

    def _key(self, *what: Hashable) -> Hashable:
        return self.key, *self.options.items(), what

    @property
    def _edges(self) -> int:
        return sum(graph.adjacency.nnz for graph in self.graphs) // (2 - self.graphs[0].directed)

    def _seconds(self, steps: int) -> float:
        return steps * (_SECONDS + self._edges / len(self.graphs) * _PER_EDGE * (self.setup.d + 3))

    def _like_the_sidebars(self) -> Networks:
        """Flattened, cut or rescaled as the sidebar's graph is."""
        if not (steps := _steps(self.setup)):
            return self

        def treated(graph: Graph) -> Graph:
            for method, arguments in steps:
                graph = methodcaller(method, *arguments)(graph)
            return graph

        key = self.key, self.setup.steps
        if whole := self.split:
            split = computing.remembered(key, lambda: whole.map(treated))
            code = f"{self.code}.map(lambda each: each{self.setup.steps})"
            return replace(self, key=key, graphs=split.graphs, code=code, split=split)
        graphs = computing.remembered(key, lambda: tuple(map(treated, self.graphs)))
        code = f"[each{self.setup.steps} for each in {self.code}]"
        return replace(self, key=key, graphs=graphs, code=code)


def snapshots(upload: Upload, column: str, bins: Bins = None) -> Snapshots:
    files = upload.files

    def read() -> Snapshots:
        vertices = files.vertices.open() if files.vertices else None
        return read_series(files.network.open(), vertices, column, bins, **files.overrides)

    key = upload.token, "snapshots", column, bins
    return computing.remembered(key, read, "Reading")


def _unused(name: str, taken: Sequence[str]) -> str:
    """As a browser names a second download: edges (2).csv."""
    stem, dot, rest = name.partition(".")
    return next(
        x for k in count(1) if (x := f"{stem} ({k}){dot}{rest}" if k > 1 else name) not in taken
    )


def _steps(setup: Setup) -> list[tuple[str, tuple[str, ...]]]:
    """The calls of `Setup.then` that made its graph, in order."""
    key, steps = setup.graph_key, list[tuple[str, tuple[str, ...]]]()
    while isinstance(key, tuple):
        key, method, arguments = key
        steps.insert(0, (method, arguments))
    return steps

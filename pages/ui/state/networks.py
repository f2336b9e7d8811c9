"""The networks that are being compared, and their remembered comparisons."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import Any, TypeVar

from pages.ui.state import computing
from pages.ui.state.sources import Upload
from pages.ui.state.workspace import Workspace
from rdpg_core.analysis.change.comparison import Comparison, compare
from rdpg_core.analysis.change.flow import Flow
from rdpg_core.analysis.change.series import Series, compare_series
from rdpg_core.analysis.change.simulation import simulate_change
from rdpg_core.arrays import Ints
from rdpg_core.export.comparison import Compared
from rdpg_core.export.script import call
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.series import Bins, Snapshots, read_series

Result = TypeVar("Result")
# Seconds for a comparison, for each edge and dimension, and for each edge and step of a series.
_SECONDS, _PER_EDGE, _PER_EDGE_AND_STEP = 0.03, 1.3e-6, 1.5e-7


@dataclass(frozen=True, eq=False)
class Networks:
    """Two or more graphs, in order.

    Attributes:
        key: says how they were made.
        code: an expression for them, in which `graph` is the sidebar's.
        notes: how they were read or drawn.
        moved: in a simulation, the rows of the vertices that truly moved.
    """

    space: Workspace
    key: Hashable
    labels: tuple[str, ...]
    graphs: tuple[Graph, ...]
    code: str
    notes: tuple[str, ...] = ()
    moved: Ints | None = None
    same_density: bool = False

    @classmethod
    def simulated(cls, space: Workspace, share: float, snapshots: int, way: float = 1) -> Networks:
        fit = None if space.graph.truth else space.fit("msle")
        model = "graph"
        if fit:
            model = call("rd.estimate", d=fit.d, seed=fit.seed, **fit.options)
            model = model.replace("(", "(graph, ", 1)
        options: dict[str, Any] = {"share": share, "seed": space.seed, "snapshots": snapshots}
        options |= {"way": way} if way < 1 else {}
        key = space.key("movers", *options.items(), methods=["msle"])
        drawn = _remembered(
            key,
            lambda: simulate_change(fit or space.graph, **options),
            lambda drawn: drawn.graphs,
            "Simulating",
            snapshots * space.costs.simulation(),
        )
        labels = ("before", "after") if snapshots == 2 else map(str, range(1, snapshots + 1))
        code = call("rd.simulate_change", **options).replace("(", f"({model}, ", 1) + ".graphs"
        source = "a fit of your network" if fit else "the model"
        note = f"Every network here is a new draw from {source}."
        return cls(space, key, tuple(labels), drawn.graphs, code, (note,), drawn.moved)

    @classmethod
    def uploaded(cls, space: Workspace, uploads: Sequence[Upload]) -> Networks:
        """The sidebar's graph, and then these."""
        others = [Workspace.uploaded(upload) for upload in uploads]
        for method, arguments in _steps(space):
            others = [other.then(method, *arguments) for other in others]
        spaces = [space, *others]
        return cls(
            space,
            tuple(each.graph_key for each in spaces),
            tuple(each.source.title for each in spaces),
            tuple(each.graph for each in spaces),
            f"[{', '.join(['graph', *(other.code for other in others)])}]",
            tuple(
                f"{other.source.title}: {note}" for other in others for note in other.graph.notes
            ),
        )

    @classmethod
    def of_parts(cls, space: Workspace, upload: Upload, parts: Sequence[str]) -> Networks:
        """Some sheets or other parts of the sidebar's file."""
        files = upload.files
        each = [replace(files, options=replace(files.options, part=part)) for part in parts]
        key = upload.token, "parts", tuple(parts)
        graphs = _remembered(key, lambda: [part.read().graph for part in each], list, "Reading")
        code = ", ".join(Upload(part, upload.imported).code for part in each)
        return cls(space, key, tuple(parts), tuple(graphs), f"[{code}]")._like_the_sidebars()

    @classmethod
    def of_column(cls, space: Workspace, upload: Upload, column: str, bins: Bins) -> Networks:
        """The sidebar's edge list, split by a column of times or layers."""
        split, key = snapshots(upload, column, bins), (upload.token, "column", column, bins)
        code = upload.code.replace("rd.read_graph", "rd.read_series", 1).removesuffix(")")
        code += call("", column=column, bins=bins).replace("(", ", ", 1) + ".graphs"
        return cls(space, key, split.labels, split.graphs, code, split.notes)._like_the_sidebars()

    @property
    def options(self) -> dict[str, Any]:
        """A d that suits one network's fit may be too many for a test, which chooses its own."""
        space, density = self.space, {"same_density": True} if self.same_density else {}
        return ({} if space.d_is_suggested else {"d": space.d}) | {"seed": space.seed} | density

    def pair(self, first: int = 0, second: int = 1) -> Comparison:
        return _remembered(
            self._key("pair", first, second),
            lambda: compare(self.graphs[first], self.graphs[second], **self.options),
            lambda change: (change.before, change.after),
            "Comparing",
            self._seconds(1),
        )

    def flow(self, first: int = 0, second: int = 1) -> Flow:
        change, column = self.pair(first, second), self.space.label_column
        column = column if column in change.before.attributes else None
        key, seconds = self._key("flow", first, second, column), self.space.costs.dimension_search()
        doing = "Finding groups"
        return computing.remembered(
            key, lambda: change.flow(column), doing, 2 * seconds * (not column)
        )

    def series(self) -> Series:
        return _remembered(
            self._key("series"),
            lambda: compare_series(self.graphs, self.labels, **self.options),
            lambda series: series.graphs * 2,  # once more, unfolded
            "Comparing the snapshots",
            self._seconds(len(self.graphs) - 1),
        )

    def compared(self, ends: tuple[int, int] | None) -> Compared:
        """For the report and the script. With no `ends`, those of a series' largest step."""
        series = self.series() if len(self.graphs) > 2 else None
        step = series.largest_step if series else 0
        ends = ends or (step, step + 1)
        results = self.pair(*ends), self.flow(*ends), series
        simulated = self.moved is not None
        return Compared(self.labels, ends, *results, self.code, self.options, self.notes, simulated)

    def _key(self, *what: Hashable) -> Hashable:
        return self.key, *self.options.items(), what

    def _seconds(self, steps: int) -> float:
        edges = sum(graph.n_edges for graph in self.graphs) / len(self.graphs)
        per_edge = _PER_EDGE * (self.space.d + 3) + steps * _PER_EDGE_AND_STEP
        return steps * (_SECONDS + edges * per_edge)

    def _like_the_sidebars(self) -> Networks:
        """Flattened, cut or rescaled as the sidebar's graph is."""
        if not (steps := _steps(self.space)):
            return self

        def treated(graph: Graph) -> Graph:
            for method, arguments in steps:
                graph = methodcaller(method, *arguments)(graph)
            return graph

        key = self.key, self.space.steps
        graphs = _remembered(key, lambda: tuple(map(treated, self.graphs)), list)
        code = f"[each{self.space.steps} for each in {self.code}]"
        return replace(self, key=key, graphs=graphs, code=code)


def snapshots(upload: Upload, column: str, bins: Bins = None) -> Snapshots:
    files = upload.files

    def read() -> Snapshots:
        vertices = files.vertices.open() if files.vertices else None
        return read_series(files.network.open(), vertices, column, bins, **files.overrides)

    key = upload.token, "snapshots", column, bins
    return _remembered(key, read, lambda split: split.graphs, "Reading")


def _steps(space: Workspace) -> list[tuple[str, tuple[str, ...]]]:
    """The calls of `Workspace.then` that made its graph, in order."""
    key, steps = space.graph_key, list[tuple[str, tuple[str, ...]]]()
    while isinstance(key, tuple):
        key, method, arguments = key
        steps.insert(0, (method, arguments))
    return steps


def _remembered(
    key: Hashable,
    compute: Callable[[], Result],
    graphs: Callable[[Result], Sequence[Graph]],
    doing: str = "Working",
    seconds: float = 0,
) -> Result:
    """The cache takes a graph inside a result as counted elsewhere, so it is shown the matrices."""

    def with_matrices() -> tuple[Result, list[Any]]:
        result = compute()
        return result, [graph.adjacency for graph in graphs(result)]

    return computing.remembered(key, with_matrices, doing, seconds)[0]

"""Many networks on the same vertices, with a table of their subjects and limits on their size."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rdpg_core.display import summary_html
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.common.limits import TooLargeError
from rdpg_core.readers.containers.source import File
from rdpg_core.readers.formats import binary_arrays
from rdpg_core.readers.objects import as_graph, is_graph_object
from rdpg_core.readers.series import Snapshots
from rdpg_core.readers.subjects import (
    Joined,
    join_by_name,
    join_by_position,
    read_subjects,
)
from rdpg_core.readers.tables.cells import some, unused_name
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# The tests take time as the square of the networks, and the positions 80 bytes a vertex in each.
MOST_NETWORKS, MOST_POSITIONS, MOST_EDGES = 2_000, 5_000_000, 50_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Population:
    """Networks in no order, with what is known of the subject of each.

    Attributes:
        graphs: the networks, each on its own vertices.
        labels: a distinct name for each.
        subjects: a row of attributes for each, perhaps with no columns.
        repeats: the column of ids, if several networks have the same one.
        notes: how they were read, with any file that was left out.
        paths: the names in which a subject's id is looked for, or None if they have only numbers.

    >>> import io, rdpg_core as rd
    >>> table = io.BytesIO(b"patient,from,to\\nAda,a,b\\nAda,b,c\\nBo,a,c\\nBo,b,c\\n")
    >>> rd.read_population(table).labels
    ('Ada', 'Bo')
    """

    graphs: tuple[Graph, ...]
    labels: tuple[str, ...]
    subjects: pd.DataFrame
    repeats: str | None = None
    notes: tuple[str, ...] = ()
    paths: tuple[str, ...] | None = None

    def map(self, treat: Callable[[Graph], Graph]) -> Population:
        """Apply a function to each network.

        Args:
            treat: a function from a graph to a graph, such as `Graph.flattened`.

        Returns:
            The same subjects with the new networks.

        >>> as_population([[[0, 2], [2, 0]]] * 2).map(Graph.flattened).graphs[0].weighted
        False
        """
        return replace(self, graphs=tuple(map(treat, self.graphs)))

    def plot(self) -> Figure:
        """Draw each network's number of edges, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.edge_counts(self.labels, self.graphs, "Network")

    def _repr_html_(self) -> str:
        table = self.subjects.set_axis(pd.Index(self.labels, name="network"))
        title = f"Population of {count(len(self.graphs), 'network')}"
        return summary_html(title, table=table.reset_index(allow_duplicates=True), notes=self.notes)

    def __repr__(self) -> str:
        return f"Population({count(len(self.graphs), 'network')}, subjects={list(self.subjects)})"


def as_population(
    graphs: Any, subjects: pd.DataFrame | File | None = None, labels: Sequence[str] | None = None
) -> Population:
    """Networks in memory as a `Population`. The arguments are those of `compare_population`."""
    if isinstance(graphs, Snapshots):
        check_size(len(graphs.graphs))
        given = of_graphs(graphs.graphs, graphs.labels, graphs.notes)
    elif isinstance(graphs, Population):
        given = graphs
    elif isinstance(graphs, Mapping):
        given = of_graphs(_as_graphs(graphs.values()), list(map(str, graphs)))
    else:
        given = of_graphs(_as_graphs(graphs), None)
    if labels is not None:
        if len(labels) != len(given.graphs):
            raise InputError(f"There are {len(given.graphs):,} networks, so give that many labels.")
        named = distinct_names(list(map(str, labels)))
        given = replace(given, labels=named, paths=named)
    return with_subjects(given, subjects)


def check_size(networks: int, vertices: int = 0, edges: int = 0) -> None:
    """Refuse a population that has too few networks, or is past a limit."""
    if networks < 2:
        raise InputError(f"A comparison needs at least two networks, and got {networks}.")
    for amount, most, what in (
        (networks, MOST_NETWORKS, "networks"),
        (networks * vertices, MOST_POSITIONS, "positions (networks times vertices)"),
        (edges, MOST_EDGES, "edges in all"),
    ):
        if amount > most:
            raise TooLargeError(
                f"The population has more than the limit of {most:,} {what}. Compare fewer "
                "networks, or a part of each."
            )


def of_graphs(
    graphs: Sequence[Graph], paths: Sequence[str] | None, notes: Iterable[str] = ()
) -> Population:
    labels = distinct_names(paths or [str(number + 1) for number in range(len(graphs))])
    blank = pd.DataFrame(index=range(len(graphs)))
    return Population(tuple(graphs), labels, blank, None, tuple(notes), labels if paths else None)


def distinct_names(names: Sequence[str]) -> tuple[str, ...]:
    taken: dict[str, None] = {}
    for name in names:
        taken[unused_name(name, taken)] = None
    return tuple(taken)


def _as_graphs(objects: Any) -> list[Graph]:
    if isinstance(objects, str | os.PathLike):
        raise InputError("This looks like a file name. Open it with read_population first.")
    if is_graph_object(objects) or getattr(objects, "ndim", 3) == 2:
        raise InputError("This is one network. Give a list of networks, or a 3-D array.")
    if not isinstance(objects, Iterable):
        raise InputError(f"Give a list of networks, not a {type(objects).__name__}.")
    if isinstance(objects, np.ndarray) and objects.ndim == 3:
        objects = binary_arrays.slices(objects, last=False)
    listed = list(islice(objects, MOST_NETWORKS + 1))
    check_size(len(listed))
    tally = Tally(len(listed))
    for number, each in enumerate(listed, 1):
        try:
            graph = as_graph(each, as_it_is=True)
        except InputError as error:
            raise InputError(f"Cannot use network {number}. {error}") from error
        tally.add(str(number), graph)
    return list(tally.graphs.values())


class Tally:
    """Collects networks, and refuses them as soon as they are seen to pass a limit."""

    def __init__(self, expected: int) -> None:
        self.graphs: dict[str, Graph] = {}
        self._expected, self._edges, self._fewest = expected, 0, MOST_POSITIONS
        self._names: dict[str, str] = {}

    def add(self, path: str, graph: Graph) -> None:
        self._edges, self._fewest = self._edges + graph.n_edges, min(self._fewest, graph.n_vertices)
        # The first alone may be a stray file, much larger than the rest.
        check_size(max(self._expected, 2), self._fewest * bool(self.graphs), self._edges)
        # Hundreds of copies of each vertex's name would weigh as much as the links.
        names = tuple(map(self._names.setdefault, graph.names, graph.names))
        self.graphs[path] = replace(graph, names=names)


def with_subjects(given: Population, subjects: pd.DataFrame | File | None) -> Population:
    if subjects is None:
        return given
    table, size = read_subjects(subjects), len(given.graphs)
    joined = join_by_name(table, given.paths) if given.paths else join_by_position(table, size)
    if joined is None:
        if not (isinstance(subjects, pd.DataFrame | pd.Series) and len(table) == size):
            raise InputError(
                f"No column of the table of subjects ({some(list(table))}) has distinct ids that "
                f"are in the networks' names ({some(given.paths or (), 3)}). Add a column with a "
                "different id or file name in each row, under a heading."
            )
        note = "No column of the subjects names the networks, so the rows are taken in order."
        joined = Joined(table, None, [note])
    return _joined(given, joined)


def _joined(given: Population, joined: Joined) -> Population:
    table, column, notes = joined
    repeated = column is not None and table[column].dropna().duplicated().any()
    earlier = given.subjects.drop(columns=table.columns, errors="ignore")
    labels = given.labels if given.paths else _ids_in(table) or given.labels
    repeats, notes = column if repeated else given.repeats, [*given.notes, *notes]
    return Population(given.graphs, labels, table.join(earlier), repeats, (*notes,), given.paths)


def _ids_in(table: pd.DataFrame) -> tuple[str, ...] | None:
    """The first column that has a different text in every row."""
    for _, column in table.items():
        if pd.api.types.infer_dtype(column) == "string" and column.nunique() == len(column):
            return tuple(column)
    return None

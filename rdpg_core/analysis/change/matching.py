"""Bringing networks onto the same vertices, and to the same kind."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count

# Two networks must share at least three vertices and a tenth of the smaller one. They must also
# share half of the smaller one, unless they share twenty.
_FEWEST, _LEAST_SHARE, _PLENTY = 3, 0.1, 20

_RESPELLINGS: dict[str, Callable[[pd.Series], pd.Series]] = {
    "capitals or spaces": lambda names: names.str.casefold().str.replace(r"[\s_]", "", regex=True),
    "how numbers are written, as in 7, 07 and 7.0": (
        lambda names: names.str.replace(r"^0+(?=\d)|\.0+$", "", regex=True)
    ),
    "the text around their numbers": lambda names: names.str.replace(r"\D", "", regex=True),
}


@dataclass(frozen=True, eq=False)
class Matched:
    """Two graphs of one kind on the vertices that they share, in the order of the first."""

    before: Graph
    after: Graph
    only_before: tuple[str, ...]
    only_after: tuple[str, ...]
    notes: tuple[str, ...]


def match(before: Graph, after: Graph) -> Matched:
    """Restrict two graphs to their common vertices, and make them of one kind.

    Raises:
        InputError: if they share too few vertices. The message suggests why.
    """
    (before, after), notes = of_one_kind([before, after])
    places = names_of(after).get_indexer(names_of(before))
    shared, smaller = np.flatnonzero(places >= 0), min(before.n_vertices, after.n_vertices)
    needed = max(_FEWEST, _LEAST_SHARE * smaller, min(smaller / 2, _PLENTY))
    if len(shared) < needed:
        raise InputError(
            f"The two networks have {count(len(shared), 'vertex')} in common, of "
            f"{before.n_vertices:,} and {after.n_vertices:,}, which is too few to compare. "
            f"Vertices are matched by name. {_likely_cause(before, after, needed)}"
        )
    parts, left_out = [], []
    for graph, rows, which in ((before, shared, "first"), (after, places[shared], "second")):
        alone = np.delete(np.arange(graph.n_vertices), rows)
        parts.append(graph.subgraph(rows))
        left_out.append(tuple(graph.names[row] for row in alone))
        if len(alone):
            notes.append(
                f"Left out {count(len(alone), 'vertex')} that only the {which} network has, with "
                f"{count(graph.n_edges - parts[-1].n_edges, 'edge')}: {some(left_out[-1])}."
            )
    first, second = parts
    if first.two_mode:
        sides = _common_sides([first, second], [np.arange(len(shared))] * 2, len(shared))
        first, second = replace(first, sides=sides), replace(second, sides=sides)
    return Matched(first, second, left_out[0], left_out[1], tuple(notes))


def on_all_vertices(graphs: Sequence[Graph]) -> tuple[list[Graph], list[str]]:
    """Extend graphs to the vertices of them all, with the first's attributes. Also return notes."""
    graphs, notes = of_one_kind(graphs)
    extend = extension(graphs)
    whole = list(map(extend, graphs))
    n = whole[0].n_vertices
    if absent := sum(graph.n_vertices < n for graph in graphs):
        notes.append(
            f"Some of the {n:,} vertices are missing from {count(absent, 'snapshot')}. They are "
            "drawn there as having no links, and left out of those snapshots' tests."
        )
    return whole, notes


def extension(graphs: Sequence[Graph]) -> Callable[[Graph], Graph]:
    """Return a function that puts any one of these graphs, of one kind, on the vertices of all."""
    first = graphs[0]
    if all(graph.names == first.names and graph.sides is first.sides for graph in graphs):
        names_of(first)
        return lambda graph: graph
    names = pd.Index(np.concatenate([names_of(graph) for graph in graphs])).unique()
    n, sides = len(names), None
    if first.two_mode:
        sides = _common_sides(graphs, [names.get_indexer(graph.names) for graph in graphs], n)
    attributes = first.attributes.reset_index(drop=True).convert_dtypes().reindex(range(n))
    whole = replace(first, names=tuple(names), attributes=attributes, notes=(), truth=None)

    def extend(graph: Graph) -> Graph:
        links, rows = graph.adjacency.tocoo(), names.get_indexer(graph.names)
        matrix = sparse.csr_array((links.data, (rows[links.row], rows[links.col])), (n, n))
        return replace(whole, adjacency=matrix, sides=sides)

    return extend


def _common_sides(graphs: Sequence[Graph], places: Sequence[Ints], n: int) -> Ints:
    """Give each of n vertices one side in all these two-mode graphs. `places` has each one's rows.

    Only links show a vertex's side. Where it has none, as when a vertex table added it, its side
    was guessed, and that guess counts only if it has no links in any graph.
    """
    known, guessed = np.full(n, -1), np.full(n, -1)
    for graph, rows in zip(graphs, places, strict=True):
        assert graph.sides is not None
        linked = graph.degrees > 0
        crossed = linked & (known[rows] == 1 - graph.sides)
        alike = linked & (known[rows] == graph.sides)
        if crossed.any() and alike.any():
            raise InputError(
                f"{graph.names[np.argmax(min(crossed, alike, key=np.sum))]!r} is on one side in "
                "one network and on the other side in another. Give the two sides different names."
            )
        sides = 1 - graph.sides if crossed.any() else graph.sides
        known[rows[linked]] = sides[linked]
        guessed[rows] = np.where(guessed[rows] < 0, sides, guessed[rows])
    return np.where(known < 0, guessed, known)


def names_of(graph: Graph) -> pd.Index:
    """Return a graph's vertex names as an index, or raise an error if two are the same."""
    names = pd.Index(graph.names)
    if not names.is_unique:
        raise InputError(
            f"Two vertices are named {names[names.duplicated()][0]!r}, so they cannot be matched "
            "by name. Give each a name of its own."
        )
    return names


def of_one_kind(graphs: Sequence[Graph]) -> tuple[list[Graph], list[str]]:
    """Drop weights, directions or sides unless every graph has them. Also return notes on that."""
    graphs, notes = list(graphs), []
    if len({graph.weighted for graph in graphs}) > 1:
        graphs = [graph.with_weights("binary") for graph in graphs]
        notes.append("Not every network has weights, so any positive weight counts as an edge.")
    if len({(graph.directed, graph.two_mode) for graph in graphs}) > 1:
        kinds = " and ".join(dict.fromkeys(graph.kind.split(",")[0] for graph in graphs))
        graphs = [graph.flattened() for graph in graphs]
        notes.append(f"The networks are {kinds}, so they are compared as undirected 0/1 graphs.")
    return graphs, notes


def _likely_cause(before: Graph, after: Graph, needed: float) -> str:
    """Suggest why so few names match, and what to do about it."""
    if min(before.n_vertices, after.n_vertices) < _FEWEST:
        return f"Use networks of at least {_FEWEST} vertices."
    names = [pd.Series(graph.names, dtype=str) for graph in (before, after)]
    examples = f"the first has {some(before.names[:3])}, and the second {some(after.names[:3])}"

    def would_match(first: pd.Series, second: pd.Series) -> bool:
        return len(set(first) & set(second) - {""}) >= needed

    for graph, others, which in ((before, names[1], "first"), (after, names[0], "second")):
        for column, values in graph.attributes.items():
            if would_match(values.astype(str), others):
                return (
                    f"The {which} network keeps the other's names in its column {column!r}. Name "
                    "its vertices by that column."
                )
    for difference, respell in _RESPELLINGS.items():
        if would_match(*map(respell, names)):
            return f"The names differ in {difference}: {examples}. Write them alike."
    if names[0].str.isdigit().all() != names[1].str.isdigit().all():
        return f"One numbers its vertices and the other names them: {examples}. Name them alike."
    return f"They seem to be about different vertices: {examples}. Check the files and columns."

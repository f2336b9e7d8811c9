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

# Two networks need three vertices in common, a tenth of the smaller one, and half of it or twenty.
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
    second = replace(second, sides=_sides_like(second, first.sides))
    return Matched(first, second, left_out[0], left_out[1], tuple(notes))


def on_all_vertices(graphs: Sequence[Graph]) -> tuple[list[Graph], list[str]]:
    """Graphs of one kind on the vertices of them all, with the attributes of the first."""
    graphs, notes = of_one_kind(graphs)
    first = graphs[0]
    if all(graph.names == first.names and graph.sides is first.sides for graph in graphs):
        names_of(first)
        return graphs, notes
    names = pd.Index(np.concatenate([names_of(graph) for graph in graphs])).unique()
    n, sides = len(names), np.full(len(names), -1)
    matrices = []
    for graph in graphs:
        rows, links = names.get_indexer(graph.names), graph.adjacency.tocoo()
        matrices.append(sparse.csr_array((links.data, (rows[links.row], rows[links.col])), (n, n)))
        if graph.two_mode:
            sides[rows] = _sides_like(graph, sides[rows])
    if absent := sum(graph.n_vertices < n for graph in graphs):
        notes.append(
            f"Some of the {n:,} vertices are missing from {count(absent, 'snapshot')}. They are "
            "drawn there as having no links, and left out of those snapshots' tests."
        )
    attributes = first.attributes.reset_index(drop=True).convert_dtypes().reindex(range(n))
    whole = replace(first, names=tuple(names), attributes=attributes, notes=(), truth=None)
    whole = replace(whole, sides=sides if first.two_mode else None)
    return [replace(whole, adjacency=matrix) for matrix in matrices], notes


def _sides_like(graph: Graph, known: Ints | None) -> Ints | None:
    """Its sides, exchanged if need be to agree with those that are known, which are not −1."""
    if graph.sides is None or known is None:
        return None
    crossed, alike = known == 1 - graph.sides, known == graph.sides
    if crossed.any() and alike.any():
        raise InputError(
            f"{graph.names[np.argmax(min(crossed, alike, key=np.sum))]!r} is on one side in one "
            "network and on the other side in another. Give the two sides different names."
        )
    return 1 - graph.sides if crossed.any() else graph.sides


def names_of(graph: Graph) -> pd.Index:
    names = pd.Index(graph.names)
    if not names.is_unique:
        raise InputError(
            f"Two vertices are named {names[names.duplicated()][0]!r}, so they cannot be matched "
            "by name. Give each a name of its own."
        )
    return names


def of_one_kind(graphs: Sequence[Graph]) -> tuple[list[Graph], list[str]]:
    """Without whatever only some of them have, and with a note of that."""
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

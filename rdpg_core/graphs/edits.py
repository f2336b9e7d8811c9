"""Edits, each of which makes a new graph and leaves the old one as it was."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_number
from rdpg_core.graphs.graph import Graph, adjacency_from_edges
from rdpg_core.graphs.pairs import random_non_edges
from rdpg_core.wording import count

PERTURBATIONS = ("drop", "add", "rewire")


class Edit(Hashable, Protocol):
    """Its `str` says what it does, and equal edits give equal graphs."""

    def apply(self, graph: Graph) -> Graph: ...


@dataclass(frozen=True)
class SetEdges:
    """Add (`present`) or remove the edges between one vertex and some others."""

    vertex: str
    others: tuple[str, ...]
    present: bool

    def apply(self, graph: Graph) -> Graph:
        if not self.others or self.vertex in self.others:
            raise InputError("An edge joins two different vertices. Choose the other end.")
        (row,), others = graph.index_of([self.vertex]), graph.index_of(self.others)
        linked = np.isin(others, graph.adjacency[[row]].indices)
        for other in others[linked == self.present]:
            state = "already have an" if self.present else "have no"
            raise InputError(
                f"{self.vertex!r} and {graph.names[other]!r} {state} edge. Choose another pair."
            )
        change = adjacency_from_edges(graph.n_vertices, np.full(len(others), row), others)
        return replace(graph, adjacency=graph.adjacency + (change if self.present else -change))

    def __str__(self) -> str:
        verb = "Add" if self.present else "Remove"
        return f"{verb} edges from {self.vertex} to {', '.join(self.others)}"


@dataclass(frozen=True)
class RemoveVertices:
    names: tuple[str, ...]

    def apply(self, graph: Graph) -> Graph:
        if not self.names:
            raise InputError("No vertex is chosen. Choose at least one to remove.")
        return _without(graph, graph.index_of(self.names))

    def __str__(self) -> str:
        return f"Remove {', '.join(self.names)}"


@dataclass(frozen=True)
class RemoveHubs:
    number: int

    def apply(self, graph: Graph) -> Graph:
        check_integer("The number of hubs", self.number, 1)
        return _without(graph, np.argsort(-graph.degrees, kind="stable")[: self.number])

    def __str__(self) -> str:
        return f"Remove the {count(self.number, 'vertex')} with most edges"


@dataclass(frozen=True)
class Perturb:
    """Drop, add or rewire this share of the edges, at random."""

    kind: str
    share: float
    seed: int = 0

    def apply(self, graph: Graph) -> Graph:
        check_choice("kind", self.kind, PERTURBATIONS)
        size = max(round(check_number("The share", self.share, 0, 1) * graph.n_edges), 1)
        rng, n, adjacency = np.random.default_rng(self.seed), graph.n_vertices, graph.adjacency
        if self.kind != "add":
            sources, targets = graph.edges()
            dropped = rng.permutation(len(sources))[:size]
            adjacency = adjacency - adjacency_from_edges(n, sources[dropped], targets[dropped])
        if self.kind != "drop":
            adjacency = adjacency + adjacency_from_edges(n, *random_non_edges(graph, size, rng))
        return replace(graph, adjacency=adjacency)

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} {100 * self.share:g}% of the edges at random"


@dataclass(frozen=True)
class AddVertex:
    """The new vertex has no attributes, and no true position, so the graph loses its truth."""

    name: str
    neighbours: tuple[str, ...]

    def apply(self, graph: Graph) -> Graph:
        if not self.name.strip() or self.name in graph.names:
            raise InputError(f"The new vertex needs a name of its own, not {self.name!r}.")
        if not self.neighbours:
            raise InputError("The new vertex has no neighbours to place it by. Choose some.")
        n, others = graph.n_vertices, graph.index_of(self.neighbours)
        adjacency = graph.adjacency.copy()
        adjacency.resize(n + 1, n + 1)
        adjacency = adjacency + adjacency_from_edges(n + 1, np.full(len(others), n), others)
        attributes = graph.attributes.convert_dtypes().reindex(range(n + 1))
        return Graph(adjacency, (*graph.names, self.name), attributes, graph.notes)

    def __str__(self) -> str:
        return f"Add {self.name}, linked to {', '.join(self.neighbours)}"


def _without(graph: Graph, rows: Ints) -> Graph:
    kept = np.setdiff1d(np.arange(graph.n_vertices), rows)
    if len(kept) < 2:
        raise InputError("That would leave fewer than two vertices. Remove fewer.")
    return graph.subgraph(kept)

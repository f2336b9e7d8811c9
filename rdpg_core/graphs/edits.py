"""Edits, each of which makes a new graph and leaves the old one as it was."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Protocol

import numpy as np

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError, check_choice, check_integer, check_number
from rdpg_core.graphs.graph import Graph, adjacency_from_edges
from rdpg_core.graphs.pairs import random_non_edges
from rdpg_core.wording import count

PERTURBATIONS = ("drop", "add", "rewire")


class Edit(Hashable, Protocol):
    """A change to a graph. Its `str` describes it, and equal edits give equal graphs."""

    def apply(self, graph: Graph) -> Graph: ...


@dataclass(frozen=True)
class SetEdges:
    """Add the edges from one vertex to some others if `present`, or else remove them.

    In a weighted graph an added edge has `weight`, by default the graph's median.
    """

    vertex: str
    others: tuple[str, ...]
    present: bool
    weight: float | None = None

    def apply(self, graph: Graph) -> Graph:
        if not self.others or self.vertex in self.others:
            raise InputError("An edge joins two different vertices. Choose the other end.")
        (row,), others = graph.index_of([self.vertex]), np.unique(graph.index_of(self.others))
        rows = np.full(len(others), row)
        if graph.sides is not None:
            same_side = others[graph.sides[others] == graph.sides[row]]
            if len(same_side):
                raise InputError(
                    f"{self.vertex!r} and {graph.names[same_side[0]]!r} are on the same side, "
                    "where no edge can join them. Choose one from each side."
                )
        existing = graph.adjacency[rows, others]
        unchanged = others[(existing != 0) == self.present]
        if len(unchanged):
            state = "already have an" if self.present else "have no"
            way = " in that direction" if graph.directed else ""
            raise InputError(
                f"{self.vertex!r} and {graph.names[unchanged[0]]!r} {state} edge{way}. "
                "Choose another pair."
            )
        weights = np.full(len(rows), _new_weight(graph, self.weight)) if self.present else -existing
        return _plus(graph, rows, others, weights)

    def __str__(self) -> str:
        verb = "Add" if self.present else "Remove"
        return (
            f"{verb} edges from {self.vertex} to {', '.join(self.others)}{_weighing(self.weight)}"
        )


@dataclass(frozen=True)
class RemoveVertices:
    """Remove the vertices with these names, and their edges."""

    names: tuple[str, ...]

    def apply(self, graph: Graph) -> Graph:
        if not self.names:
            raise InputError("No vertex is chosen. Choose at least one to remove.")
        return _without(graph, graph.index_of(self.names))

    def __str__(self) -> str:
        return f"Remove {', '.join(self.names)}"


@dataclass(frozen=True)
class RemoveHubs:
    """Remove this number of vertices, choosing those with the highest degrees."""

    number: int

    def apply(self, graph: Graph) -> Graph:
        check_integer("The number of hubs", self.number, 1)
        return _without(graph, np.argsort(-graph.degrees, kind="stable")[: self.number])

    def __str__(self) -> str:
        return f"Remove the {count(self.number, 'vertex')} with most edges"


@dataclass(frozen=True)
class Perturb:
    """Drop, add or rewire this share of the edges, at random.

    A rewired edge keeps its weight, and an added one copies that of a random edge.
    """

    kind: str
    share: float
    seed: int = 0

    def apply(self, graph: Graph) -> Graph:
        check_choice("kind", self.kind, PERTURBATIONS)
        size = max(round(check_number("The share", self.share, 0, 1) * graph.n_edges), 1)
        rng, edited = np.random.default_rng(self.seed), graph
        sources, targets, weights = graph.weighted_edges()
        moved = np.ones(size)
        if self.kind != "add" or graph.weighted:
            chosen = rng.permutation(len(sources))[:size]
            moved = weights[chosen] if len(chosen) else moved
            if self.kind != "add":
                edited = _plus(graph, sources[chosen], targets[chosen], -weights[chosen])
        if self.kind != "drop":
            edited = _plus(edited, *random_non_edges(graph, size, rng), moved)
        return edited

    def __str__(self) -> str:
        return f"{self.kind.capitalize()} {100 * self.share:g}% of the edges at random"


@dataclass(frozen=True)
class AddVertex:
    """Add a vertex that is linked to `neighbours`.

    In a directed graph it links to `neighbours`, and `senders` link to it. In a two-mode graph it
    goes on the side opposite its neighbours. Its edges have `weight`, by default the graph's
    median.

    The new vertex has no attributes. It has no true position either, so a simulated graph loses its
    `truth`.
    """

    name: str
    neighbours: tuple[str, ...]
    weight: float | None = None
    senders: tuple[str, ...] = ()

    def apply(self, graph: Graph) -> Graph:
        if not self.name.strip() or self.name in graph.names:
            raise InputError(f"The new vertex needs a name of its own, not {self.name!r}.")
        if not self.neighbours and not self.senders:
            raise InputError("The new vertex has no neighbours to place it by. Choose some.")
        n, sides = graph.n_vertices, graph.sides
        targets, sources = (np.unique(graph.index_of(v)) for v in (self.neighbours, self.senders))
        if not graph.directed:
            targets, sources = np.union1d(targets, sources), sources[:0]
        if sides is not None:
            if np.ptp(sides[targets]):
                raise InputError(
                    "The new vertex's neighbours are on both sides, so it could be on neither. "
                    "Choose them from one side."
                )
            sides = np.append(sides, 1 - sides[targets[0]])
        adjacency = graph.adjacency.copy()
        adjacency.resize(n + 1, n + 1)
        grown = replace(
            graph,
            adjacency=adjacency,
            names=(*graph.names, self.name),
            attributes=graph.attributes.convert_dtypes().reindex(range(n + 1)),
            truth=None,
            sides=sides,
        )
        rows = np.append(np.full(len(targets), n), sources)
        columns = np.append(targets, np.full(len(sources), n))
        return _plus(grown, rows, columns, np.full(len(rows), _new_weight(graph, self.weight)))

    def __str__(self) -> str:
        ends = {"to": self.neighbours, "from": self.senders}
        links = " and ".join(f"{way} {', '.join(names)}" for way, names in ends.items() if names)
        return f"Add {self.name}, linked {links}{_weighing(self.weight)}"


def _plus(graph: Graph, sources: Ints, targets: Ints, weights: Floats) -> Graph:
    """Return the graph with these weights added to these pairs. A sum of zero removes the edge."""
    change = adjacency_from_edges(graph.n_vertices, sources, targets, weights, graph.directed)
    return replace(graph, adjacency=graph.adjacency + change)


def _new_weight(graph: Graph, weight: float | None) -> float:
    if not graph.weighted:
        return 1.0
    if weight is None:
        weights = graph.adjacency.data  # take an existing weight, so that whole numbers stay whole
        return float(np.quantile(weights, 0.5, method="higher")) if len(weights) else 1.0
    if not isinstance(weight, Real) or not math.isfinite(weight) or weight == 0:
        raise InputError(f"An edge's weight must be a number other than 0, not {weight!r}.")
    return weight


def _weighing(weight: float | None) -> str:
    return "" if weight is None else f", with weight {weight:g}"


def _without(graph: Graph, rows: Ints) -> Graph:
    kept = np.setdiff1d(np.arange(graph.n_vertices), rows)
    if len(kept) < 2:
        raise InputError("That would leave fewer than two vertices. Remove fewer.")
    if graph.sides is not None and not np.ptp(graph.sides[kept]):
        raise InputError("That would leave one side with no vertices. Remove fewer.")
    return graph.subgraph(kept)

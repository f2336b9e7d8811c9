"""The gateway from matrices and NetworkX graphs to `Graph`."""

from __future__ import annotations

import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph, numbered_graph
from rdpg_core.wording import count


def as_graph(obj: Any) -> Graph:
    """Convert a NumPy array, a SciPy sparse matrix, a DataFrame or a NetworkX graph.

    Vertices keep their order and their loops. An edge is any positive weight in either
    direction, and `notes` says what that changed.

    >>> as_graph([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    Graph(3 vertices, 2 edges, 1 note)
    """
    if isinstance(obj, Graph):
        return obj
    if isinstance(obj, str | bytes | os.PathLike):
        raise InputError("This looks like a file name. Open it with read_graph first.")
    if is_graph_object(obj):
        return _from_networkx(obj)
    if isinstance(obj, pd.DataFrame):
        return _from_frame(obj)
    return _from_matrix(obj)


def is_graph_object(obj: Any) -> bool:
    """Whether this is a `Graph` or a NetworkX graph, rather than a matrix."""
    # Whoever holds a NetworkX graph has imported NetworkX; nobody else should wait for it.
    return isinstance(obj, Graph | getattr(sys.modules.get("networkx"), "Graph", Graph))


def as_weights(obj: Any) -> sparse.csr_array:
    """A two-dimensional matrix of finite numbers, as a sparse copy without stored zeros."""
    try:
        matrix = obj if sparse.issparse(obj) else np.asarray(obj)
        if matrix.ndim != 2 or matrix.dtype.kind == "c":
            raise ValueError
        if matrix.dtype.kind not in "biu":
            matrix = matrix.astype(np.float64, copy=False)
        weights = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read a graph from this {type(obj).__name__}. Pass a square matrix of real "
            "numbers (NumPy or SciPy sparse) or a NetworkX graph."
        ) from None
    if unusable := int((~np.isfinite(weights.data)).sum()):
        raise InputError(
            f"The matrix has NaN or infinity in {count(unusable, 'entry')}. "
            "Put 0 there for no edge, or 1 for an edge."
        )
    weights.sum_duplicates()
    weights.eliminate_zeros()
    return weights


def _from_matrix(obj: Any) -> Graph:
    weights = as_weights(obj)
    if weights.shape[0] != weights.shape[1] or weights.shape[0] == 0:
        raise InputError(
            "An adjacency matrix must be square, with one row per vertex; this one is "
            f"{weights.shape[0]} × {weights.shape[1]}. Open edge lists with read_graph."
        )
    notes = []
    # A symmetric matrix gives each edge's weight twice.
    values = (weights if (weights != weights.T).nnz else sparse.triu(weights)).data
    if negative := int((values < 0).sum()):
        notes.append(f"Took {count(negative, 'negative weight')} as no edge.")
    if weighted := int(((values > 0) & (values != 1)).sum()):
        notes.append(f"Made {count(weighted, 'weight')} binary: any positive weight is an edge.")
    one_way = weights > 0
    both_ways = one_way + one_way.T
    if added := both_ways.nnz - one_way.nnz:
        notes.append(f"Made {count(added, 'one-way link')} undirected.")
    indices, indptr = both_ways.indices.astype(np.int32), both_ways.indptr.astype(np.int32)
    adjacency = sparse.csr_array((np.ones(both_ways.nnz), indices, indptr), shape=weights.shape)
    return numbered_graph(adjacency, notes=tuple(notes))


def _from_frame(frame: pd.DataFrame) -> Graph:
    if frame.columns.is_unique and set(frame.index) == set(frame.columns):
        frame = frame.loc[frame.columns]
    return _named(_from_matrix(frame.to_numpy()), list(frame.columns))


def _from_networkx(source: Any) -> Graph:
    nodes = list(source)
    if not nodes:
        raise InputError("This NetworkX graph has no vertices. Add some edges first.")
    row = {node: index for index, node in enumerate(nodes)}
    # Of parallel edges the heaviest counts, so that a negative one cannot cancel a positive one.
    heaviest: dict[tuple[int, int], float] = {}
    for u, v, weight in source.edges(data="weight", default=1):
        try:
            pair = row[u], row[v]
            heaviest[pair] = np.maximum(float(weight), heaviest.get(pair, -np.inf))
        except (TypeError, ValueError):
            raise InputError(
                f"The edge from {u!r} to {v!r} has weight {weight!r}. Make it a number."
            ) from None
    notes = []
    if repeats := source.number_of_edges() - len(heaviest):
        notes.append(f"Merged {count(repeats, 'repeated edge')}.")
    if zeros := sum(weight == 0 for weight in heaviest.values()):
        notes.append(f"Took {count(zeros, 'zero weight')} as no edge.")
    ends = np.array(list(heaviest), dtype=np.int32).reshape(-1, 2).T
    weights = sparse.csr_array((list(heaviest.values()), tuple(ends)), shape=(len(nodes),) * 2)
    if not source.is_directed():
        weights = weights + sparse.triu(weights, 1).T + sparse.tril(weights, -1).T
    graph = _named(_from_matrix(weights), nodes)
    attributes = pd.DataFrame(
        [data for _, data in source.nodes(data=True)], index=range(len(nodes))
    )
    return replace(graph, attributes=attributes, notes=(*notes, *graph.notes))


def _named(graph: Graph, labels: list[Any]) -> Graph:
    names = pd.Index([str(label) for label in labels])
    if not names.is_unique:
        twin = names[names.duplicated()][0]
        raise InputError(f"Two vertices are both named {twin!r}. Rename one of them.")
    return replace(graph, names=tuple(names))

"""The way in for matrices, DataFrames and NetworkX graphs."""

from __future__ import annotations

import math
import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph, numbered_graph
from rdpg_core.readers.assemble import assemble
from rdpg_core.readers.common.listing import Account, ListedLinks, Listing, Modes, Vertices
from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.modes import settle_sides
from rdpg_core.readers.names import settle_names
from rdpg_core.readers.tables.frames import read_frame
from rdpg_core.readers.tables.matrix_entries import from_sparse
from rdpg_core.wording import count


def as_graph(
    obj: Any,
    *,
    directed: bool | None = None,
    weighted: bool | None = None,
    two_mode: bool | None = None,
    **overrides: Any,
) -> Graph:
    """Convert a NumPy array, a SciPy sparse matrix, a DataFrame or a NetworkX graph.

    Vertices keep their order, and their loops unless they come from an edge list. Unless asked
    otherwise, an edge is any positive weight in either direction, and `notes` says what that
    changed. A `Graph` keeps whatever is not asked to change.

    Args:
        obj: the network. A DataFrame is read as the same table would be from a CSV file.
        directed: keep directions. In a matrix a link runs from the row to the column.
        weighted: keep weights, negative ones too, and add up repeated links.
        two_mode: take a matrix's rows and then its columns, an edge list's two ends, or a
            bipartite graph's two sets, as different kinds of vertex.
        overrides: other fields of `ReadOptions`, such as `as_it_is` or `columns`.

    Returns:
        A `Graph`. A NetworkX graph's node data become its `attributes`.

    Raises:
        InputError: If `obj` is none of those, has NaN or infinity as a weight, or is a matrix that
            is neither square nor taken as two-mode; or if an option is not valid.

    >>> as_graph([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    Graph(3 vertices, 2 edges, 1 note)
    >>> as_graph([[3, 0, 1], [0, 2, 0]], two_mode=True, weighted=True).names
    ('row 0', 'row 1', 'column 0', 'column 1', 'column 2')
    """
    kind: dict[str, Any] = {"directed": directed, "weighted": weighted, "two_mode": two_mode}
    options = ReadOptions.of(kind | overrides)
    if isinstance(obj, str | bytes | os.PathLike):
        raise InputError("This looks like a file name. Open it with read_graph first.")
    if isinstance(obj, Graph):
        own = {name: getattr(obj, name) for name in kind}
        kind = {name: own[name] if asked is None else asked for name, asked in kind.items()}
        if kind == own and not overrides.keys() - {"as_it_is"}:
            return obj
        listing, options = _list_graph(obj, bool(kind["two_mode"])), replace(options, **kind)
    elif is_graph_object(obj):
        listing = _list_networkx(obj)
    elif isinstance(obj, pd.DataFrame):
        listing = read_frame(obj, options)
    else:
        weights, notes = as_weights(obj), _mask_notes(obj)
        _check_shape(weights.shape, bool(two_mode or (two_mode is None and options.as_it_is)))
        if not (overrides or any(kind.values())):
            return _flattened(weights, notes)
        listing = from_sparse(weights.tocoo(), first=0).noting(*notes)
    declared = listing.vertices.declared
    listing = settle_sides(settle_names(listing, options), options)
    return assemble(listing.choosing(format=type(obj).__name__), options, keep_loops=declared)[0]


def is_graph_object(obj: Any) -> bool:
    """Whether this is a `Graph` or a NetworkX graph, rather than a matrix."""
    # Whoever holds a NetworkX graph has imported NetworkX; nobody else should wait for it.
    return isinstance(obj, Graph | getattr(sys.modules.get("networkx"), "Graph", Graph))


def as_weights(obj: Any) -> sparse.csr_array:
    """A two-dimensional matrix of finite numbers, as a sparse copy without stored zeros.

    A masked entry is 0.
    """
    try:
        matrix: Any = obj if sparse.issparse(obj) else np.asarray(np.ma.filled(obj, 0))
        if matrix.ndim != 2 or matrix.dtype.kind == "c":
            raise ValueError
        if sparse.issparse(matrix) and matrix.dtype != np.float64:
            # SciPy would add up repeated entries in their own type first, where they overflow.
            entries = matrix.tocoo()
            matrix = sparse.coo_array((entries.data.astype(float), entries.coords), entries.shape)
        elif matrix.dtype.kind not in "biu":
            matrix = matrix.astype(np.float64, copy=False)
        weights = sparse.csr_array(matrix, dtype=np.float64, copy=True)
    except (TypeError, ValueError):
        raise InputError(
            f"Cannot read a graph from this {type(obj).__name__}. Pass a square matrix of real "
            "numbers (NumPy or SciPy sparse), a DataFrame or a NetworkX graph."
        ) from None
    weights.sum_duplicates()
    if len(unusable := np.flatnonzero(~np.isfinite(weights.data))):
        row = np.searchsorted(weights.indptr, unusable[0], side="right") - 1
        raise InputError(
            f"The matrix has NaN or infinity in {count(len(unusable), 'entry')}, first at "
            f"[{row}, {weights.indices[unusable[0]]}]. Put 0 there for no edge, or a finite weight."
        )
    weights.eliminate_zeros()
    return weights


def _mask_notes(obj: Any) -> list[str]:
    masked = int(np.ma.count_masked(obj)) if np.ma.isMaskedArray(obj) else 0
    return [f"Took {count(masked, 'masked entry')} as no edge."] if masked else []


def _check_shape(shape: tuple[int, int], may_be_oblong: bool) -> None:
    if not min(shape) or (shape[0] != shape[1] and not may_be_oblong):
        raise InputError(
            "An adjacency matrix must be square, with one row per vertex; this one is "
            f"{shape[0]} × {shape[1]}. If rows and columns are different things, pass "
            "two_mode=True. Give an edge list as a DataFrame, or open it with read_graph."
        )


def _flattened(weights: sparse.csr_array, notes: list[str]) -> Graph:
    """The usual case, without listing the links: every fit of a bare matrix waits for this."""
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


def _list_graph(graph: Graph, two_mode: bool) -> Listing:
    links = sparse.coo_array(graph.adjacency if graph.directed else sparse.triu(graph.adjacency))
    modes = Modes(graph.sides) if two_mode and graph.sides is not None else None
    return Listing(
        Vertices(list(graph.names), attributes=graph.attributes, modes=modes),
        ListedLinks(links.row, links.col, links.data, mutual=not graph.directed),
        Account(tuple(graph.notes)),
    )


def _list_networkx(source: Any) -> Listing:
    names = pd.Index([str(node) for node in source])
    if names.empty:
        raise InputError("This NetworkX graph has no vertices. Add some edges first.")
    if not names.is_unique:
        twin = names[names.duplicated()][0]
        raise InputError(f"Two vertices are both named {twin!r}. Rename one of them.")
    row = {node: index for index, node in enumerate(source)}
    ends, weights = [], []
    for u, v, weight in source.edges(data="weight", default=1):
        ends.append((row[u], row[v]))
        try:
            weights.append(float(weight))
        except (TypeError, ValueError):
            weights.append(np.nan)
        if not math.isfinite(weights[-1]):
            raise InputError(
                f"The edge from {u!r} to {v!r} has weight {weight!r}. Make it a finite number."
            )
    sources, targets = np.array(ends, dtype=np.int32).reshape(-1, 2).T
    attributes = pd.DataFrame([data for _, data in source.nodes(data=True)], range(len(names)))
    why = "it is a directed NetworkX graph"
    links = ListedLinks(sources, targets, np.array(weights), not source.is_directed(), why)
    return Listing(Vertices(names.tolist(), attributes=attributes), links)

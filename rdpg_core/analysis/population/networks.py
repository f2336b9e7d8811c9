"""Bringing a population's networks onto the same vertices, into one frame, and onto one map."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.change.matching import extension
from rdpg_core.analysis.change.unfolding import Unfolding
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.subjects import LEFT_OUT
from rdpg_core.readers.tables.cells import some
from rdpg_core.wording import count

DIMENSIONS = 10  # from 4 to 16, the results on the two studies in the benchmark hardly change
_LEAST_SHARED = 0.1  # of a network's vertices, that other networks must have too
# An unusual network is this many robust standard deviations further from its nearest neighbours
# than most are (Iglewicz and Hoaglin's rule), and this many times as far.
_DEVIATIONS, _TIMES_AS_FAR, _NEIGHBOURS = 3.5, 1.25, 3
_FEWEST_TO_JUDGE = 6  # networks, for any to be called unusual
_ROUNDING = 1e-12


def usable(graphs: Sequence[Graph], labels: Sequence[str]) -> tuple[Ints, list[str]]:
    """The numbers of the networks that can be compared, and a note on any others."""
    uses = Counter(name for graph in graphs for name in graph.names)
    empty = np.array([not graph.n_edges for graph in graphs])
    shared = np.array([sum(uses[name] > 1 for name in graph.names) for graph in graphs])
    apart = ~empty & (shared < _LEAST_SHARED * np.array([graph.n_vertices for graph in graphs]))
    notes = [
        f"{LEFT_OUT} {count(int(left.sum()), 'network')} with {fault}: "
        f"{some([labels[k] for k in np.flatnonzero(left).tolist()], 20)}."
        for left, fault in ((empty, "no edges"), (apart, "hardly a vertex that the others have"))
        if left.any()
    ]
    if len(kept := np.flatnonzero(~empty & ~apart)) < 2:
        cure = "Check that these are the right files."
        if apart.any():
            cure = "Vertices are matched by name, so check that the networks name them alike."
        raise InputError(f"Fewer than two networks can be compared. {' '.join(notes)} {cure}")
    return kept, notes


def of_widest_kind(graphs: Sequence[Graph], labels: Sequence[str]) -> tuple[list[Graph], list[str]]:
    """The networks without loops, and directed or weighted if any of them is; and notes."""
    notes = []
    if len({graph.two_mode for graph in graphs}) > 1:
        graphs = [replace(graph, sides=None) for graph in graphs]
        notes.append("Only some networks have two modes, so all are taken to have one.")
    if len({graph.directed for graph in graphs}) > 1:
        graphs = [replace(graph, directed=True) for graph in graphs]
        notes.append("Only some networks are directed. A link in the others runs both ways.")
    if len({graph.weighted for graph in graphs}) > 1:
        plain = [label for label, graph in zip(labels, graphs, strict=True) if not graph.weighted]
        graphs = [replace(graph, weighted=True) for graph in graphs]
        notes.append(f"Every link counts as 1 in the networks without weights: {some(plain)}.")
    if any(graph.adjacency.diagonal().any() for graph in graphs):
        graphs = [graph.with_edges(*graph.weighted_edges()) for graph in graphs]
        notes.append("Left out the links from a vertex to itself.")
    return list(graphs), notes


def missing_vertices(graphs: Sequence[Graph], labels: Sequence[str], every: Graph) -> pd.DataFrame:
    """A row for each network and each vertex that it lacks."""
    names = pd.Index(every.names, dtype=object)
    lacking = [
        names[:0] if graph.n_vertices == len(names) else names[~names.isin(graph.names)]
        for graph in graphs
    ]
    networks = pd.Categorical.from_codes(
        np.repeat(np.arange(len(labels)), list(map(len, lacking))), pd.Index(labels)
    )
    return pd.DataFrame({"network": networks, "vertex": np.concatenate(lacking)})


def positions_of(graphs: Sequence[Graph], d: int) -> tuple[Floats, Graph]:
    """The unfolded embedding, (networks, n, d), and the first network on all n vertices.

    As in a series, a link counts by the square root of its weight, so that a few heavy links do
    not decide everything. Multiplying a network's weights by any number changes nothing.
    """
    entries = np.array([graph.adjacency.nnz for graph in graphs])
    extend, scales = extension(graphs), entries.mean() / entries
    unfolding = Unfolding.of(graphs, d, scales, lambda graph: _with_root_weights(extend(graph)))
    first = extend(graphs[0])
    positions = np.empty((len(graphs), first.n_vertices, unfolding.d))
    for k in range(len(graphs)):
        positions[k] = unfolding.mean(slice(k, k + 1))
    return positions, first


def _with_root_weights(graph: Graph) -> Graph:
    """With the signed square roots of its weights, scaled to a mean size of 1."""
    if not graph.weighted:
        return graph
    links, roots = graph.adjacency, np.sqrt(np.abs(graph.adjacency.data))
    roots = np.copysign(roots / roots.mean(), links.data)
    adjacency = sparse.csr_array((roots, links.indices, links.indptr), links.shape)
    return replace(graph, adjacency=adjacency)


def principal_coordinates(positions: Floats) -> Floats:
    """A point for each network, as far from the others as its vertices' positions are from theirs.

    This is classical scaling. The columns come in order of variance, and there are at least two.
    """
    size, n, _ = positions.shape
    products = np.zeros((size, size))
    for tile in np.array_split(positions, -(-n // 500), axis=1):  # to centre without a whole copy
        centred = (tile - tile.mean(axis=0)).reshape(size, -1)
        products += centred @ centred.T
    variances, axes = (x[..., ::-1] for x in np.linalg.eigh(products))
    variances[variances < _ROUNDING * np.vdot(positions[0], positions[0])] = 0
    coordinates = (axes * np.sqrt(variances))[:, : max(np.count_nonzero(variances), 2)]
    return coordinates * np.where((coordinates**3).sum(axis=0) < 0, -1, 1)


def distances(coordinates: Floats) -> Floats:
    """(networks, networks), the Euclidean distances."""
    products = coordinates @ coordinates.T
    return np.sqrt(np.maximum(np.add.outer(*[products.diagonal()] * 2) - 2 * products, 0))


def isolation(coordinates: Floats, subjects: Ints) -> tuple[Floats, Bools]:
    """Each network's mean distance from its nearest neighbours, and whether that is unusual.

    Neighbours are of other subjects. Measuring from them, and not from the centre, keeps a small
    group that is tight from being called unusual.
    """
    apart = distances(coordinates)
    own = subjects[:, None] == subjects if subjects.any() else np.eye(len(subjects), dtype=bool)
    apart[own] = np.inf
    neighbours = min(_NEIGHBOURS, int((~own).sum(axis=1).min()))
    gaps = np.sort(apart, axis=1)[:, :neighbours].mean(axis=1)
    usual = np.median(gaps)
    spread = 1.4826 * np.median(np.abs(gaps - usual))
    limit = max(usual + _DEVIATIONS * spread, _TIMES_AS_FAR * usual, 1e-6 * gaps.max())
    return gaps, (gaps > limit) & (len(gaps) >= _FEWEST_TO_JUDGE)

"""What is settled before a network is analysed: its sides, its components and its weights."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.analysis.groups.margins import is_dense_table
from rdpg_core.analysis.model.spectrum import Spectrum, level_without_groups
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph

_LEAST_VERTICES, _LEAST_SHARE = 10, 0.05  # of a component, and of the largest one
_AXES = 12
_NEARLY = 0.9  # weights stay as they are if they show this share of the best scale's signal
_SCALES = {
    "raw": "The weights as they are",
    "log": "Logarithms of the weights",
    "binary": "The links without their weights",
}


def part_of(graph: Graph, rows: Ints) -> Graph:
    """The graph itself if these are all its rows, so that its embeddings are still known."""
    return graph if len(rows) == graph.n_vertices else graph.subgraph(rows)


def main_part(graph: Graph) -> Ints:
    """The vertices of the components that are large enough to have groups of their own."""
    sizes = np.bincount(graph.components)
    least = min(max(_LEAST_VERTICES, _LEAST_SHARE * sizes.max()), sizes.max() / 2)
    return np.flatnonzero((sizes >= max(least, 2))[graph.components])


def as_two_mode(graph: Graph) -> Graph | None:
    """With two sides, if every link crosses between them: in one direction, if it has one."""
    if graph.two_mode:
        return None
    links, n = graph.neighbours, graph.n_vertices
    if graph.directed:
        sides = np.bincount(graph.adjacency.indices, minlength=n) > 0
        if (sides & (np.diff(graph.adjacency.indptr) > 0)).any():
            return None
        graph = replace(graph, adjacency=(graph.adjacency + graph.adjacency.T).tocsr())
    else:
        # In two copies of the graph whose links all cross over, an odd cycle joins the copies.
        doubled = sparse.block_array([[None, links], [links, None]], format="csr")
        copies = connected_components(doubled, connection="strong")[1]
        if (copies[:n] == copies[n:]).any():
            return None
        first = np.unique(graph.components, return_index=True)[1]
        sides = copies[:n] != copies[first][graph.components]
    if np.bincount(sides[graph.degrees > 0], minlength=2).min() < 2:
        return None
    return replace(graph, directed=False, sides=sides.astype(np.int64), truth=None)


def choose_weights(graph: Graph) -> tuple[str, str]:
    """The scale on which the eigenvalues stand furthest above the noise, and a sentence.

    Heavy tails are noise to a least-squares fit, so tamer weights often show more.
    """
    weights = graph.adjacency.data
    if weights.min() == weights.max() > 0:
        return "binary", "All the weights are the same."
    if is_dense_table(graph):  # whether a pair is linked would show only how large its ends are
        if weights.std() > np.abs(weights).mean():
            return "log", "A few of them are far larger than the rest."
        return "raw", "They are all of a similar size."
    # Without its weights, a signed graph would lose its negative links and a complete one all.
    whole = weights.min() > 0 and graph.n_edges < graph.n_pairs
    scales = list(_SCALES)[: 3 if whole else 2]
    signal = {scale: _signal(graph.with_weights(scale)) for scale in scales}
    best = max(signal, key=signal.__getitem__)
    if signal["raw"] >= _NEARLY * signal[best]:
        return "raw", "No other scale shows much more structure above the noise."
    figures = ", ".join(f"{scale} {value:.2g}" for scale, value in signal.items())
    return best, f"{_SCALES[best]} show the most structure above the noise ({figures})."


def _signal(graph: Graph) -> float:
    """The squared eigenvalues' excess over the noise. The first only repeats the degrees."""
    values = Spectrum.of(graph, _AXES, "regularised").eigenvalues
    values = values[1:] if graph.adjacency.data.min() > 0 else values
    return float(np.maximum((values / (level_without_groups(graph) + 1e-12)) ** 2 - 1, 0).sum())

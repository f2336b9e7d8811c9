"""Dense tables, such as flows, trade or correlations: what their weights say beyond the margins.

In such a table sizes vary a hundredfold and noise is multiplicative, so the raw weights show only
the largest cells. Whether a pair has a link at all shows only how large its two ends are.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.starts.spectral import Table
from rdpg_core.graphs.graph import Graph

# Of the weight that the margins predict, the share that falls on linked pairs. It is over 0.95 in
# tables of flows, and under 0.8 in the eight weighted networks of contacts, links and routes tried.
_FULL = 0.8
_LEAST_DENSITY = 0.1  # so that the table's memory follows its links
_ROUNDS = 8
_CELLS_TO_A_BIN, _MOST_BINS = 40, 200
_LEAST_NOISE = 0.02  # of w / (w + e): a weight within about 8% of e is as good as equal to it
_FURTHEST = 3.0  # standard deviations


def is_dense_table(graph: Graph) -> bool:
    """Whether the weights vary, and nearly every pair that the margins favour has one."""
    if not graph.weighted or graph.n_edges < max(_LEAST_DENSITY * graph.n_pairs, 2):
        return False
    i, j, weights = graph.weighted_edges()
    if weights.min() == weights.max():
        return False
    sizes = abs(graph.with_edges(i, j, weights / np.abs(weights).max()).adjacency)
    sent, received = sizes.sum(axis=1), sizes.sum(axis=0)
    pairs = sent.sum() ** 2 / 2 if graph.two_mode else sent.sum() ** 2 - sent @ received
    return bool(sent[i] @ received[j] * (1 if graph.directed else 2) >= _FULL * pairs)


def beyond_margins(graph: Graph) -> Graph:
    """A complete graph whose weights say how far each pair exceeds what its two totals predict.

    A weight w that the margins put at e becomes w / (w + e), standardised among the pairs with
    about the same e. So rounding and empty cells, which depend on size alone, make no groups.
    A constant keeps the weights positive.
    """
    table = Table.of(graph)
    weights = table.links.toarray()
    cells = np.ones(weights.shape, bool) if graph.two_mode else ~np.eye(len(weights), dtype=bool)
    weights = (weights - min(weights[cells].min(), 0)) * cells
    cells &= weights.any(axis=1)[:, None] & weights.any(axis=0)
    scores = np.full(weights.shape, _FURTHEST + 0.01)
    scores[cells] += _residuals(weights / weights.max(), cells)
    full = np.zeros((graph.n_vertices,) * 2)
    full[np.ix_(table.rows, table.columns)] = scores
    if not graph.directed:
        full = (full + full.T) / (1 if graph.two_mode else 2)
    return replace(graph, adjacency=sparse.csr_array(full), truth=None)


def _residuals(weights: Floats, cells: Bools) -> Floats:
    """The margins are fitted to the totals, and then to these residuals, which are bounded."""
    across, up = np.ones(weights.shape[0]), np.ones(weights.shape[1])
    for _ in range(_ROUNDS):
        across = weights.sum(axis=1) / np.maximum(cells @ up, 1e-300)
        up = weights.sum(axis=0) / np.maximum(across @ cells, 1e-300)
    ends, values = np.nonzero(cells), weights[cells]
    margins = [np.log(np.maximum(sizes, 1e-150)) for sizes in (across, up)]
    for _ in range(_ROUNDS):
        expected = np.exp(margins[0][ends[0]] + margins[1][ends[1]])
        shares, bins = values / (values + expected), _bins(expected)
        residuals = shares - _means(shares, bins)
        for margin, end in zip(margins, ends, strict=True):
            slope = np.bincount(end, shares * (1 - shares), len(margin)) + 1
            margin += 0.8 * np.bincount(end, residuals, len(margin)) / slope
    least = max(residuals.std() / 2, _LEAST_NOISE)
    spread = np.maximum(np.sqrt(_means(residuals**2, bins)), least)
    return np.clip(residuals / spread, -_FURTHEST, _FURTHEST)


def _bins(values: Floats) -> Ints:
    """Of about equal numbers of cells."""
    number = min(len(values) // _CELLS_TO_A_BIN, _MOST_BINS)
    return np.searchsorted(np.quantile(values, np.arange(1, number) / max(number, 1)), values)


def _means(values: Floats, bins: Ints) -> Floats:
    """For each value, the mean of its bin."""
    return (np.bincount(bins, values) / np.maximum(np.bincount(bins), 1))[bins]

"""Dense tables, such as flows, trade or correlations: what their weights say beyond the margins.

In such a table sizes vary a hundredfold and noise is multiplicative, so the raw weights show only
the largest cells. Whether a pair has a link at all shows only how large its two ends are.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from rdpg_core.analysis.groups.constants import (
    CELLS_PER_BIN,
    DENSE_TABLE_SHARE,
    LEAST_RESIDUAL_SPREAD,
)
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.estimators.starts.spectral import LinkMatrix
from rdpg_core.graphs.graph import Graph

_LEAST_DENSITY = 0.1  # below it, a dense copy of the table would take too much memory
_ROUNDS = 8  # of fitting the margins, which is enough for them to settle
_FURTHEST = 3.0  # standard deviations that a residual can count for


def is_dense_table(graph: Graph) -> bool:
    """Whether the weights vary, and nearly every pair that the margins favour has one."""
    if not graph.weighted or graph.n_edges < max(_LEAST_DENSITY * graph.n_pairs, 2):
        return False
    i, j, weights = graph.weighted_edges()
    if weights.min() == weights.max():
        return False
    # The weights are capped, since one huge link between two vertices would otherwise be a table.
    cap = np.quantile(np.abs(weights), 0.95, method="lower")
    sizes = graph.with_edges(i, j, np.minimum(np.abs(weights) / cap, 1)).adjacency
    sent, received = sizes.sum(axis=1), sizes.sum(axis=0)
    pairs = sent.sum() ** 2 / 2 if graph.two_mode else sent.sum() ** 2 - sent @ received
    return bool(sent[i] @ received[j] * (1 if graph.directed else 2) >= DENSE_TABLE_SHARE * pairs)


def beyond_margins(graph: Graph) -> Graph:
    """A complete graph whose weights say how far each pair exceeds what its two totals predict.

    A weight w that the margins put at e becomes w / (w + e), standardised among the pairs with
    about the same e. So rounding and empty cells, which depend on size alone, make no groups.
    A constant keeps the weights positive.
    """
    table = LinkMatrix.of(graph)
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
    """The standardised residual of each of these cells.

    The margins are first fitted to the totals, by iterative proportional fitting. A few huge cells
    dominate that fit, so damped Newton steps then refit them to the residuals, which are bounded.
    """
    of_rows, of_columns = np.ones(weights.shape[0]), np.ones(weights.shape[1])
    for _ in range(_ROUNDS):
        of_rows = weights.sum(axis=1) / np.maximum(cells @ of_columns, 1e-300)
        of_columns = weights.sum(axis=0) / np.maximum(of_rows @ cells, 1e-300)
    ends, values = np.nonzero(cells), weights[cells]
    margins = [np.log(np.maximum(sizes, 1e-150)) for sizes in (of_rows, of_columns)]
    for _ in range(_ROUNDS):
        expected = np.exp(margins[0][ends[0]] + margins[1][ends[1]])
        shares, bins = values / (values + expected), _bins(expected)
        residuals = shares - _means(shares, bins)
        for margin, end in zip(margins, ends, strict=True):
            slope = np.bincount(end, shares * (1 - shares), len(margin)) + 1
            margin += 0.8 * np.bincount(end, residuals, len(margin)) / slope
    least = max(residuals.std() / 2, LEAST_RESIDUAL_SPREAD)
    spread = np.maximum(np.sqrt(_means(residuals**2, bins)), least)
    return np.clip(residuals / spread, -_FURTHEST, _FURTHEST)


def _bins(expected: Floats) -> Ints:
    """Each cell's bin, among bins of similar expected size that hold about equally many cells.

    Sizes are first rounded to a power of two times their median. Otherwise, in a table whose sizes
    hardly vary, the bins would separate the very blocks that are looked for.
    """
    sizes = np.round(np.log2(expected / np.median(expected)))
    number = min(len(sizes) // CELLS_PER_BIN, 200)  # more would only be slower
    return np.searchsorted(np.quantile(sizes, np.arange(1, number) / max(number, 1)), sizes)


def _means(values: Floats, bins: Ints) -> Floats:
    """For each value, the mean of its bin."""
    return (np.bincount(bins, values) / np.maximum(np.bincount(bins), 1))[bins]

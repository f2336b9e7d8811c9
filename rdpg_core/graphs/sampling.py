"""Drawing a graph from latent positions, in time near its number of edges."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Truth, adjacency_from_edges

MAX_EDGES = 150_000_000
_CHUNK = 2**18  # pairs at a time
_DENSE_FROM = 0.1  # the bound on p from which trying every pair beats skipping between candidates
_BAND = 1.3  # the ratio of the longest to the shortest position in one band
_BANDS = 24


def expected_edges(truth: Truth) -> float:
    total = truth.positions.sum(axis=0)
    return float(total * total @ truth.signs) / 2


def sample_adjacency(
    truth: Truth, rng: np.random.Generator, loops: bool = True
) -> sparse.csr_array:
    """Join each pair with probability x_i·(signs * x_j): never below 0, always above 1.

    Vertices are grouped into bands of similar length. Between two bands p is at most the product
    of the longest lengths, so candidates are drawn at that rate and then thinned.
    """
    if (edges := expected_edges(truth)) > MAX_EDGES:
        raise InputError(
            f"This graph would have about {edges:,.0f} edges, and the limit is {MAX_EDGES:,}. "
            "Lower n or the sparsity factor ρ."
        )
    X, Y = truth.positions, truth.positions * truth.signs
    lengths = np.linalg.norm(X, axis=1)
    sources: list[Ints] = [np.empty(0, np.int32)]
    targets = sources.copy()
    for left, right in combinations_with_replacement(_bands(lengths), 2):
        bound = lengths[left].max() * lengths[right].max()
        draw = _every_pair if bound >= _DENSE_FROM else _thinned_candidates
        for rows, columns in draw(X[left], Y[right], bound, rng):
            if left is right:
                upper = rows <= columns if loops else rows < columns
                rows, columns = rows[upper], columns[upper]
            sources.append(left[rows])
            targets.append(right[columns])
    return adjacency_from_edges(len(X), np.concatenate(sources), np.concatenate(targets))


def _bands(lengths: Floats) -> list[Ints]:
    present = np.flatnonzero(lengths > 1e-12).astype(np.int32)
    if not len(present):
        return []
    if lengths[present].mean() ** 2 >= _DENSE_FROM:
        return [present]
    band = np.minimum(np.log(lengths.max() / lengths[present]) // np.log(_BAND), _BANDS)
    return [present[band == number] for number in np.unique(band)]


def _every_pair(
    X: Floats, Y: Floats, bound: float, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    height = max(_CHUNK // len(Y), 1)
    for top in range(0, len(X), height):
        p = X[top : top + height] @ Y.T
        rows, columns = np.divmod(np.flatnonzero(rng.random(p.shape) < p).astype(np.int32), len(Y))
        yield top + rows, columns


def _thinned_candidates(
    X: Floats, Y: Floats, bound: float, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    pairs, reached = len(X) * len(Y), -1
    size = min(int(1.05 * bound * pairs) + 16, _CHUNK)
    while reached < pairs:
        places = reached + np.minimum(rng.geometric(bound, size), pairs + 1).cumsum()
        reached = int(places[-1])
        rows, columns = np.divmod(places[places < pairs], len(Y))
        kept = rng.random(len(rows)) * bound < np.einsum("ia,ia->i", X[rows], Y[columns])
        yield rows[kept], columns[kept]

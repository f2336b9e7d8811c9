"""Drawing a graph from latent positions, in a time roughly proportional to its edges."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Counts, Graph, RealValues, Truth, adjacency_from_edges
from rdpg_core.parallel import serial_blas

MAX_EDGES = 150_000_000
_CHUNK = 2**18  # pairs at a time
_DENSE_FROM = 0.1  # if probabilities can reach this, trying every pair is faster than thinning
_BAND = 1.3  # the ratio of the longest to the shortest position in one band
_BANDS = 24
_SPARSER = "Lower n or the sparsity factor ρ."

Chance = Callable[[Floats], Floats]  # maps a pair's mean to its probability of a link


def expected_edges(truth: Truth) -> float:
    """Return the expected number of edges. For counts it is an upper bound, close if sparse."""
    rows, columns, Y = _ends(truth)
    edges = pairs = float(len(rows) * len(columns))
    if not isinstance(truth.weights, RealValues):
        total = float(truth.positions[rows].sum(axis=0) @ Y[columns].sum(axis=0))
        edges = min(total / (truth.weights.step if truth.weights else 1), pairs)
    return edges / 2 if rows is columns else edges


def redraw(graph: Graph, truth: Truth, rng: np.random.Generator) -> Graph:
    """Draw new links from `truth`, keeping the graph's kind, names and attributes.

    The result can have loops only if the given graph has.
    """
    adjacency = sample_adjacency(truth, rng, loops=bool(graph.adjacency.diagonal().any()))
    return replace(graph, adjacency=adjacency, notes=(), truth=truth)


def sample_adjacency(
    truth: Truth, rng: np.random.Generator, loops: bool = True
) -> sparse.csr_array:
    """Draw each pair's link with mean x_i·(signs * y_j), limited to the possible means."""
    if (edges := expected_edges(truth)) > MAX_EDGES:
        raise InputError(
            f"This graph would have about {edges:,.0f} edges, and the limit is {MAX_EDGES:,}. "
            + ("Lower n." if isinstance(truth.weights, RealValues) else _SPARSER)
        )
    rows, columns, Y = _ends(truth)
    X, law = truth.positions, truth.weights
    sources: list[Ints] = [np.empty(0, np.int32)]
    targets, weights = sources.copy(), [np.empty(0)]
    with serial_blas:
        for i, j in _linked_pairs(X, Y, rows, columns, law, rng):
            if not loops:
                i, j = i[i != j], j[i != j]
            sources.append(i)
            targets.append(j)
            if law is not None:
                weights.append(_weights(law, i, j, np.einsum("ia,ia->i", X[i], Y[j]), rng))
    return adjacency_from_edges(
        len(X),
        np.concatenate(sources),
        np.concatenate(targets),
        None if law is None else np.concatenate(weights),
        directed=truth.in_positions is not None,
    )


def _ends(truth: Truth) -> tuple[Ints, Ints, Floats]:
    """Return the vertices that can be sources, those that can be targets, and signs * y_j.

    In an undirected one-mode graph the first two are the same object, which callers test with `is`.
    """
    everyone = np.arange(len(truth.positions), dtype=np.int32)
    if truth.in_positions is not None:
        return everyone, everyone.copy(), truth.in_positions * truth.signs
    Y = truth.positions * truth.signs
    if truth.sides is None:
        return everyone, everyone, Y
    return everyone[truth.sides == 0], everyone[truth.sides == 1], Y


def _linked_pairs(
    X: Floats,
    Y: Floats,
    rows: Ints,
    columns: Ints,
    law: Counts | RealValues | None,
    rng: np.random.Generator,
) -> Iterator[tuple[Ints, Ints]]:
    """Draw the pairs that are linked, and yield their sources and targets in chunks.

    Vertices are grouped into bands by the length of their positions. Between two bands, no mean
    exceeds the product of the two greatest lengths. So candidates are drawn at that rate, and each
    is kept with its own probability divided by the rate.
    """
    chance: Chance = np.asarray
    if isinstance(law, RealValues):  # every pair has a weight
        X = Y = np.ones((len(X), 1))
    elif law is not None:
        X, Y, chance = X / np.sqrt(law.step), Y / np.sqrt(law.step), partial(_above_zero, law)
    lengths, in_lengths = np.linalg.norm(X, axis=1), np.linalg.norm(Y, axis=1)
    bands = [rows[band] for band in _bands(lengths[rows])]
    for left, right in (
        combinations_with_replacement(bands, 2)
        if rows is columns
        else product(bands, [columns[band] for band in _bands(in_lengths[columns])])
    ):
        bound = lengths[left].max() * in_lengths[right].max()
        draw = _every_pair if bound >= _DENSE_FROM else _thinned_candidates
        for i, j in draw(X[left], Y[right], bound, chance, rng):
            once = i <= j if left is right else slice(None)
            yield left[i[once]], right[j[once]]


def _bands(lengths: Floats) -> list[Ints]:
    present = np.flatnonzero(lengths > 1e-12).astype(np.int32)
    if not len(present):
        return []
    if lengths[present].mean() ** 2 >= _DENSE_FROM:
        return [present]
    band = np.minimum(np.log(lengths.max() / lengths[present]) // np.log(_BAND), _BANDS)
    return [present[band == number] for number in np.unique(band)]


def _every_pair(
    X: Floats, Y: Floats, bound: float, chance: Chance, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    height = max(_CHUNK // len(Y), 1)
    for top in range(0, len(X), height):
        p = chance(X[top : top + height] @ Y.T)
        rows, columns = np.divmod(np.flatnonzero(rng.random(p.shape) < p).astype(np.int32), len(Y))
        yield top + rows, columns


def _thinned_candidates(
    X: Floats, Y: Floats, bound: float, chance: Chance, rng: np.random.Generator
) -> Iterator[tuple[Ints, Ints]]:
    pairs, reached = len(X) * len(Y), -1
    size = min(int(1.05 * bound * pairs) + 16, _CHUNK)
    while reached < pairs:
        places = reached + np.minimum(rng.geometric(bound, size), pairs + 1).cumsum()
        reached = int(places[-1])
        rows, columns = np.divmod(places[places < pairs], len(Y))
        kept = rng.random(len(rows)) * bound < chance(np.einsum("ia,ia->i", X[rows], Y[columns]))
        yield rows[kept], columns[kept]


def _bursts(law: Counts, steps: Floats) -> tuple[Floats, Floats]:
    """Return the mean number of bursts, and variance / mean − 1, for counts with these means.

    A negative binomial count is the sum of a Poisson number of bursts, whose sizes have a
    logarithmic series distribution.
    """
    steps = np.maximum(steps, 0)
    excess = np.maximum(law.linear / law.step + law.square * steps - 1, 1e-9)
    return steps * np.log1p(excess) / excess, excess


def _above_zero(law: Counts, steps: Floats) -> Floats:
    return -np.expm1(-_bursts(law, steps)[0])


def _weights(
    law: Counts | RealValues, i: Ints, j: Ints, means: Floats, rng: np.random.Generator
) -> Floats:
    """Draw the weights of pairs, conditional on their being linked."""
    if isinstance(law, RealValues):
        return rng.normal(means, np.sqrt(law.variances(i, j, means)))
    bursts, excess = _bursts(law, means / law.step)
    # Draw the time of the first burst, given that there is one. The count after that time is
    # negative binomial.
    later = np.maximum(bursts + np.log1p(rng.random(len(means)) * np.expm1(-bursts)), 0)
    rest = rng.poisson(rng.gamma(later / np.log1p(excess), excess))
    return law.step * (rng.logseries(excess / (1 + excess)) + rest)

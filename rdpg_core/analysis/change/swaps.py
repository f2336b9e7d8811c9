"""Permutation tests that swap pairs between two networks.

If both networks come from one model, exchanging any pair's links between them leaves their joint
distribution unchanged. Vertex i's statistic is

    z_i = u_iᵀ (Σ_j w_ij² (B_ij − A_ij)² y_j y_jᵀ)⁻¹ u_i.

A swap flips the sign of one term of the score u_i and leaves the mean network as it is, so nothing
has to be fitted again.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import gammaincc

from rdpg_core.analysis.change.scores import Scores
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.parallel import run_tiles

LEVEL = 0.05  # of the test of the whole, and of the false discovery rate among vertices
_ENTRIES_AT_A_TIME, _SWAPS_AT_A_TIME = 4096, 128  # their product stays in the second-level cache
_RETESTS = 2
# At d = 2 the soft maximum sums exp(0.4 z), near the likelihood ratio for a few clear movers.
_SHARPNESS, _LARGEST_EXPONENT = 0.8, 600.0


@dataclass(frozen=True)
class WholeTest:
    """The test of whether anything changed.

    Attributes:
        p_value: exact, up to the number of swaps.
        amount: Σz, divided by its mean under swaps.
        chance: the `amount` that swaps exceed one time in twenty.
    """

    p_value: float
    amount: float
    chance: float


@dataclass(frozen=True, eq=False)
class VertexTests:
    """The tests of whether each vertex changed.

    Attributes:
        p_values, q_values: for a change of any kind.
        activity: p-values for a change in how much it links.
        company: p-values for a change in whom it links to.
        busier: whether its activity rose.
    """

    p_values: Floats
    q_values: Floats
    activity: Floats
    company: Floats
    busier: Bools


def swap_test(
    scores: Scores, swaps: int, rng: np.random.Generator, same_density: bool
) -> WholeTest:
    """Test the whole network exactly, by the most extreme of three statistics under the same swaps.

    Σz detects many small moves, a soft maximum of z a few large ones, and the summed activity a
    change in density. The last is left out if the networks were made equally dense.
    """
    # One bit for each pair and swap. The first swap exchanges nothing.
    bits = rng.integers(256, size=(scores.n_pairs, swaps // 8 + 1), dtype=np.uint8)
    bits[:, 0] &= 0x7F
    batches = list(_batches(scores))
    if not batches:
        return WholeTest(1.0, 0.0, 1.0)
    results = np.empty((3, len(batches), 8 * bits.shape[1]))

    def one_batch(place: slice) -> None:
        entries, real = scores.entries(vertices := batches[place.start])
        basis = scores.basis(vertices, entries, real).astype(np.float32)
        ranks = np.maximum(basis.any(axis=2).sum(axis=1, keepdims=True), 1)
        own_bits = bits[scores.numbers[entries]]
        for first in range(0, results.shape[2], _SWAPS_AT_A_TIME):
            some = own_bits[..., first // 8 : (first + _SWAPS_AT_A_TIME) // 8].copy()
            signs = 1 - 2 * np.unpackbits(some.ravel()).view(np.int8)
            u = basis @ signs.astype(np.float32).reshape(*entries.shape, -1)
            z, activity = np.einsum("ikb,ikb->ib", u, u), u[:, : len(scores.roles)]
            peaks = np.exp(
                np.minimum(_SHARPNESS * (z - ranks) / np.sqrt(2 * ranks), _LARGEST_EXPONENT)
            )
            summaries = z.sum(axis=0, dtype=float), peaks.sum(axis=0), activity.sum(axis=(0, 1))
            results[:, place.start, first : first + _SWAPS_AT_A_TIME] = summaries

    run_tiles(one_batch, len(batches), 1, work=scores.pairs.nnz * swaps / 10)
    total, peaks, activity = results[..., : swaps + 1].sum(axis=1)
    statistics = np.stack([total, np.log(peaks), np.abs(activity)][: 2 if same_density else 3])
    usual = max(total[1:].mean(), 1e-300)
    return WholeTest(
        _combined_p_value(statistics.round(3)),  # so that rounding errors break no ties
        float(total[0] / usual),
        float(np.quantile(total[1:], 1 - LEVEL) / usual),
    )


def _combined_p_value(statistics: Floats) -> float:
    """Combine statistics (rows) into one p-value for the observed data (the first column).

    Columns are ordered by their best rank on any statistic, and ties by their largest z-score.
    """
    best = scipy.stats.rankdata(-statistics, method="max", axis=1).min(axis=0)
    centred = statistics - statistics.mean(axis=1, keepdims=True)
    far = (centred / (centred.std(axis=1, keepdims=True) + 1e-6)).max(axis=0)
    return float(((best < best[0]) | ((best == best[0]) & (far >= far[0]))).mean())


def vertex_tests(scores: Scores) -> VertexTests:
    """Test each vertex for a move.

    A mover's links also change its neighbours' scores, so the tests are repeated with the movers
    left out of the others' scores. At most half of the vertices are left out in this way.
    """
    ignored = np.zeros(scores.pairs.shape[0], bool)
    for _ in range(1 + _RETESTS):
        tests = _tests_without(scores, ignored)
        movers = (tests.q_values <= LEVEL) & (tests.p_values < np.median(tests.p_values))
        if (movers == ignored).all():
            break
        ignored = movers
    return tests


def _tests_without(scores: Scores, ignored: Bools) -> VertexTests:
    k, n = len(scores.roles), len(ignored)
    parts = slice(None), slice(k), slice(k, None)
    statistics, ranks, unevenness = np.zeros((3, len(parts), n))
    sizes, busier = np.zeros(n), np.zeros(n, bool)
    for vertices in _batches(scores):
        entries, real = scores.entries(vertices, ignored)
        basis, sizes[vertices] = scores.basis(vertices, entries, real), real.sum(axis=1)
        busier[vertices] = basis[:, :k].sum(axis=(1, 2)) > 0
        for place, part in enumerate(parts):
            leverages = np.einsum("ikj,ikj->ij", basis[:, part], basis[:, part])
            statistics[place, vertices] = (basis[:, part].sum(axis=2) ** 2).sum(axis=1)
            ranks[place, vertices] = leverages.sum(axis=1)
            unevenness[place, vertices] = (leverages**2).sum(axis=1)
    p_values, activity, company = _tail_probabilities(
        statistics, ranks, 2 * (ranks - unevenness), sizes
    )
    # A vertex with too few changed pairs ever to reach the level only dilutes the others' evidence.
    testable = 2 ** (1 - sizes) <= LEVEL
    q_values = np.ones(n)
    q_values[testable] = scipy.stats.false_discovery_control(p_values[testable])
    return VertexTests(p_values, q_values, activity, company, busier)


def _tail_probabilities(z: Floats, means: Floats, variances: Floats, sizes: Floats) -> Floats:
    """Approximate P(z or more) under swaps by the gamma distribution with z's mean and variance.

    For many pairs of similar weight this is χ². With m pairs the probability is at least 2 / 2^m,
    because two patterns of signs give exactly the observed value.
    """
    varies, tails = variances > 1e-6, np.ones(z.shape)
    rates = means[varies] / variances[varies]
    tails[varies] = gammaincc(rates * means[varies], rates * z[varies])
    return np.clip(tails, 2 ** (1 - sizes), 1)


def _batches(scores: Scores) -> Iterator[Ints]:
    """Yield the vertices that have a changed pair, in batches with similar numbers of them."""
    sizes = np.diff(scores.pairs.indptr)
    order = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
    while len(order):
        number = max(_ENTRIES_AT_A_TIME // max(sizes[order[0]], 8), 1)
        yield order[:number]
        order = order[number:]

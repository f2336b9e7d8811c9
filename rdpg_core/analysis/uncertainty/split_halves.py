"""The split-halves check, which tests a fit's regions on a real network.

The edges are split at random into two halves, and each vertex is estimated from both. If the
regions are right, the two estimates differ by no more than the regions allow. The check needs no
true positions, and simulates no graph from the model.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.alignment import Stack
from rdpg_core.analysis.uncertainty.bootstrap import fitted_truth
from rdpg_core.analysis.uncertainty.calibration import calibrate
from rdpg_core.analysis.uncertainty.regions import chi_square_quantile, squared_distances
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError, check_level, check_seed
from rdpg_core.estimators.costs import number_of_splits
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.estimators.methods import refit
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count

# A vertex is tested if it has this many edges. With fewer, its estimate from half of them is far
# from normal.
LEAST_EDGES = 10
_LEAST_VERTICES = 20

# An axis is tested if the halves' correlation along it is above this, so that it is at least half
# signal.
_REPRODUCED = 0.5
_CLOSE = 1.15  # the regions pass if their standard errors are within this factor of the right ones


@dataclass(frozen=True)
class SplitHalves:
    """The outcome of the check.

    Attributes:
        agreement: the share of tested vertices whose halves agree; None if nothing could be tested.
        stretch: what standard errors must be multiplied by for that share to be `level`.
        tested: the number of vertices with enough edges.
        axes: how many of the fit's dimensions the halves reproduce. The test is along those.
        trusted: whether the regions pass, in every dimension.
        sentence: how far the regions can be trusted, in plain words.
    """

    agreement: float | None
    stretch: float | None
    level: float
    tested: int
    axes: int
    trusted: bool
    sentence: str


def split_halves(fit: Fit, level: float = 0.95, seed: int = 0) -> SplitHalves:
    """Deal the edges into two graphs, estimate both as `fit` was, and compare them.

    A vertex's halves agree if eᵀ (Σ₁ + Σ₂)⁻¹ e ≤ χ², where e is their difference after alignment.
    With honest regions, a share `level` do. A bias that both halves share goes unseen.

    Args:
        fit: of any kind, method and start. If it is calibrated, so are the halves.

    >>> import rdpg_core as rd
    >>> split_halves(rd.estimate(rd.simulate("latent_curve", 300), d=1)).trusted
    True
    """
    fit, level = require_fit(fit), check_level(level)
    rng, n = np.random.default_rng([check_seed(seed), 2]), fit.graph.n_vertices
    enough = _with_enough_edges(fit.graph)
    tested = int(enough.reshape(-1, n).any(axis=0).sum())

    def untested(reason: str) -> SplitHalves:
        return SplitHalves(None, None, level, tested, 0, False, f"{reason}.")

    if tested < _LEAST_VERTICES:
        return untested(
            f"The regions could not be checked, so take them as rough: that needs "
            f"{_LEAST_VERTICES} vertices with {LEAST_EDGES} edges or more, and there are {tested}"
        )
    ratios, dimensions = [], []
    for _ in range(number_of_splits(n)):
        with suppress(InputError):  # a half can be of too low a rank
            one, other = (_estimate_half(fit, half, seed) for half in deal(fit, rng))
            distances, axes = _compare(one, other, enough)
            dimensions.append(axes)
            if axes:
                ratios.append(distances / chi_square_quantile(level, axes))
    axes = int(np.median(dimensions)) if dimensions else 0
    if not axes:
        return untested(
            "Do not rely on the positions or their regions: two random halves of the edges give "
            "unrelated estimates"
        )
    pooled = np.concatenate(ratios)
    agreement, stretch = float(np.mean(pooled <= 1)), float(np.sqrt(np.quantile(pooled, level)))
    sentence = " ".join([_verdict(agreement, stretch, level), *_caveats(fit, tested, axes)])
    trusted = stretch <= _CLOSE and axes == fit.d
    return SplitHalves(agreement, stretch, level, tested, axes, trusted, sentence)


def deal(fit: Fit, rng: np.random.Generator) -> tuple[Graph, Graph]:
    """Split the edges into two uncorrelated graphs, each of which has an edge with probability ½.

    If each edge went to exactly one half, the halves would have covariance −μ²/4, and correct
    regions would fail on a dense graph. So an edge goes to both with probability μ² / (4 E[A²]),
    which is p/4 for 0/1 links.

    An edge keeps its full weight. If counts were split unit by unit, their overdispersion would be
    shared by both halves, and the check could not detect it.
    """
    sources, targets, weights = fit.graph.weighted_edges()
    both, draws = _signal_shares(fit) / 4, rng.random(len(weights))
    one, other = (
        fit.graph.with_edges(sources[kept], targets[kept], weights[kept])
        for kept in (draws < 0.5, (draws < both) | (draws >= 0.5 + both))
    )
    return one, other


def _signal_shares(fit: Fit) -> Floats:
    """μ² / E[A²] for each edge."""
    sources, targets = fit.graph.edges()
    means, law = fit.expected_weight(sources, targets), fitted_truth(fit).weights
    if law is None:
        return means
    return means**2 / np.maximum(means**2 + law.variances(sources, targets, means), 1e-300)


def _with_enough_edges(graph: Graph) -> Bools:
    """Return whether each row of a `Stack` has enough edges: out for senders, in for receivers."""
    if not graph.directed:
        return graph.degrees >= LEAST_EDGES
    ends = [np.bincount(end, minlength=graph.n_vertices) for end in graph.edges()]
    return np.concatenate(ends) >= LEAST_EDGES


def _estimate_half(fit: Fit, half: Graph, seed: int) -> Stack:
    """Estimate one half with the settings of `fit`, and calibrate it if `fit` was."""
    again = refit(fit, half)
    return Stack.of(
        calibrate(again, fit.details["level"], seed) if "level" in fit.details else again
    )


def _compare(one: Stack, other: Stack, rows: Bools) -> tuple[Floats, int]:
    """Return eᵀ (Σ₁ + Σ₂)⁻¹ e along the axes that both halves find, and the number of those axes.

    On an axis near the noise level each half finds a different direction, so it is left out.
    """
    with serial_blas:
        one = one.aligned_to(other)
        cross = one.positions.T @ other.positions
        products, axes = np.linalg.eigh((cross + cross.T) / 2)
        sizes = [np.linalg.norm(half.positions @ axes, axis=0) for half in (one, other)]
        axes = axes[:, products > _REPRODUCED * sizes[0] * sizes[1]]
        (x1, cov1), (x2, cov2) = (h.take(rows).mapped(axes, axes).moments for h in (one, other))
        return squared_distances(x1 - x2, cov1 + cov2), axes.shape[1]


def _verdict(agreement: float, stretch: float, level: float) -> str:
    if stretch > _CLOSE:
        verdict = f"The regions are too small, and should be about {stretch:.1f} times as wide"
    elif stretch < 1 / _CLOSE:
        verdict = "The regions are wider than chance alone needs"
    else:
        verdict = "The regions are about the right size"
    return (
        f"{verdict}: two random halves of the edges agree on {agreement:.0%} of the vertices "
        f"tested, where honest regions would give {100 * level:g}%."
    )


def _caveats(fit: Fit, tested: int, axes: int) -> list[str]:
    """Return sentences on what the check could not test."""
    found = []
    if axes < fit.d:
        found.append(
            f"That is along the {count(axes, 'dimension')} that both halves find; "
            f"the other {fit.d - axes} may be noise."
        )
    if tested < 0.9 * fit.graph.n_vertices:
        direction = " each way" if fit.graph.directed else ""
        found.append(
            f"It says nothing of the {count(fit.graph.n_vertices - tested, 'vertex')} with fewer "
            f"than {LEAST_EDGES} edges{direction}."
        )
    if fit.graph.weighted and np.median(_signal_shares(fit)) > 2 / 3:
        found.append("It is a weak test here, since halving adds more noise than the weights have.")
    if fit.method == "eb":
        found.append(
            "Empirical Bayes shrinks both halves towards similar priors, which flatters it."
        )
    return found

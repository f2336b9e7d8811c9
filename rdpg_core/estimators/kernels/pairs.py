"""The likelihood's weights for a list of pairs."""

from __future__ import annotations

from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.kernels import kernel
from rdpg_core.estimators.kernels.weights import Side, Variance, variance_of


@kernel
def weigh_pairs(
    rows: Ints,
    columns: Ints,
    links: Floats,
    V: Variance,
    own: Side,
    others: Side,
    shares: Floats,
    means: Floats,
    weights: Floats,
) -> None:
    """Write each listed pair's weight, and its mean after raising that to the floor.

    `shares` holds each row's `Problem.self_influence`.
    """
    for k in range(len(rows)):
        i, j, mean = rows[k], columns[k], 0.0
        for a in range(own.positions.shape[1]):
            mean += own.positions[i, a] * others.positions[j, a]
        mean -= shares[i] * (own.leverages[i] + others.leverages[j]) * (links[k] - mean)
        rate, variance_term = (
            own.rates[i] * others.rates[j],
            own.variance_terms[i] + others.variance_terms[j],
        )
        weights[k] = 1.0 / variance_of(
            V, mean, rate, variance_term, own.margins[i] + others.margins[j]
        )
        means[k] = max(mean, rate * min(variance_term, 1.0) ** 0.5) if V.guarded else mean

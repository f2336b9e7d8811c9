"""The noise models, which say how the variance of a link depends on its mean."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels.weights import Side, Variance
from rdpg_core.graphs.graph import Graph

# the most links that are sampled to fit a variance, and likewise the most unlinked pairs
_SAMPLED_PAIRS = 100_000
# At least this share of the variance stays in its leading term, so that no weight is unbounded.
_LEAST_SHARE = 0.05


@dataclass(frozen=True)
class Noise:
    """A model for the value of one link. `fitted` estimates the coefficients for weighted graphs.

    Attributes:
        name: "0/1", "counts" or "real values".
        variance: The variance as a function of the mean.
        formula: That function in words, as a template for `describe`.
        bounds: The lowest and highest possible mean.
        unit: The smallest absolute weight in the graph.
    """

    name: str
    variance: Variance
    formula: str
    bounds: tuple[float, float]
    unit: float = 1.0

    @property
    def binary(self) -> bool:
        return self.name == "0/1"

    def probability(self, means: Floats) -> Floats:
        """Return the probability of a count above zero, under a negative binomial distribution."""
        if self.name != COUNTS.name:
            raise InputError(
                "Real-valued weights have no probability of an edge. Use expected_weight, or make "
                "the weights 0/1."
            )
        # Counted in steps of `unit`, so that the scale of the weights does not matter.
        ratios = (self.variance.linear + self.variance.square * means) / self.unit
        excess = np.maximum(ratios - 1, 1e-9)
        return -np.expm1(-means / self.unit * np.log1p(excess) / excess)

    def describe(self) -> str:
        formula = self.formula.format(*self.variance)
        return f"Took the weights as {self.name}: one with mean μ has variance {formula}."


BERNOULLI = Noise("0/1", Variance(0.0, 1.0, -1.0, ceiling=1 - TAU), "μ(1 − μ)", (0, 1))
COUNTS = Noise("counts", Variance(0.0, 1.0, 0.0), "{1:.2g} μ + {2:.2g} μ²", (0, np.inf))
REAL = Noise(
    "real values",
    Variance(1.0, 0.0, 0.0, guarded=False),
    "{2:.2g} μ², plus a part that follows the noise in its two vertices' other weights",
    (-np.inf, np.inf),
)


def noise_model(graph: Graph) -> Noise:
    """Choose the noise model for a graph.

    Weights are treated as counts if all are positive, and either they are whole numbers or most
    pairs have none. Other weights are treated as real values.
    """
    if not graph.weighted:
        return BERNOULLI
    weights = graph.adjacency.data
    whole, mostly_zero = (weights == weights.round()).all(), 2 * graph.n_edges < graph.n_pairs
    return COUNTS if weights.min() > 0 and (whole or mostly_zero) else REAL


def fitted(noise: Noise, links: sparse.csr_array, rows: Side, columns: Side) -> Noise:
    """Fit the model's variance to the initial embedding's squared residuals, by least squares."""
    if noise.binary:
        return noise
    from scipy.optimize import nnls  # slow to import, and 0/1 graphs need none

    i, j, values, multiplicities = _sample(links, rows.rates, columns.rates)
    means = np.einsum("ka,ka->k", rows.positions[i], columns.positions[j])
    squares, first = (values - means) ** 2, rows.rates[i] * columns.rates[j]
    if noise is COUNTS:
        first = means = np.maximum(
            means, floors(first, rows.variance_terms[i] + columns.variance_terms[j])
        )
    roots = np.sqrt(multiplicities)
    terms = np.column_stack([first, means**2]) * (roots / first)[:, None]
    leading, square = map(float, nnls(terms, squares * roots / first)[0])
    # An exact fit leaves no residual, but its covariances must still be positive.
    overall = np.average((squares + 1e-12 * values**2) / first, weights=multiplicities)
    leading = max(leading, _LEAST_SHARE * float(overall))
    term = "linear" if noise is COUNTS else "constant"
    variance = noise.variance._replace(**{term: leading, "square": square})  # type: ignore[arg-type]
    return replace(noise, variance=variance, unit=float(np.abs(links.data).min()))


def floors(rates: Floats, variance_terms: Floats) -> Floats:
    """Return the floor under each pair's mean, which is about that mean's standard error.

    `rates` is the product of the two vertices' rates, and `variance_terms` is the sum of their
    variance terms. See `Side`.
    """
    return rates * np.sqrt(np.minimum(variance_terms, 1))


def _sample(links: sparse.csr_array, row_rates: Floats, column_rates: Floats) -> list[np.ndarray]:
    """Sample linked and unlinked pairs, and return their rows, columns, values and multiplicities.

    A pair's multiplicity is the number of pairs that it represents.
    """
    rng, size = np.random.default_rng(0), min(_SAMPLED_PAIRS, 4 * int(np.prod(links.shape)))
    chosen = np.arange(0, links.nnz, math.ceil(links.nnz / size))
    sources = np.searchsorted(links.indptr, chosen, side="right") - 1
    share = np.full(len(chosen), links.nnz / len(chosen))
    linked = sources, links.indices[chosen], links.data[chosen], share
    # Pairs of hubs are few, and hold much of the variance: draw them more often.
    p, q = row_rates / row_rates.sum(), column_rates / column_rates.sum()
    i, j = rng.choice(len(p), size, p=p), rng.choice(len(q), size, p=q)
    apart = links[i, j] == 0
    i, j = i[apart], j[apart]
    unlinked = i, j, np.zeros(len(i)), 1 / (size * p[i] * q[j])
    return [np.concatenate(parts) for parts in zip(linked, unlinked, strict=True)]

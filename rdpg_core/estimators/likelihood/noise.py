"""The table of noise models: how a link's variance follows its mean."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators.constants import TAU
from rdpg_core.estimators.kernels.weights import Side, Variance
from rdpg_core.graphs.graph import Graph

_SAMPLED_PAIRS = 100_000  # of links, and as many of other pairs
_LEAST_SHARE = 0.05  # of the variance stays in its first term, so that no weight is unbounded


@dataclass(frozen=True)
class Noise:
    """A model for one link. The weighted ones get their coefficients from `fitted`.

    `bounds` are those of a mean, and `unit` is the smallest weight that there is.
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
        """Of a count above zero, under the negative binomial with these means and this variance."""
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
    """Weights are like counts if none is negative, and they are whole or most pairs have none."""
    if not graph.weighted:
        return BERNOULLI
    weights = graph.adjacency.data
    whole, mostly_zero = (weights == weights.round()).all(), 2 * graph.n_edges < graph.n_pairs
    return COUNTS if weights.min() > 0 and (whole or mostly_zero) else REAL


def fitted(noise: Noise, links: sparse.csr_array, rows: Side, columns: Side) -> Noise:
    """With the coefficients that match the squared residuals of the start, by least squares."""
    if noise.binary:
        return noise
    from scipy.optimize import nnls  # slow to import, and 0/1 graphs need none

    i, j, values, multiplicities = _sample(links, rows.rates, columns.rates)
    means = np.einsum("ka,ka->k", rows.positions[i], columns.positions[j])
    squares, first = (values - means) ** 2, rows.rates[i] * columns.rates[j]
    if noise is COUNTS:
        first = means = np.maximum(means, floors(first, rows.doubts[i] + columns.doubts[j]))
    roots = np.sqrt(multiplicities)
    terms = np.column_stack([first, means**2]) * (roots / first)[:, None]
    leading, square = map(float, nnls(terms, squares * roots / first)[0])
    # An exact fit leaves no residual, but its covariances must still be positive.
    overall = np.average((squares + 1e-12 * values**2) / first, weights=multiplicities)
    leading = max(leading, _LEAST_SHARE * float(overall))
    term = "linear" if noise is COUNTS else "constant"
    variance = noise.variance._replace(**{term: leading, "square": square})  # type: ignore[arg-type]
    return replace(noise, variance=variance, unit=float(np.abs(links.data).min()))


def floors(rates: Floats, doubts: Floats) -> Floats:
    """The least mean that a pair is weighed at, from its product of rates and sum of doubts."""
    return rates * np.sqrt(np.minimum(doubts, 1))


def _sample(links: sparse.csr_array, row_rates: Floats, column_rates: Floats) -> list[np.ndarray]:
    """Rows, columns, values and multiplicities of some pairs that stand for all of them."""
    rng, size = np.random.default_rng(0), min(_SAMPLED_PAIRS, 4 * int(np.prod(links.shape)))
    chosen = np.arange(0, links.nnz, -(-links.nnz // size))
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

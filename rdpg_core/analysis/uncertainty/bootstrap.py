"""The parametric bootstrap: graphs drawn from a fitted model."""

from __future__ import annotations

import numpy as np

from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.likelihood.noise import COUNTS
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.graphs.graph import Counts, Graph, RealValues, Truth
from rdpg_core.graphs.sampling import redraw

# Counts keep their unit if they have at least this share of the Poisson variance. In small graphs
# the fitted variance is off by about this much.
_NEARLY_POISSON = 0.8


def simulate_from(fit: Fit, rng: np.random.Generator) -> Graph:
    """A graph of the same kind, on the same vertices, with the fit as its truth.

    Weights have the fitted means and variances. A mean that no link can have, such as a negative
    probability, counts as the nearest that one can.

    >>> import rdpg_core as rd
    >>> simulate_from(rd.estimate(rd.simulate("count_blocks", 40)), np.random.default_rng(0)).kind
    'undirected, weighted'
    """
    return redraw(fit.graph, fitted_truth(fit), rng)


def fitted_truth(fit: Fit) -> Truth:
    """The fit as a model that `redraw` can draw from."""
    graph = fit.graph
    receivers = fit.in_positions if graph.directed else None
    weights = None
    if graph.weighted:
        weights = _counts(fit) if fit.details["noise"].name == COUNTS.name else _real_values(fit)
    return Truth(fit.positions, fit.signs, receivers, graph.sides, weights)


def _counts(fit: Fit) -> Counts:
    """Return the distribution of counts that matches the fit's variance.

    Whole-number weights stay multiples of their unit, unless they vary too little for that, as
    ratings do. Those, and other weights such as log counts, get a step that gives the right
    variance.
    """
    noise, weights = fit.details["noise"], fit.graph.adjacency.data
    linear, square = noise.variance.linear, noise.variance.square
    dispersion = linear + square * fit.expected_weight(*fit.graph.edges()).mean()
    if (weights == weights.round()).all() and dispersion >= _NEARLY_POISSON * noise.unit:
        return Counts(linear, square, noise.unit)
    return Counts(linear, square, min(max(noise.unit, linear), dispersion))


def _real_values(fit: Fit) -> RealValues:
    variance, rates = fit.details["noise"].variance, np.empty((2, len(fit.positions)))
    sides = problems(fit.graph, fit.d, exact=fit.options.get("exact"), start=fit.start)
    for k, problem in enumerate(sides):
        roles = k if fit.graph.directed else slice(None)
        rates[roles, problem.numbers] = np.sqrt(variance.constant) * problem.rows.rates
    return RealValues(rates[0], rates[1], variance.square)

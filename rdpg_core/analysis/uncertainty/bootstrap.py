"""The parametric bootstrap: graphs drawn from a fitted model."""

from __future__ import annotations

import numpy as np

from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.likelihood.noise import COUNTS
from rdpg_core.estimators.likelihood.problem import problems
from rdpg_core.graphs.graph import Counts, Graph, RealValues, Truth
from rdpg_core.graphs.sampling import redraw

_NEARLY_POISSON = 0.8  # of Poisson variance; the fitted one is this far off in small graphs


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
    """Whole numbers keep their unit, unless they vary too little for it, as ratings do.

    Those, and others such as log counts, get the step that gives them their variance.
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

"""Placing new vertices in an existing fit, without moving the old ones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators import empirical, posterior
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS, OF_THE_PROBLEM, problems_for
from rdpg_core.parallel import serial_blas


def place(fit: Fit, links: sparse.csr_array, side: int = 0, streams: Ints | None = None) -> Floats:
    """Return a position for each new vertex.

    Args:
        fit: The existing fit, whose method and options are used.
        links: A row for each new vertex, and a column for each of the fit's vertices.
        side: 1 to place receivers, or vertices of the second mode.
        streams: The number of each row's random stream. By default it is the row's own number.
    """
    if fit.method == "mle":
        raise InputError("The joint MLE moves all vertices at once. Use the MSLE for new ones.")
    if fit.graph.sides is not None:
        links = links[:, np.flatnonzero(fit.graph.sides != side)]
    if not fit.graph.weighted:
        links = (links > 0).astype(np.float64)
    elif links.data.min(initial=0) < fit.details["noise"].bounds[0]:
        raise InputError("The fit took its weights as counts, so no new one can be negative.")
    method = METHODS[fit.method]
    options = method.options({k: x for k, x in fit.options.items() if k not in OF_THE_PROBLEM})
    with serial_blas:
        problem = problems_for(fit.graph, fit.d, fit.method, fit.seed, fit.options)[side]
        problem = problem.for_newcomers(links.sorted_indices())
        problem = problem if streams is None else replace(problem, numbers=streams)
        if fit.method == "eb":
            flat = posterior.solve(problem, posterior.Options())
            return empirical.update(flat, problem.start, empirical.prior_of(fit, side)).positions
        return method.solve(problem, options).positions

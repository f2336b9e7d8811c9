"""Placing new vertices in an existing fit, without moving the old ones."""

from __future__ import annotations

from typing import Any

import numpy as np

from rdpg_core.errors import InputError
from rdpg_core.estimators import empirical, posterior
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS
from rdpg_core.estimators.problem import Problem, Solution
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph, as_weights, is_graph_object


def place(fit: Fit, links: Any) -> Solution:
    """Estimate a position for each row of `links`, whose columns are the fit's vertices."""
    if is_graph_object(links):
        graph = as_graph(links)
        if graph.names != fit.names:
            raise InputError(
                "A graph can be transformed only if it has the fitted graph's vertices, in order. "
                "For new vertices, pass a matrix of their links to the fitted ones."
            )
        links = graph.adjacency
    weights = as_weights(links)
    if weights.shape[1] != len(fit.positions) or not weights.shape[0]:
        raise InputError(
            f"The links need a row per new vertex and {len(fit.positions):,} columns, one per "
            f"fitted vertex; they are {weights.shape[0]:,} × {weights.shape[1]:,}."
        )
    options = dict(fit.options)
    options.pop("start", None)
    with serial_blas:
        problem = Problem.of(fit.graph, fit.d, fit.seed, options.pop("exact", None), fit.start)
        problem = problem.for_newcomers((weights > 0).astype(np.float64))
        if fit.method == "eb":
            sightings = posterior.solve(problem, posterior.Options())
            return empirical.update(sightings, problem.start, fit.details["prior"])
        if fit.method == "mle":
            raise InputError("The joint MLE moves all vertices at once. Use the MSLE for new ones.")
        return METHODS[fit.method].solve(problem, METHODS[fit.method].options(options))

"""Tests of whether the links have anything to say: about the covariates, or about any groups."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.embedding import embed
from rdpg_core.analysis.groups.preparation import without_fold
from rdpg_core.analysis.groups.selection import GroupFinder
from rdpg_core.arrays import Singles, unit_rows
from rdpg_core.graphs.graph import Graph

_TESTED_LINKS = 50_000  # more would only be slower


def links_are_related(graph: Graph, points: Singles) -> bool:
    """Whether linked vertices are more alike than chance, or less, in the points' directions."""
    return _differs_from_zero(_likenesses(graph, points))


def links_show_groups(graph: Graph, finder: GroupFinder) -> bool:
    """Whether the links alone show groups, even ones too faint to shorten their description.

    Such groups show in cross-validation: each fold of the links is related to the embedding of the
    other folds.
    """
    if finder.coarse_reduction > 0:
        return True
    likenesses = [np.zeros(1)]
    for fold in range(constants.FOLDS):
        if rest := without_fold(graph, fold, 0):
            held_out = replace(graph, adjacency=graph.adjacency - rest.adjacency)
            likenesses.append(_likenesses(held_out, embed(rest).points(2)))
    return _differs_from_zero(np.concatenate(likenesses))


def exceeds_chance(terms: Singles) -> bool:
    """Whether uncorrelated terms have a mean that is clearly above zero, by a z-test."""
    return bool(terms.sum() > constants.BEYOND_CHANCE * np.linalg.norm(terms))


def _differs_from_zero(terms: Singles) -> bool:
    return exceeds_chance(terms) or exceeds_chance(-terms)


def _likenesses(graph: Graph, points: Singles) -> Singles:
    """For each link, its weight times the inner product of its two ends' centred directions.

    If the points had nothing to do with the links, these would be uncorrelated, with a mean of 0.
    The weights count by their ranks, or a few huge ones would drown all the other links.
    """
    step = graph.n_edges // _TESTED_LINKS + 1
    sources, targets, weights = graph.weighted_edges()
    ends, weights = (sources[::step], targets[::step]), weights[::step]
    if not len(weights):
        return weights
    first, second = (x - x.mean(axis=0) for x in (unit_rows(points[end]) for end in ends))
    ranks = pd.Series(np.abs(weights)).rank(pct=True).to_numpy()
    return np.einsum("ea,ea->e", first, second) * np.sign(weights) * ranks

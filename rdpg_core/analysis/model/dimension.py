"""Choosing d, by edge cross-validation and the noise level."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from rdpg_core.analysis.model.spectrum import ROUGH, Scree, scree
from rdpg_core.arrays import Floats
from rdpg_core.errors import check_integer, check_seed
from rdpg_core.estimators.eigenpairs import leading_eigenpairs
from rdpg_core.estimators.spectral import MAX_DIMENSION
from rdpg_core.graphs.graph import Graph, adjacency_from_edges
from rdpg_core.readers.objects import as_graph

_FOLDS = 10
_ENOUGH_EDGES = 20_000  # held out in all; larger graphs need fewer of the folds


@dataclass(frozen=True, eq=False)
class DimensionChoice:
    """The suggested d, and the evidence for it.

    `gains[d - 1]` is the share of the held-out squared error that d dimensions remove.
    """

    d: int
    reason: str
    scree: Scree
    gains: Floats


def select_dimension(graph: Any, seed: int = 0, max_d: int = 12) -> DimensionChoice:
    """Suggest d: the one that best predicts held-out edges, among those above the noise.

    Edge cross-validation follows Li, Levina and Zhu (2020). Of dimensions that score within one
    standard error of the best, the smallest is taken.
    """
    graph, max_d = as_graph(graph), check_integer("max_d", max_d, 1, MAX_DIMENSION)
    spectrum = scree(graph, max_d)
    by_fold = _held_out_gains(graph, len(spectrum.eigenvalues), check_seed(seed))
    gains = by_fold.mean(axis=0)
    allowed = max(min(spectrum.above_noise, graph.n_vertices - 1), 1)
    best = int(np.argmax(gains[:allowed]))
    errors = (by_fold - by_fold[:, [best]]).std(axis=0, ddof=1) / np.sqrt(len(by_fold))
    d = int(np.argmax(gains + errors >= gains[best])) + 1
    if not spectrum.above_noise:
        reason = "No eigenvalue rises above the noise, so even one dimension is doubtful."
    elif d == max_d:
        reason = f"Held-out edges were predicted best at d = {d}, the largest that was tried."
    else:
        reason = (
            f"It predicts hidden edges as well as any d up to {spectrum.above_noise}, the number "
            "of eigenvalues above the noise."
        )
    return DimensionChoice(d, reason, spectrum, gains)


def _held_out_gains(graph: Graph, k: int, seed: int) -> Floats:
    """The fall in squared error on a tenth of the pairs, relative to predicting no edges.

    Held-out non-edges need not be listed: they add Σ p², which is a known share of Σ λ².
    """
    sources, targets = graph.edges()
    folds = np.random.default_rng(seed).integers(_FOLDS, size=len(sources))
    kept_share = 1 - 1 / _FOLDS
    gains = np.zeros((int(np.clip(_ENOUGH_EDGES * _FOLDS // len(sources), 3, _FOLDS)), k))
    for fold, gain in enumerate(gains):
        out = folds == fold
        if out.all():
            continue
        training = adjacency_from_edges(graph.n_vertices, sources[~out], targets[~out])
        values, vectors, *_ = leading_eigenpairs(training, k, ROUGH)
        values = values / kept_share
        hits = np.einsum("ia,ia->a", vectors[sources[out]], vectors[targets[out]]) * values
        on_diagonal = (np.cumsum(vectors**2 * values, axis=1) ** 2).sum(axis=0)
        squares = (np.cumsum(values**2) - on_diagonal) / (2 * _FOLDS)
        curve = (2 * np.cumsum(hits) - squares) / (len(sources) / _FOLDS)
        gain[:] = np.pad(curve, (0, k - len(curve)), mode="edge")
    return gains

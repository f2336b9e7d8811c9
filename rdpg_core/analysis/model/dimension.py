"""Choosing d and the start, by edge cross-validation and the noise level."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rdpg_core.analysis.links.holdout import Holdout, several_holdouts
from rdpg_core.analysis.model.spectrum import Scree, Spectrum, scree
from rdpg_core.arrays import Floats
from rdpg_core.errors import check_choice, check_integer, check_seed
from rdpg_core.estimators.spectral import MAX_DIMENSION, STARTS, Table, largest_dimension
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph

_FOLDS = 10
_ENOUGH_EDGES = 20_000  # held out in all; larger graphs need fewer of the folds
_NEGLIGIBLE = 0.002  # of the held-out loss; for less, the paper's start is kept


@dataclass(frozen=True, eq=False)
class DimensionChoice:
    """The suggested d for a start, and the evidence for it.

    `gains[d - 1]` is the share of the held-out `loss` that d dimensions remove.
    """

    d: int
    reason: str
    scree: Scree
    gains: Floats
    start: str = "ase"
    loss: str = "squared error"
    start_reason: str = "It was given."


def select_dimension(
    graph: Any, seed: int = 0, max_d: int = 12, *, start: str = "ase"
) -> DimensionChoice:
    """Suggest d: the one that best predicts held-out edges, among those above the noise.

    Edge cross-validation follows Li, Levina and Zhu (2020). For the ASE it takes the smallest d
    whose squared error is within one standard error of the best. For the regularised start it
    takes the d with the least log loss, since a few hubs hold most of the squared error.

    Args:
        graph: anything that `as_graph` accepts, of any kind.
        start: "ase" or "regularised", as for `estimate`.

    >>> from rdpg_core import simulate
    >>> select_dimension(simulate("block_model"), start="regularised").d
    2
    """
    graph, max_d = as_graph(graph), check_integer("max_d", max_d, 1, MAX_DIMENSION)
    check_choice("start", start, STARTS)
    with serial_blas:
        spectrum = scree(graph, max_d, start)
        if start == "ase":
            return _by_squared_error(graph, spectrum, check_seed(seed), max_d)
        gains = _log_loss_gains(graph, several_holdouts(graph, check_seed(seed)), spectrum, start)
        return _best(graph, spectrum, gains, start, max_d)


def select_start(graph: Graph, seed: int = 0, max_d: int = 32) -> DimensionChoice:
    """The start that predicts hidden edges better, with its best d.

    >>> from rdpg_core import simulate
    >>> select_start(simulate("block_model")).d
    2
    """
    with serial_blas:
        spectrum, holdouts = scree(graph, max_d, "regularised"), several_holdouts(graph, seed)
        gains = {start: _log_loss_gains(graph, holdouts, spectrum, start) for start in STARTS}
        best = {start: curve[: _allowed(graph, spectrum)].max() for start, curve in gains.items()}
        start = "regularised" if best["regularised"] > best["ase"] + _NEGLIGIBLE else "ase"
        if start == "ase":
            spectrum = scree(graph, len(gains[start]), start)
    choice = _best(graph, spectrum, gains[start], start, max_d)
    if not holdouts:
        reason = "The graph has too few pairs to hide, so the paper's start is kept."
    elif start == "ase":
        reason = "The regularised start predicts hidden edges no better than the paper's ASE."
    else:
        reason = (
            "It predicts hidden edges better than the paper's ASE: it removes "
            f"{best['regularised']:.1%} of their {choice.loss}, against {best['ase']:.1%}."
        )
    return replace(choice, start_reason=reason)


def _allowed(graph: Graph, spectrum: Scree) -> int:
    return max(min(spectrum.above_noise, largest_dimension(graph)), 1)


def _best(graph: Graph, spectrum: Scree, gains: Floats, start: str, max_d: int) -> DimensionChoice:
    d = int(np.argmax(gains[: _allowed(graph, spectrum)])) + 1
    loss = "squared error" if graph.weighted else "log loss"
    return DimensionChoice(d, _reason(d, spectrum, max_d), spectrum, gains, start, loss)


def _reason(d: int, spectrum: Scree, max_d: int) -> str:
    if not spectrum.above_noise:
        return "No eigenvalue rises above the noise, so even one dimension is doubtful."
    if d == max_d:
        return f"Held-out edges were predicted best at d = {d}, the largest that was tried."
    return (
        f"It predicts hidden edges as well as any d up to {spectrum.above_noise}, the number "
        "of eigenvalues above the noise."
    )


def _log_loss_gains(graph: Graph, holdouts: list[Holdout], spectrum: Scree, start: str) -> Floats:
    """The share of a constant's loss that each d removes. For weights it is the squared error."""
    # One axis of noise shows the curve turn; each further one is slow to converge.
    k = min(_allowed(graph, spectrum) + 1, len(spectrum.eigenvalues))
    losses, constant = np.zeros(k), 0.0
    for held in holdouts:
        axes = Spectrum.of(held.training, k, start)
        means = np.cumsum(axes.senders[held.sources] * axes.receivers[held.targets], axis=1)
        losses += _padded(held.loss(means.T / held.kept_share), k)
        constant += held.loss(np.average(held.values, weights=held.weights))
    return 1 - losses / constant if constant else losses


def _by_squared_error(graph: Graph, spectrum: Scree, seed: int, max_d: int) -> DimensionChoice:
    by_fold = _squared_error_gains(graph, len(spectrum.eigenvalues), seed)
    gains = by_fold.mean(axis=0)
    best = int(np.argmax(gains[: _allowed(graph, spectrum)]))
    errors = (by_fold - by_fold[:, [best]]).std(axis=0, ddof=1) / np.sqrt(len(by_fold))
    d = int(np.argmax(gains + errors >= gains[best])) + 1
    return DimensionChoice(d, _reason(d, spectrum, max_d), spectrum, gains)


def _squared_error_gains(graph: Graph, k: int, seed: int) -> Floats:
    """The ASE's fall in squared error on a tenth of the pairs, relative to predicting no edges.

    Held-out non-edges need not be listed: they add Σ p², which is a known share of Σ λ².
    """
    sources, targets, weights = graph.weighted_edges()
    folds = np.random.default_rng(seed).integers(_FOLDS, size=len(sources))
    kept_share, times_listed = 1 - 1 / _FOLDS, 1 + Table.of(graph).symmetric
    gains = np.zeros((int(np.clip(_ENOUGH_EDGES * _FOLDS // len(sources), 3, _FOLDS)), k))
    for fold, gain in enumerate(gains):
        out = folds == fold
        if out.all():
            continue
        axes = Spectrum.of(graph.with_edges(sources[~out], targets[~out], weights[~out]), k, "ase")
        X, Y = axes.senders / kept_share, axes.receivers
        hits = weights[out] @ (X[sources[out]] * Y[targets[out]])
        squares = np.cumsum((axes.eigenvalues / kept_share) ** 2)
        if not graph.two_mode:
            squares -= (np.cumsum(X * Y, axis=1) ** 2).sum(axis=0)
        fall = 2 * np.cumsum(hits) - squares / (times_listed * _FOLDS)
        gain[:] = _padded(fall / (weights @ weights / _FOLDS), k)
    return gains


def _padded(curve: Floats, k: int) -> Floats:
    """A training graph can have a lower rank than k."""
    return np.pad(curve, (0, k - len(curve)), mode="edge")

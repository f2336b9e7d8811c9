"""The table of clusterers, and `cluster`, which runs any of them."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture

from rdpg_core.analysis.agreement import renumber_like
from rdpg_core.analysis.clustering.mclust import HierarchicalMixture
from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import BlockModel
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.dense_tables import beyond_margins, is_dense_table
from rdpg_core.analysis.groups.embedding import embed, embedding_of_fit
from rdpg_core.analysis.groups.membership import MAX_CLUSTERS, propagate_beliefs
from rdpg_core.analysis.groups.preparation import in_canonical_order
from rdpg_core.analysis.groups.selection import GroupFinder, select_model
from rdpg_core.arrays import Floats, Ints, unit_rows
from rdpg_core.attachments import attachments
from rdpg_core.errors import InputError, check_choice, check_integer, check_seed
from rdpg_core.estimators.fit import Fit, require_fit
from rdpg_core.estimators.k_means import k_means
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas, serial_openmp
from rdpg_core.wording import count

# the most vertices that a model is fitted to; the rest join the nearest cluster
LEARN_FROM = 20_000
MAX_BIC_CLUSTERS = 15
_NEGLIGIBLE = 1e-9  # relative length of a position that is zero but for rounding


def _coordinates(positions: Floats, k: int | None) -> Floats:
    """The positions, at a scale where the mixture's regularisation is negligible."""
    scale = np.sqrt(np.mean(positions**2)) or 1.0
    return positions / scale


def _positions(positions: Floats, k: int | None) -> Floats:
    """The positions unscaled, because the stopping rule of mclust's EM depends on their scale."""
    return positions


def _directions(positions: Floats, k: int | None) -> Floats:
    """Positions on the unit sphere, so that degree drops out."""
    return unit_rows(positions)


def _ratios(positions: Floats, k: int | None) -> Floats:
    """SCORE's features (Jin 2015): singular vectors 2 to k divided by the first, within ±log n."""
    left, singular, right = np.linalg.svd(positions, full_matrices=False)
    n_vectors = max(k, 2) if k else None  # all of them, while k is still to be chosen
    basis = (right.T / np.maximum(singular, _NEGLIGIBLE * singular[0]))[:, :n_vectors]
    smallest, limit = _NEGLIGIBLE * np.abs(left[:, 0]).max(), np.log(len(positions))
    vectors = positions @ basis
    first = np.where(np.abs(vectors[:, :1]) > smallest, vectors[:, :1], smallest)
    return np.clip(vectors[:, 1:] / first, -limit, limit)


def _mixture(k: int, seed: int) -> Any:
    return GaussianMixture(k, n_init=3, max_iter=300, random_state=seed)


def _by_mixture(points: Floats, rows: Ints, k: int, seed: int) -> Ints:
    """Each point's cluster, under a model that is learnt from these rows."""
    return _mixture(k, seed).fit(points[rows]).predict(points)


def _by_mclust(points: Floats, rows: Ints, k: int, seed: int) -> Ints:
    return HierarchicalMixture(k, seed).fit(points[rows]).predict(points)


def _by_k_means(points: Floats, rows: Ints, k: int, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    return k_means(points, k, rng, restarts=10, sample=len(rows), tolerance=1e-6)


@dataclass(frozen=True, eq=False)
class Partition:
    """Each vertex's cluster, from 0 to k − 1."""

    labels: Ints
    k: int


@dataclass(frozen=True)
class _OnPositions:
    """A clusterer that works on features of the positions. Two modes are clustered separately."""

    label: str
    features: Callable[[Floats, int | None], Floats]
    model: Callable[[Floats, Ints, int, int], Ints]
    least_d: int = 1

    def __call__(self, fit: Fit, k: int | None, seed: int) -> Partition:
        graph, labels = fit.graph, np.empty(fit.graph.n_vertices, dtype=np.int64)
        roles = [fit.positions, fit.in_positions] if graph.directed else [fit.positions]
        sides = np.zeros(graph.n_vertices) if graph.sides is None else graph.sides
        parts = sorted((np.flatnonzero(sides == side) for side in np.unique(sides)), key=len)[::-1]
        with serial_blas, serial_openmp(), warnings.catch_warnings():
            # A mixture that has not quite converged after 300 steps still clusters well enough.
            warnings.simplefilter("ignore", ConvergenceWarning)
            for rows in parts:
                k, labels[rows] = self._of([x[rows] for x in roles], k, seed, rows is parts[0])
        assert k is not None
        if graph.two_mode:  # number the smaller side's clusters after those that they link to most
            links, numbers = graph.neighbours[parts[1]].tocoo(), np.arange(k)
            matches = renumber_like(labels[parts[1]][links.row], labels[links.col])
            numbers[: len(matches)] = matches
            labels[parts[1]] = numbers[labels[parts[1]]]
        return Partition(labels, k)

    def _of(self, roles: list[Floats], k: int | None, seed: int, exactly: bool) -> tuple[int, Ints]:
        """Cluster one side, and return k and the labels.

        If there are fewer than k distinct points, raise an error if `exactly`, or else use fewer.
        """

        def features(k: int | None) -> Floats:
            return np.hstack([self.features(positions, k) for positions in roles])

        rows = np.sort(np.random.default_rng(seed).permutation(len(roles[0]))[:LEARN_FROM])
        k = k or _least_bic(features(None)[rows], seed)
        points = features(k)
        if k > (distinct := _distinct(points[rows])) and exactly:
            raise InputError(
                f"{self.label} sees only {count(distinct, 'distinct point')} here, too few "
                f"for {k} clusters. Lower k or raise d."
            )
        if len(points) == 1:
            return k, np.zeros(1, dtype=np.int64)
        return k, self.model(points, rows, min(k, distinct), seed)


@dataclass(frozen=True)
class _OnLinks:
    """The block model of `analyse`, with a first guess from the fit's own directions.

    It takes no votes of subsamples. Those would have embeddings of their own, and so hide the
    differences between the estimates.
    """

    label: str
    least_d: int = 1

    def __call__(self, fit: Fit, k: int | None, seed: int) -> Partition:
        with serial_blas:
            graph = beyond_margins(fit.graph) if is_dense_table(fit.graph) else fit.graph
            if fit.graph not in _candidates:
                ordered = in_canonical_order(graph)[0]
                _candidates[fit.graph] = Candidates(ordered, select_model(ordered, embed(ordered)))
            candidates = _candidates[fit.graph]
            assert candidates.model is not None
            model, k = BlockModel.of(graph, candidates.model.kind), k or candidates.chosen_k
            finders = (
                GroupFinder(model, embedding_of_fit(fit), (seed, attempt))
                for attempt in range(constants.RESTARTS)
            )
            guess = max((finder.membership(k) for finder in finders), key=model.reduction)
            return Partition(propagate_beliefs(model, guess.argmax(axis=1), k).argmax(axis=1), k)


_candidates: WeakKeyDictionary[Graph, Candidates] = attachments()  # shared by a graph's fits

CLUSTERERS: dict[str, _OnPositions | _OnLinks] = {
    "gmm": _OnPositions("Gaussian mixture", _coordinates, _by_mixture),
    "mclust": _OnPositions("mclust's mixture", _positions, _by_mclust),
    "kmeans": _OnPositions("k-means", _coordinates, _by_k_means),
    "spherical": _OnPositions("Spherical k-means", _directions, _by_k_means, least_d=2),
    "score": _OnPositions("SCORE", _ratios, _by_k_means, least_d=2),
    "blocks": _OnLinks("Block model"),
}


def cluster(fit: Fit, k: int | None = 2, method: str = "score", seed: int = 0) -> Ints:
    """Cluster the vertices by their estimated positions.

    A directed graph's clusters use both the sending and the receiving positions. A two-mode graph
    gets k clusters on each side, and the two that link most to each other share a number.
    To have everything chosen for you, use `analyse` instead.

    Args:
        fit: The result of `estimate`.
        k: The number of clusters. With None it is chosen by the BIC of a Gaussian mixture or, for
            "blocks", as `analyse` would choose it.
        method: "gmm" (a Gaussian mixture), "mclust" (the paper's Gaussian mixture, which begins
            from a hierarchical clustering) and "kmeans" use the positions as they are.
            "spherical" (k-means) and "score" (Jin 2015) use only their directions, so they ignore
            degree and need d ≥ 2. "blocks" clusters the directions, and then refines the clusters
            under a block model of the links.
        seed: Seeds the clusterer's random first guesses.

    Returns:
        An array with each vertex's cluster, numbered from 0.

    Raises:
        InputError: If the method needs a larger d, or there are fewer than k distinct positions.

    >>> import rdpg_core as rd
    >>> clusters = cluster(rd.estimate(rd.simulate("block_model", 100)), k=2)
    >>> np.bincount(clusters).tolist()
    [50, 50]
    """
    return partition(fit, k, method, seed).labels


def partition(fit: Fit, k: int | None, method: str, seed: int = 0) -> Partition:
    """Do the work of `cluster`, and return the number of clusters with the labels."""
    n, d = require_fit(fit).positions.shape
    clusterer, seed = CLUSTERERS[check_choice("method", method, CLUSTERERS)], check_seed(seed)
    if d < clusterer.least_d:
        raise InputError(
            f"{clusterer.label} compares directions, and one dimension has none to compare. "
            'Fit with d of at least 2, or use the Gaussian mixture ("gmm") or k-means.'
        )
    return clusterer(fit, k if k is None else check_integer("k", k, 1, min(n, MAX_CLUSTERS)), seed)


def _distinct(sample: Floats) -> int:
    return len(np.unique((sample / (np.abs(sample).max() or 1)).round(7) + 0.0, axis=0))


def _least_bic(sample: Floats, seed: int) -> int:
    n, d = sample.shape
    most = min(MAX_BIC_CLUSTERS, _distinct(sample), max(n // (d + 2), 1))
    scores: list[float] = []
    for k in range(1, most + 1):
        scores.append(_mixture(k, seed).fit(sample).bic(sample))
        if k - 1 - np.argmin(scores) >= 3:
            break
    return int(np.argmin(scores)) + 1

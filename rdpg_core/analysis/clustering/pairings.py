"""Which estimate, clusterer and dimension find a graph's known groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.alignment import squared_error
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS, cluster, partition
from rdpg_core.errors import InputError
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import estimate, method_of, refit
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.edits import Perturb
from rdpg_core.graphs.graph import Graph

_DIMENSIONS, _HIGHER = range(1, 11), (12, 16, 24, 32)


def every_clusterer(
    fit: Fit, labels: pd.Series, k: int | None, seed: int = 0
) -> tuple[pd.DataFrame, list[str]]:
    """A fit's Rand indices under each clusterer that suits its d, and why any is missing.

    >>> import rdpg_core as rd
    >>> graph = rd.simulate("block_model", 100)
    >>> table, refusals = every_clusterer(rd.estimate(graph), graph.attributes["block"], 2)
    >>> len(table) == len(CLUSTERERS), refusals
    (True, [])
    """
    rows, refusals = [], []
    for key, clusterer in CLUSTERERS.items():
        if fit.d < clusterer.least_d:
            continue
        try:
            found = partition(fit, k, key, seed)
        except InputError as error:
            refusals.append(str(error))
            continue
        row = {"estimate": _label(fit), "clusterer": clusterer.label, "k": found.k}
        rows.append(row | agreement(labels, found.labels).row())
    return pd.DataFrame(rows), refusals


def dimensions_to_try(graph: Graph, clusterer: str, d: int) -> list[int]:
    """Every dimension up to 10, and a few more on the way to a higher d."""
    least, most = CLUSTERERS[clusterer].least_d, largest_dimension(graph)
    tried = {*_DIMENSIONS, *(higher for higher in _HIGHER if higher < d), d}
    return sorted(dimension for dimension in tried if least <= dimension <= most)


def against_dimension(
    graph: Graph,
    labels: pd.Series,
    dimensions: Iterable[int],
    methods: Sequence[tuple[str, Mapping[str, Any]]],
    k: int | None,
    clusterer: str,
    seed: int = 0,
) -> Iterator[dict[str, Any]]:
    """A row of Rand indices for each dimension and each method, which comes with its options."""
    for d in dimensions:
        for method, options in methods:
            fit = estimate(graph, d, method, seed, **options)
            found = cluster(fit, k, clusterer, seed)
            yield {"d": d, "estimate": _label(fit)} | agreement(labels, found).row()


def _label(fit: Fit) -> str:
    return method_of(fit.method, fit.start).label


def robustness(
    fits: Sequence[Fit],
    kind: str,
    shares: Sequence[float],
    labels: pd.Series | None,
    k: int | None,
    clusterer: str,
    seed: int = 0,
) -> Iterator[list[dict[str, Any]]]:
    """For each share of edges perturbed, every fit's SSE and ARI.

    They are against the truth and the labels where there are any, and otherwise against the
    same estimate of the unperturbed graph.
    """
    graph = fits[0].graph
    groups = [cluster(fit, k, clusterer, seed) if labels is None else labels for fit in fits]
    for share in shares:
        perturbed = Perturb(kind, share, seed).apply(graph) if share else graph
        rows = []
        for fit, group in zip(fits, groups, strict=True):
            again = refit(fit, perturbed)
            error = squared_error(again, graph.truth or fit)
            index = agreement(group, cluster(again, k, clusterer, seed)).adjusted
            rows.append({"share": share, "estimate": _label(fit), "SSE": error, "ARI": index})
        yield rows

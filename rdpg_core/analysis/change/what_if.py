"""What editing a graph does to its estimates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.alignment import Stack, squared_error
from rdpg_core.analysis.groups.agreement import agreement, renumber_like
from rdpg_core.analysis.groups.clustering import cluster
from rdpg_core.analysis.uncertainty.regions import chi_square_quantile, squared_distances
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import method_of, refit
from rdpg_core.graphs.edits import Perturb


@dataclass(frozen=True, eq=False)
class Change:
    """A fit after edits, in the frame of the fit before them.

    Attributes:
        positions, covariances: of every vertex of the edited graph.
        old_rows, new_rows: the vertices in both graphs, by their row in each.
        distances: how far each of those moved, in its standard errors from before; in a directed
            graph, as a sender and a receiver together.
        moved: whether that took it out of its region.
        added: the rows of the vertices that only the edited graph has.
        receiving: in a directed graph, the positions and covariances as receivers.
    """

    before: Fit
    after: Fit
    positions: Floats
    covariances: Floats
    old_rows: Ints
    new_rows: Ints
    distances: Floats
    moved: Bools
    added: Ints
    receiving: tuple[Floats, Floats] | None = None

    def table(self, clusters: tuple[Ints, Ints] | None = None) -> pd.DataFrame:
        """One row per vertex in both graphs, the furthest moved first.

        `clusters` are those before and after, which need not be numbered alike.
        """
        rows = {
            "vertex": [self.before.names[row] for row in self.old_rows],
            "moved (standard errors)": self.distances.round(6),
            "left its region": self.moved,
        }
        if clusters:
            old, new = clusters[0][self.old_rows], clusters[1][self.new_rows]
            new = renumber_like(new, old)[new]
            rows |= {
                "cluster before": old + 1,
                "cluster after": new + 1,
                "changed cluster": old != new,
            }
        return pd.DataFrame(rows).iloc[np.argsort(-self.distances, kind="stable")]

    def newcomers(self) -> pd.DataFrame:
        """Where the added vertices landed, in the frame of the fit before."""
        turned = replace(
            self.after,
            positions=self.positions,
            covariances=self.covariances,
            receiving=self.receiving,
        )
        return turned.to_frame().iloc[self.added]


def compare(before: Fit, after: Fit, level: float = 0.95) -> Change:
    matches = pd.Index(before.names).get_indexer(after.names)
    new_rows = np.flatnonzero(matches >= 0)
    if not len(new_rows):
        raise InputError("No vertex of the original graph is left. Undo the last edit.")
    old_rows = matches[new_rows]
    roles, n = 2 if before.graph.directed else 1, len(after.names)
    old = Stack.of(before).take(np.concatenate([old_rows, old_rows + len(before.names)][:roles]))
    new, shared = Stack.of(after), np.concatenate([new_rows, new_rows + n][:roles])
    positions, covariances = new.mapped(*new.take(shared).maps_onto(old)).moments
    squared = squared_distances(positions[shared] - old.positions, old.moments[1])
    squared = squared.reshape(roles, -1).sum(axis=0)
    return Change(
        before,
        after,
        positions[:n],
        covariances[:n],
        old_rows,
        new_rows,
        np.sqrt(squared),
        squared > chi_square_quantile(level, roles * before.d),
        np.flatnonzero(matches < 0),
        (positions[n:], covariances[n:]) if before.graph.directed else None,
    )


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
            label = method_of(fit.method, fit.start).label
            index = agreement(group, cluster(again, k, clusterer, seed)).adjusted
            rows.append({"share": share, "estimate": label, "SSE": error, "ARI": index})
        yield rows

"""Tables of each cluster's members, and the matching of clusters with known labels."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd

from rdpg_core.analysis.agreement import best_matching, contingency
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph

_MAIN_MEMBERS = 6
_FEWEST_NAMED, _MOST_NAMED = 6, 12


def matched_labels(labels: pd.Series, clusters: Ints) -> dict[int, Hashable]:
    """Match clusters to distinct labels, so that as many vertices as possible agree.

    >>> matched_labels(pd.Series([*"aabbb"]), np.array([1, 1, 0, 0, 2]))
    {0: 'b', 1: 'a'}
    """
    codes, values = pd.factorize(labels)
    overlap = contingency(clusters, codes)
    pairs = zip(*best_matching(overlap), strict=True)
    return {int(cluster): values[code] for cluster, code in pairs if overlap[cluster, code]}


def main_vertices(degrees: Ints, labels: pd.Series | None) -> list[int]:
    """The rows to name in a picture: each group's best-linked vertex, and then the runners-up.

    >>> main_vertices(np.array([9, 8, 1, 2]), pd.Series([*"aabb"]))
    [0, 3, 1, 2]
    """
    order = np.argsort(-degrees, kind="stable")
    groups = np.zeros(len(order)) if labels is None else pd.factorize(labels)[0][order]
    ranks = pd.Series(order).groupby(groups).cumcount().to_numpy()
    how_many = np.clip(np.count_nonzero(ranks == 0), _FEWEST_NAMED, _MOST_NAMED)
    return order[np.argsort(ranks, kind="stable")[:how_many]].tolist()


def member_table(graph: Graph, clusters: Ints, labels: pd.Series | None = None) -> pd.DataFrame:
    """Return a table of vertices, sorted by cluster and then by degree, and indexed by row.

    Clusters are numbered from 1. Vertices with no cluster come last.
    """
    numbers = pd.Series(clusters + 1, dtype="Int64").where(clusters >= 0)
    table = pd.DataFrame(
        {"vertex": graph.display_names, "cluster": numbers, "degree": graph.degrees}
    )
    if labels is not None:
        table["label"] = labels.to_numpy()
    return table.sort_values(["cluster", "degree"], ascending=[True, False], kind="stable")


def overview(vertices: pd.DataFrame) -> pd.DataFrame:
    """Give the size, commonest label and main members of each cluster in a `member_table`."""
    rows = []
    for cluster, members in vertices.groupby("cluster"):
        row: dict[str, object] = {"cluster": cluster, "vertices": len(members)}
        if "label" in members and len(shares := members["label"].value_counts(normalize=True)):
            row |= {"commonest label": str(shares.index[0]), "its share": shares.iloc[0]}
        rows.append(row | {"main members": ", ".join(members["vertex"].head(_MAIN_MEMBERS))})
    return pd.DataFrame(rows)

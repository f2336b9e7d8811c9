"""How far a network's groups can be trusted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.groups.search import Groups
from rdpg_core.graphs.graph import Graph

DOUBTFUL = 0.8  # a vertex whose likeliest group is less likely than this
SOLID = 0.75  # a group's overlap with its matches
_CLEAR, _IN_MOST_COPIES = 0.9, 0.2  # of the vertices stay, in all but that share of the copies
_BLURRED = 0.7  # of the vertices stay, on average


@dataclass(frozen=True)
class Clarity:
    """How clear the groups are, over the vertices that have one.

    Attributes:
        word: "clear", "blurred", "faint"; "none" for one group, and "arbitrary" where the model
            does not suit the network.
        certainty: the mean probability of each vertex's own group.
        doubtful: how many vertices are less sure than `DOUBTFUL`.
        inside, inside_by_chance: the share of links within groups, and what degrees alone give.
            Positive weights count, where the analysis uses weights.
        staying: the share of vertices that stay in their group when a fifth of the links go.
        overlaps: for each group, its mean Jaccard index with its match in those thinned copies.
    """

    word: str
    certainty: float
    doubtful: int
    inside: float
    inside_by_chance: float
    staying: float
    overlaps: tuple[float, ...]

    @classmethod
    def of(cls, groups: Groups, graph: Graph, suits: bool) -> Clarity:
        sure, clusters = groups.membership.max(axis=1), groups.membership.argmax(axis=1)
        k, staying = groups.membership.shape[1], groups.recurrence.staying
        *ends, weights = graph.weighted_edges()
        weights = np.maximum(weights, 0) if weights.max() > 0 else -weights
        if graph.sides is not None:  # from one side to the other, in whatever order they are listed
            ends = list(np.where(graph.sides[ends[0]], ends[::-1], ends))
        first, second = (clusters[end] for end in ends)
        shares = [np.bincount(end, weights, k) / weights.sum() for end in (first, second)]
        if not (graph.directed or graph.two_mode):
            shares = [np.mean(shares, axis=0)] * 2
        word = "blurred" if staying.mean() >= _BLURRED else "faint"
        overlaps = groups.recurrence.overlaps[np.unique(clusters)]
        surely = min(np.quantile(staying, _IN_MOST_COPIES), sure.mean()) >= _CLEAR
        if surely and np.mean(overlaps >= SOLID) > 0.5:  # one giant group would always stay
            word = "clear"
        return cls(
            "none" if len(overlaps) == 1 else word if suits else "arbitrary",
            float(sure.mean()),
            int((sure < DOUBTFUL).sum()),
            float(np.average(first == second, weights=weights)),
            float(shares[0] @ shares[1]),
            float(staying.mean()),
            tuple(groups.recurrence.overlaps.tolist()),
        )

    @property
    def solid(self) -> list[int]:
        """The groups that come back, numbered from 0."""
        return [group for group, overlap in enumerate(self.overlaps) if overlap >= SOLID]

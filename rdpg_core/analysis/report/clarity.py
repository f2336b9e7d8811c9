"""How far a network's groups can be trusted, on one scale: clear, blurred or faint.

A group's *stability* is its mean Jaccard index with its match, when the groups are found again
without a fifth of the links (Hennig 2007). The same two thresholds turn one group's stability, and
the mean over all the groups, into a word.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.groups.membership import Membership
from rdpg_core.graphs.graph import Graph

UNCERTAIN = 0.8  # a vertex is uncertain if its likeliest group is less likely than this
# A group that keeps 90% of its members, and gains as many as it loses, has a stability of 0.82.
# One that keeps 70% has 0.54.
CLEAR, BLURRED = 0.82, 0.54


def word_for(stability: float) -> str:
    """The word for a stability, as it is shown: to the nearest per cent.

    >>> word_for(0.9), word_for(0.6), word_for(0.3)
    ('clear', 'blurred', 'faint')
    """
    shown = round(stability, 2)
    return "clear" if shown >= CLEAR else "blurred" if shown >= BLURRED else "faint"


@dataclass(frozen=True)
class Clarity:
    """How clear the groups are, over the vertices that have one.

    Attributes:
        word: "clear", "blurred" or "faint", by the groups' mean stability. It is "none" for one
            group, and "arbitrary" where the model does not suit the network.
        certainty: The mean probability of each vertex's own group.
        doubtful: How many vertices are uncertain, with a probability under `UNCERTAIN`.
        inside: The share of the links that lie within groups. Where the analysis uses weights, it
            is the share of the positive weight.
        inside_by_chance: The share that the degrees alone would give.
        staying: The share of the vertices that stay in their group without a fifth of the links.
        overlaps: Each group's stability.
    """

    word: str
    certainty: float
    doubtful: int
    inside: float
    inside_by_chance: float
    staying: float
    overlaps: tuple[float, ...]

    @classmethod
    def of(cls, membership: Membership, rows: np.ndarray, graph: Graph, suits: bool) -> Clarity:
        """Summarise how stable the groups are.

        Args:
            membership: The vertices' probabilities, and each group's stability.
            rows: The row of `membership` for each vertex of `graph`.
            graph: The network on the vertices that have a group.
            suits: Whether the model suits the network. If it does not, the groups are "arbitrary".
        """
        probabilities = membership.probabilities[rows]
        certainty, clusters = probabilities.max(axis=1), probabilities.argmax(axis=1)
        # Each group counts alike, or one giant group would make any network look clear.
        stabilities = membership.overlaps[np.unique(clusters)]
        word = word_for(float(stabilities.mean())) if suits else "arbitrary"
        return cls(
            word if len(stabilities) > 1 else "none",
            float(certainty.mean()),
            int((certainty < UNCERTAIN).sum()),
            *_shares_inside(graph, clusters),
            membership.staying,
            tuple(membership.overlaps.tolist()),
        )

    @property
    def words(self) -> tuple[str, ...]:
        """The word for each group."""
        if self.word == "arbitrary":
            return (self.word,) * len(self.overlaps)
        return tuple(map(word_for, self.overlaps))

    @property
    def solid(self) -> list[int]:
        """The groups that are clear, numbered from 0."""
        return [group for group, word in enumerate(self.words) if word == "clear"]


def _shares_inside(graph: Graph, clusters: np.ndarray) -> tuple[float, float]:
    """The share of the weight within groups, and the share that the degrees alone would give."""
    *ends, weights = graph.weighted_edges()
    weights = np.maximum(weights, 0) if weights.max() > 0 else -weights
    if graph.sides is not None:  # from one side to the other, in whatever order they are listed
        ends = list(np.where(graph.sides[ends[0]], ends[::-1], ends))
    first, second = (clusters[end] for end in ends)
    k = clusters.max() + 1
    shares = [np.bincount(end, weights, k) / weights.sum() for end in (first, second)]
    if not (graph.directed or graph.two_mode):
        shares = [np.mean(shares, axis=0)] * 2
    return float(np.average(first == second, weights=weights)), float(shares[0] @ shares[1])

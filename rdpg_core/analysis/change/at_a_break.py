"""What happened at a break: who moved most, which groups formed or split, and the volume."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.change.patterns import Patterns, pooled
from rdpg_core.arrays import Ints
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.wording import count, listed_vertices

_MOVERS_NAMED = 5
_SHARING_ROUNDS = 6  # iterations that divide each pair's contribution between its two vertices
_NOTABLE_VOLUME_RATIO = 1.2
_SMALLEST_GROUP = 6
_MODULARITY_GAIN = 0.2  # by which a group's parts must be more separate on the other side


@dataclass(frozen=True, eq=False, repr=False)
class Break:
    """What changed between the few snapshots before a break and the few after it.

    Attributes:
        label: the label of the first snapshot of the new period.
        snapshot: its number, from 0.
        change: the share of the pattern of links that changed, from 0 to 1.
        before, after: the numbers of the snapshots that are compared.
        volume_ratio: the volume of links after the break divided by that before, for equal times.
    """

    label: str
    snapshot: int
    change: float
    before: slice
    after: slice
    volume_ratio: float
    _graphs: Sequence[Graph]
    _patterns: Patterns
    _seed: int

    @lazy
    def movers(self) -> pd.DataFrame:
        """A table of each `vertex` and its `share` of the change, the largest first.

        Each pair's contribution goes mostly to whichever of its two vertices changed more overall,
        so that a mover's partners are not mistaken for movers. Busy vertices tend to come first.
        The index gives each vertex's row in the series.
        """
        pairs, terms, sizes = self._patterns.contributions(self.before, self.after)
        rows, ends = np.unique(self._patterns.ends[:, pairs].ravel(), return_inverse=True)
        totals, parts = np.bincount(ends, np.tile(sizes, 2)), np.full((2, len(pairs)), 0.5)
        for _ in range(_SHARING_ROUNDS):
            shares = np.bincount(ends, (parts * terms).ravel()) / terms.sum()
            parts = np.maximum(shares / totals, 1e-12)[ends].reshape(2, -1)
            parts /= parts.sum(axis=0)
        names = [self._graphs[0].names[row] for row in rows]
        table = pd.DataFrame({"vertex": names, "share": shares}, rows).query("share > 0")
        return table.sort_values("share", ascending=False, kind="stable")

    @lazy
    def groups(self) -> pd.DataFrame:
        """A table of the groups that `analyse` finds on only one side, the largest first.

        Each has an `event` ("split", "left", "formed" or "arrived"), the number of `parts` that it
        has on the other side, and the `rows` of its members, the best linked first.
        """
        graphs = [pooled(self._graphs[side]) for side in (self.before, self.after)]
        clusters = [_clusters(graph, self._seed) for graph in graphs]
        events = _groups_only_in_first(graphs, clusters, "split", "left")
        events += _groups_only_in_first(graphs[::-1], clusters[::-1], "formed", "arrived")
        events.sort(key=lambda event: -len(event[2]))
        return pd.DataFrame(events, columns=["event", "parts", "rows"])

    @property
    def volume_changed(self) -> bool:
        """Whether the volume rose or fell by a factor of 1.2 or more."""
        return not 1 / _NOTABLE_VOLUME_RATIO < self.volume_ratio < _NOTABLE_VOLUME_RATIO

    @property
    def volume_in_words(self) -> str:
        """What the volume did, as in "fell by 30%"."""
        ratio = self.volume_ratio
        if not self.volume_changed:
            return f"changed little ({ratio - 1:+.0%})"
        if ratio >= 2:
            return f"rose {ratio:.1f}-fold"
        return f"{'rose' if ratio > 1 else 'fell'} by {abs(ratio - 1):.0%}"

    def leaders(self, number: int = _MOVERS_NAMED) -> str:
        """Return the names of the vertices that moved most, as a phrase.

        Args:
            number: how many to name.
        """
        return self._listed(self.movers.index[:number].to_numpy())

    @property
    def sentence(self) -> str:
        """The size of the break and its main movers, in words."""
        share = self.movers["share"].head(_MOVERS_NAMED).sum()
        return (
            f"{self.change:.0%} of the pattern of links changed, and their volume "
            f"{self.volume_in_words}. Those that moved most were {self.leaders()}, with "
            f"{min(share, 1):.0%} of the change."
        )

    def about_groups(self, known: pd.Series | None = None, most: int = 4) -> list[str]:
        """Return a sentence for each of the largest `groups`.

        Args:
            known: a name for the usual group of every vertex, by which to describe the members.
            most: how many groups to describe.
        """
        sentences = []
        for event, parts, rows in self.groups.head(most).itertuples(index=False):
            who = f"{len(rows):,} around {self._listed(rows[:3])}"
            if known is not None and len(usual := known.iloc[rows].value_counts()):
                who += f" (mostly {usual.index[0]})" * bool(usual.iloc[0] > len(rows) / 2)
            what = {
                "split": f"split into {parts}",
                "formed": f"formed from {parts} earlier groups",
                "left": "mostly fell silent",
                "arrived": "formed, mostly of newcomers",
            }
            sentences.append(f"A group of {who} {what[event]}.")
        if (rest := len(self.groups) - most) > 0:
            sentences.append(f"{count(rest, 'smaller group')} also formed or broke up.")
        return sentences or ["No group clearly formed or split."]

    def _listed(self, rows: Ints) -> str:
        return listed_vertices([self._graphs[0].display_names[row] for row in rows])

    def __repr__(self) -> str:
        return f"Break({self.label!r}, change={self.change:.2f})"


def _clusters(graph: Graph, seed: int) -> Ints:
    from rdpg_core.analysis.analyse import analyse  # slow to import

    if not graph.n_edges:
        return np.full(graph.n_vertices, -1)
    return analyse(graph, d=1, seed=seed, weights="raw", notice_sides=False).clusters


def _groups_only_in_first(
    graphs: Sequence[Graph], clusters: Sequence[Ints], parted: str, absent: str
) -> list[tuple[str, int, Ints]]:
    """Find the first graph's groups that are mostly absent from the second, or divided in it.

    Two clusterings can differ by chance, so a division counts only if the links confirm it.
    """
    events: list[tuple[str, int, Ints]] = []
    for group in range(clusters[0].max() + 1):
        rows = np.flatnonzero(clusters[0] == group)
        if len(rows) < _SMALLEST_GROUP:
            continue
        rows = rows[np.argsort(-graphs[0].degrees[rows], kind="stable")]
        placed = rows[clusters[1][rows] >= 0]
        if 2 * np.count_nonzero(graphs[1].degrees[rows]) < len(rows):
            events.append((absent, 0, rows))
        elif len(placed):
            parts = clusters[1][placed]
            own, other = (_modularity(graph, placed, parts) for graph in graphs)
            if other - max(own, 0) > _MODULARITY_GAIN:
                events.append((parted, max(int((np.bincount(parts) > 1).sum()), 2), rows))
    return events


def _modularity(graph: Graph, rows: Ints, parts: Ints) -> float:
    """Newman's modularity of some parts, within the subgraph on their rows."""
    links = abs(graph.adjacency[rows][:, rows]).tocoo()
    if not links.nnz:
        return 0.0
    shares, ends = links.data / links.data.sum(), (parts[links.row], parts[links.col])
    out, into = (np.bincount(end, shares, parts.max() + 1) for end in ends)
    return float(shares[ends[0] == ends[1]].sum() - out @ into)

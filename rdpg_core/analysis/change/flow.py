"""The flow between groups: vertices that went from one to another, and links between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.graphs.graph import Graph
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_GROUPS = 12  # the largest are named, and the rest are counted together
OTHER = "other"


@dataclass(frozen=True, eq=False)
class Flow:
    """The moves between groups from one network to another, and the links among the groups.

    Attributes:
        groups: their names.
        before, after: each vertex's group, as a position in `groups`.
        links: (2, k, k), the number or weight of the edges from each group to each, before and
            after. In both counts every vertex is kept in its earlier group.
        directed, weighted: the kind of the networks.
    """

    groups: tuple[str, ...]
    before: Ints
    after: Ints
    links: Floats
    directed: bool
    weighted: bool

    @property
    def n_crossed(self) -> int:
        """The number of vertices that changed group."""
        return int((self.before != self.after).sum())

    def table(self) -> pd.DataFrame:
        """Return the number of `vertices` that went `from` each group `to` each, omitting zeros."""
        ends, numbers = np.unique([self.before, self.after], axis=1, return_counts=True)
        source, target = np.array(self.groups, dtype=object)[ends]
        return pd.DataFrame({"from": source, "to": target, "vertices": numbers})

    def plot(self) -> Figure:
        """Draw the vertices' moves between groups as a Sankey diagram, as the Compare page does."""
        from rdpg_core.figures import results

        return results.flow(self)

    def _repr_html_(self) -> str:
        title = f"Flow between {count(len(self.groups), 'group')}"
        sentence = f"{count(self.n_crossed, 'vertex')} changed group."
        return summary_html(title, sentence, table=self.table())


def flow_between(
    labels: pd.Series, graphs: tuple[Graph, Graph], positions: Floats, movers: Ints
) -> Flow:
    """Count the moves between labelled groups.

    A vertex changes group only if it is among the `movers` and the group nearest to it in direction
    has changed. Clustering each network separately would instead report a move for many vertices
    whose group is merely uncertain.
    """
    common = labels.isin(labels.value_counts().index[:MOST_GROUPS])
    codes, values = pd.factorize(labels.astype(object).where(common), sort=True)
    groups = [*map(str, values), *[OTHER] * (not common.all())]
    codes[codes < 0] = len(values)
    members = _members(codes, len(groups))
    homes = np.stack([codes, codes])
    if len(values):
        means = members.T @ directions(positions.mean(axis=0)) / members.sum(axis=0)[:, None]
        centres = directions(means[: len(values)])
        closeness = directions(positions[:, movers]) @ centres.T - (centres**2).sum(axis=1) / 2
        nearest = closeness.argmax(axis=2)
        crossed = (nearest[0] != nearest[1]) & common.to_numpy()[movers]
        homes[:, movers[crossed]] = nearest[:, crossed]
    members = _members(homes[0], len(groups))
    links = np.stack([(members.T @ graph.adjacency @ members).toarray() for graph in graphs])
    if not graphs[0].directed:  # Edges within a group were counted twice, but loops only once.
        loops = np.stack([graph.adjacency.diagonal() @ members for graph in graphs])
        own = np.einsum("taa->ta", links)
        own[:] = (own + loops) / 2
    return Flow(tuple(groups), homes[0], homes[1], links, graphs[0].directed, graphs[0].weighted)


def directions(positions: Floats) -> Floats:
    """Scale positions to unit length, to remove activity. In one dimension they are kept."""
    if positions.shape[-1] == 1:
        return positions
    return positions / np.maximum(np.linalg.norm(positions, axis=-1, keepdims=True), 1e-300)


def _members(codes: Ints, k: int) -> sparse.csr_array:
    return sparse.eye_array(k, format="csr")[codes]

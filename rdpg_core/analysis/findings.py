"""The result of `analyse`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.analysis.groups.search import Groups, Search
from rdpg_core.analysis.links.ranking import LinkRanker
from rdpg_core.analysis.model.dimension import DimensionChoice
from rdpg_core.analysis.model.suitability import Verdict
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.errors import check_integer
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import check_pairs
from rdpg_core.wording import count

DOUBTFUL = 0.8  # a vertex whose likeliest group is less likely than this
_CLARITY = ((0.9, "clear"), (0.7, "blurred"), (0.0, "faint"))  # from this mean certainty


@dataclass(frozen=True)
class Clarity:
    """How clear the groups are, over the vertices that have one.

    Attributes:
        word: "clear", "blurred", "faint"; "none" for one group, and "arbitrary" where the model
            does not suit the network.
        certainty: the mean probability of each vertex's own group.
        doubtful: how many vertices are less sure than `DOUBTFUL`.
        inside, inside_by_chance: the share of links within groups, and what degrees alone give.
    """

    word: str
    certainty: float
    doubtful: int
    inside: float
    inside_by_chance: float


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """A network's groups, positions and missing links, and how far to trust them.

    Attributes:
        fit: with a row for every vertex. Its `graph` is the graph as it was analysed.
        verdict: whether the model `suits` the network, and a sentence of `text`.
        dimension: the evidence for the start, and for the d that predicts best.
        weights: "raw", "log" or "binary"; None if the graph came without weights.
        placed: the rows of the vertices that have a group: all but those of small components.
    """

    fit: Fit
    verdict: Verdict
    dimension: DimensionChoice
    weights: str | None
    placed: Ints
    _reasons: Mapping[str, str]
    _remarks: tuple[str, ...]
    _search: Search
    _ranker: LinkRanker
    _groups: Groups

    @property
    def graph(self) -> Graph:
        """As it was analysed: with the chosen weights, and with two sides if it has them."""
        return self.fit.graph

    @property
    def k(self) -> int:
        return int(self._groups.membership.shape[1])

    @property
    def d(self) -> int:
        return self.fit.d

    @property
    def start(self) -> str:
        return self.fit.start

    @property
    def reasons(self) -> dict[str, str]:
        """A sentence on the choice of "k", "d", "start" and, if there are any, "weights"."""
        return {"k": self._groups.reason, **self._reasons}

    @cached_property
    def membership(self) -> Floats:
        """(n, k) probabilities. A vertex that nothing places has the same for every group."""
        return self._for_all(self._groups.membership, 1 / self.k)

    @cached_property
    def clusters(self) -> Ints:
        """Each vertex's likeliest group, from 0 for the largest; −1 if nothing places it."""
        return self._for_all(self._groups.membership.argmax(axis=1), -1)

    @cached_property
    def features(self) -> Floats:
        """The points that the groups were found from, a row each; zeros if nothing places it."""
        return self._for_all(self._groups.features, 0.0)

    @property
    def certainty(self) -> Floats:
        """The probability of each vertex's likeliest group."""
        return self.membership.max(axis=1)

    @cached_property
    def clarity(self) -> Clarity:
        sure, groups = self.certainty[self.placed], self.clusters[self.placed]
        ends = [groups[end] for end in self._search.graph.edges()]
        if not (self.graph.directed or self.graph.two_mode):
            ends = [np.concatenate(ends), np.concatenate(ends[::-1])]
        shares = [np.bincount(end, minlength=self.k) / len(end) for end in ends]
        word = next(word for least, word in _CLARITY if sure.mean() >= least)
        return Clarity(
            "none" if self.k == 1 else word if self.verdict.suits else "arbitrary",
            float(sure.mean()),
            int((sure < DOUBTFUL).sum()),
            float(np.mean(ends[0] == ends[1])),
            float(shares[0] @ shares[1]),
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was chosen and why, and how far to trust it. A poor verdict comes first."""
        reasons = self.reasons
        notes = [] if self.verdict.suits else [self.verdict.text]
        notes += [f"{count(self.k, 'group') if self.k > 1 else 'One group'}. {reasons['k']}"]
        if empty := self.k - len(np.unique(self.clusters[self.placed])):
            notes.append(f"No vertex is likeliest to be in {empty} of them. Try a smaller k.")
        if self.k > 1 and self.verdict.suits:
            clarity = self.clarity
            notes.append(
                f"The groups are {clarity.word}: a vertex is in its group with probability "
                f"{clarity.certainty:.2f} on average, and {count(clarity.doubtful, 'vertex')} with "
                f"less than {DOUBTFUL}. They hold {clarity.inside:.0%} of the links, where chance "
                f"gives {clarity.inside_by_chance:.0%}. These probabilities assume the block "
                "model; real networks bear them out less well."
            )
        notes += self._remarks
        if self.weights:
            notes.append(f"Weights: {self.weights}. {reasons['weights']}")
        notes.append(f"Started from {STARTS[self.start]}. {reasons['start']}")
        return (*notes, f"d = {self.d}. {reasons['d']}", *self.fit.notes)

    def with_k(self, k: int | None) -> Findings:
        """The same with k groups, or with the number that it would choose. Nothing is refitted."""
        return replace(self, _groups=self._search.groups(k))

    def link_score(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """For rows i and j, which broadcast together: higher is likelier to be a missing link.

        It is the log-odds of a link, supposing that a tenth of the links went unrecorded. The
        first call learns how to weigh the fit against local structure, and takes longer.
        """
        left, right = check_pairs(i, j, self.graph.n_vertices)
        return self._ranker.scores(left.ravel(), right.ravel()).reshape(left.shape)

    def missing_links(self, how_many: int = 20, vertex: str | None = None) -> pd.DataFrame:
        """The unlinked pairs with the highest `link_score`, overall or of the named vertex.

        The columns are `vertex`, `other vertex`, that `score`, the `probability` that it stands
        for and, with one mode, `shared neighbours`.

        Over 500 vertices, the overall list is drawn from the pairs that the fit or shared
        neighbours rank highest.
        """
        row = None if vertex is None else int(self.graph.index_of([vertex])[0])
        return self._ranker.missing_links(check_integer("how_many", how_many, 1), row)

    def to_frame(self) -> pd.DataFrame:
        """One row per vertex: its name, `cluster`, `certainty`, and p0, p1, … for each group."""
        columns = {f"p{group}": self.membership[:, group] for group in range(self.k)}
        about = {"vertex": self.graph.names, "cluster": self.clusters, "certainty": self.certainty}
        return pd.DataFrame(about | columns)

    def _for_all(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        every = np.full((self.graph.n_vertices, *values.shape[1:]), elsewhere)
        every[self.placed] = values
        return read_only(every)

    def __repr__(self) -> str:
        parts = [count(self.graph.n_vertices, "vertex"), f"k={self.k}", f"d={self.d}"]
        return (
            f"Findings({', '.join(parts)}, start={self.start!r}, {count(len(self.notes), 'note')})"
        )

"""The result of `analyse`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.analysis.attributes.columns import Attribute, chosen, in_use, read_attributes
from rdpg_core.analysis.attributes.homophily import COLUMNS, Homophily
from rdpg_core.analysis.attributes.meaning import Match, best_match, describe_groups
from rdpg_core.analysis.attributes.prediction import Prediction, predict
from rdpg_core.analysis.groups.search import Groups, Search
from rdpg_core.analysis.links.missing_links import IMPOSSIBLE, LinkRanker
from rdpg_core.analysis.model.dimension import DimensionChoice
from rdpg_core.analysis.model.suitability import Verdict
from rdpg_core.analysis.report.clarity import DOUBTFUL, Clarity
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.errors import check_integer
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import can_link, check_pairs
from rdpg_core.lazy import lazy
from rdpg_core.wording import count


@dataclass(frozen=True, eq=False)
class Workings:
    """What no k changes. `unscaled` is the placed part, with any weights in use as they came."""

    reasons: Mapping[str, str]
    remarks: tuple[str, ...]
    unscaled: Graph
    search: Search
    ranker: LinkRanker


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
    _workings: Workings
    _groups: Groups
    _kinds: Mapping[str, str] = field(default_factory=dict)

    @property
    def graph(self) -> Graph:
        """As it was analysed: with the chosen weights, and with two sides if it has them."""
        return self.fit.graph

    @property
    def k(self) -> int:
        return int(self._groups.membership.shape[1])

    @property
    def levels(self) -> tuple[int, ...]:
        """A few numbers of groups that are worth a look, from coarse to fine. `k` is among them."""
        return tuple(sorted({self.k, *self._workings.search.levels}))

    @property
    def chosen_k(self) -> int:
        """The number of groups that `analyse` takes if none is given."""
        return self._workings.search.k

    @property
    def d(self) -> int:
        return self.fit.d

    @property
    def start(self) -> str:
        return self.fit.start

    @property
    def reasons(self) -> dict[str, str]:
        """A sentence on the choice of "k", "d", "start" and, if there are any, "weights"."""
        return {"k": self._groups.reason, **self._workings.reasons}

    @lazy
    def membership(self) -> Floats:
        """(n, k) probabilities. A vertex that nothing places has the same for every group."""
        return self._for_all(self._groups.membership, 1 / self.k)

    @lazy
    def clusters(self) -> Ints:
        """Each vertex's likeliest group, from 0 for the largest; −1 if nothing places it."""
        return self._for_all(self._groups.membership.argmax(axis=1), -1)

    @lazy
    def features(self) -> Floats:
        """The points that the groups were found from, a row each; zeros if nothing places it."""
        return self._for_all(self._groups.features, 0.0)

    @property
    def certainty(self) -> Floats:
        """The probability of each vertex's likeliest group."""
        return self.membership.max(axis=1)

    @lazy
    def clarity(self) -> Clarity:
        return Clarity.of(self._groups, self._workings.unscaled, self.verdict.suits)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What should stop the reader, if anything."""
        found = [] if self.verdict.suits else [self.verdict.text]
        gains = self.dimension.gains
        if gains[min(self.d, len(gains)) - 1] < 0:
            found.append(
                "The fitted positions predict hidden links worse than one constant for every pair "
                "would, so do not rely on them or on their margins of error."
                + " The groups are found and checked without them."
                * (self.k > 1)
            )
        return tuple(found)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was chosen and why, and how far to trust it. The `warnings` come first."""
        reasons, notes = self.reasons, list(self.warnings)
        notes += [f"{count(self.k, 'group') if self.k > 1 else 'One group'}. {reasons['k']}"]
        if empty := self.k - len(np.unique(self.clusters[self.placed])):
            notes.append(f"No vertex is likeliest to be in {empty} of them. Try a smaller k.")
        if self.clarity.word not in ("none", "arbitrary"):
            clarity = self.clarity
            what = "weight" if self.graph.weighted else "links"
            signed = self.graph.adjacency.data.min() < 0 < self.graph.adjacency.data.max()
            notes += [
                f"The groups are {clarity.word}: when a fifth of the links is dropped and they are "
                f"found again, {clarity.staying:.0%} of the vertices stay in theirs. "
                f"{len(clarity.solid)} of the {self.k} come back nearly whole.",
                f"A vertex is in its group with probability {clarity.certainty:.2f} on average, "
                f"and {count(clarity.doubtful, 'vertex')} with less than {DOUBTFUL}. That is the "
                "chance of finding it there again, and not that the group means anything.",
                f"They hold {clarity.inside:.0%} of the {'positive ' * bool(signed)}{what}, where "
                f"chance gives {clarity.inside_by_chance:.0%}.",
            ]
        notes += self._workings.remarks
        if self.weights:
            notes.append(f"Weights: {self.weights}. {reasons['weights']}")
        notes.append(f"Started from {STARTS[self.start]}. {reasons['start']}")
        return (*notes, f"d = {self.d}. {reasons['d']}", *self.fit.notes)

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes on how the graph was taken: as two-mode, say, or without its small parts."""
        return self._workings.remarks

    @property
    def counted(self) -> Graph:
        """The placed vertices' links, as shares count them: with weights only if those are used."""
        return self._workings.unscaled

    def could_have(self, k: int) -> bool:
        """Whether k groups are so well supported that chance alone decided against them."""
        return self._workings.search.could_have(k)

    def with_k(self, k: int | None) -> Findings:
        """The same with k groups, or with the number that it would choose. Nothing is refitted."""
        return replace(self, _groups=self._workings.search.groups(k))

    def link_score(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """For rows i and j, which broadcast together: higher is likelier to be a missing link.

        It is the log-odds of a link, supposing that a tenth of the links went unrecorded. The
        first call learns how to weigh the fit against local structure, and takes longer. A vertex
        that nothing places has the odds of any pair.
        """
        left, right = check_pairs(i, j, self.graph.n_vertices)
        i, j, ranker = left.ravel(), right.ravel(), self._workings.ranker
        scores = np.where(can_link(self.graph, i, j), ranker.by_chance, IMPOSSIBLE)
        known = (self._rows[i] >= 0) & (self._rows[j] >= 0)
        scores[known] = ranker.scores(self._rows[i[known]], self._rows[j[known]])
        return scores.reshape(left.shape)

    def missing_links(self, how_many: int = 20, vertex: str | None = None) -> pd.DataFrame:
        """The unlinked pairs with the highest `link_score`, overall or of the named vertex.

        The columns are `vertex`, `other vertex`, that `score`, the `probability` that it stands
        for and, with one mode, `shared neighbours`.

        A vertex that nothing places is in no pair. Over 500 vertices, the overall list is drawn
        from the pairs that the fit or shared neighbours rank highest.
        """
        how_many, ranker = check_integer("how_many", how_many, 1), self._workings.ranker
        if vertex is None:
            return ranker.missing_links(how_many)
        row = int(self._rows[self.graph.index_of([vertex])[0]])
        return ranker.missing_links(how_many * (row >= 0), max(row, 0))

    @lazy
    def attributes(self) -> list[Attribute]:
        """Each column of the vertices' table, with its `kind` and the `reason` for that."""
        return read_attributes(self.graph, self._kinds)

    def with_kinds(self, kinds: Mapping[str, str]) -> Findings:
        """The same, with these columns taken as a "category", as a "number" or set "aside"."""
        read_attributes(self.graph, kinds, list(kinds))  # to refuse a slip at once
        return replace(self, _kinds={**self._kinds, **kinds})

    @lazy
    def match(self) -> Match | None:
        """The attribute or pair that best accounts for the groups, if any does beyond chance."""
        return best_match(in_use(self.attributes), self.clusters) if self.k > 1 else None

    @lazy
    def group_names(self) -> tuple[str, ...]:
        """By cluster: "3: Boston, litigation", or "Group 3" if no attribute sets it apart."""
        marks = describe_groups(
            in_use(self.attributes) if self.match else [], self.clusters, self.k
        )
        return tuple(f"{g}: {mark}" if mark else f"Group {g}" for g, mark in enumerate(marks, 1))

    def homophily(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """How many times as often alike vertices link, with activity and the rest held equal.

        Args:
            columns: the attributes in the model; by default, all that are not set aside.

        Returns:
            A row for each `attribute`: its `ratio`, a 95% interval from `low` to `high`, and the
            `p_value` for a ratio of 1. A number's ratio is of equal values to those a usual gap
            apart. These are associations, and not causes.

        >>> import rdpg_core as rd
        >>> rd.analyse(rd.load_example("karate")).homophily()[["attribute", "ratio"]].round()
          attribute  ratio
        0      club    7.0
        """
        return self.link_rates(columns).ratios[COLUMNS]

    def link_rates(self, columns: Sequence[str] | None = None) -> Homophily:
        """The model behind `homophily`, with its sentences and mixing tables."""
        graph = self.graph
        if self.weights == "log":  # a ratio of logarithms would mean nothing
            weights = graph.adjacency.copy()
            weights.data = np.sign(weights.data) * np.expm1(abs(weights.data))
            graph = replace(graph, adjacency=weights)
        if columns is None:
            return Homophily(graph, in_use(self.attributes))
        columns = [columns] if isinstance(columns, str) else list(columns)
        return Homophily(graph, chosen(graph, self._kinds, columns))

    def predict(self, column: str) -> pd.DataFrame:
        """Each vertex's likeliest value of an attribute, from its position and its neighbours.

        Returns:
            A row for each `vertex`: its `known` value if it has one, the value `predicted` without
            that, and its `probability`. A number with many values is predicted as a range.

        >>> import rdpg_core as rd
        >>> rd.analyse(rd.load_example("karate")).predict("club")["predicted"][0]
        'Mr. Hi'
        """
        return self.prediction(column).table

    def prediction(self, column: str) -> Prediction:
        """The same, with its accuracy and the vertices that look mislabelled."""
        positions = np.hstack(
            [self.fit.positions, self.fit.in_positions][: 1 + self.graph.directed]
        )
        directions = positions / (np.linalg.norm(positions, axis=1, keepdims=True) + 1e-300)
        (attribute,) = chosen(self.graph, self._kinds, [column])
        return predict(self.graph, attribute, [directions, self.features])

    def to_frame(self) -> pd.DataFrame:
        """One row per vertex: its name, `cluster`, `certainty`, and p0, p1, … for each group."""
        columns = {f"p{group}": self.membership[:, group] for group in range(self.k)}
        about = {"vertex": self.graph.names, "cluster": self.clusters, "certainty": self.certainty}
        return pd.DataFrame(about | columns)

    @lazy
    def _rows(self) -> Ints:
        """Each vertex's place among the placed, or −1."""
        return self._for_all(np.arange(len(self.placed)), -1)

    def _for_all(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        every = np.full((self.graph.n_vertices, *values.shape[1:]), elsewhere)
        every[self.placed] = values
        return read_only(every)

    def __repr__(self) -> str:
        parts = [count(self.graph.n_vertices, "vertex"), f"k={self.k}", f"d={self.d}"]
        return (
            f"Findings({', '.join(parts)}, start={self.start!r}, {count(len(self.notes), 'note')})"
        )

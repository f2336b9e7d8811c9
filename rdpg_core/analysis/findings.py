"""The result of `analyse`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.analysis.attributes.columns import (
    Attribute,
    chosen,
    explanatory,
    in_use,
    read_attributes,
)
from rdpg_core.analysis.attributes.homophily import COLUMNS, Homophily
from rdpg_core.analysis.attributes.meaning import Match, best_match, describe_groups
from rdpg_core.analysis.attributes.prediction import Prediction, predict
from rdpg_core.analysis.groups.block_model import ModelKind
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.combining import Search, search_links
from rdpg_core.analysis.groups.constants import MOST_GROUPS
from rdpg_core.analysis.groups.covariates import Covariates
from rdpg_core.analysis.groups.membership import Membership, estimate_membership
from rdpg_core.analysis.groups.preparation import Prepared
from rdpg_core.analysis.links.missing_links import IMPOSSIBLE
from rdpg_core.analysis.model.dimension import GIVEN, DimensionChoice
from rdpg_core.analysis.model.positions import Positions
from rdpg_core.analysis.model.suitability import Verdict
from rdpg_core.analysis.report import covariates as covariate_report
from rdpg_core.analysis.report import reasons
from rdpg_core.analysis.report.clarity import Clarity
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.display import summary_html
from rdpg_core.errors import check_integer
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.pairs import can_link, check_pairs
from rdpg_core.lazy import lazy
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count

if TYPE_CHECKING:
    from os import PathLike
    from pathlib import Path

    import networkx as nx
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """A network's groups, positions and missing links, and how far to trust them.

    `analyse` returns one. The groups are there at once. The positions are fitted when they are
    first needed: by `fit`, `notes`, `link_score` or `missing_links`.

    Attributes:
        k_was_given: Whether the number of groups was asked for, instead of being chosen.

    >>> import rdpg_core as rd
    >>> found = rd.analyse(rd.load_example("karate"))
    >>> found.k, found.to_frame().columns.tolist()[:3]
    (2, ['vertex', 'cluster', 'certainty'])
    """

    _search: Search
    _membership: Membership
    _positions: Positions
    k_was_given: bool = False
    _kinds: Mapping[str, str] = field(default_factory=dict)

    # The network

    @property
    def graph(self) -> Graph:
        """The graph as it was analysed: with the chosen weights, and with any two sides."""
        return self._prepared.graph

    @property
    def placed(self) -> Ints:
        """The rows of the vertices that have a group: all but those of small components.

        With covariates, it is every vertex that has a link or a covariate.
        """
        return self._prepared.placed

    @property
    def fitted(self) -> Ints:
        """The rows of the vertices that have a position: all but those of small components."""
        return self._positions.prepared.placed

    @property
    def counted(self) -> Graph:
        """The graph on the placed vertices, with its weights as they came if weights are used."""
        return self._prepared.counted

    @property
    def weights(self) -> str | None:
        """The weights' scale: "raw", "log" or "binary". It is None if the graph had no weights."""
        return self._prepared.weights.scale if self._prepared.weights else None

    @property
    def verdict(self) -> Verdict:
        """Whether the model `suits` the network, with a sentence of `text`."""
        verdict = self._prepared.verdict
        return verdict.given_covariates() if self.uses_covariates else verdict

    # The groups

    @property
    def k(self) -> int:
        """The number of groups."""
        return int(self._membership.probabilities.shape[1])

    @property
    def chosen_k(self) -> int:
        """The number of groups that `analyse` takes if none is given."""
        return self._candidates.chosen_k

    @property
    def levels(self) -> tuple[int, ...]:
        """A few numbers of groups that are worth a look, from coarse to fine, `k` among them."""
        return tuple(sorted({self.k, *self._candidates.levels}))

    @property
    def block_model(self) -> ModelKind | None:
        """The block model that was selected, whose `name` is the one in the literature.

        It is None if the groups were found in text.
        """
        return self._candidates.model.kind if self._candidates.model else None

    @lazy
    def membership(self) -> Floats:
        """Each vertex's probability of being in each group; (n, k). Unplaced ones have 1/k."""
        return self._for_all(self._membership.probabilities, 1 / self.k)

    @lazy
    def clusters(self) -> Ints:
        """Each vertex's likeliest group, from 0 for the largest. An unplaced vertex has −1."""
        return self._for_all(self._membership.probabilities.argmax(axis=1), -1)

    @property
    def certainty(self) -> Floats:
        """The probability of each vertex's likeliest group."""
        return self.membership.max(axis=1)

    @lazy
    def clarity(self) -> Clarity:
        """How stable the groups are: a `word`, and the figures behind it."""
        rows, suits = self._prepared.searched_rows, self.verdict.suits or self.uses_covariates
        return Clarity.of(self._membership, rows, self.counted, suits)

    @lazy
    def features(self) -> Floats:
        """The points in which the groups were found, a row for each vertex; zeros if unplaced."""
        return self._for_all(self._candidates.finder.points(max(self.k, 2)), 0.0)

    def fine_features(self) -> Floats:
        """Like `features`, but with enough dimensions to tell vertices apart within a group."""
        return self._for_all(self._candidates.finder.points(MOST_GROUPS), 0.0)

    def with_k(self, k: int | None) -> Findings:
        """The same findings with another number of groups. The positions are not fitted again.

        Args:
            k: The number of groups, or None for the number that `analyse` would choose.

        Raises:
            InputError: If k is not a whole number from 1 to the number of placed vertices.
        """
        membership = estimate_membership(self._candidates, self.chosen_k if k is None else k)
        return replace(self, _membership=membership, k_was_given=k is not None)

    def could_have(self, k: int) -> bool:
        """Whether a number of groups is so well supported that only chance decided against it.

        Args:
            k: The number of groups.
        """
        return self._candidates.is_close_call(k)

    # Covariates

    @property
    def covariates(self) -> Covariates | None:
        """The covariates as they were read, or None. `analyse` accepts them again."""
        return self._search.covariates

    @property
    def uses_covariates(self) -> bool:
        """Whether covariates shaped the groups. Empty or useless ones do not."""
        return self._search.uses_covariates

    @property
    def link_weight(self) -> float | None:
        """With text, how far each vertex's words are mixed with its neighbours': from 0 to 0.9."""
        return self._search.link_weight

    @lazy
    def links_alone(self) -> Findings:
        """The findings without covariates, with the number of groups that the links suggest.

        >>> import rdpg_core as rd
        >>> rd.analyse(rd.load_example("karate"), covariates="club").links_alone.uses_covariates
        False
        """
        prepared = self._positions.prepared
        with serial_blas:
            search = search_links(prepared)
        return replace(self, _search=search).with_k(None)

    @property
    def covariate_notes(self) -> tuple[str, ...]:
        """A sentence on whether the links agree with the covariates, or add nothing to them."""
        return tuple(covariate_report.about_outcome(self._search))

    @property
    def early_warnings(self) -> tuple[str, ...]:
        """Those of the `warnings` that need no fit: on the network's shape, and on covariates."""
        shape = [] if self.verdict.suits else [self.verdict.text]
        return (*shape, *covariate_report.warnings(self._search))

    @property
    def subsampled(self) -> str:
        """What stability is measured without a fifth of: "links", or "links and words"."""
        return "links" if self.link_weight is None else "links and words"

    # The positions

    @property
    def fit(self) -> Fit:
        """The MSLE, with a row for every vertex."""
        return self._positions.fit

    @property
    def d(self) -> int:
        """The dimension of the positions."""
        return self._positions.d

    @property
    def start(self) -> str:
        """The initial embedding of the positions: "ase" or "regularised"."""
        return self._positions.start

    @property
    def seed(self) -> int:
        """The seed of the held-out pairs."""
        return self._positions.seed

    @property
    def dimension(self) -> DimensionChoice:
        """The evidence for the initial embedding, and for the d that predicts best."""
        return self._positions.dimension

    # In sentences

    @property
    def reasons(self) -> dict[str, str]:
        """A sentence on the choice of "k", "d", "start" and, if there are any, "weights"."""
        prepared = self._prepared
        found = {
            "k": GIVEN if self.k_was_given else reasons.why_this_k(self._search),
            "d": GIVEN if self._positions.given_d else self.dimension.reason,
            "start": self.dimension.start_reason,
        }
        if prepared.weights:
            found["weights"] = reasons.why_this_scale(prepared.weights)
        return found

    @property
    def remarks(self) -> tuple[str, ...]:
        """The notes on how the graph was taken: as two-mode, say, or without its small parts."""
        return reasons.about_preparation(self._prepared)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Anything that should stop the reader, such as that the model does not suit."""
        return reasons.warnings(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was chosen and why, and how far to trust it. The `warnings` come first."""
        return reasons.notes(self, covariate_report.about_method(self._search))

    # Missing links

    def link_score(self, i: ArrayLike, j: ArrayLike) -> Floats:
        """Score pairs of vertices. A higher score means that a missing link is likelier.

        The score is the log-odds of a link, supposing that a tenth of the links went unrecorded.
        The first call learns how to weigh the fit against local structure, and takes longer. A
        vertex in no group has the odds of any pair.

        Args:
            i: The row of the first vertex, or an array of rows. `Graph.index_of` gives rows.
            j: The same for the second vertex. The two arrays broadcast together.

        Returns:
            An array of their common shape.

        Raises:
            InputError: If a row is out of range.
        """
        left, right = check_pairs(i, j, self.graph.n_vertices)
        i, j, ranker = left.ravel(), right.ravel(), self._positions.ranker
        scores = np.where(can_link(self.graph, i, j), ranker.by_chance, IMPOSSIBLE)
        known = (self._rows[i] >= 0) & (self._rows[j] >= 0)
        scores[known] = ranker.scores(self._rows[i[known]], self._rows[j[known]])
        return scores.reshape(left.shape)

    def missing_links(self, how_many: int = 20, vertex: str | None = None) -> pd.DataFrame:
        """List the unlinked pairs with the highest `link_score`.

        A vertex in no group is in no pair. With over 500 vertices, the overall list is drawn from
        the pairs that the fit or shared neighbours rank highest. Where the model does not suit the
        network, the list is empty, since its probabilities would mean nothing.

        Args:
            how_many: The most pairs to list.
            vertex: The name of a vertex, to list only its pairs.

        Returns:
            A row for each `vertex` and `other vertex`, with the `score`, the `probability` that it
            stands for and, with one mode, their `shared neighbours`.

        Raises:
            InputError: If there is no such vertex, or `how_many` is less than 1.
        """
        how_many, ranker = check_integer("how_many", how_many, 1), self._positions.ranker
        row = 0 if vertex is None else int(self._rows[self.graph.index_of([vertex])[0]])
        if row < 0 or not self.verdict.suits:
            return ranker.missing_links(0, 0)
        return ranker.missing_links(how_many, None if vertex is None else row)

    # Attributes

    @lazy
    def attributes(self) -> list[Attribute]:
        """Each column of the vertices' table, with its `kind` and the `reason` for that."""
        return read_attributes(self.graph, self._kinds)

    def with_kinds(self, kinds: Mapping[str, str]) -> Findings:
        """The same findings, with some attributes taken as another kind than was guessed.

        Args:
            kinds: "category", "number" or "aside" under each attribute's name. One that is set
                aside is not used.

        Raises:
            InputError: If an attribute or a kind is unknown.
        """
        read_attributes(self.graph, kinds, list(kinds))  # to refuse a slip at once
        return replace(self, _kinds={**self._kinds, **kinds})

    @lazy
    def explanatory(self) -> list[Attribute]:
        """The attributes that may be offered as an explanation of the groups, or name them.

        A covariate is not among them, since the groups were made to fit it.
        """
        return explanatory(self.attributes, self.clusters, excluded=self._shaping_columns)

    @lazy
    def match(self) -> Match | None:
        """The attribute or pair that best accounts for the groups, if any does beyond chance."""
        return best_match(self.explanatory, self.clusters) if self.k > 1 else None

    @lazy
    def group_names(self) -> tuple[str, ...]:
        """By cluster: "3: Boston, litigation", or "Group 3" if nothing sets it apart.

        The words come from the covariates if those shaped the groups, and else from the attributes.
        """
        if self.covariates and self.uses_covariates:
            marks = covariate_report.distinctive_marks(self.covariates, self.clusters, self.k)
        else:
            marks = describe_groups(self.explanatory if self.match else [], self.clusters, self.k)
        return tuple(f"{g}: {mark}" if mark else f"Group {g}" for g, mark in enumerate(marks, 1))

    def homophily(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """How many times as often alike vertices link, with activity and the rest held equal.

        Args:
            columns: the attributes in the model; by default, all that are not set aside.

        Returns:
            A row for each `attribute`: its `ratio`, a 95% interval from `low` to `high`, and the
            `p_value` for a ratio of 1. A number's ratio is of equal values to those a usual gap
            apart. These are associations, and not causes. An attribute that leaves too little to
            tell has no row; the table's `attrs["too_little"]` has a sentence on each. If you named
            it, it keeps a row as long as that has a finite interval which includes 1.

        >>> import rdpg_core as rd
        >>> rd.analyse(rd.load_example("karate")).homophily()[["attribute", "ratio"]].round()
          attribute  ratio
        0      club    7.0
        """
        rates = self.link_rates(columns)
        table = (rates.ratios if columns is None else rates.with_inconclusive())[COLUMNS]
        table.attrs["too_little"] = rates.too_little
        return table

    def link_rates(self, columns: Sequence[str] | None = None) -> Homophily:
        """The model behind `homophily`, with its sentences, mixing tables and figures.

        Args:
            columns: The attributes in the model. By default they are all that are not set aside.

        Raises:
            InputError: If there is no such attribute.
        """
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

        Covariates that shaped the groups help too, unless the attribute is one of them.

        Args:
            column: The attribute's name.

        Returns:
            A row for each `vertex`: its `known` value if it has one, the value `predicted` without
            that, and its `probability`. A number with many values is predicted as a range.

        Raises:
            InputError: If there is no such attribute, or it cannot be predicted.

        >>> import rdpg_core as rd
        >>> rd.analyse(rd.load_example("karate")).predict("club")["predicted"][0]
        'Mr. Hi'
        """
        return self.prediction(column).table

    def prediction(self, column: str) -> Prediction:
        """The table of `predict`, with its accuracy and the vertices that look mislabelled.

        Args:
            column: The attribute's name.

        Raises:
            InputError: If there is no such attribute, or it cannot be predicted.
        """
        (attribute,) = chosen(self.graph, self._kinds, [column])
        source = self.links_alone if column in self._shaping_columns else self  # or it would leak
        found = predict(self.graph, attribute, [source.fine_features(), source.features])
        if source.covariates and source.uses_covariates:
            return replace(found, helped_by=covariate_report.in_words(source.covariates))
        return found

    def to_frame(self) -> pd.DataFrame:
        """One row per vertex: its name, `cluster`, `certainty`, and p0, p1, … for each group."""
        columns = {f"p{group}": self.membership[:, group] for group in range(self.k)}
        about = {"vertex": self.graph.names, "cluster": self.clusters, "certainty": self.certainty}
        return pd.DataFrame(about | columns)

    def plot(self, labels: Any = None) -> Figure:
        """Draw the map of the Findings page. Larger vertices have more links.

        Args:
            labels: What to colour the vertices by instead of their groups: the name of an
                attribute, or a value for each vertex.

        Returns:
            A Plotly figure, in which a vertex is hollow if its group is uncertain.

        Raises:
            InputError: If `labels` does not give a value for each vertex.
        """
        from rdpg_core.figures import results

        return results.findings(self, labels)

    def to_networkx(self) -> nx.Graph:
        """The network for NetworkX, with its weights as they came and each vertex's group.

        Returns:
            What `Graph.to_networkx` gives. Each node also has its `group`, numbered from 1 as in
            the dashboard, and its `certainty`. A vertex in no group has neither. An attribute that
            had one of those names is kept as "group (from the file)", say.

        >>> import rdpg_core as rd
        >>> node = rd.analyse(rd.load_example("karate")).to_networkx().nodes["0"]
        >>> node["club"], node["group"] in (1, 2), node["certainty"] > 0.9
        ('Mr. Hi', True, True)
        """
        from rdpg_core.export import results

        return results.to_networkx(self, self._prepared.given)

    def report(
        self, path: str | PathLike[str], *, title: str | None = None, labels: str | None = None
    ) -> Path:
        """Write the dashboard's report of these findings: one HTML file, which opens offline.

        Args:
            path: The file to write. One that exists is replaced.
            title: The report's heading. By default it is the file's name.
            labels: The attribute with known groups, which the groups are set beside. By default it
                is the one that they match, if any does.

        Returns:
            The path that was written.

        Raises:
            InputError: If the file cannot be written, or there is no such attribute.
        """
        from rdpg_core.export import results

        return results.write_report(self, path, title, labels)

    def _repr_html_(self) -> str:
        """It uses the groups alone, so that showing the findings never starts the fit."""
        from rdpg_core.analysis.report import findings_tables, summary  # they import this module

        return summary_html(
            f"Findings on {count(self.graph.n_vertices, 'vertex')}",
            " ".join(self.early_warnings),
            summary.headline(self),
            *summary.about_groups(self),
            *summary.about_attributes(self)[:1],
            table=findings_tables.group_table(self),
        )

    @property
    def _prepared(self) -> Prepared:
        return self._search.prepared

    @property
    def _candidates(self) -> Candidates:
        return self._search.candidates

    @property
    def _shaping_columns(self) -> tuple[str, ...]:
        return self.covariates.columns if self.covariates and self.uses_covariates else ()

    @lazy
    def _rows(self) -> Ints:
        """Each vertex's place among the fitted ones, or −1."""
        rows = np.full(self.graph.n_vertices, -1)
        rows[self.fitted] = np.arange(len(self.fitted))
        return rows

    def _for_all(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        """Values of the searched graph's vertices, as values of all the network's."""
        every = np.full((self.graph.n_vertices, *values.shape[1:]), elsewhere)
        every[self.placed] = values[self._prepared.searched_rows]
        return read_only(every)

    def __repr__(self) -> str:
        vertices = count(self.graph.n_vertices, "vertex")
        return f"Findings({vertices}, k={self.k}, clarity={self.clarity.word!r})"

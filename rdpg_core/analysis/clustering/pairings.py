"""`compare_clusterings`: which estimate, clusterer and dimension find a graph's known groups."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.alignment import squared_error
from rdpg_core.analysis.clustering.clusterers import CLUSTERERS, cluster, partition
from rdpg_core.analysis.groups.membership import MAX_CLUSTERS
from rdpg_core.analysis.side_by_side import fit_each
from rdpg_core.arrays import Ints
from rdpg_core.display import summary_html, with_progress
from rdpg_core.errors import InputError, check_choice, check_choices, check_integer
from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import PAPER_METHODS, MethodOptions, estimate, method_of, refit
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.edits import Perturb
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import label_columns, labels_of
from rdpg_core.readers.objects import as_graph
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_DIMENSIONS, _HIGHER = range(1, 11), (12, 16, 24, 32)
_COLUMNS = ["estimate", "clusterer", "k", "adjusted_rand_index", "rand_index", "chance"]
_PERFECT = 0.995  # an index that is printed as 1.00
_CHANCE = 0.05  # an index that is too low to be of any use


@dataclass(frozen=True, eq=False, repr=False)
class ClusteringComparison:
    """How well each estimate and clusterer finds known groups. `compare_clusterings` returns one.

    Attributes:
        rows: The rows of `to_frame`, as tuples.
        clusters: Each vertex's cluster from 0, by the estimate and clusterer as the table names
            them, such as `clusters["MSLE", "SCORE"]`.
        notes: Why any pairing is missing, and how many vertices have no label.

    >>> import rdpg_core as rd
    >>> compared = rd.compare_clusterings(rd.load_example("karate"), "club", clusterers=["score"])
    >>> compared.clusters["MSLE", "SCORE"].shape
    (34,)
    """

    rows: tuple[tuple[Any, ...], ...]
    clusters: Mapping[tuple[str, str], Ints]
    notes: tuple[str, ...]

    @classmethod
    def joined(cls, parts: Iterable[ClusteringComparison]) -> ClusteringComparison:
        """Put several comparisons of one graph in one table.

        Args:
            parts: The comparisons, each of other estimates or other clusterers.

        Raises:
            InputError: If none of them has a row.
        """
        parts = list(parts)
        notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
        if not (rows := tuple(row for part in parts for row in part.rows)):
            raise InputError(" ".join(["No clusterer could be used.", *notes]))
        return cls(rows, {k: v for part in parts for k, v in part.clusters.items()}, notes)

    @property
    def mostly_perfect(self) -> bool:
        """Whether most pairings find the groups perfectly."""
        return bool((self.to_frame()["adjusted_rand_index"] >= _PERFECT).mean() > 0.5)

    @property
    def why_alike(self) -> str:
        """Why the scores leave little to compare. It is empty if they differ."""
        scores = self.to_frame()["adjusted_rand_index"]
        if self.mostly_perfect:
            return (
                f"{(scores >= _PERFECT).sum()} of the {len(scores)} scores are 1.00. The groups "
                "lie so far apart that small differences between the estimates do not matter."
            )
        if scores.max() < _CHANCE:
            return (
                "Every score is near 0, or chance: no clusterer sees these labels in the positions."
            )
        return ""

    @property
    def sentence(self) -> str:
        """The best score and which pairing has it, and the worst."""
        table = self.to_frame()
        scores = table["adjusted_rand_index"].round(2)
        best = table[scores == scores.max()]
        who = f"{len(best)} of the {len(table)} pairings of an estimate and a clusterer reach"
        if len(best) == 1:
            who = f"{best['clusterer'].item()} on the {best['estimate'].item()} positions reaches"
        if scores.min() == scores.max():
            return f"{who} an adjusted Rand index of {scores.max():z.2f}."
        return (
            f"{who} the best adjusted Rand index, {scores.max():z.2f}. The worst is "
            f"{scores.min():z.2f}."
        )

    def to_frame(self) -> pd.DataFrame:
        """The table of the Clustering page.

        Returns:
            A row for each `estimate` and `clusterer`, with the number of clusters `k`. The
            `rand_index` is the share of pairs of vertices on which the clusters and the labels
            agree, and `chance` is what shuffled clusters would score. The `adjusted_rand_index`
            is 0 for chance and 1 for perfect agreement (Hubert and Arabie 1985).
        """
        return pd.DataFrame(list(self.rows), columns=_COLUMNS)

    def plot(self, index: str = "adjusted_rand_index") -> Figure:
        """Draw the scores as a shaded grid, as the Clustering page does.

        Args:
            index: "adjusted_rand_index" or "rand_index".

        Returns:
            A Plotly figure, with a row for each estimate and a column for each clusterer.

        Raises:
            InputError: If `index` is neither of those.
        """
        from rdpg_core.figures import results

        check_choice("index", index, ("adjusted_rand_index", "rand_index"))
        return results.clusterings(self, index)

    def __repr__(self) -> str:
        best = self.to_frame()["adjusted_rand_index"].max()
        return f"ClusteringComparison({count(len(self.rows), 'pairing')}, best index {best:.2f})"

    def _repr_html_(self) -> str:
        grid = self.to_frame().pivot_table(
            "adjusted_rand_index", "estimate", "clusterer", sort=False
        )
        table = grid.round(2).rename_axis(columns=None).reset_index()
        sentences = self.sentence, self.why_alike
        return summary_html("Clusterings compared", *sentences, table=table, notes=self.notes)


def compare_clusterings(
    graph: Any,
    labels: Any = None,
    d: int = 2,
    k: int | str | None = None,
    seed: int = 0,
    *,
    methods: Sequence[str] = PAPER_METHODS,
    clusterers: Sequence[str] | None = None,
    start: str = "ase",
    options: MethodOptions | None = None,
    progress: bool = True,
) -> ClusteringComparison:
    """Cluster each estimate's positions in several ways, and score them against known groups.

    This is the grid of the dashboard's Clustering page. The clusterers never see the labels.

    Args:
        graph: Anything that `as_graph` accepts.
        labels: The known groups: the name of an attribute, a list with a label for each vertex, or
            a dict or Series by vertex name. Vertices with no label are clustered but not scored.
            By default it is the graph's one attribute that looks like groups.
        d: The dimension of the positions.
        k: The number of clusters. By default it is the number of different labels. With "auto",
            each clusterer chooses it, as `cluster` does when its k is None.
        seed: Seeds the estimates and the clusterers.
        methods: Any of "ase", "ose", "msle", "bayes", "eb" and "mle". See `estimate`.
        clusterers: Any of the methods of `cluster`. By default they are all that work with this d.
        start: The initial embedding, "ase" or "regularised". With the second, the regularised
            embedding is scored beside the ASE.
        options: Further keywords of `estimate` by method, such as `{"ose": {"guard": False}}`.
        progress: Whether to show a progress bar during long work.

    Returns:
        A `ClusteringComparison`, with `plot()` and `to_frame()`.

    Raises:
        InputError: If the labels do not give at least two groups, the graph has no edges, or an
            argument is out of its range.

    >>> import rdpg_core as rd
    >>> table = compare_clusterings(rd.load_example("karate"), labels="club", d=2).to_frame()
    >>> len(table), bool(table["adjusted_rand_index"].max() > 0.7)
    (24, True)
    """
    graph = as_graph(graph)
    known = _known_groups(graph, labels)
    if isinstance(k, str):
        check_choice("k, unless it is a number,", k, ["auto"])
        number = None
    else:
        most = min(graph.n_vertices, MAX_CLUSTERS)
        name = "The number of different labels, which is the default k," if k is None else "k"
        number = check_integer(name, int(known.nunique()) if k is None else k, 1, most)
    if clusterers is not None:
        clusterers = check_choices("clusterers", clusterers, CLUSTERERS)
    fits = fit_each(graph, d, methods, seed, start, options, progress)
    chosen = _usable_in(d) if clusterers is None else clusterers
    pairings = [(fit, name) for fit in fits for name in chosen]
    seconds = sum(Costs.of(graph, d).clustering(number, name) for _, name in pairings)
    waiting = with_progress(pairings, len(pairings), "Clustering", "pairing", seconds, progress)
    return ClusteringComparison.joined(
        score_clusterers(fit, known, number, seed, [name]) for fit, name in waiting
    )


def score_clusterers(
    fit: Fit, labels: pd.Series, k: int | None, seed: int, clusterers: Sequence[str] | None = None
) -> ClusteringComparison:
    """Score one fit under these clusterers or, by default, under all that work with its d.

    A clusterer that refuses the fit has no row, and its reason is among the notes.
    """
    rows, clusters, notes = [], {}, []
    for key in _usable_in(fit.d) if clusterers is None else clusterers:
        try:
            found = partition(fit, k, key, seed)
        except InputError as error:
            notes.append(str(error))
            continue
        score, pairing = agreement(labels, found.labels), (_label(fit), CLUSTERERS[key].label)
        rows.append((*pairing, found.k, score.adjusted, score.rand, score.chance))
        clusters[pairing] = found.labels
    if unlabelled := int(labels.isna().sum()):
        notes.append(f"The scores leave out {count(unlabelled, 'vertex')} with no label.")
    return ClusteringComparison(tuple(rows), clusters, tuple(notes))


def _usable_in(d: int) -> list[str]:
    return [key for key, clusterer in CLUSTERERS.items() if d >= clusterer.least_d]


def _known_groups(graph: Graph, labels: Any) -> pd.Series:
    if labels is None:
        if len(likely := label_columns(graph.attributes)) != 1:
            hint = f", such as labels={likely[0]!r}" if likely else ", with a label for each vertex"
            raise InputError(f"Say which known groups to score against. Give `labels`{hint}.")
        labels = likely[0]
    known = labels_of(graph, labels)
    if not 2 <= known.nunique() < known.count():
        raise InputError(
            f"The labels put {count(int(known.count()), 'vertex')} in "
            f"{count(int(known.nunique()), 'group')}. Scoring needs at least two groups, and "
            "vertices that share a label. Choose other labels."
        )
    return known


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
    """Yield every fit's SSE and ARI after perturbing each share of the edges.

    They are measured against the truth and the labels, if the graph has them, and otherwise against
    the same estimate of the unperturbed graph.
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

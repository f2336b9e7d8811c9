"""The recipe: everything that decides a result, and the step that gives each result."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.methods import method_of
from rdpg_core.estimators.starts.spectral import embed
from rdpg_core.lazy import lazy
from rdpg_core.recipe.sources import FromFiles, Source
from rdpg_core.recipe.steps import Key, Runner, Step, call, constant, given, key_of
from rdpg_core.recipe.tuning import Tuning

if TYPE_CHECKING:
    from rdpg_core.analysis.attributes.prediction import Prediction
    from rdpg_core.analysis.change.what_if import Change
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.arrays import Ints
    from rdpg_core.estimators.fit import Fit
    from rdpg_core.estimators.likelihood.problem import Problem
    from rdpg_core.graphs.edits import Edit
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.recipe.against import Against

PAPERS_ASE = "paper's ase"  # among `methods`, where "ase" would give the regularised embedding


@dataclass(frozen=True)
class Suggested:
    """What the estimates use where a recipe leaves the choice open.

    `rd.analyse` makes these choices itself and gives its reasons, but `rd.estimate` must be told.
    The dashboard fills them in from the graph. The defaults are those of `rd.estimate`.
    """

    weights: str = "raw"
    start: str = "ase"
    d: int = 2


@dataclass(frozen=True)
class Clustering:
    """One of `CLUSTERERS`, and the number of clusters or None to let it choose."""

    clusterer: str
    k: int | None


@dataclass(frozen=True)
class Recipe:
    """What is analysed, and how. Making one does no work: a `Runner` runs its steps.

    A field has the name of its setting in a page's address. docs/architecture.md says how to add
    one.

    Attributes:
        source: the model, example or files, with the options that files are read with.
        flat: take the graph as undirected, 0/1 and of one mode.
        largest: keep only the largest component.
        weights: "raw", "log" or "binary", or None to leave the choice open.
        start: the initial embedding, "ase" or "regularised", or None to leave the choice open.
        d: the dimension, or None to leave the choice open.
        suggested: what the estimates use for those of the last three that are None.
        seed: seeds everything but a simulated source, which has its own.
        covariates: the columns that shape the findings' groups along with the links.
        k: the number of groups in the findings, or None to have it chosen.
        kinds: the columns whose kind is given, as pairs of a name and a kind.
        fill: the attribute whose blanks are predicted.
        labels: the attribute that holds the known groups.
        methods: the estimates to compare, as keys of `METHODS`.
        tuning: their options.
        estimate: the one of them that is exported.
        level: of its regions.
        calibrated: whether those are calibrated.
        clustering: how its positions are clustered, if they are.
        edits: what is changed in the graph, in order, to see what difference that makes.
        against: where the networks to compare come from, if there are any.
        density: whether a comparison allows for a change in density.
        ends: the two of those networks to look at, from 0, or None for the clearest pair.
        ordered: whether they follow each other in time, or None to go by their names.
        repeats: the column of their subjects that marks repeated measurements of one subject.

    >>> from rdpg_core.recipe.sources import Example
    >>> recipe = Recipe(Example("karate"), k=3)
    >>> print(recipe.findings.code())
    rd.analyse(rd.load_example('karate'), seed=0).with_k(k=3)
    >>> Runner()(recipe.findings).k
    3
    """

    source: Source
    flat: bool = False
    largest: bool = False
    weights: str | None = None
    start: str | None = None
    d: int | None = None
    suggested: Suggested = field(default_factory=Suggested)
    seed: int = 0

    covariates: tuple[str, ...] = ()
    k: int | None = None
    kinds: tuple[tuple[str, str], ...] = ()
    fill: str | None = None
    labels: str | None = None

    methods: tuple[str, ...] = ("msle",)
    tuning: Tuning = field(default_factory=Tuning)
    estimate: str = "msle"
    level: float = 0.95
    calibrated: bool = False
    clustering: Clustering | None = None

    edits: tuple[Edit, ...] = ()

    against: Against | None = None
    density: bool = False
    ends: tuple[int, int] | None = None
    ordered: bool | None = None
    repeats: str | None = None

    @property
    def settled(self) -> Suggested:
        """The weights, initial embedding and d of the estimates: as chosen, or as suggested."""
        return replace(self.suggested, **given(weights=self.weights, start=self.start, d=self.d))

    def costs(self, run: Runner) -> Costs:
        """Running times for a graph of this one's size."""
        return Costs.of(run(self.graph), self.settled.d)

    # The graph

    @property
    def preparation(self) -> list[tuple[str, ...]]:
        """The methods of `Graph` that turn the source's graph into this one, with arguments."""
        methods: list[tuple[str, ...]] = []
        if self.flat:
            methods.append(("flattened",))
        if self.largest:
            methods.append(("largest_component",))
        if self.settled.weights != "raw":
            methods.append(("with_weights", self.settled.weights))
        return methods

    def prepared(self, graph: Step[Graph]) -> Step[Graph]:
        """Any graph, flattened, cut down and rescaled as this recipe's is."""
        for name, *arguments in self.preparation:
            graph = graph.method(name, *arguments)
        return graph

    @lazy
    def graph(self) -> Step[Graph]:
        """The graph that is estimated, edited and compared."""
        return self.prepared(self.source.graph)

    @lazy
    def unscaled(self) -> Step[Graph]:
        """The same, with its weights as they came."""
        return replace(self, weights="raw").graph

    @lazy
    def graphs_after_edits(self) -> list[Step[Graph]]:
        """The graph, and then the graph after each edit in turn."""
        graphs = [self.graph]
        for edit in self.edits:
            graphs.append(_edit(edit).method("apply", graphs[-1]).taking("Editing"))
        return graphs

    # The findings

    @property
    def analysis(self) -> Step[Findings]:
        """`rd.analyse`, with the number of groups that it chooses.

        What is left open is not passed, so that it chooses and its notes give the reasons.
        """
        read_as_one_mode = (
            isinstance(self.source, FromFiles) and self.source.files.options.two_mode is False
        )
        keywords = given(
            # For a given embedding the suggested d follows another rule than `analyse` would.
            d=self.settled.d if self.start else self.d,
            start=self.start,
            weights=self.weights,
            notice_sides=False if self.flat or read_as_one_mode else None,
            seed=self.seed,
            covariates=list(self.covariates) or None,
        )
        step = call("analyse", self.unscaled, **keywords)
        effort = 2 if self.covariates else 1
        return step.taking("Finding the groups", lambda run: effort * self.costs(run).groups())

    @property
    def findings(self) -> Step[Findings]:
        """The `analysis`, with this recipe's number of groups and kinds of column."""
        step = self.analysis
        if self.k is not None:
            step = step.method("with_k", k=self.k).taking(
                "Grouping", lambda run: self.costs(run).clustering(self.k, "blocks")
            )
        return step.method("with_kinds", dict(self.kinds)) if self.kinds else step

    @property
    def findings_fit(self) -> Step[Fit]:
        """The fit behind the findings. The groups do not need it, and it takes longer."""
        return self.analysis.attribute("fit").taking(
            "Choosing d and fitting the positions", lambda run: self.costs(run).findings_fit()
        )

    @property
    def effect_of_edits(self) -> Step[Change]:
        """What the edits do to the findings."""
        from rdpg_core.analysis.change.what_if import what_if  # slow to import, and seldom needed

        def seconds(run: Runner) -> float:
            return self.costs(run).groups() + self.costs(run).findings_fit()

        is_logged = self.settled.weights == "log"
        step = self.findings.then(what_if, self.graphs_after_edits[-1], is_logged)
        return step.taking("Analysing the edited network", seconds, after=[self.findings_fit])

    @property
    def prediction(self) -> Step[Prediction]:
        """Every vertex's predicted value of the attribute `fill`."""
        step = self.findings.method("prediction", self.fill)
        return step.taking("Predicting")

    @property
    def groups_key(self) -> Key:
        """A cache key for a result that d, the initial embedding and the seed do not change."""
        return replace(self, d=None, start=None, seed=0).analysis.key

    # The estimates

    def arguments(self, method: str) -> tuple[str, dict[str, Any]]:
        """The method and the keywords that `rd.estimate` takes for one of `methods`."""
        method, start = ("ase", "ase") if method == PAPERS_ASE else (method, self.settled.start)
        return method, {"start": start, **self.tuning.options(method)}

    def fit(self, method: str, graph: Step[Graph] | None = None) -> Step[Fit]:
        """One estimate of this recipe's graph, or of another with the same settings."""
        graph, d = graph or self.graph, self.settled.d
        name, keywords = self.arguments(method)
        embedding = graph.then(embed, d, keywords["start"]).taking(
            "Embedding", lambda run: self.costs(run).embedding()
        )
        return call("estimate", graph, d=d, method=name, seed=self.seed, **keywords).taking(
            f"Fitting the {method_of(name, keywords['start']).label}",
            lambda run: self.costs(run).fit(name, keywords),
            after=[embedding],
        )

    def fit_with_regions(self, method: str) -> Step[Fit]:
        """The same, with its regions calibrated if the recipe says so."""
        fit = self.fit(method)
        if not self.calibrated:
            return fit
        return call("calibrate", fit, level=self.level, seed=self.seed).taking(
            fit.doing.replace("Fitting", "Calibrating"),
            lambda run: self.costs(run).calibration(*self.arguments(method)),
        )

    def clusters(self, method: str, how: Clustering) -> Step[Ints]:
        """Each vertex's cluster, from one estimate's positions."""
        step = call("cluster", self.fit(method), k=how.k, method=how.clusterer, seed=self.seed)
        return step.taking(
            "Clustering", lambda run: self.costs(run).clustering(how.k, how.clusterer)
        )

    @property
    def problems(self) -> Step[list[Problem]]:
        """Each vertex's likelihood, for each side: what the estimates maximise or sample."""
        from rdpg_core.estimators.likelihood.problem import problems  # it imports Numba

        step = self.graph.then(problems, self.settled.d, self.seed, **self.arguments("ase")[1])
        return step.taking("Embedding", lambda run: self.costs(run).embedding())

    def key(self, *what: Any, methods: tuple[str, ...] = ()) -> Key:
        """A cache key for a result of the graph, d, the embedding, the seed and these methods."""
        return key_of(self.graph, self.settled, self.seed, *map(self.fit, methods), *what)


def _edit(edit: Edit) -> Step[Edit]:
    """A script finds the class in `rdpg_core.graphs.edits`."""
    return constant(lambda: edit, f"edits.{edit!r}")

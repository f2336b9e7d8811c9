"""The graph, dimension, estimators and seed in the sidebar, and their remembered results."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

import rdpg_core as rd
from pages.ui.state import cache, computing
from pages.ui.state.sources import Simulated, Source, Upload
from rdpg_core.analysis.model.dimension import DimensionChoice, select_start
from rdpg_core.analysis.model.preparation import choose_weights, main_part, part_of
from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import Method, method_of
from rdpg_core.export.script import call
from rdpg_core.graphs.edits import Edit
from rdpg_core.graphs.graph import Graph

if TYPE_CHECKING:
    from rdpg_core.analysis.findings import Findings

_NOTHING_SUGGESTED: dict[str, Any] = {"d_is_suggested": False, "unscaled": None}
PAPERS_ASE = "paper's ase"  # among `methods`, where "ase" gives the regularised start


@dataclass(frozen=True, eq=False)
class Setup:
    """
    Attributes:
        graph_key: says how the graph was made.
        steps: the calls that made it from the source's graph, as code.
        start: the embedding that every estimate starts from.
        options: each method's own.
        d_is_suggested: whether d is left as `analyse` would choose it.
        start_is_given: whether Tuning has chosen the start.
        unscaled: the setup from before the sidebar scaled the weights.
        scale: that scale, unless it is left as `analyse` would choose it.
    """

    source: Source
    graph_key: Hashable
    graph: Graph
    d: int = 2
    methods: Sequence[str] = ("msle",)
    seed: int = 0
    start: str = "ase"
    steps: str = ""
    label_column: str | None = None
    options: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    d_is_suggested: bool = False
    start_is_given: bool = False
    unscaled: Setup | None = None
    scale: str | None = None

    @classmethod
    def simulated(cls, source: Simulated, **rest: Any) -> Setup:
        computing.is_about(source.n**2 * source.rho / 8)
        return cls(source, source, computing.remembered(source, source.load, "Simulating"), **rest)

    @classmethod
    def uploaded(cls, source: Upload, **rest: Any) -> Setup:
        return cls(source, source.token, source.imported.graph, **rest)

    @property
    def labels(self) -> pd.Series | None:
        return None if self.label_column is None else self.graph.attributes[self.label_column]

    @property
    def costs(self) -> Costs:
        return Costs(self.graph.n_vertices, self.graph.n_edges, self.d)

    @property
    def code(self) -> str:
        """An expression for the graph."""
        return self.source.code + self.steps

    def options_of(self, method: str) -> dict[str, Any]:
        return self.options.get(self.arguments(method)[0], {})

    def arguments(self, method: str) -> tuple[str, dict[str, Any]]:
        """The method and the keywords that `rd.estimate` takes for one of `methods`."""
        method, start = ("ase", "ase") if method == PAPERS_ASE else (method, self.start)
        return method, {"start": start, **self.options.get(method, {})}

    def method(self, method: str) -> Method:
        """Its name and colour, which for "ase" follow the start."""
        method, keywords = self.arguments(method)
        return method_of(method, keywords["start"])

    def beside_the_ase(self) -> Setup:
        """With the paper's ASE after the regularised embedding, for a page that compares them."""
        if self.start == "ase" or "ase" not in self.methods:
            return self
        first, *rest = self.methods
        return replace(self, methods=[first, PAPERS_ASE, *rest])

    def key(self, *what: Hashable, methods: Sequence[str] = ()) -> Hashable:
        """For a result of the graph, d, the start, the seed and these methods' options."""
        options = tuple((method, *self.options_of(method).items()) for method in methods)
        return self.graph_key, self.d, self.start, self.seed, options, what

    def fit(self, method: str, calibrated_at: float | None = None) -> Fit:
        def compute() -> Fit:
            if calibrated_at:
                return rd.calibrate(self.fit(method), calibrated_at, self.seed)
            name, keywords = self.arguments(method)
            return rd.estimate(self.graph, self.d, name, self.seed, **keywords)

        doing = f"{'Calibrating' if calibrated_at else 'Fitting'} the {self.method(method).label}"
        key = self.key("fit", calibrated_at, methods=[method])
        return computing.remembered(key, compute, doing, self._seconds([method], calibrated_at))

    def fits(self, calibrated_at: float | None = None) -> list[Fit]:
        doing = f"{'Calibrating' if calibrated_at else 'Fitting'} these estimates"
        with computing.consent(doing, self._seconds(self.methods, calibrated_at)):
            return [self.fit(method, calibrated_at) for method in self.methods]

    def seconds_to_fit(self) -> float:
        """The cost of the chosen estimates that are not yet remembered."""
        return self._seconds(self.methods, None)

    def refit_seconds(self) -> float:
        """The cost of every chosen estimate on a new graph like this one."""
        fitting = sum(self.costs.fit(*self.arguments(method)) for method in self.methods)
        return self.costs.simulation() + self.costs.embedding() + fitting

    def suggested_weights(self) -> tuple[str, str]:
        """The scale that `analyse` would choose, and why."""
        key = self.graph_key, "weights"
        return computing.remembered(key, lambda: choose_weights(self._main_part()), "Weighing")

    def suggested_start(self) -> DimensionChoice:
        """The start that `analyse` would choose, with its d."""
        return computing.remembered(
            self._start_key,
            lambda: select_start(self._main_part(), self.seed),
            "Choosing d",
            self.costs.dimension_search(),
        )

    def can_suggest(self) -> bool:
        """Whether the start and d can be suggested without a wait."""
        is_quick = self.costs.dimension_search() <= computing.PATIENCE
        return bool(self.graph.n_edges) and (
            is_quick or cache.get(self._start_key) is not cache.MISSING
        )

    def suggested_dimension(self) -> DimensionChoice:
        """For the start in use."""
        if self.graph.truth is None and (best := self.suggested_start()).start == self.start:
            return best
        return computing.remembered(
            (self.graph_key, "dimension", self.start, self.seed),
            lambda: rd.select_dimension(self.graph, self.seed, start=self.start),
            "Choosing d",
            self.costs.dimension_search(),
        )

    def findings(self, k: int | None = None) -> Findings:
        """What `rd.analyse` gives. It chooses whatever the visitor has left to it."""
        subject, keywords = self._to_analyse()
        key = subject.graph_key, "findings", *keywords.items()
        seconds = 2 * self.costs.dimension_search() + self.costs.fit("msle", {})
        found = computing.remembered(
            key, lambda: rd.analyse(subject.graph, **keywords), "Analysing the network", seconds
        )
        as_suggested = found.graph.kind == self.graph.kind and not self.start_is_given
        if as_suggested and cache.get(self._start_key) is cache.MISSING:
            cache.put(self._start_key, found.dimension)  # a large graph's sidebar now follows
        if k is None:
            return found
        seconds = self.costs.clustering(k, "blocks")
        return computing.remembered((key, k), lambda: found.with_k(k), "Grouping", seconds)

    def findings_code(self, k: int | None = None) -> str:
        """An expression for `findings`."""
        subject, keywords = self._to_analyse()
        arguments = call("", **({"k": k} if k else {}), **keywords)
        return f"rd.analyse({subject.code}, {arguments.removeprefix('(')}"

    def then(self, method: str, *arguments: str) -> Setup:
        """The same settings, for the graph that this method of `Graph` gives."""
        key = self.graph_key, method, arguments
        graph = computing.remembered(key, lambda: getattr(self.graph, method)(*arguments))
        steps = f"{self.steps}.{call(method, *arguments)}"
        return replace(self, graph_key=key, graph=graph, steps=steps, **_NOTHING_SUGGESTED)

    def edited(self, edits: Sequence[Edit]) -> Setup:
        """The same settings, for the graph after these edits."""
        if not edits:
            return self
        before = self.edited(edits[:-1])
        key = before.graph_key, edits[-1]
        graph = computing.remembered(key, lambda: edits[-1].apply(before.graph), "Editing")
        return replace(self, graph_key=key, graph=graph, **_NOTHING_SUGGESTED)

    @property
    def _start_key(self) -> Hashable:
        return self.graph_key, "start", self.seed

    def _main_part(self) -> Graph:
        return part_of(self.graph, main_part(self.graph))

    def _to_analyse(self) -> tuple[Setup, dict[str, Any]]:
        """What `analyse` would choose anyway is not passed, so that its notes give the reasons."""
        keywords: dict[str, Any] = {} if self.d_is_suggested else {"d": self.d}
        if self.start_is_given:
            keywords = {"d": self.d, "start": self.start}
        if self.unscaled and self.scale:
            keywords["weights"] = self.scale
        elif self.graph.weighted and not self.unscaled:
            keywords["weights"] = "raw"  # any other scale is in the graph already
        one_mode = isinstance(self.source, Upload) and self.source.files.options.two_mode is False
        if one_mode or ".flattened()" in self.steps:
            keywords["notice_sides"] = False
        return self.unscaled or self, keywords | {"seed": self.seed}

    def _seconds(self, methods: Sequence[str], calibrated_at: float | None) -> float:
        cost = self.costs.calibration if calibrated_at else self.costs.fit
        keys = {method: self.key("fit", calibrated_at, methods=[method]) for method in methods}
        missing = [method for method, key in keys.items() if cache.get(key) is cache.MISSING]
        seconds = sum(cost(*self.arguments(method)) for method in missing)
        return seconds + self.costs.embedding() * (len(missing) == len(methods))

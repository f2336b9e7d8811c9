"""What a page is given: the sidebar's recipe, and the runner that gives its results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd
import streamlit as st

from pages.ui.state import cache, computing
from pages.ui.state.uploaded import Upload
from rdpg_core.analysis.model.dimension import DimensionChoice
from rdpg_core.errors import InputError
from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import Method, method_of
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import labels_of
from rdpg_core.recipe import suggestions
from rdpg_core.recipe.recipe import PAPERS_ASE, Recipe
from rdpg_core.recipe.sources import Simulated, Source
from rdpg_core.recipe.steps import Key

if TYPE_CHECKING:
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.estimators.likelihood.problem import Problem

_MOST_SIMULATED_EDGES = 10_000_000


@dataclass(frozen=True, eq=False)
class Setup:
    """A recipe and a runner, with shortcuts for the results that pages often need.

    Attributes:
        upload: the stored upload that is the recipe's source, if it is one.
        labels_follow_groups: Whether the Labels control should switch to the attribute that the
            groups match, once they have been found.
    """

    recipe: Recipe
    run: computing.SharedRunner = field(default_factory=computing.SharedRunner)
    upload: Upload | None = None
    labels_follow_groups: bool = False

    @classmethod
    def simulated(cls, source: Simulated, **fields: Any) -> Setup:
        computing.is_about(source.n**2 * source.rho / 8)
        setup = cls(Recipe(source, **fields))
        if not setup.run.knows(source.graph):
            _check_size(source)
        return setup

    @classmethod
    def uploaded(cls, upload: Upload) -> Setup:
        setup = cls(Recipe(upload.source), upload=upload)
        setup.hold(upload)
        return setup

    def hold(self, upload: Upload) -> None:
        """Give the runner a stored upload's graph, so that its files are not read again."""
        self.run.results[upload.source.graph.key] = upload.imported.graph

    def using(self, **fields: Any) -> Setup:
        """Return a copy with these fields of the recipe changed."""
        return replace(self, recipe=replace(self.recipe, **fields))

    @property
    def source(self) -> Source:
        return self.recipe.source

    @property
    def graph(self) -> Graph:
        return self.run(self.recipe.graph)

    @property
    def d(self) -> int:
        return self.recipe.settled.d

    @property
    def start(self) -> str:
        return self.recipe.settled.start

    @property
    def seed(self) -> int:
        return self.recipe.seed

    @property
    def methods(self) -> tuple[str, ...]:
        return self.recipe.methods

    @property
    def label_column(self) -> str | None:
        return self.recipe.labels

    @property
    def labels(self) -> pd.Series | None:
        return None if self.label_column is None else labels_of(self.graph, self.label_column)

    @property
    def costs(self) -> Costs:
        return self.recipe.costs(self.run)

    def key(self, *what: Any, methods: Sequence[str] = ()) -> Key:
        """See `Recipe.key`."""
        return self.recipe.key(*what, methods=tuple(methods))

    # The estimates

    def method(self, method: str) -> Method:
        """Return the method's name and colour. For "ase" they depend on the initial embedding."""
        method, keywords = self.recipe.arguments(method)
        return method_of(method, keywords["start"])

    def beside_the_ase(self) -> Setup:
        """Return a copy whose methods have the paper's ASE after the regularised embedding."""
        if self.start == "ase" or "ase" not in self.methods:
            return self
        first, *rest = self.methods
        return self.using(methods=(first, PAPERS_ASE, *rest))

    def fit(self, method: str, calibrated_at: float | None = None) -> Fit:
        return self.run(self._calibrated(calibrated_at).fit_with_regions(method))

    def fits(self, calibrated_at: float | None = None) -> list[Fit]:
        steps = [*map(self._calibrated(calibrated_at).fit_with_regions, self.methods)]
        doing = f"{'Calibrating' if calibrated_at else 'Fitting'} these estimates"
        return self.run.together(doing, steps)

    def seconds_to_fit(self, method: str) -> float:
        """The expected seconds of the work that this estimate still needs."""
        return self.run.seconds_left(self.recipe.fit(method))

    def refit_seconds(self) -> float:
        """The cost of every chosen estimate on a new graph like this one."""
        fitting = sum(self.recipe.fit(method).seconds(self.run) for method in self.methods)
        return self.costs.simulation() + self.costs.embedding() + fitting

    def problem(self, side: int = 0) -> Problem:
        """Return a problem: `side=1` for a directed graph's receivers, or the second mode."""
        return self.run(self.recipe.problems)[side]

    def _calibrated(self, level: float | None) -> Recipe:
        return replace(self.recipe, calibrated=bool(level), level=level or self.recipe.level)

    # The findings, and the suggestions that follow from them

    def findings(self) -> Findings:
        """What `rd.analyse` gives, with its own number of groups."""
        found = self.run(self.recipe.analysis)
        if self.labels_follow_groups:
            self.find_matching_labels()
            if self.matching_labels() not in (None, self.label_column):
                st.rerun()  # the sidebar has already been drawn with another column
        return found

    def findings_fit(self) -> Fit:
        """Return the fit behind the findings, and cache its choice of d for the sidebar."""
        fit, suggested = self.run(self.recipe.findings_fit), suggestions.start(self.recipe)
        is_the_same_choice = fit.graph.kind == self.graph.kind and self.recipe.start is None
        if is_the_same_choice and not self.run.knows(suggested):
            cache.put(suggested.key, self.findings().dimension)
        return fit

    def find_matching_labels(self) -> None:
        """Find the attribute that the groups match, and cache it to outlast a new d or seed."""
        if cache.get(self._matching_labels_key) is cache.MISSING:
            column = suggestions.matching_labels(self.run(self.recipe.analysis))
            cache.put(self._matching_labels_key, column)

    def matching_labels(self) -> str | None:
        """The attribute that the groups match, if they have been found and there is one."""
        column = cache.get(self._matching_labels_key)
        return None if column is cache.MISSING else column

    def can_suggest(self) -> bool:
        """Whether the initial embedding and d can be suggested without a wait."""
        seconds = self.run.seconds_left(suggestions.start(self.recipe))
        return bool(self.graph.n_edges) and seconds <= computing.PATIENCE

    def suggested_dimension(self) -> DimensionChoice:
        """Return the suggested d for the initial embedding that is in use."""
        if self.graph.truth is None:
            best = self.run(suggestions.start(self.recipe))
            if best.start == self.start:
                return best
        return self.run(suggestions.dimension(self.recipe))

    @property
    def _matching_labels_key(self) -> Key:
        return "matching labels", *self.recipe.groups_key


def _check_size(source: Simulated) -> None:
    if (edges := source.expected_edges()) <= _MOST_SIMULATED_EDGES:
        return
    rho = source.rho * _MOST_SIMULATED_EDGES / edges
    cure = "Lower n"
    if replace(source, rho=rho).expected_edges() < edges:  # false if every pair has a weight
        cure += f", or lower the sparsity ρ to under {rho:.2g}"
    raise InputError(
        f"This graph would have about {edges:,.0f} edges, and the dashboard simulates up "
        f"to {_MOST_SIMULATED_EDGES:,}. {cure}."
    )

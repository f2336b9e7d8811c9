"""The findings that pages share: their k, their map, their check and their attributes."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace

from pages.ui.setup import Setup
from pages.ui.state import settings
from pages.ui.widgets import controls
from rdpg_core.analysis.attributes.columns import NUMBER, in_use
from rdpg_core.analysis.attributes.homophily import Homophily
from rdpg_core.analysis.attributes.prediction import Prediction
from rdpg_core.analysis.drawing.map import Map, map_of
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.uncertainty.split_halves import SplitHalves, split_halves
from rdpg_core.estimators.costs import Costs
from rdpg_core.recipe.steps import Result, Step

_MOST_GROUPS = 100


@dataclass(frozen=True, eq=False)
class Found:
    """
    Attributes:
        setup: its recipe has the visitor's number of groups and kinds of column, if they gave any.
        own: the findings with the number of groups that `analyse` chose.
        findings: those of the recipe.
    """

    setup: Setup
    own: Findings
    findings: Findings

    @classmethod
    def of(cls, setup: Setup) -> Found:
        own = setup.findings()
        if columns := _chosen_covariates(setup):
            # The sidebar's labels follow the groups of the links alone.
            setup = replace(setup.using(covariates=columns), labels_follow_groups=False)
            own = setup.findings()

        def parse(text: str) -> int:
            if text == "bic":  # as the Clustering page leaves it
                return own.k
            if not 1 <= int(text) <= most_groups(own):
                raise ValueError
            return int(text)

        k = settings.read("k", own.k, parse, f"a whole number from 1 to {most_groups(own)}")
        grouped = setup.using(k=None if k == own.k else k, kinds=())
        found = cls(grouped, own, setup.run(grouped.recipe.findings))

        def with_kinds(text: str) -> Found:
            try:
                chosen = grouped.using(kinds=tuple(dict(json.loads(text)).items()))
                return cls(chosen, own, setup.run(chosen.recipe.findings))
            except (TypeError, RecursionError) as error:
                raise ValueError from error

        return settings.read("kinds", found, with_kinds, "columns and their kinds")

    @staticmethod
    def choose_kinds(kinds: dict[str, str]) -> None:
        settings.choose(kinds=json.dumps(kinds) if kinds else None)

    @staticmethod
    def choose_covariates(columns: list[str]) -> None:
        """The number of groups is then chosen afresh."""
        settings.choose(covariates=json.dumps(columns) if columns else None, k=None, group=None)

    def links_alone(self) -> Findings:
        """The findings without covariates, with the number of groups that the links suggest."""
        return self.setup.run(replace(self.setup.recipe, covariates=()).analysis)

    @property
    def kinds(self) -> dict[str, str]:
        return dict(self.setup.recipe.kinds)

    @property
    def step(self) -> Step[Findings]:
        """The step that gave the `findings`, for others to follow from."""
        return self.setup.recipe.findings

    def after_the_fit(self, step: Step[Result]) -> Result:
        """Run a step that needs the fit. On a large graph, that waits for a button."""
        self.setup.findings_fit()
        return self.setup.run(step)

    def levels(self) -> tuple[int, ...]:
        """Of the network, without any other k that the visitor asked for."""
        step = self.setup.recipe.analysis.attribute("levels")
        seconds = self.setup.costs.groups()
        return self.setup.run(
            step.taking("Looking for coarser and finer groups", lambda _: seconds)
        )

    def at_levels(self, ks: list[int]) -> list[Findings]:
        """With each of these numbers of groups."""
        own, recipe = self.own.k, replace(self.setup.recipe, kinds=())
        steps = [replace(recipe, k=None if k == own else k).findings for k in ks]
        return self.setup.run.together("Grouping at each level", steps)

    def map(self) -> Map:
        """One map serves every k, so that groups can be seen to split, if it has any to show."""
        k = None if self.own.k > 1 else self.setup.recipe.k
        drawn = replace(self.setup.recipe, k=k, kinds=()).findings
        return self.setup.run(drawn.then(map_of).taking("Drawing the map"))

    def link_rates(self) -> Homophily:
        step = replace(self.setup.recipe, k=None).findings.then(_fitted_link_rates)
        return self.setup.run(
            step.taking("Comparing the attributes", lambda _: self.findings.link_rates().seconds)
        )

    def column_to_fill(self) -> str | None:
        """A menu. It starts, if it can, at a category that has blanks and matches the groups."""
        usable, match = in_use(self.findings.attributes), self.findings.match
        if not usable:
            return None
        matched = match.names if match else ()
        checkable = self.findings.explanatory or usable
        first = min(
            checkable, key=lambda x: (x.kind == NUMBER, x.known.all(), x.name not in matched)
        )
        options = {each.name: each.name for each in usable}
        return controls.choice("fill", "Attribute", options, first.name, width=240)

    def prediction(self, column: str) -> Prediction:
        return self.setup.run(replace(self.setup.recipe, fill=column).prediction)

    def halves(self) -> SplitHalves:
        fit = self.setup.findings_fit()
        step = self.setup.recipe.findings_fit.then(split_halves, seed=fit.seed)
        seconds = Costs.of(fit.graph, fit.d).split_halves("msle", {})
        doing = "Checking how far the positions can be trusted"
        return self.setup.run(step.taking(doing, lambda _: seconds))


def _chosen_covariates(setup: Setup) -> tuple[str, ...]:
    def parse(text: str) -> tuple[str, ...]:
        try:
            names = json.loads(text)
        except RecursionError as error:
            raise ValueError from error
        columns = list(setup.graph.attributes)
        if not isinstance(names, list) or not all(name in columns for name in names):
            raise ValueError
        return tuple(dict.fromkeys(names))

    return settings.read("covariates", (), parse, 'a list of columns, such as ["abstract"]')


def most_groups(found: Findings) -> int:
    return min(_MOST_GROUPS, len(found.placed))


def _fitted_link_rates(found: Findings) -> Homophily:
    rates = found.link_rates()
    rates.side_by_side()  # which it then keeps
    return rates

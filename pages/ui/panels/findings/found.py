"""The findings that pages share: their k, their map, their check and their attributes."""

from __future__ import annotations

import json
from collections.abc import Hashable
from dataclasses import dataclass, replace

from pages.ui.state import computing, settings
from pages.ui.state.setup import Setup
from pages.ui.widgets import controls
from rdpg_core.analysis.attributes.columns import NUMBER, in_use
from rdpg_core.analysis.attributes.homophily import Homophily
from rdpg_core.analysis.attributes.prediction import Prediction
from rdpg_core.analysis.drawing.map import Map, map_of
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.uncertainty.split_halves import SplitHalves, split_halves
from rdpg_core.estimators.costs import Costs

_MOST_GROUPS = 100


@dataclass(frozen=True, eq=False)
class Found:
    """
    Attributes:
        own: the findings with the number of groups that `analyse` chose.
        k: the visitor's number, if it is another.
        kinds: what the visitor has said that some columns are.
    """

    setup: Setup
    own: Findings
    k: int | None
    findings: Findings
    kinds: dict[str, str]

    @classmethod
    def of(cls, setup: Setup) -> Found:
        own = setup.findings()

        def parse(text: str) -> int:
            if text == "bic":  # as the Clustering page leaves it
                return own.k
            if not 1 <= int(text) <= most_groups(own):
                raise ValueError
            return int(text)

        k = settings.read("k", own.k, parse, f"a whole number from 1 to {most_groups(own)}")
        found = cls(setup, own, None if k == own.k else k, own, {})
        grouped = setup.findings(found.k)

        def with_kinds(text: str) -> tuple[Findings, dict[str, str]]:
            try:
                kinds = dict(json.loads(text))
                key = found.key("kinds", found.k, text)
                return computing.remembered(key, lambda: grouped.with_kinds(kinds)), kinds
            except (TypeError, RecursionError) as error:
                raise ValueError from error

        findings, kinds = settings.read(
            "kinds", (grouped, found.kinds), with_kinds, "columns and their kinds"
        )
        return replace(found, findings=findings, kinds=kinds)

    @staticmethod
    def choose_kinds(kinds: dict[str, str]) -> None:
        settings.choose(kinds=json.dumps(kinds) if kinds else None)

    @property
    def code(self) -> str:
        """An expression for the `findings`."""
        return self.setup.findings_code(self.k) + f".with_kinds({self.kinds!r})" * bool(self.kinds)

    def key(self, *what: Hashable) -> Hashable:
        """For a result of the fit, which no k changes. The code names all that went into it."""
        return self.setup.graph_key, self.setup.findings_code(), what

    def levels(self) -> tuple[int, ...]:
        """Of the network, without any other k that the visitor asked for."""
        seconds = self.setup.costs.dimension_search()
        doing = "Looking for coarser and finer groups"
        return computing.remembered(self.key("levels"), lambda: self.own.levels, doing, seconds)

    def map(self) -> Map:
        """One map serves every k, so that groups can be seen to split, if it has any to show."""
        drawn = self.own if self.own.k > 1 else self.findings
        return computing.remembered(
            self.key("map", drawn.k), lambda: map_of(drawn), "Drawing the map"
        )

    def link_rates(self) -> Homophily:
        rates = self.findings.link_rates()

        def fitted() -> Homophily:
            rates.side_by_side()  # which it then keeps
            return rates

        key = self.key("link rates", *self.kinds.items())
        return computing.remembered(key, fitted, "Comparing the attributes", rates.seconds)

    def column_to_fill(self) -> str | None:
        """A menu. It starts, if it can, at a category that has blanks and matches the groups."""
        usable, match = in_use(self.findings.attributes), self.findings.match
        if not usable:
            return None
        matched = match.names if match else ()
        first = min(usable, key=lambda x: (x.kind == NUMBER, x.known.all(), x.name not in matched))
        options = {each.name: each.name for each in usable}
        return controls.choice("fill", "Attribute", options, first.name, width=240)

    def prediction(self, column: str) -> Prediction:
        key = self.key("prediction", self.k, column, self.kinds.get(column))
        return computing.remembered(key, lambda: self.findings.prediction(column), "Predicting")

    def halves(self) -> SplitHalves:
        fit = self.own.fit
        costs = Costs(fit.graph.n_vertices, fit.graph.n_edges, fit.d)
        return computing.remembered(
            self.key("halves"),
            lambda: split_halves(fit, seed=fit.seed),
            "Checking how far the positions can be trusted",
            costs.split_halves("msle", {}),
        )


def most_groups(found: Findings) -> int:
    return min(_MOST_GROUPS, len(found.placed))

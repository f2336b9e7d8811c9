"""The findings that the Findings and Export pages share: their k, their map and their check."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from pages.ui.state import computing, settings
from pages.ui.state.workspace import Workspace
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
    """

    space: Workspace
    own: Findings
    k: int | None
    findings: Findings

    @classmethod
    def of(cls, space: Workspace) -> Found:
        own = space.findings()

        def parse(text: str) -> int:
            if text == "bic":  # as the Clustering page leaves it
                return own.k
            if not 1 <= int(text) <= most_groups(own):
                raise ValueError
            return int(text)

        k = settings.read("k", own.k, parse, f"a whole number from 1 to {most_groups(own)}")
        return cls(space, own, None, own) if k == own.k else cls(space, own, k, space.findings(k))

    def key(self, *what: Hashable) -> Hashable:
        """For a result of the fit, which no k changes. The code names all that went into it."""
        return self.space.graph_key, self.space.findings_code(), what

    def levels(self) -> tuple[int, ...]:
        """Of the network, without any other k that the visitor asked for."""
        seconds = self.space.costs.dimension_search()
        doing = "Looking for coarser and finer groups"
        return computing.remembered(self.key("levels"), lambda: self.own.levels, doing, seconds)

    def map(self) -> Map:
        """One map serves every k, so that groups can be seen to split, if it has any to show."""
        drawn = self.own if self.own.k > 1 else self.findings
        return computing.remembered(
            self.key("map", drawn.k), lambda: map_of(drawn), "Drawing the map"
        )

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

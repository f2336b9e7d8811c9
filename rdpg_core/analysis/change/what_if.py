"""What editing a graph does to its findings: who changes group, what merges, and who moves."""

from __future__ import annotations

from dataclasses import dataclass, replace
from string import ascii_lowercase

import numpy as np
import pandas as pd

from rdpg_core.analysis.alignment import Stack
from rdpg_core.analysis.analyse import analyse
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.report.findings_tables import is_uncertain, vertex_list
from rdpg_core.analysis.uncertainty.regions import chi_square_quantile, squared_distances
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.wording import count, listed, listed_vertices

_LEVEL = 0.95
_NAMED = 3
_NOTICEABLE = 0.05  # a change in the share of vertices that stay in thinned copies


@dataclass(frozen=True, eq=False)
class Change:
    """The findings before and after some edits, and how they differ.

    Attributes:
        before, after: the two findings.
        old_rows, new_rows: the vertices that have a group in both, by their row in each graph.
    """

    before: Findings
    after: Findings
    old_rows: Ints
    new_rows: Ints

    @lazy
    def _overlap(self) -> Ints:
        """The vertices by their group before (rows) and after (columns)."""
        table = np.zeros((self.before.k, self.after.k), dtype=np.int64)
        np.add.at(table, self._groups, 1)
        return table

    @property
    def _groups(self) -> tuple[Ints, Ints]:
        return self.before.clusters[self.old_rows], self.after.clusters[self.new_rows]

    @lazy
    def _majorities(self) -> tuple[Bools, Bools]:
        """Two masks of `_overlap`: the cells with most of an old group, and of a new group."""
        table = self._overlap
        return 2 * table > table.sum(axis=1, keepdims=True), 2 * table > table.sum(axis=0)

    @property
    def merges(self) -> list[list[int]]:
        """For each merger, the old groups (from 0) that went into one new group."""
        return [np.flatnonzero(into).tolist() for into in self._majorities[0].T if into.sum() > 1]

    @property
    def splits(self) -> dict[int, int]:
        """For each old group that split, the number of new groups that it became."""
        parts = self._majorities[1].sum(axis=1)
        return {int(group): int(parts[group]) for group in np.flatnonzero(parts > 1)}

    @lazy
    def leaves(self) -> Bools:
        """Whether each vertex left its group, other than through a merger or a split."""
        return ~(self._majorities[0] | self._majorities[1])[self._groups]

    @lazy
    def changes(self) -> Bools:
        """Whether each vertex left its group and is certain of its group both before and after.

        An uncertain vertex may change group by chance.
        """
        uncertain = (
            is_uncertain(self.before)[self.old_rows] | is_uncertain(self.after)[self.new_rows]
        )
        return self.leaves & ~uncertain

    @lazy
    def distances(self) -> Floats | None:
        """How far each vertex moved, in standard errors. None if the fits differ in d or kind."""
        before, after = self.before.fit, self.after.fit
        if (before.d, before.graph.kind) != (after.d, after.graph.kind):
            return None
        roles = range(1 + before.graph.directed)
        old, new = (
            Stack.of(fit).take(np.concatenate([rows + role * len(fit.names) for role in roles]))
            for fit, rows in ((before, self.old_rows), (after, self.new_rows))
        )
        gaps = new.mapped(*new.maps_onto(old)).positions - old.positions
        return np.sqrt(squared_distances(gaps, old.moments[1]).reshape(len(roles), -1).sum(axis=0))

    @property
    def moved(self) -> Bools:
        """Whether each vertex left its earlier 95% region."""
        freedom = self.before.d * (1 + self.before.graph.directed)
        if self.distances is None:
            return np.zeros(len(self.old_rows), bool)
        return self.distances**2 > chi_square_quantile(_LEVEL, freedom)

    @lazy
    def group_names(self) -> list[str]:
        """A name for each new group, after the old ones that it came from: "2", "1a" or "3+4"."""
        origins, names = self.origins.tolist(), []
        for group, (origin, into) in enumerate(zip(origins, self._majorities[0].T, strict=True)):
            name = "+".join(map(str, np.flatnonzero(into) + 1)) if into.sum() > 1 else ""
            part = ascii_lowercase[origins[:group].count(origin) % 26] * (origins.count(origin) > 1)
            names.append(name or f"{origin + 1}{part}")
        return names

    @property
    def origins(self) -> Ints:
        """For each new group, the old group that gave it the most vertices."""
        return self._overlap.argmax(axis=0)

    @property
    def destinations(self) -> Ints:
        """For each vertex of the graph before, its group after the edits, or −1."""
        groups = np.full(self.before.graph.n_vertices, -1)
        groups[self.old_rows] = self._groups[1]
        return groups

    def sentences(self) -> list[str]:
        """Describe the effect of the edits. The first sentence is the headline."""
        found = [f"Groups {listed([str(g + 1) for g in into])} merge." for into in self.merges]
        found += [f"Group {group + 1} splits in {parts}." for group, parts in self.splits.items()]
        sure, unsure = int(self.changes.sum()), int((self.leaves & ~self.changes).sum())
        who = count(sure, "vertex") if sure else "No sure vertex" if unsure else "No vertex"
        changing = f"{who} {'changes' if sure <= 1 else 'change'} group."
        found = [*found, changing] if found else [changing, "No group merges or splits."]
        if unsure:
            found.append(f"Of the uncertain ones, {unsure:,} change{'s' * (unsure == 1)}.")
        was, now = self.before.clarity, self.after.clarity
        if was.word != now.word != "none" and abs(was.staying - now.staying) > _NOTICEABLE:
            found.append(f"The groups go from {was.word} to {now.word}.")
        if cut := len(self._cut_off):
            found.append(f"{count(cut, 'vertex')} {'is' if cut == 1 else 'are'} cut off.")
        if self.distances is not None and (moved := int(self.moved.sum())):
            rows = self.old_rows[np.argsort(-self.distances, kind="stable")[: min(moved, _NAMED)]]
            names = listed_vertices([self.before.graph.display_names[row] for row in rows])
            who = f"{moved:,} vertices, led by {names}," if moved > _NAMED else f"Only {names}"
            found.append(f"{who} moved beyond the margin of error.")
        return found

    def table(self) -> pd.DataFrame:
        """Tabulate the vertices: first those that changed group, then by how far they moved."""
        (old, new), names = self._groups, self.before.graph.display_names
        table = pd.DataFrame({"vertex": [names[row] for row in self.old_rows]})
        table["group"], table["after the edits"] = old + 1, np.take(self.group_names, new)
        table["changes group"] = np.select([self.changes, self.leaves], ["yes", "uncertain"], "no")
        distances = np.zeros(len(old)) if self.distances is None else self.distances
        if self.distances is not None:
            table["moved (standard errors)"] = distances.round(6)
        return table.iloc[np.lexsort((-distances, ~self.leaves, ~self.changes))]

    def newcomers(self) -> pd.DataFrame:
        """The vertices that only the edited graph has, with the groups that they join."""
        rows = np.flatnonzero(~pd.Index(self.after.graph.names).isin(self.before.graph.names))
        table = vertex_list(self.after, rows).filter(["vertex", "group", "probability", "degree"])
        return table.assign(group=np.take([*self.group_names, ""], self.after.clusters[rows]))

    @property
    def _cut_off(self) -> Ints:
        was_placed = [self.before.graph.names[row] for row in self.before.placed]
        return np.flatnonzero(
            pd.Index(self.after.graph.names).isin(was_placed) & (self.after.clusters < 0)
        )


def what_if(before: Findings, edited: Graph, is_logged: bool = False) -> Change:
    """Analyse an edited graph with the same weights, initial embedding, d and covariates.

    The number of groups is kept if the user set it, or if each network's number would have suited
    the other nearly as well. So a near tie is not reported as a merger or a split.

    Args:
        before: the findings for the original graph.
        edited: the graph after the edits.
        is_logged: whether the edited graph's weights are already logarithms.

    Raises:
        InputError: if no vertex has a group both before and after.
    """
    if is_logged:
        i, j, weights = edited.weighted_edges()
        edited = edited.with_edges(i, j, np.sign(weights) * np.expm1(np.abs(weights)))
    fit, sides = before.fit, before.graph.two_mode
    d = min(before.d, largest_dimension(edited.largest_component()))
    scale = before.weights if edited.weighted else None
    rows = pd.Index(before.graph.names).get_indexer(edited.names)
    after = analyse(
        replace(edited, truth=None),
        None,
        d,
        fit.seed,
        start=fit.start,
        weights=scale,
        notice_sides=sides,
        covariates=before.covariates and before.covariates.take(rows),
    )
    is_tie = before.could_have(after.k) and after.could_have(before.k)
    if is_tie or before.k != before.chosen_k:
        after = after.with_k(min(before.k, len(after.placed)))
    new_rows = np.flatnonzero((rows >= 0) & (after.clusters >= 0) & (before.clusters[rows] >= 0))
    if not len(new_rows):
        raise InputError("No vertex that had a group is left with one. Undo the last edit.")
    return Change(before, after, rows[new_rows], new_rows)

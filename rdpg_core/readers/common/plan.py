"""How a table is to be read: its layout, and a role for each column."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from rdpg_core.errors import InputError
from rdpg_core.readers.common.questions import Question

# By the `format` option's keys: what the report calls each.
LAYOUTS = {
    "edgelist": "edge list",
    "matrix": "matrix",
    "adjlist": "adjacency list",
    "sif": "adjacency list",
}
ROLES = {
    "source": "Source",
    "target": "Target",
    "list": "List of names",
    "weight": "Weight",
    "time": "Time",
    "end": "End time",
    "layer": "Layer",
    "ignored": "Ignored",
}
_SINGLE_ROLES = ("weight", "time", "end")


@dataclass(frozen=True, eq=False)
class Plan:
    """Whether guessed or given, this alone decides which links a table's cells become.

    Attributes:
        layout: a key of `LAYOUTS`.
        header: whether the first row below any titles names the columns.
        names: a distinct name for each column.
        roles: a key of `ROLES` for each column. A matrix has none.
        preview: the first rows of data, by line.
        questions: what the guess is unsure of.
        confirmed: whether the options gave all of it, so that nothing is left to ask.
        marks: the columns of 0s and 1s that could each be a layer.
        splits: the other columns that could split the links into snapshots, the likeliest first.
        lists: the columns that seem to hold several names in a cell.
    """

    layout: str
    header: bool
    names: tuple[str, ...]
    roles: tuple[str, ...]
    preview: pd.DataFrame
    questions: tuple[Question, ...] = ()
    confirmed: bool = False
    marks: tuple[int, ...] = ()
    splits: tuple[int, ...] = ()
    lists: tuple[int, ...] = ()

    def having(self, *roles: str) -> list[int]:
        return [k for k, role in enumerate(self.roles) if role in roles]

    def column(self, role: str) -> int | None:
        return next(iter(self.having(role)), None)

    @property
    def headings(self) -> list[str]:
        """The names that the table itself gives, and "" for the others."""
        return ["" if name == f"column {k}" else name for k, name in enumerate(self.names, 1)]

    @property
    def ends(self) -> tuple[list[int], list[int]]:
        """The columns of the sources and of the targets. A list is whichever end is lacking.

        With no sources, all the names in a row are linked to one another.
        """
        sources, targets, lists = map(self.having, ("source", "target", "list"))
        if targets and not sources:
            return lists, targets
        return sources, sorted(targets + lists)

    @property
    def is_one_link_a_row(self) -> bool:
        return len(self.having("source")) == len(self.having("target", "list")) == 1 and (
            "list" not in self.roles
        )

    @property
    def marked_layers(self) -> list[int]:
        """The layers in use that have a column each. A row that none of them marks is no link."""
        return [k for k in self.having("layer") if k in self.marks]

    def with_role(self, place: int, role: str) -> Plan:
        """With one role changed. The ends swap, and a role that only one may have moves.

        The source moves too, unless an unused column is made a source beside several targets.
        """
        roles = list(self.roles)
        joins = roles[place] == "ignored" and len(self.having("target")) > 1
        moves = role in _SINGLE_ROLES or (role == "source" and not joins)
        for other in self.having(role) if moves else ():
            roles[other] = roles[place] if roles[place] == "target" else "ignored"
        if role == "target" and roles[place] == "source" and self.is_one_link_a_row:
            roles[roles.index("target")] = "source"
        roles[place] = role
        return replace(self, roles=tuple(roles))

    def check(self) -> None:
        for role in _SINGLE_ROLES:
            if len(columns := self.having(role)) > 1:
                first, second = (self.names[k] for k in columns[:2])
                raise InputError(f"Both {first!r} and {second!r} are the {role}. Choose one.")
        sources, targets = self.ends
        if "list" not in self.roles and (not targets or len(sources) + len(targets) < 2):
            raise InputError("A link needs two ends. Choose a source and a target, or a list.")
        if "end" in self.roles and "time" not in self.roles:
            raise InputError("An end time needs a start. Choose a column as the time.")

    def describe(self, directed: bool, weighted: bool, reverse: bool = False) -> str:
        """What a link is, such as "Supplier → Recipient, weighted by Value"."""
        if self.layout == "matrix":
            return (
                f"A matrix: {link_in_words('row', 'column', directed, reverse)}"
                + ", weighted" * weighted
            )
        sources, targets = map(self._listed, self.ends)
        if self.layout != "edgelist":
            sources, targets = "Each row's first name", "its other names"
        line = link_in_words(sources, targets, directed, reverse)
        if not sources:
            line = f"Names that are together under {targets.replace('each of ', '')}"
        if self.marked_layers:
            line += f", where {self._listed(self.marked_layers, ' or ')} is marked"
        weight = self.column("weight")
        by = "how often a link is listed" if weight is None else self.names[weight]
        return line + f", weighted by {by}" * weighted

    def _listed(self, columns: list[int], between: str = ", ") -> str:
        names = [
            f"each of {self.names[k]}" if self.roles[k] == "list" else self.names[k]
            for k in columns
        ]
        return between.join(names if len(names) < 5 else [names[0], "…", names[-1]])


class PlanError(InputError):
    """Files could not be read as planned. A page can offer these columns to mend the reading."""

    def __init__(
        self, message: str, plan: Plan | None = None, vertex_columns: tuple[str, ...] = ()
    ) -> None:
        super().__init__(message)
        self.plan, self.vertex_columns = plan, vertex_columns


def link_in_words(source: str, target: str, directed: bool, reverse: bool = False) -> str:
    """Such as "ann → bob", or "ann – bob" without a direction."""
    if not directed:
        return f"{source} – {target}"
    return f"{target} → {source}" if reverse else f"{source} → {target}"


def by_place(given: Iterable[tuple[str | int, str]], names: tuple[str, ...]) -> dict[int, str]:
    """Roles that were given by a column's heading or number, by its number."""
    roles: dict[int, str] = {}
    for column, role in given:
        if isinstance(column, str) and column not in names:
            listed = ", ".join(repr(name[:40]) for name in names[:20])
            raise InputError(f"The table has no column {column[:60]!r}. Give roles to {listed}.")
        if (place := names.index(column) if isinstance(column, str) else column) >= len(names):
            raise InputError(
                f"The table has only {len(names)} columns, so none is number {column} counting "
                "from 0. Change the columns, weight or roles option."
            )
        if roles.setdefault(place, role) != role:
            raise InputError(
                f"{names[place]!r} cannot be both {roles[place]} and {role}. Choose one."
            )
    return roles

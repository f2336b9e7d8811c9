"""The guesses that a user may override."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Literal

from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.readers.common.plan import ROLES, Plan

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_FLAGS = (
    *("header", "directed", "weighted", "two_mode", "as_it_is", "day_first"),
    *("ignore_case", "reverse", "list_counts"),
)


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None means "guess".

    Attributes:
        format: a key of `FORMATS`.
        part: the sheet, matrix, archive member or network to read.
        header: whether a table's first row names its columns.
        columns: an edge list's source and target columns, counted from 0.
        weight: an edge list's weight column, counted from 0, or "none" to ignore weights.
        threshold: a link is an edge if its weight is above this.
        direction: whether a link in "either" direction makes an edge, or only "both" do.
        encoding: the text encoding, by any name that Python knows.
        delimiter: the character between cells. A space stands for any run of spaces and tabs.
        vertex_id: the vertex table's id column, by name or counted from 0.
        directed: keep the links' directions.
        weighted: keep the weights, negative ones too, and add up repeated links.
        two_mode: whether the two ends, or a matrix's rows and columns, are different kinds of
            thing. Only True gives the graph its `sides`; a guess merely keeps the ids apart.
        as_it_is: find from the file whichever of the last three are None. Without this they are
            off, and the graph is undirected, 0/1 and of one mode.
        day_first: whether 01/02/2024 is in February, where a column of times splits a series.
        roles: a key of `ROLES` for each column in use, by its heading or counted from 0, as a
            mapping or as pairs. The others are ignored, and nothing is guessed or asked.
        decimal: a table's decimal mark, "." or ",". The other parts the thousands.
        missing: Names, such as "NA", that mark a missing vertex. A link with such an end is
            dropped, and its other end stays. An empty list says that every name is a vertex.
        ignore_case: Whether names that differ only in case are one vertex, which is given its
            commonest spelling. By default they stay apart.
        reverse: Whether links run from the target to the source, or from column to row. True
            keeps directions unless `directed` is False.
        vertex_rows_from: 0 or 1, to join the vertex table by row number instead of by a column.
            This is the number that the links give to the vertex on the table's first row.
        list_counts: Whether each name in a list is followed by a count, as in "Ann (3); Bo (1)".

    >>> import networkx as nx, rdpg_core as rd
    >>> options = rd.ReadOptions(as_it_is=True)
    >>> rd.as_graph(nx.karate_club_graph(), **vars(options)).weighted
    True
    """

    format: str | None = None
    part: str | None = None
    header: bool | None = None
    columns: tuple[int, int] | None = None
    weight: int | Literal["none"] | None = None
    threshold: float = 0.0
    direction: Literal["either", "both"] = "either"
    encoding: str | None = None
    delimiter: str | None = None
    vertex_id: str | int | None = None
    directed: bool | None = None
    weighted: bool | None = None
    two_mode: bool | None = None
    as_it_is: bool = False
    day_first: bool | None = None
    roles: tuple[tuple[str | int, str], ...] | None = None
    decimal: Literal[".", ","] | None = None
    missing: tuple[str, ...] | None = None
    ignore_case: bool | None = None
    reverse: bool | None = None
    vertex_rows_from: int | None = None
    list_counts: bool | None = None

    @classmethod
    def of(cls, overrides: Mapping[str, Any]) -> ReadOptions:
        """Make the options from a caller's keywords.

        Args:
            overrides: The values of some fields, by name.

        Raises:
            InputError: If a name is misspelt, or a value is not valid.
        """
        for name in overrides:
            check_choice("An option", name, [field.name for field in fields(cls)])
        return cls(**overrides)

    def __post_init__(self) -> None:
        check_choice("direction", self.direction, ("either", "both"))
        # Unlike `math.isfinite`, this does not overflow on a vast integer.
        if not (isinstance(self.threshold, Real) and abs(self.threshold) <= sys.float_info.max):
            raise InputError(f"threshold must be a finite number, not {self.threshold!r:.40}.")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        for name in _FLAGS:
            if (flag := getattr(self, name)) not in (None, True, False):
                raise InputError(f"{name} must be true or false, not {flag!r}.")
            object.__setattr__(self, name, None if flag is None else bool(flag))
        if self.weight not in (None, "none"):
            object.__setattr__(self, "weight", check_integer("weight", self.weight, 0))
        if self.columns is not None:
            object.__setattr__(self, "columns", _checked_columns(self.columns))
        if self.delimiter is not None:
            object.__setattr__(self, "delimiter", _checked_delimiter(self.delimiter))
        if self.roles is not None:
            object.__setattr__(self, "roles", _checked_roles(self.roles) or None)
        if self.missing is not None:
            object.__setattr__(self, "missing", _checked_markers(self.missing))
        if self.vertex_rows_from is not None:
            first = check_integer("vertex_rows_from", self.vertex_rows_from, 0, 1)
            object.__setattr__(self, "vertex_rows_from", first)
            if self.vertex_id is not None:
                raise InputError(
                    "A vertex table joins either by a column or by row number. Set only one of "
                    "vertex_id and vertex_rows_from."
                )

    def following(self, plan: Plan) -> ReadOptions:
        """These options with all of a plan given, so that nothing is guessed or asked.

        Args:
            plan: A table's layout, and the role of each of its columns.
        """
        if plan.layout != "edgelist":
            return replace(self, format=plan.layout)
        columns: Sequence[str | int] = plan.names if plan.header else range(len(plan.names))
        pairs = zip(columns, plan.roles, strict=True)
        roles = tuple(pair for pair in pairs if pair[1] != "ignored")
        unweighted = self.weight == "none" and "weight" not in plan.roles
        return replace(
            self,
            header=plan.header or self.header,
            roles=roles or ((0, "ignored"),),
            columns=None,
            weight="none" if unweighted else None,
        )

    def given_roles(self) -> list[tuple[str | int, str]]:
        """What `roles`, `columns` and `weight` say of the columns, all in one form."""
        given = [pair for pair in self.roles or () if self.weight is None or pair[1] != "weight"]
        given += zip(self.columns or (), ("source", "target"), strict=False)
        return [*given, (self.weight, "weight")] if isinstance(self.weight, int) else given


def _checked_roles(roles: Any) -> tuple[tuple[str | int, str], ...]:
    pairs = tuple(roles.items()) if isinstance(roles, Mapping) else roles
    if not isinstance(pairs, tuple | list) or not all(
        isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs
    ):
        raise InputError(f"roles must be such as {{'Supplier': 'source'}}, not {roles!r:.60}.")
    return tuple(
        (
            column if isinstance(column, str) else check_integer("A role's column", column, 0),
            check_choice("A role", role, ROLES),
        )
        for column, role in pairs
    )


def _checked_markers(markers: Any) -> tuple[str, ...]:
    """One marker may be given by itself, and a code such as -999 as a number."""
    listed = [markers] if isinstance(markers, str | Integral) else markers
    if not isinstance(listed, tuple | list | set | frozenset) or not all(
        isinstance(marker, str | Integral) and not isinstance(marker, bool) for marker in listed
    ):
        raise InputError(f"missing must be a list of names, such as ['NA'], not {markers!r:.60}.")
    return tuple(sorted({str(marker).strip() for marker in listed} - {""}))


def _checked_columns(columns: object) -> tuple[int, ...]:
    if not isinstance(columns, tuple | list) or len(columns) != 2 or columns[0] == columns[1]:
        raise InputError(f"columns must be two different column numbers, not {columns!r}.")
    return tuple(check_integer("Each of columns", column, 0) for column in columns)


def _checked_delimiter(delimiter: str) -> str:
    character = _DELIMITER_NAMES.get(str(delimiter), str(delimiter))
    if len(character) != 1 or character in '"\r\n\0' or not character.isascii():
        raise InputError(
            f"delimiter must be one ASCII character, 'tab' or 'space', not {delimiter!r}."
        )
    return character

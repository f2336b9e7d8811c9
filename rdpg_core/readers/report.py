"""The account of an import: what was guessed, and where every row went."""

from __future__ import annotations

import shlex
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import pandas as pd

from rdpg_core.readers.common.options import ReadOptions
from rdpg_core.readers.common.plan import ROLES, Plan
from rdpg_core.readers.common.questions import Answer
from rdpg_core.readers.tables.cells import some

DELIMITER_LABELS = {",": "comma", ";": "semicolon", "\t": "tab", " ": "spaces"}


class SkippedRow(NamedTuple):
    line: int
    reason: str


@dataclass(frozen=True, eq=False, kw_only=True)
class ImportReport:
    """What was read and what became of it.

    `questions` ask about whatever could be read another way, and begin the `notes`. `doubts` are
    the observations that prompted them, which stay when the plan is given and nothing is asked.
    `answers` has, for each question, any ready choices with the options that give them; the first
    is the reading that was taken.
    `reading` says what a link is, in a line, and `example` shows a real one. `directions` are the
    choices of keeping, reversing or dropping the links' directions.
    A table's `plan` is also given as its `roles`, `columns` and `weight`.
    The next fields mirror `ReadOptions`, and are None where the format has no such choice.
    `layout` says whether a table held an "edge list", a "matrix" or an "adjacency list".
    `series_columns` could split an edge list for `read_series`, the likeliest first.
    `kind` is the graph's, and `kind_reasons` say how it was found if it was read as it is.
    `skipped` holds the first thousand of the `rows_skipped`. `only_in_table` and `not_in_table`
    are the ids that a vertex table and the network do not share.
    """

    format: str
    questions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    answers: tuple[tuple[Answer, ...], ...] = ()
    reading: str = ""
    example: str = ""
    directions: tuple[Answer, ...] = ()
    layout: str | None = None
    part: str | None = None
    parts: tuple[str, ...] = ()
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    column_names: tuple[str, ...] = ()
    roles: tuple[str, ...] = ()
    columns: tuple[int, int] | None = None
    weight: int | None = None
    series_columns: tuple[str, ...] = ()
    threshold: float = 0.0
    direction: str = "either"
    vertex_id: str | None = None
    vertex_rows_from: int | None = None
    vertex_columns: tuple[str, ...] = ()
    directed: bool = False
    reverse: bool = False
    weighted: bool = False
    two_mode: bool = False
    kind: str = "undirected"
    kind_reasons: tuple[str, ...] = ()
    plan: Plan | None = None
    preview: pd.DataFrame | None = None

    unit: str
    rows_read: int
    rows_skipped: int
    loops: int
    zero_weights: int
    negative_weights: int
    below_threshold: int
    duplicates: int
    reciprocal: int = 0
    one_way: int = 0
    mirrored: int = 0
    n_edges: int

    n_vertices: int
    weights_made_binary: int
    missing_cells: int
    components: int
    largest_component: int
    isolated: int
    skipped: tuple[SkippedRow, ...] = ()
    only_in_table: tuple[str, ...] = ()
    not_in_table: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def joined_by(self) -> str:
        """The vertex table's column of ids, or how its rows were counted; "" if neither applies."""
        if self.vertex_rows_from is not None:
            return f"row number, from {self.vertex_rows_from}"
        return repr(self.vertex_id) if self.vertex_id else ""

    def confirming(self, options: ReadOptions) -> ReadOptions:
        """The options that gave this report, with its guesses given, so that nothing is asked."""
        options = replace(options, part=self.part if len(self.parts) > 1 else options.part)
        for answers in filter(None, self.answers):
            options = replace(options, **answers[0].options)
        return options.following(self.plan) if self.plan else options

    def ledger(self) -> list[tuple[str, int]]:
        """From rows read to edges. Losses are negative, and the last line sums the others."""
        losses = {
            "Rows skipped": self.rows_skipped,
            "Loops dropped": self.loops,
            "Zero weights": self.zero_weights,
            "Negative weights": self.negative_weights,
            "Weights not above the threshold": self.below_threshold,
            "Repeats added up" if self.weighted else "Duplicates merged": self.duplicates,
            "Undirected links run both ways": -self.mirrored,
            "Reciprocal pairs merged": self.reciprocal,
            "One-way links dropped": self.one_way,
        }
        read = {"row": "Rows read", "link": "Links read", "entry": "Non-zero entries read"}
        return [
            (read[self.unit], self.rows_read),
            *((label, -lost) for label, lost in losses.items() if lost),
            ("Edges", self.n_edges),
        ]

    def to_dict(self) -> dict[str, Any]:
        """Everything but the preview, ready for `json.dumps`."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        del values["preview"], values["plan"], values["directions"]
        values = {key: list(x) if isinstance(x, tuple) else x for key, x in values.items()}
        values["answers"] = [[x._asdict() for x in answers] for answers in self.answers]
        values["skipped"] = [row._asdict() for row in self.skipped]
        return values | {"ledger": [list(line) for line in self.ledger()]}

    def totals(self) -> list[tuple[str, int]]:
        return [
            ("Vertices", self.n_vertices),
            ("Isolated vertices", self.isolated),
            ("Components", self.components),
            ("Vertices in the largest", self.largest_component),
            ("Weights made binary", self.weights_made_binary),
            ("Missing cells", self.missing_cells),
        ]

    def asking(self) -> list[str]:
        """The questions for a terminal, and how to answer them."""
        lines = list(self.questions)
        if self.questions and (plan := self.plan):
            flags = []
            for place, (name, role) in enumerate(zip(plan.names, plan.roles, strict=False)):
                headed = plan.header and name.isprintable() and not name.isdecimal()
                if plan.layout == "edgelist" and role != "ignored":
                    flags.append(f"--role={name if headed else place}={role}")
            given = " ".join(map(shlex.quote, flags or [f"--format={plan.layout}"]))
            for answers in self.answers:
                if answers and "vertex_id" in answers[0].options:
                    given += f" {_flags(answers[0].options)}"
            lines.append(f"To confirm this reading add {given}, or change those flags.")
        for answers in self.answers:
            lines += [f"For “{x.label}” add {_flags(x.options)}" for x in answers[1:]]
        return lines

    def text(self) -> str:
        """The report for a terminal."""
        counts = self.ledger(), self.totals()
        blocks = [
            self.asking(),
            [f"{label:<12}{value}" for label, value in self.choices().items()],
            *([f"{label:<32}{n:>12,}" for label, n in rows] for rows in counts),
            [f"- {note}" for note in self.notes[len(self.questions) :]],
        ]
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def choices(self) -> dict[str, str]:
        """How the file was read, in words."""
        names = self.column_names
        same = self.layout is None or self.format in ("edgelist", "matrix", "adjlist")
        made = {
            "Format": self.format + ("" if same else f" ({self.layout})"),
            "Kind": self.kind,
            "Links": self.plan and "".join(filter(str.isprintable, self.reading)),
            "Example": self.example,
            "Part": self.part and f"{self.part!r}, of {some(self.parts, 20)}",
            "Encoding": self.encoding,
            "Delimiter": DELIMITER_LABELS.get(self.delimiter or "", self.delimiter),
            "Header": None if self.header is None else "yes" if self.header else "no",
            "Columns": some([names[k] for k in self.columns]) if self.columns else None,
            "Weight": None if self.weight is None else repr(names[self.weight]),
            **{ROLES[role]: self._having(role) for role in ("time", "end", "layer")},
            "Vertex id": self.joined_by,
        }
        return {label: value for label, value in made.items() if value}

    def _having(self, role: str) -> str:
        return some([self.column_names[k] for k in self.plan.having(role)]) if self.plan else ""


def _flags(options: Mapping[str, Any]) -> str:
    """The command's flags for these fields of `ReadOptions`."""
    flags = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if name == "roles":
            flags += [f"--role={column}={role}" for column, role in value or ()]
        elif isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        elif value is not None:
            flags += [f"--{flag}={x}" for x in (value if isinstance(value, tuple) else [value])]
    return "".join(filter(str.isprintable, shlex.join(flags)))

"""What the reader asks when a file has more than one sensible reading."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple


class Answer(NamedTuple):
    """One reading in a few words, and the fields of `ReadOptions` that give it."""

    label: str
    options: Mapping[str, Any]


class Question(NamedTuple):
    """What was found, and what to ask about it. A confirmed plan leaves only the finding.

    Where the choices are few they are the `answers`, and the first is the reading that was taken.
    A question that is `about_links`, and not about names, is easier to answer beside a real link.
    """

    finding: str
    question: str
    answers: tuple[Answer, ...] = ()
    about_links: bool = True

    @property
    def is_about_join(self) -> bool:
        """Whether it asks how the vertex table joins, which the network's plan cannot settle."""
        return any("vertex_id" in answer.options for answer in self.answers)

    def __str__(self) -> str:
        return f"{self.finding} {self.question}"

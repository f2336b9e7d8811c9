"""What the reader asks when a file has more than one sensible reading."""

from __future__ import annotations

from typing import NamedTuple


class Question(NamedTuple):
    """What was found, and what to ask about it. Once a plan is confirmed only the first is said."""

    finding: str
    question: str

    def __str__(self) -> str:
        return f"{self.finding} {self.question}"

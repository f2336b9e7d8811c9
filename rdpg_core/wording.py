"""Helpers for writing counts, lists and p-values in sentences."""

from __future__ import annotations

import re
from collections.abc import Sequence

_IRREGULAR = {"vertex": "vertices", "entry": "entries", "matrix": "matrices"}


def count(number: int, noun: str) -> str:
    """A number with its noun.

    >>> count(1, "edge"), count(1490, "isolated vertex")
    ('1 edge', '1,490 isolated vertices')
    """
    if number != 1:
        *qualifiers, last = noun.split()
        noun = " ".join([*qualifiers, _IRREGULAR.get(last, last + "s")])
    return f"{number:,} {noun}"


def listed(words: Sequence[str]) -> str:
    """Join words with commas and a final "and".

    >>> listed(["ASE", "OSE", "MSLE"])
    'ASE, OSE and MSLE'
    """
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed_vertices(names: Sequence[str]) -> str:
    """List vertices' names, after the word "vertex" or "vertices" if they look like numbers.

    >>> listed_vertices(["Ann", "Bo"]), listed_vertices(["3", "7"])
    ('Ann and Bo', 'vertices 3 and 7')
    """
    if not names[0].isdigit():
        return listed(names)
    noun = "vertices" if len(names) > 1 else "vertex"
    return f"{noun} {listed(names)}"


def p_value_text(p_value: float) -> str:
    """Format a p-value as a paper would print it.

    >>> p_value_text(0.0312), p_value_text(1e-9)
    ('p = 0.031', 'p < 0.001')
    """
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def natural_order(value: object) -> str:
    """A key for sorting names in which 2 comes before 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(value))

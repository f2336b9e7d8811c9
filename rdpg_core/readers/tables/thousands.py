"""Whether 1,400 and 1.400 are over a thousand or under two, judged by the numbers beside them."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd

from rdpg_core.readers.common.questions import Question

_EITHER = r"(?m)^[^\w\n,.]*[1-9]\d{{0,2}}([{}])\d{{3}}[^\w\n,.]*$"


def thousands_mark(
    cells: Any, delimiter: str | None = None, decimal: str | None = None
) -> tuple[str, list[Question]]:
    """The mark that parts the thousands in such cells, "" if none does, and any question.

    >>> [thousands_mark(pd.Series(x))[0] for x in (["1,400", "3"], ["1,400", "0,5"], ["1.400"])]
    [',', '', '']
    """
    if decimal is not None:
        return {".": ",", ",": "."}[decimal], []
    cells = pd.Series(cells, copy=False)
    if delimiter != ";" and not cells.str.contains(",", regex=False).any():
        return "", []
    text = "\n".join(cells.unique().tolist())
    if not (either := re.search(_EITHER.format(","), text) or re.search(_EITHER.format("."), text)):
        return "", []
    example, mark = either[0], either[1]
    own, other = (re.escape(x) for x in (mark, ",.".replace(mark, "")))

    def seen(pattern: str) -> bool:
        return re.search(rf"(?m){pattern}", text) is not None

    def is_decimal(mark: str) -> bool:
        return seen(rf"(?:^\W*0?|\d{{4}}){mark}\d|\d{mark}(?:\d\d?|\d{{4,}})\b")

    if is_decimal(own) or seen(rf"{other}\d{{3}}{own}"):
        return "", []
    if is_decimal(other) or seen(rf"{own}\d{{3}}[,.]\d"):
        return mark, []
    # Whoever writes three decimals writes them everywhere, and semicolons go with decimal commas.
    bare = seen(r"^\W?[1-9]\d{0,2}$")
    if mark == "," and (bare or delimiter == ","):
        return mark, []
    if mark == "." and not (bare and delimiter == ";"):
        return "", []
    parts = mark == "." or delimiter != ";"
    value = example.replace(mark, "" if parts else ".")
    question = "Is the decimal mark a point or a comma?"
    return mark * parts, [Question(f"Took numbers such as {example!r} as {value}.", question)]

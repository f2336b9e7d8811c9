"""Which of a graph's attributes look like known groups."""

from __future__ import annotations

import re

import pandas as pd

_MOST_GROUPS = 60
_TELLING = re.compile(
    r"label|class|group|commun|cluster|block|party|categor|^(value|gt|type)$", re.I
)


def label_columns(attributes: pd.DataFrame) -> list[str]:
    """The columns with a few repeated values, sides apart: telling names first, then the simplest.

    >>> label_columns(pd.DataFrame({"name": [*"abcd"], "sex": [*"ffmm"], "party": [*"xyxy"]}))
    ['party', 'sex']
    """
    distinct, known = attributes.nunique(), attributes.count()
    usable = distinct[(distinct >= 2) & (distinct <= _MOST_GROUPS) & (distinct <= 0.7 * known)]
    groups = [name for name in usable.index if usable[name] > 2 or not is_side(attributes, name)]
    return sorted(groups, key=lambda name: (not _TELLING.search(str(name)), usable[name]))


def is_side(attributes: pd.DataFrame, name: str) -> bool:
    """Whether a column only says which side of a two-mode network a vertex is on."""
    if "mode" not in attributes or attributes["mode"].nunique() != 2:
        return False
    pairs = pd.DataFrame({"side": attributes["mode"], "value": attributes[name]}).dropna()
    return len(pairs.drop_duplicates()) == pairs["side"].nunique() == 2

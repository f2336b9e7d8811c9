"""Which of a graph's attributes look like known groups."""

from __future__ import annotations

import re

import pandas as pd

_MOST_GROUPS = 60
_TELLING = re.compile(
    r"label|class|group|commun|cluster|block|party|categor|^(value|gt|type)$", re.I
)


def label_columns(attributes: pd.DataFrame) -> list[str]:
    """The columns with a few repeated values: those with a telling name first, then the simplest.

    >>> label_columns(pd.DataFrame({"name": [*"abcd"], "sex": [*"ffmm"], "party": [*"xyxy"]}))
    ['party', 'sex']
    """
    distinct, known = attributes.nunique(), attributes.count()
    usable = distinct[(distinct >= 2) & (distinct <= _MOST_GROUPS) & (distinct <= 0.7 * known)]
    return sorted(usable.index, key=lambda name: (not _TELLING.search(str(name)), usable[name]))

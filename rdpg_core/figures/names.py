"""Writing vertices' names on a figure, as many as fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rdpg_core.arrays import Floats
from rdpg_core.figures import theme

_LONGEST = 22  # characters
_CHARACTER, _LINE = 0.016, 0.055  # as shares of a figure's width and height


def written(points: Floats, names: Sequence[str], spans: Floats) -> dict[str, Any]:
    """A trace with each name above its point, unless it would cover an earlier one.

    `spans` are the width and height of the figure, in the points' units.
    """
    texts = [name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…" for name in names]
    halves = np.array([[_CHARACTER * (len(text) + 1), _LINE] for text in texts]) * spans / 2
    kept: list[int] = []
    for place, point in enumerate(points):
        if (np.abs(points[kept] - point) > halves[kept] + halves[place]).any(axis=1).all():
            kept.append(place)
    return theme.dots(*theme.xy(points[kept]), None, theme.translucent(theme.NEUTRAL, 0), 9) | {
        "mode": "markers+text",
        "text": [theme.plain(texts[place]) for place in kept],
        "textposition": "top center",
        "textfont": {"size": 12, "weight": 600, "shadow": "auto"},
        "cliponaxis": False,
        "hoverinfo": "skip",
        "unselected": {"marker": {"opacity": 1}},
    }

"""Colours for the groups after some edits, which follow those from before."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdpg_core.analysis.change.what_if import Change
from rdpg_core.figures import theme


def groups_after(change: Change, labels: pd.Series | None) -> pd.Series:
    """Each vertex's group after the edits, by name. A group that split off gets a new colour."""
    old = theme.cluster_colours(change.before.clusters, labels)
    spare = (colour for colour in map(theme.group_colour, range(200)) if colour not in old)
    # A group that neither merged nor split keeps its name.
    names = [
        change.before.group_names[int(name) - 1] if name.isdigit() else f"Group {name}"
        for name in change.group_names
    ]
    colours: dict[str, str] = {}
    for name, origin in zip(names, change.origins, strict=True):
        is_taken = old[origin] in colours.values()
        colours[name] = next(spare, theme.NEUTRAL) if is_taken else old[origin]
    gone = "Removed or cut off"
    groups = pd.Series(np.take([*names, gone], change.destinations))
    order = sorted(colours, key=lambda name: theme.natural_order(name.removeprefix("Group ")))
    groups.attrs["colours"] = {name: colours[name] for name in order} | {gone: theme.NEUTRAL}
    return groups

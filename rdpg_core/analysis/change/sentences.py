"""What a series shows, in words. Labels and names are not escaped here."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from rdpg_core.analysis.change.at_a_break import Break
from rdpg_core.analysis.change.breaks import FEWEST_SNAPSHOTS, Timeline
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.arrays import Floats
from rdpg_core.wording import count, listed, p_value_text

ABOUT_STEPS = (
    "This asks whether two neighbouring snapshots differ more than independent draws from one "
    "model would. A real network nearly always does, since its links persist and come in bursts. "
    "A break is more than that: it stands out from the series' own changes."
)
_LISTED = 6  # the most breaks that a sentence names
_LARGE_HIDDEN_CHANGE = 0.3  # the sentence warns if noise could hide a change this large


def of_breaks(starts: Sequence[str], timeline: Timeline, breaks: Sequence[Break]) -> str:
    """Say where the breaks are or, if there are none, how large one would have had to be."""
    usual = "under 1%" if timeline.usual < 0.01 else f"{timeline.usual:.0%}"
    if timeline.arrivals and not breaks:
        where = listed([starts[t] for t in timeline.arrivals[:_LISTED]])
        return (
            f"No break stands out in these {len(starts)} snapshots. The pattern of links changes "
            f"most around {where}, where new vertices arrive. Among the earlier vertices no "
            "unusual change can be seen."
        )
    if not breaks:
        least = min(max(timeline.limits.min(), timeline.noise), 1)
        return (
            f"No break stands out in these {len(starts)} snapshots. The pattern of links usually "
            f"changes by {usual}, and a break would have to change about {least:.0%} of it."
        ) + " Few links recur, so try longer snapshots." * (timeline.noise > _LARGE_HIDDEN_CHANGE)
    noun = "snapshot " * (starts[0] == "1")
    where, *others = (noun + starts[found.snapshot] for found in breaks[:_LISTED])
    size = f"{breaks[0].change:.0%} of the pattern of links changed, where {usual} is usual"
    if not others:
        return f"One break parts these {len(starts)} snapshots, at {where}: {size}."
    others += [f"{len(breaks) - _LISTED} more"] * (len(breaks) > _LISTED)
    return (
        f"{len(breaks)} breaks part these {len(starts)} snapshots. The strongest is at {where}: "
        f"{size}. The other{'s are' if len(others) > 1 else ' is'} at {listed(others)}."
    )


def about_breaks(timeline: Timeline) -> str:
    """Explain how the breaks were found, and which can be missed."""
    return (
        f"Each boundary compares the {timeline.width} snapshots before it with the "
        f"{timeline.width} after, by which pairs link and how much, whatever the volume. A break "
        "is a peak far above this series' usual change, unless it is due only to new vertices. A "
        "shorter episode, or a break that close to either end, can be missed."
    )


def of_unknown_order(question: str) -> str:
    """Ask for the order of the times, and say how to give it."""
    return (
        f"{question} No break is named until the order is given: use Set the order on the Compare "
        "page, --order in the command, or order= in read_series."
    )


def of_too_few(snapshots: int) -> str:
    """Explain why no breaks were sought."""
    if snapshots < FEWEST_SNAPSHOTS:
        return (
            f"{snapshots} snapshots are too few to know what change is usual: naming breaks takes "
            f"{FEWEST_SNAPSHOTS}."
        )
    return (
        "Links recur in too few snapshots to know what change is usual, so no breaks are named: "
        "try longer snapshots."
    )


def of_steps(steps: pd.DataFrame, same_density: bool) -> str:
    """Summarise the table of `Series.steps`."""
    changed, tested = steps.query(f"q_value <= {LEVEL}"), int(steps["tested"].sum())
    lead = "Density aside, neighbouring" if same_density else "Neighbouring"
    rest = f" {count(len(steps) - tested, 'step')} had too little in common to test."
    rest *= tested < len(steps)
    if not tested:
        return rest.strip()
    if changed.empty:
        return f"{lead} snapshots differ no more than independent draws would.{rest}"
    step = changed.loc[changed["amount"].idxmax()]
    noun = "snapshots " * (steps["from"][0] == "1")
    q = p_value_text(step["q_value"]).replace("p", "q")
    return (
        f"{lead} snapshots differ more than independent draws would at {len(changed)} of "
        f"{count(tested, 'step')}, {'most ' * (len(changed) > 1)}between {noun}{step['from']} and "
        f"{step['to']} ({q}), when {count(step['movers'], 'vertex')} moved clearly.{rest}"
    )


def most_and_least_alike(likeness: Floats) -> list[tuple[int, int]]:
    first, second = np.triu_indices(len(likeness), 1)
    values = likeness[first, second]
    return [(int(first[k]), int(second[k])) for k in (values.argmax(), values.argmin())]


def of_layers(labels: Sequence[str], likeness: Floats) -> str:
    most, least = (
        f"{labels[a]} and {labels[b]} ({likeness[a, b]:.0%})"
        for a, b in most_and_least_alike(likeness)
    )
    lead = f"These {len(labels)} layers have no order in time, and so no breaks."
    if most == least:
        return f"{lead} The links of any two overlap as much as those of {most}."
    return f"{lead} Their links overlap most in {most}, and least in {least}."

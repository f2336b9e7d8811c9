"""Testing each step of a series: do two neighbouring snapshots differ by more than chance?"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from rdpg_core.analysis.change.comparison import compare
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.errors import InputError
from rdpg_core.estimators.starts.spectral import largest_dimension
from rdpg_core.graphs.graph import Graph

# With 40 swaps for each step of the series, one step alone can reach q = 0.025.
_SWAPS_PER_STEP, _LEAST_SWAPS = 40, 199
_RARE = 3  # a step that fewer swaps than this reach may deserve a smaller p-value


class _StepTest(NamedTuple):
    """The test of one step. The defaults describe a step with too few links or vertices to test."""

    amount: float = 0.0
    chance: float = 1.0
    p_value: float = 1.0
    movers: tuple[str, ...] = ()
    tested: bool = False


def each_step(
    pair: Callable[[int, int], tuple[Graph, Graph]],
    labels: Sequence[str],
    d: int | None,
    seed: int,
    same_density: bool,
) -> tuple[pd.DataFrame, list[tuple[str, ...]]]:
    """Return the table of `Series.steps`, and the names of each step's movers.

    Every step first gets a few swaps. More are made only for steps whose q-value may be limited by
    that number, so the time grows with the number of steps rather than with its square.
    """

    def one(step: int, swaps: int) -> _StepTest:
        before, after = _without_isolated(*pair(step, step + 1))
        own = d and max(min(d, largest_dimension(before)), 1)
        try:
            found = compare(before, after, own, seed, same_density=same_density, swaps=swaps)
        except InputError:
            return _StepTest()
        movers = tuple(found.movers["vertex"])
        return _StepTest(found.amount, found.chance, found.p_value, movers, True)

    steps = [one(step, _LEAST_SWAPS) for step in range(len(labels) - 1)]
    p_values = np.array([step.p_value for step in steps])
    rare = p_values <= _RARE / (_LEAST_SWAPS + 1)
    swaps = _SWAPS_PER_STEP * len(steps) // max(int(rare.sum()), 1) - 1
    if swaps > _LEAST_SWAPS:
        for step in np.flatnonzero(rare & (scipy.stats.false_discovery_control(p_values) > LEVEL)):
            steps[step] = one(int(step), swaps)
    table = pd.DataFrame(steps).assign(**{"from": labels[:-1], "to": labels[1:]})
    table["q_value"] = scipy.stats.false_discovery_control(table["p_value"])
    table["movers"] = table["movers"].map(len)
    columns = ["from", "to", "amount", "chance", "p_value", "q_value", "movers", "tested"]
    return table[columns], [step.movers for step in steps]


def _without_isolated(before: Graph, after: Graph) -> tuple[Graph, Graph]:
    """Drop the vertices that have no link in either graph, which may be nearly all of them."""
    if before.names != after.names:
        return before, after
    rows = np.unique(np.concatenate([*before.edges(), *after.edges()]))
    return before.subgraph(rows), after.subgraph(rows)

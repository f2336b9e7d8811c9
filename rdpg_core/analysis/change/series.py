"""A series of networks in one frame, and the change from each snapshot to the next."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from rdpg_core.analysis.change.comparison import ASSUMPTIONS, axes_of, compare
from rdpg_core.analysis.change.density import volume
from rdpg_core.analysis.change.matching import on_all_vertices
from rdpg_core.analysis.change.swaps import LEVEL
from rdpg_core.analysis.change.unfolding import Unfolding
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError, check_flag, check_integer, check_seed
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph
from rdpg_core.readers.series import Snapshots
from rdpg_core.readers.tables.edge_columns import MOST_SNAPSHOTS
from rdpg_core.wording import count, p_value_text

# Swaps for each test: with these, one break among the steps can reach q = 0.025.
_SWAPS_PER_STEP, _LEAST_SWAPS = 40, 199


@dataclass(frozen=True, eq=False, repr=False)
class Series:
    """Snapshots in one frame.

    Attributes:
        graphs: the snapshots, each on the vertices of them all.
        steps: a row for each pair of neighbours: `from`, `to`, the `amount` and `chance` of their
            `Comparison`, its `p_value`, a `q_value` among the steps, and the number of `movers`.
        moves: (steps, n), whether each vertex is among those movers.
    """

    labels: tuple[str, ...]
    graphs: tuple[Graph, ...]
    unfolding: Unfolding
    steps: pd.DataFrame
    moves: Bools
    same_density: bool
    notes: tuple[str, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return self.graphs[0].names

    @property
    def positions(self) -> Floats:
        """(snapshots, n, d). A vertex that does not change stays where it is, but for noise."""
        return self.unfolding.positions

    @property
    def largest_step(self) -> int:
        return int(self.steps["amount"].argmax())

    @property
    def clearest_axes(self) -> tuple[int, int]:
        return axes_of(np.diff(self.positions, axis=0)[self.moves])

    @property
    def most_restless(self) -> int:
        """The row of the vertex that went furthest in its clear moves or, with none, in all."""
        distances = np.linalg.norm(np.diff(self.positions, axis=0), axis=2)
        return int((distances * (self.moves | ~self.moves.any())).sum(axis=0).argmax())

    def path(self, vertex: str) -> tuple[Floats, Floats]:
        """One vertex's position in each snapshot, (snapshots, d), and their covariances."""
        row = int(self.graphs[0].index_of([vertex])[0])
        return self.positions[:, row], self.unfolding.covariances(row)

    @property
    def sentence(self) -> str:
        breaks, total = self.steps.query(f"q_value <= {LEVEL}"), len(self.steps)
        lead = "Density aside, the" if self.same_density else "The"
        if breaks.empty:
            return (
                f"{lead} {total + 1} snapshots differ from one to the next no more than chance "
                "would make them."
            )
        step = breaks.loc[breaks["amount"].idxmax()]
        noun = "snapshots " * (self.labels[0] == "1")
        where = f"between {noun}{step['from']} and {step['to']}"
        moved = f"{count(step['movers'], 'vertex')} moved clearly"
        if len(breaks) == 1:
            q = p_value_text(step["q_value"]).replace("p", "q")
            return f"{lead} network changed once, {where} ({q}), when {moved}."
        return (
            f"{lead} network changed at {len(breaks)} of {total} steps, most {where}, when {moved}."
        )

    def __repr__(self) -> str:
        snapshots, n, d = self.positions.shape
        return f"Series({count(snapshots, 'snapshot')}, {count(n, 'vertex')}, d={d})"


def compare_series(
    graphs: Iterable[Any] | Snapshots,
    labels: Sequence[str] | None = None,
    d: int | None = None,
    seed: int = 0,
    *,
    same_density: bool = False,
) -> Series:
    """Put 2 to 50 snapshots in one frame, and test each against the next.

    Args:
        graphs: what `read_series` gives, or a list of anything that `as_graph` accepts.
        labels: a name for each snapshot; by default its number, from 1.
        d, seed, same_density: as for `compare`. The frame has the largest d of any step.

    The frame is the unfolded embedding of Gallagher, Jones and Rubin-Delanchy (2021).

    >>> import rdpg_core as rd
    >>> graphs = [rd.simulate("block_model", 100, rho, t) for t, rho in enumerate([1, 1, 0.5, 0.5])]
    >>> compare_series(graphs).largest_step
    1
    """
    check_flag("same_density", same_density)
    if isinstance(graphs, Snapshots):
        labels = graphs.labels if labels is None else labels
        graphs = graphs.graphs
    graphs = list(graphs) if isinstance(graphs, Iterable) else [graphs]
    check_integer("The number of snapshots", len(graphs), 2, MOST_SNAPSHOTS)
    labels = tuple(map(str, range(1, len(graphs) + 1) if labels is None else labels))
    if len(labels) != len(graphs):
        raise InputError(f"There are {len(graphs)} snapshots, so give that many labels.")
    given, seed = [as_graph(graph) for graph in graphs], check_seed(seed)
    whole, notes = on_all_vertices(given)
    rows, dimensions = [], []
    moves = np.zeros((len(whole) - 1, whole[0].n_vertices), bool)
    swaps = max(_SWAPS_PER_STEP * len(moves) - 1, _LEAST_SWAPS)
    for moved, pair, (first, second) in zip(moves, pairwise(given), pairwise(labels), strict=True):
        try:
            step = compare(*pair, d, seed, same_density=same_density, swaps=swaps)
        except InputError as error:
            raise InputError(
                f"Snapshots {first} and {second} cannot be compared. {error}"
            ) from None
        moved[whole[0].index_of(step.movers["vertex"].tolist())] = True
        rows.append((first, second, step.amount, step.chance, step.p_value))
        dimensions.append(step.d)
    steps = pd.DataFrame(rows, columns=["from", "to", "amount", "chance", "p_value"])
    steps = steps.assign(
        q_value=false_discovery_control(steps["p_value"]), movers=moves.sum(axis=1)
    )
    scales = np.ones(len(whole))
    if same_density:
        volumes = np.array([volume(graph) for graph in whole])
        scales = volumes.mean() / volumes
    with serial_blas:
        unfolding = Unfolding.of(whole, max(dimensions), scales)
    return Series(
        labels, tuple(whole), unfolding, steps, moves, same_density, (*notes, ASSUMPTIONS)
    )

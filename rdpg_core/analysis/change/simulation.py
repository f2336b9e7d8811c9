"""Networks in which a chosen share of the vertices moves, to see what a comparison can find."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from rdpg_core.analysis.change.flow import directions
from rdpg_core.analysis.uncertainty.bootstrap import fitted_truth
from rdpg_core.arrays import Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.errors import InputError, check_integer, check_number, check_seed
from rdpg_core.estimators.fit import Fit
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.sampling import redraw
from rdpg_core.readers.series import MOST_SNAPSHOTS

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_CANDIDATES = 16


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedChange:
    """Networks with a known change, as `simulate_change` returns them.

    Attributes:
        graphs: independent draws. The change happens halfway through them.
        moved: the rows of the vertices that moved.

    >>> import rdpg_core as rd
    >>> rd.simulate_change(rd.simulate("block_model", n=100), share=0.1, snapshots=4)
    SimulatedChange(4 networks, 100 vertices, 10 moved)
    """

    graphs: tuple[Graph, ...]
    moved: Ints

    def plot(self) -> Figure:
        """Draw the last network, coloured by which vertices moved, as a Plotly figure."""
        from rdpg_core.figures import results

        return results.simulated_change(self)

    def __repr__(self) -> str:
        sizes = f"{len(self.graphs)} networks, {self.graphs[0].n_vertices:,} vertices"
        return f"SimulatedChange({sizes}, {len(self.moved):,} moved)"

    def _repr_html_(self) -> str:
        moved = f"{len(self.moved):,} of the {self.graphs[0].n_vertices:,} vertices moved halfway"
        return summary_html(
            f"{len(self.graphs)} simulated networks", f"{moved} through the series."
        )


def simulate_change(
    model: Graph | Fit, share: float = 0.05, seed: int = 0, *, way: float = 1.0, snapshots: int = 2
) -> SimulatedChange:
    """Draw networks before and after some vertices move towards the positions of dissimilar ones.

    Every network is a new draw, including the first. A real network has triangles and other
    structure that its fit lacks, so it would seem to differ from any draw even if nothing moved.

    Args:
        model: a simulated graph, whose true positions are used, or a fit of any graph.
        share: the share of the vertices that move, from 0 to 1.
        seed: seeds the choice of movers, and the draws.
        way: how far they go towards their new positions, from 0 to 1.
        snapshots: how many networks to draw, from 2 to 500.

    Returns:
        The `graphs`, and the rows of the vertices that `moved` halfway through them.

    Raises:
        InputError: if `model` is a graph without true positions, or a number is out of range.

    >>> import rdpg_core as rd
    >>> len(simulate_change(rd.simulate("block_model", n=100), share=0.1).moved)
    10
    """
    graph, truth = (
        (model.graph, fitted_truth(model))
        if isinstance(model, Fit)
        else (model, getattr(model, "truth", None))
    )
    if truth is None:
        raise InputError("Only a simulated graph has true positions. Give a fit of this one.")
    n, way = graph.n_vertices, check_number("way", way, 0, 1)
    number = max(round(check_number("share", share, 0, 1) * n), 1) if share != 0 else 0
    check_integer("snapshots", snapshots, 2, MOST_SNAPSHOTS)
    # With separate random streams, a larger share keeps the same movers and the same earlier draws.
    choosing, drawing = np.random.default_rng([check_seed(seed), 2]).spawn(2)
    moved = choosing.permutation(n)[:number]
    roles = [X for X in (truth.positions, truth.in_positions) if X is not None]
    sides = np.zeros(n, int) if graph.sides is None else graph.sides
    goals = _destinations(np.hstack(roles), sides, moved, choosing)
    roles = [X.copy() for X in roles]
    for X in roles:
        X[moved] += way * (X[goals] - X[moved])
    later = replace(truth, positions=roles[0], in_positions=roles[1] if graph.directed else None)
    truths = [truth if 2 * t < snapshots else later for t in range(snapshots)]
    return SimulatedChange(tuple(redraw(graph, each, drawing) for each in truths), np.sort(moved))


def _destinations(positions: Floats, sides: Ints, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each row, pick among a few random vertices on its side the furthest in direction."""
    sizes, by_side = np.bincount(sides), np.argsort(sides, kind="stable")
    places = rng.random((len(rows), _CANDIDATES)) * sizes[sides[rows], None]
    candidates = by_side[places.astype(int) + sizes[0] * sides[rows, None]]
    points = directions(positions)
    gaps = np.linalg.norm(points[candidates] - points[rows, None], axis=2)
    return candidates[np.arange(len(rows)), gaps.argmax(axis=1)]

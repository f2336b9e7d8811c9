"""Detecting networks that the model cannot describe, such as trees and grids."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from rdpg_core.analysis.model.spectrum import regularised_spectrum
from rdpg_core.graphs.graph import Graph, adjacency_from_edges

_FEW_CYCLES = 0.1  # with at most this many independent cycles per vertex, a graph is nearly a tree
# Limits on the mean path length, as a multiple of that of a random graph with the same degrees.
# Lattices and maps exceed the first. So do some citation and protein networks, but those have hubs,
# and all of them are well under the second.
_LONG_PATHS, _VERY_LONG_PATHS = 1.5, 3.0
# Degrees count as even if their coefficient of variation, beyond chance, is under about this.
_EVEN_DEGREES = 0.3
# A chain of real groups also has long paths. But it has one gap between eigenvalues that is this
# many times any other, whereas a lattice has many small and similar gaps. The gap that is required
# is kept between these shares of the first eigenvalue.
_SHARP_GAP, _GAP_LIMITS = 2.5, np.array([0.05, 0.2])
_SAMPLED_STARTS = 8
_CURE = "Any groups are arbitrary patches of it, and the positions and their errors mean little."


@dataclass(frozen=True)
class Verdict:
    """Whether the model suits a network, with a sentence that says why."""

    suits: bool
    text: str

    def given_covariates(self) -> Verdict:
        """Groups that covariates help to find are not arbitrary, whatever the network's shape."""
        cure = "The positions and their errors mean little, and the groups rest on the covariates."
        return Verdict(self.suits, self.text.replace(_CURE, cure))


def suitability(graph: Graph) -> Verdict:
    """Judge whether the model can describe a network, and say why.

    It needs many short paths between any two vertices. Trees, rings and road maps have few.

    >>> from networkx import grid_2d_graph
    >>> from rdpg_core import as_graph
    >>> suitability(as_graph(grid_2d_graph(20, 20))).suits
    False
    """
    n, degrees = graph.n_vertices, graph.degrees
    cycles = degrees.sum() // 2 - n + graph.n_components
    if cycles <= _FEW_CYCLES * n and not (graph.two_mode and degrees.var() > degrees.mean() ** 2):
        one_piece = graph.n_components == 1
        shape = "nearly " * bool(cycles) + ("a tree" if one_piece else "a set of trees")
        if degrees.max() == 2:
            shape = "a ring or a chain" if one_piece else "a set of rings or chains"
        return Verdict(
            False,
            f"The model does not suit this network. It is {shape}, so there is hardly ever a "
            f"second way from one vertex to another. {_CURE}",
        )
    rng = np.random.default_rng(0)
    own = _mean_distance(graph.neighbours, rng)
    if own > 2 * _LONG_PATHS:
        ends = rng.permutation(np.repeat(np.arange(n), degrees)).reshape(2, -1)
        random = _mean_distance(adjacency_from_edges(n, *ends), rng)
        even = degrees.var() < 1.5 * degrees.mean() + (_EVEN_DEGREES * degrees.mean()) ** 2
        if own > (_LONG_PATHS if even else _VERY_LONG_PATHS) * random and not _has_gap(graph):
            return Verdict(
                False,
                "The model does not suit this network. Like a road map, a grid or a ring, it links "
                f"only near neighbours: vertices are {own:.0f} steps apart on average, where "
                f"random links would give {random:.0f}. {_CURE}",
            )
    return Verdict(True, "Nothing in the network's shape rules the model out.")


def _has_gap(graph: Graph) -> bool:
    sizes = np.abs(regularised_spectrum(graph).eigenvalues)
    gaps = np.sort(np.append(-np.diff(sizes)[1:], [0, 0]))
    return bool(gaps[-1] > np.clip(_SHARP_GAP * gaps[-2], *(_GAP_LIMITS * sizes[0])))


def _mean_distance(links: sparse.csr_array, rng: np.random.Generator) -> float:
    """Estimate the mean shortest-path length by searching from a few random vertices."""
    total = reached = 0
    for start in rng.integers(links.shape[0], size=_SAMPLED_STARTS):
        order, parents = breadth_first_order(links, start)
        parents[parents < 0] = start
        steps = (np.arange(len(parents)) != start).astype(np.int64)
        while (parents != start).any():  # pointer jumping: each round doubles the steps summed
            steps, parents = steps + steps[parents], parents[parents]
        total, reached = total + int(steps[order].sum()), reached + len(order) - 1
    return total / max(reached, 1)

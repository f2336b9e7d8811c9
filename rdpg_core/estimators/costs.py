"""Rough running times on two cores, and the choices that depend on a graph's size.

The times need only be accurate enough to tell a moment from a minute before the work starts.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rdpg_core.graphs.graph import Graph

LANDMARKS_PER_CELL = 3
# Sums are exact up to this value of pairs × d²: 4,000 vertices at d = 2, or 800 at d = 10.
_EXACT_UP_TO = 3.2e7
# From this density on, visiting every pair costs only a small multiple of visiting the edges.
_EXACT_FROM_DENSITY = 0.05
_MH_STEPS = 3000
_CLOSE_CALLS = 0.2  # the share of those steps that need a sum over all other vertices
_SGD_EPOCHS = 200
_POOLED_VERTICES = 6000  # the bootstrap aims at this many vertices over all its graphs
_FEWEST_GRAPHS, _MOST_GRAPHS = 3, 40
_SPLIT_VERTICES, _MOST_SPLITS = 3000, 8  # likewise for the split-halves check


def uses_exact_sums(pairs: float, edges: float, d: int) -> bool:
    """Whether `exact=None` chooses exact sums for a graph of this size."""
    return pairs * d * d <= _EXACT_UP_TO or edges >= _EXACT_FROM_DENSITY * pairs


def needs_exact_sums(method: str, options: Mapping[str, Any]) -> bool:
    """Whether an estimate must visit every pair, whatever its option `exact` says.

    The paper's SGD and the joint MLE always do. So does any estimate without the floor: its weights
    grow without bound near p̃ = 0, and landmarks cannot approximate them.
    """
    unfloored = options.get("as_published") or not options.get("guard", True)
    return bool(unfloored or method == "mle" or options.get("solver") == "sgd")


def cells_for(d: int) -> int:
    """Return the number of cells that approximate sums use in d dimensions.

    It was tuned on block models with Pareto degrees, so that 99% of the approximation's errors are
    under 0.3 standard errors.
    """
    return 64 * max(d, 4)


def bootstrap_size(n: int) -> int:
    """The number of graphs that calibration simulates and refits."""
    return min(max(_POOLED_VERTICES // n, _FEWEST_GRAPHS), _MOST_GRAPHS)


def number_of_splits(n: int) -> int:
    """Return how many times the split-halves check splits the edges: more for a small graph."""
    return min(max(_SPLIT_VERTICES // n, 1), _MOST_SPLITS)


@dataclass(frozen=True)
class Costs:
    """The expected seconds of each task, for a graph of this size in d dimensions."""

    n: int
    edges: float
    d: int

    @classmethod
    def of(cls, graph: Graph, d: int) -> Costs:
        return cls(graph.n_vertices, graph.n_edges, d)

    def simulation(self) -> float:
        return 1e-3 + 2e-7 * self.edges

    def embedding(self) -> float:
        return 2e-3 + self.d * (2e-8 * self.edges + 6e-7 * self.n)

    def chains(self, vertices: int, steps: int) -> float:
        return self._evaluations(vertices * steps, _CLOSE_CALLS)

    def fit(self, method: str, options: dict[str, Any]) -> float:
        """The time of one estimate, not counting its initial embedding."""
        n, d = self.n, self.d
        if options.get("sampler") == "mh":
            return self.chains(n, _MH_STEPS)
        if options.get("solver") == "sgd":
            return 2e-9 * n * n * d * _SGD_EPOCHS * min(n / 2000, 1)
        if method == "mle":
            return 0.05 + 2e-5 * (n * d) ** 2 * d
        exact = options.get("exact") or needs_exact_sums(method, options) or self._exact
        cells = n if exact else min(n, cells_for(d))
        landmarks = n if exact else min(n, LANDMARKS_PER_CELL * cells_for(d))
        per_pair, per_vertex = 1e-9 + 1.6e-11 * d * d, 2e-6 + 3e-8 * d * d
        covariances = 1e-3 + n * (cells * per_pair + per_vertex)
        step = n * (landmarks * per_pair + per_vertex) + 1e-9 * d * self.edges
        maximum = step * (4 if exact else 1.2)
        # Only the hubs' neighbourhoods need sampling, however large the graph.
        posterior = maximum + 1.5e-8 * d**3 * min(n, 3000)
        return {
            "ase": covariances,
            "ose": step + covariances,
            "bayes": posterior,
            "eb": posterior + 4e-5 * d * min(n, 5000) + 2e-8 * n * d**3,
        }.get(method, maximum + covariances)

    def calibration(self, method: str, options: dict[str, Any]) -> float:
        refit = self.simulation() + self.embedding() + self.fit(method, options)
        return self.fit("eb", {}) + bootstrap_size(self.n) * refit

    def split_halves(self, method: str, options: dict[str, Any], calibrated: bool = False) -> float:
        each = (self.calibration if calibrated else self.fit)(method, options)
        return 2 * number_of_splits(self.n) * (self.embedding() + each)

    def dimension_search(self) -> float:
        return 0.05 + 1.5e-6 * self.edges + 5e-5 * self.n

    def groups(self) -> float:
        """The time that `analyse` takes to find the groups and their certainty."""
        return 0.2 + 5e-5 * self.n + 5e-6 * self.edges

    def findings_fit(self) -> float:
        """The time of the rest of `analyse`, which chooses d and fits the MSLE."""
        return self.dimension_search() + self.fit("msle", {})

    def comparison(self) -> float:
        """The time of the test between two networks of this size."""
        return 0.02 + self.unfolding(1)

    def unfolding(self, snapshots: int) -> float:
        """The time of the joint embedding of several networks of this size."""
        return 1.3e-6 * snapshots * self.edges * (self.d + 3)

    def population(self, networks: int) -> float:
        """Of embedding so many networks in ten dimensions, and testing a few attributes."""
        return 0.3 + 1e-6 * networks * self.edges + 5e-6 * networks**2

    def differing_vertices(self, networks: int) -> float:
        return 0.05 + (2e-4 + 2e-6 * networks) * self.n

    def breaks(self, snapshots: int) -> float:
        return 1e-6 * snapshots * self.edges

    def groups_at_break(self, snapshots: int) -> float:
        """The time to find groups around a break, pooling this many snapshots on each side."""
        return 4 * Costs(self.n, snapshots * self.edges, 2).dimension_search()

    def baselines(self) -> float:
        return 0.02 + 4e-6 * self.edges

    def clustering(self, k: int | None, clusterer: str) -> float:
        """The time of one clustering. If k is None, the clusterer also has to choose it."""
        edges = 4e-6 * self.edges if clusterer == "blocks" else 0.0  # no other reads the edges
        merging = 3e-8 * min(self.n, 2000) ** 2 if clusterer == "mclust" else 0.0
        return edges + merging + (0.01 + 3e-6 * min(self.n, 20_000) * self.d) * (k or 16) / 2

    def diagnostics(self, vertices: int, steps: int) -> float:
        return self.chains(vertices, steps) + 7e-4 * vertices * self.d

    def _evaluations(self, points: int, summed: float = 1) -> float:
        others = summed * (self.n if self._exact else 100)
        return points * (5e-8 * self.d + 1e-10 * others * (1 + self.d / 2))

    @property
    def _exact(self) -> bool:
        return uses_exact_sums(self.n * (self.n - 1) / 2, self.edges, self.d)

"""Whether the model suits a graph: plain warnings, and comparison with simulated graphs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.model.spectrum import noise_levels
from rdpg_core.arrays import Floats
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.spectral import embed
from rdpg_core.graphs.graph import Graph, Truth, numbered_graph
from rdpg_core.graphs.sampling import sample_adjacency
from rdpg_core.wording import count

_MANY_ON_BOUNDARY = 0.05
_TRIANGLE_WORK = 4_000_000  # neighbours visited; beyond that, triangles are counted on a sample
_QUANTILES = np.linspace(0, 1, 101)


@dataclass(frozen=True, eq=False)
class Replicas:
    """Degree percentiles and triangle counts of the graph, and of graphs simulated from a fit."""

    percentiles: Floats
    degrees: Floats
    simulated_degrees: Floats
    triangles: float
    simulated_triangles: Floats


def noise_warning(graph: Graph, d: int) -> str | None:
    """A sentence if the last of the d dimensions cannot be told from noise."""
    embedding = embed(graph, d)
    sizes = np.abs(embedding.eigenvalues)
    levels = noise_levels(graph, embedding, d)
    clear = int(np.flatnonzero(sizes > levels).max(initial=-1)) + 1
    if clear == d:
        return None
    which = f"Dimension {d} is" if clear == d - 1 else f"Dimensions {clear + 1} to {d} are"
    return (
        f"{which} noise: eigenvalue {clear + 1} has size {sizes[clear]:.1f}, and noise alone "
        f"reaches {levels[clear]:.1f}. Regions cover too little there, and what a method gains is "
        f"shrinkage towards zero.{f' Try d = {clear}.' if clear else ''}"
    )


def model_warnings(fit: Fit) -> list[str]:
    """What makes the theory behind the regions doubtful for this graph.

    Only an MSLE fit says which vertices are on the boundary.
    """
    graph, found = fit.graph, []
    if (mean := graph.degrees.mean()) < (needed := 2 * np.log(graph.n_vertices)):
        found.append(
            f"The graph is sparse: the mean degree is {mean:.1f}, and the theory wants well over "
            f"log n = {needed / 2:.1f}. Expect regions to be too small; calibrate them."
        )
    if graph.n_components > 1:
        found.append(
            f"The graph has {count(graph.n_components, 'component')}, and positions in different "
            "ones cannot be compared. Keep the largest component."
        )
    if noise := noise_warning(graph, fit.d):
        found.append(noise)
    if (outer := np.mean(fit.details.get("on_boundary", 0))) > _MANY_ON_BOUNDARY:
        found.append(
            f"{outer:.0%} of MSLE positions are on the boundary of the unit ball, where regions "
            "are unreliable. Prefer the Bayes estimate for those vertices."
        )
    return found


def replicas(fit: Fit, graphs: int = 20, seed: int = 0) -> Replicas:
    """Simulate from the fitted probabilities, limited to [0, 1]."""
    rng, model = np.random.default_rng(seed), Truth(fit.positions, fit.signs)

    def statistics(graph: Graph) -> tuple[Floats, float]:
        return np.quantile(graph.degrees, _QUANTILES), triangles(graph, rng)

    drawn = (numbered_graph(sample_adjacency(model, rng, loops=False)) for _ in range(graphs))
    degrees, counts = map(np.array, zip(*map(statistics, drawn), strict=True))
    own_degrees, own_count = statistics(fit.graph)
    return Replicas(100 * _QUANTILES, own_degrees, degrees, own_count, counts)


def triangles(graph: Graph, rng: np.random.Generator) -> float:
    """The number of triangles; in a large graph, estimated from a sample of edges."""
    sources, targets = graph.edges()
    if not len(sources):
        return 0.0
    share = min(_TRIANGLE_WORK / (graph.degrees**2).sum(), 1)
    chosen = rng.choice(len(sources), max(round(share * len(sources)), 1), replace=False)
    left, right, A = sources[chosen], targets[chosen], graph.adjacency
    loops = A.diagonal()  # a loop makes a vertex look like a neighbour that the two ends share
    shared = A[left].multiply(A[right]).sum() - loops[left].sum() - loops[right].sum()
    return float(shared * len(sources) / len(chosen) / 3)

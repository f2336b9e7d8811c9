"""Model checks: warnings about a fit, and a comparison with graphs simulated from it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from rdpg_core.analysis.links.hidden_pairs import NEARLY_ALL
from rdpg_core.analysis.links.walks import common_neighbours, without_loops
from rdpg_core.analysis.model.spectrum import level_without_groups, noise_levels
from rdpg_core.analysis.model.suitability import suitability
from rdpg_core.analysis.uncertainty.bootstrap import fitted_truth
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts.spectral import LinkMatrix, embed
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.sampling import redraw
from rdpg_core.wording import count

_MANY_ON_BOUNDARY = 0.05  # warn if more than this share of the estimates are on the boundary
# If counting motifs would visit more neighbours than the first number, edges are sampled, but never
# fewer than the second.
_COUNTING_WORK, _LEAST_EDGES = 4_000_000, 200
_QUANTILES = np.linspace(0, 1, 101)


@dataclass(frozen=True, eq=False)
class Replicas:
    """Degree percentiles and triangle counts, of a graph and of graphs simulated from its fit.

    A two-mode graph has no triangles, so its four-cycles are counted instead. `motif` is then
    "squares".
    """

    percentiles: Floats
    degrees: Floats
    simulated_degrees: Floats
    triangles: float
    simulated_triangles: Floats
    motif: str = "triangles"


def noise_warning(graph: Graph, d: int, start: str = "ase") -> str | None:
    """Return a warning if the last of the d dimensions cannot be told from noise, or else None."""
    embedding = embed(graph, d, start)
    sizes, levels = np.abs(embedding.eigenvalues), noise_levels(graph, embedding, d)
    if start == "regularised":
        levels = np.minimum(levels, level_without_groups(graph))
    clear = int(np.flatnonzero(sizes > levels).max(initial=-1)) + 1
    if clear == d:
        return None
    which = f"Dimension {d} is" if clear == d - 1 else f"Dimensions {clear + 1} to {d} are"
    term = "eigenvalue" if LinkMatrix.of(graph).symmetric else "singular value"
    evidence = (
        f"{term} {clear + 1} has size "
        f"{sizes[clear]:.3g}, and noise alone reaches {levels[clear]:.3g}"
    )
    if start == "regularised" and d <= 2 * clear and graph.truth is None:
        return (
            f"{which} faint: {evidence}. Such axes can still help to predict links, but regions "
            "cover too little along them."
        )
    return (
        f"{which} noise: {evidence}. Regions cover too little there, and what a method gains is "
        f"shrinkage towards zero.{f' Try d = {clear}.' if clear else ''}"
    )


def model_warnings(fit: Fit) -> list[str]:
    """Return a warning for each reason to distrust the theory behind this fit's regions.

    Only an MSLE fit records which vertices are on the boundary, so only it can give that warning.
    """
    graph, verdict = fit.graph, suitability(fit.graph.largest_component())
    found = [] if verdict.suits else [verdict.text]
    # Each vertex is estimated from its own links, so use the side with the lower mean degree.
    table = LinkMatrix.of(graph)
    stored_links = 2 * graph.n_edges if table.symmetric else graph.n_edges
    mean = stored_links / max(table.links.shape)
    if mean < (needed := 2 * np.log(graph.n_vertices)):
        found.append(
            f"The graph is sparse: the mean degree is {mean:.1f}, and the theory needs well over "
            f"log n = {needed / 2:.1f}. Expect regions to be too small; calibrate them."
        )
    if graph.n_components > 1:
        found.append(
            f"The graph has {count(graph.n_components, 'component')}, and positions in different "
            "ones cannot be compared. Keep the largest component."
        )
    return found + [
        text for text in (noise_warning(graph, fit.d, fit.start), _boundary(fit)) if text
    ]


def _boundary(fit: Fit) -> str | None:
    """Return a warning if many of the MSLE's positions are on the boundary of the ball."""
    outer = np.mean(fit.details.get("on_boundary", 0) | fit.details.get("in_on_boundary", False))
    if outer <= _MANY_ON_BOUNDARY:
        return None
    radius = fit.details["radius"]
    if fit.options.get("radius") is not None:
        cure = (
            "If true positions lie outside it, as they can with a negative eigenvalue, direction "
            "or two modes, the Bayes regions miss them too. Raise the radius, or leave it unset."
        )
    elif radius == 1 and fit.signs.min() > 0:
        cure = "No true position lies outside it, so prefer the Bayes estimate for those vertices."
    else:
        cure = "True positions may lie outside it, where Bayes regions miss too. Raise the radius."
    return (
        f"{outer:.0%} of MSLE positions are on the boundary ‖x‖ = {radius:.3g}, where regions are "
        f"unreliable. {cure}"
    )


def replicas(fit: Fit, graphs: int = 20, seed: int = 0) -> Replicas:
    """Simulate graphs from a fit, and compare their degrees and triangles with the real graph's.

    In a weighted graph a pair counts as linked if its weight is positive or, when nearly all
    weights are, if it is above the median.
    """
    rng, own, truth = np.random.default_rng(seed), fit.graph, fitted_truth(fit)
    weights = own.weighted_edges()[2]
    crowded = own.weighted and (weights > 0).sum() > NEARLY_ALL * own.n_pairs
    threshold = np.median(weights) if crowded else 0

    def statistics(graph: Graph) -> tuple[Floats, float]:
        if not graph.is_simple:
            sources, targets, values = graph.weighted_edges()
            plain = replace(graph, directed=False, weighted=False)
            graph = plain.with_edges(sources[values > threshold], targets[values > threshold])
        count_motifs = squares if own.two_mode else triangles
        return np.quantile(graph.degrees, _QUANTILES), count_motifs(graph, rng)

    drawn = (redraw(own, truth, rng) for _ in range(graphs))
    degrees, counts = map(np.array, zip(*map(statistics, drawn), strict=True))
    own_degrees, own_count = statistics(own)
    motif = "squares" if own.two_mode else "triangles"
    return Replicas(100 * _QUANTILES, own_degrees, degrees, own_count, counts, motif)


def triangles(graph: Graph, rng: np.random.Generator) -> float:
    """The number of triangles; in a large graph, estimated from a sample of edges."""
    left, right, stands_for = _some_edges(graph, (graph.degrees**2).sum(), rng)
    return float(common_neighbours(without_loops(graph), left, right).sum() * stands_for / 3)


def squares(graph: Graph, rng: np.random.Generator) -> float:
    """The number of four-cycles; in a large graph, estimated from a sample of edges."""
    A, degrees = without_loops(graph), graph.degrees
    left, right, stands_for = _some_edges(graph, degrees @ (A @ degrees), rng)
    paths = (A[left] @ A).multiply(A[right]).sum(dtype=float)
    return float((paths - (degrees[left] + degrees[right] - 1).sum()) * stands_for / 4)


def _some_edges(graph: Graph, work: float, rng: np.random.Generator) -> tuple[Ints, Ints, float]:
    """Sample as many edges as the work allows. Return their ends, and how many each represents."""
    sources, targets = graph.edges()
    size = min(max(round(len(sources) * _COUNTING_WORK / max(work, 1)), _LEAST_EDGES), len(sources))
    chosen = rng.choice(len(sources), size, replace=False)
    return sources[chosen], targets[chosen], len(sources) / max(size, 1)

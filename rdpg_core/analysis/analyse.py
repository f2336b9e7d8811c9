"""One call that chooses everything: the weights, the start, d, k and the groups."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from rdpg_core.analysis.findings import Findings, Workings
from rdpg_core.analysis.groups.margins import is_dense_table
from rdpg_core.analysis.groups.search import Search
from rdpg_core.analysis.links.missing_links import LinkRanker
from rdpg_core.analysis.model.dimension import GIVEN, select_start
from rdpg_core.analysis.model.preparation import as_two_mode, choose_weights, main_part, part_of
from rdpg_core.analysis.model.suitability import suitability
from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.errors import check_choice, check_flag, check_integer, check_seed
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import estimate
from rdpg_core.estimators.starts.spectral import STARTS, require_edges
from rdpg_core.graphs.graph import WEIGHT_SCALES, Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph
from rdpg_core.wording import count

_ABOUT_TABLES = (
    "Nearly every pair has a weight, as in a table of flows. So the groups go by how far each "
    "weight exceeds what its two vertices' totals predict, and not by who is large."
)


def analyse(
    graph: Any,
    k: int | None = None,
    d: int | None = None,
    seed: int = 0,
    *,
    start: str | None = None,
    weights: str | None = None,
    notice_sides: bool = True,
) -> Findings:
    """Find a network's groups, positions and missing links, choosing all that is not given.

    It uses no labels. The fit is Wu and Xie's MSLE (arXiv 2207.01702), from the start and in the
    dimension that predict hidden edges best. Groups are spectral guesses, refined under Karrer and
    Newman's (2011) block model. Their number, and each vertex's probabilities, follow from what
    comes back in copies of the network that lack a fifth of its links.

    Args:
        graph: anything that `as_graph` accepts, of any kind.
        k: the number of groups.
        d: the dimension of the fit. The groups do not depend on it.
        seed: of the pairs that are hidden to choose d and rank links. Nor do they depend on this.
        start: "ase" or "regularised", for the fit alone.
        weights: "raw", "log" or "binary", for a graph that has weights.
        notice_sides: whether to take a bipartite graph as two-mode.

    Returns:
        `Findings`, whose `notes` say what was chosen and why.

    >>> import networkx as nx
    >>> found = analyse(nx.karate_club_graph())
    >>> found.k, found.membership.shape
    (2, (34, 2))
    """
    seed = check_seed(seed)
    check_flag("notice_sides", notice_sides)
    for name, number in (("k", k), ("d", d)):
        if number is not None:
            check_integer(name, number, 1)
    if start is not None:
        check_choice("start", start, STARTS)
    if weights is not None:
        check_choice("weights", weights, WEIGHT_SCALES)
    graph, reasons, remarks = as_graph(graph), {}, []
    require_edges(graph)
    with serial_blas:
        given = graph
        if graph.weighted:
            part = part_of(graph, main_part(graph))
            weights, reasons["weights"] = (weights, GIVEN) if weights else choose_weights(part)
            require_edges(graph := graph.with_weights(weights))
        elif weights:
            remarks.append(f"The graph has no weights, so weights={weights!r} changes nothing.")
            weights = None
        placed = main_part(graph)
        verdict = suitability(part := part_of(graph, placed))
        unscaled = part_of(given, placed) if weights == "log" else part
        if notice_sides and verdict.suits and (sided := as_two_mode(graph)):
            graph, part = sided, part_of(sided, placed)
            unscaled = part_of(as_two_mode(given) or sided, placed) if weights == "log" else part
            remarks.append(_about_sides(graph))
        search = Search.of(unscaled if is_dense_table(unscaled) else part)
        if search.beyond_margins:
            remarks.append(_ABOUT_TABLES)
        groups, choice = search.groups(k), select_start(part, seed, start=start)
    reasons |= {"d": GIVEN if d else choice.reason, "start": choice.start_reason}
    fit = estimate(part, d or choice.d, "msle", seed, start=choice.start)
    ranker = LinkRanker(fit)
    if part is not graph:
        fit = _with_every_vertex(fit, graph, placed)
        remarks.append(_about_the_rest(graph, placed))
    workings = Workings(reasons, tuple(remarks), unscaled, search, ranker)
    return Findings(fit, verdict, choice, weights, placed, workings, groups)


def _about_sides(graph: Graph) -> str:
    assert graph.sides is not None
    first, second = np.bincount(graph.sides)
    return (
        f"Every link joins one of {count(first, 'vertex')} to one of the other {second:,}, so the "
        "network is taken as two-mode. The sides are not groups: a group has vertices of both."
    )


def _about_the_rest(graph: Graph, placed: Ints) -> str:
    degrees = np.delete(graph.degrees, placed)
    isolated, linked = int((degrees == 0).sum()), int((degrees > 0).sum())
    kinds = [count(isolated, "isolated vertex")] * bool(isolated)
    kinds += [f"{count(linked, 'vertex')} in small components"] * bool(linked)
    return (
        f"Nothing places {' and '.join(kinds)}. They have no group, and sit at the origin with "
        "errors as wide as the whole network."
    )


def _with_every_vertex(fit: Fit, graph: Graph, placed: Ints) -> Fit:
    """The others are at the origin, and could be anywhere that the placed vertices are."""

    def padded(values: np.ndarray, elsewhere: Floats | float = 0) -> np.ndarray:
        every = np.empty((graph.n_vertices, *values.shape[1:]), values.dtype)
        every[:], every[placed] = elsewhere, values
        return read_only(every)

    def estimates(positions: Floats, covariances: Floats) -> tuple[Floats, Floats]:
        spread = np.einsum("ia,ib->ab", positions, positions) / len(positions)
        return padded(positions), padded(covariances, spread + covariances.mean(axis=0))

    positions, covariances = estimates(fit.positions, fit.covariances)
    return replace(
        fit,
        graph=graph,
        positions=positions,
        covariances=covariances,
        receiving=fit.receiving and estimates(*fit.receiving),
        details={
            name: padded(value) if isinstance(value, np.ndarray) else value
            for name, value in fit.details.items()
        },
    )

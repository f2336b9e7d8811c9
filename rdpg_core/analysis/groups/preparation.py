"""Step 1: settle a network's weights, its two sides, and the components that can have groups."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.dense_tables import beyond_margins, is_dense_table
from rdpg_core.analysis.links.hidden_pairs import hide
from rdpg_core.analysis.model.spectrum import Spectrum, level_without_groups
from rdpg_core.analysis.model.suitability import Verdict, suitability
from rdpg_core.arrays import Ints
from rdpg_core.estimators.starts.spectral import require_edges
from rdpg_core.graphs.graph import Graph


@dataclass(frozen=True)
class WeightScale:
    """The scale on which the weights are used.

    Attributes:
        scale: "raw", "log" or "binary".
        rule: What decided it: "given", "equal" weights, a dense "table", or the "signal".
        signal: For that last rule, how far each scale's eigenvalues stand above the noise.
    """

    scale: str
    rule: str
    signal: dict[str, float] | None = None


@dataclass(frozen=True, eq=False)
class Prepared:
    """A network, made ready for finding groups and for fitting positions.

    Attributes:
        given: The network as it came.
        graph: The whole network, with its weights on the chosen scale and with any two sides.
        unlogged: The same, but without logarithms.
        placed: The rows of the vertices that can have a group.
        part: The graph on those vertices. Positions are fitted to it.
        counted: The same, but without logarithms. Shares of links or weight are counted in it.
        searched: The graph in which groups are looked for. It is `part` in an order of its own, or
            for a dense table what `beyond_margins` leaves.
        searched_rows: Where each of the placed vertices is in `searched`.
        weights: The scale of the weights, or None if the network has none.
        unused_scale: A scale that was asked for, although the network has no weights.
        verdict: Whether the model suits the network.
        noticed_sides: Whether the network came with one mode, and was found to be bipartite.
        is_table: Whether it is a dense table.
    """

    given: Graph
    graph: Graph
    unlogged: Graph
    placed: Ints
    part: Graph
    counted: Graph
    searched: Graph
    searched_rows: Ints
    weights: WeightScale | None
    unused_scale: str | None
    verdict: Verdict
    noticed_sides: bool
    is_table: bool

    def placing(self, rows: Ints) -> Prepared:
        """The same network with other rows placed, as when covariates can place more of them."""
        if np.array_equal(rows, self.placed):
            return self
        part = part_of(self.graph, rows)
        counted = part if self.unlogged is self.graph else part_of(self.unlogged, rows)
        searched, order = _searched(part, counted, self.is_table)
        return replace(
            self, placed=rows, part=part, counted=counted, searched=searched, searched_rows=order
        )


def prepare(given: Graph, scale: str | None = None, notice_sides: bool = True) -> Prepared:
    """Prepare a network, with the scale of its weights given or else chosen."""
    require_edges(given)
    weights, graph = None, given
    if given.weighted:
        weights = WeightScale(scale, "given") if scale else choose_scale(main_graph(given))
        require_edges(graph := given.with_weights(weights.scale))
    placed = main_part(graph)
    part = part_of(graph, placed)
    verdict = suitability(part)
    # Trees and lattices are bipartite too, but their two sides mean nothing.
    sided = as_two_mode(graph) if notice_sides and verdict.suits else None
    if sided:
        graph, part = sided, part_of(sided, placed)
    unlogged = graph
    if weights and weights.scale == "log":  # a share of logarithms would mean nothing
        unlogged = (as_two_mode(given) or graph) if sided else given
    counted = part if unlogged is graph else part_of(unlogged, placed)
    is_table = is_dense_table(counted)
    searched, rows = _searched(part, counted, is_table)
    return Prepared(
        given=given,
        graph=graph,
        unlogged=unlogged,
        placed=placed,
        part=part,
        counted=counted,
        searched=searched,
        searched_rows=rows,
        weights=weights,
        unused_scale=None if weights else scale,
        verdict=verdict,
        noticed_sides=sided is not None,
        is_table=is_table,
    )


def _searched(part: Graph, counted: Graph, is_table: bool) -> tuple[Graph, Ints]:
    searched, rows = in_canonical_order(counted if is_table else part)
    return beyond_margins(searched) if is_table else searched, rows


def without_fold(graph: Graph, number: int, seed: int) -> Graph | None:
    """The graph without one fold of its links, or None if no link would be left.

    In each run of `FOLDS` numbers, every link is missing exactly once.
    """
    deal, fold = divmod(number, constants.FOLDS)
    folds = np.random.default_rng([seed, deal]).permutation(graph.n_edges) % constants.FOLDS
    if (left_out := folds == fold).all():
        return None
    copy = hide(graph, left_out)[0]
    if (loops := graph.adjacency.diagonal()).any():
        copy = replace(copy, adjacency=(copy.adjacency + sparse.diags_array(loops)).tocsr())
    return copy


def subsample(graph: Graph, number: int, seed: int) -> tuple[Ints, Graph] | None:
    """The main part of the graph `without_fold`: its rows, and the graph on them."""
    if (copy := without_fold(graph, number, seed)) is None:
        return None
    rows = main_part(copy)
    return rows, part_of(copy, rows)


def main_graph(graph: Graph) -> Graph:
    """The graph on its `main_part`."""
    return part_of(graph, main_part(graph))


def part_of(graph: Graph, rows: Ints) -> Graph:
    """The graph itself if these are all its rows, so that its embeddings are still known."""
    return graph if len(rows) == graph.n_vertices else graph.subgraph(rows)


def main_part(graph: Graph) -> Ints:
    """The vertices of the components that are large enough to have groups of their own."""
    sizes = np.bincount(graph.components)
    least = min(
        max(constants.SMALLEST_COMPONENT, constants.SMALLEST_COMPONENT_SHARE * sizes.max()),
        sizes.max() / 2,
    )
    return np.flatnonzero((sizes >= max(least, 2))[graph.components])


def as_two_mode(graph: Graph) -> Graph | None:
    """The graph with two sides if it is bipartite, and otherwise None.

    A directed graph counts as bipartite only if no vertex both sends and receives links.
    """
    if graph.two_mode:
        return None
    links, n = graph.neighbours, graph.n_vertices
    if graph.directed:
        sides = np.bincount(graph.adjacency.indices, minlength=n) > 0
        if (sides & (np.diff(graph.adjacency.indptr) > 0)).any():
            return None
        graph = replace(graph, adjacency=(graph.adjacency + graph.adjacency.T).tocsr())
    else:
        # In two copies of the graph whose links all cross over, an odd cycle joins the copies.
        doubled = sparse.block_array([[None, links], [links, None]], format="csr")
        copies = connected_components(doubled, connection="strong")[1]
        if (copies[:n] == copies[n:]).any():
            return None
        first = np.unique(graph.components, return_index=True)[1]
        sides = copies[:n] != copies[first][graph.components]
    if np.bincount(sides[graph.degrees > 0], minlength=2).min() < 2:
        return None
    return replace(graph, directed=False, sides=sides.astype(np.int64), truth=None)


def choose_scale(graph: Graph) -> WeightScale:
    """The scale of the weights on which the eigenvalues stand furthest above the noise.

    A few very heavy links are noise to a spectral method, so tamer weights often show more.
    """
    weights = graph.adjacency.data
    if weights.min() == weights.max() > 0:
        return WeightScale("binary", "equal")
    if is_dense_table(graph):  # whether a pair is linked would show only how large its ends are
        sizes = np.abs(weights)
        return WeightScale("log" if sizes.std() > sizes.mean() else "raw", "table")
    # Without its weights, a signed graph would lose its negative links, and a complete one all.
    can_be_binary = weights.min() > 0 and graph.n_edges < graph.n_pairs
    scales = ["raw", "log", "binary"] if can_be_binary else ["raw", "log"]
    signal = {scale: _signal(graph.with_weights(scale)) for scale in scales}
    best = max(signal, key=signal.__getitem__)
    keeps_raw = signal["raw"] >= constants.RAW_WEIGHTS_SHARE * signal[best]
    return WeightScale("raw" if keeps_raw else best, "signal", signal)


def _signal(graph: Graph) -> float:
    """The squared eigenvalues' excess over the noise. The first one only reflects the degrees."""
    values = Spectrum.of(graph, 2 * constants.COARSE_K, "regularised").eigenvalues
    values = values[1:] if graph.adjacency.data.min() > 0 else values
    return float(np.maximum((values / (level_without_groups(graph) + 1e-12)) ** 2 - 1, 0).sum())


def in_canonical_order(graph: Graph) -> tuple[Graph, Ints]:
    """The graph with its vertices in an order that follows from its links, and each one's new row.

    Every random draw is made in this order, so shuffling a file's rows cannot change the groups.
    Vertices are sorted by a Weisfeiler–Leman hash of their surroundings, and then by name.
    """
    links = graph.adjacency
    values = _hashed(links.data.astype(np.float32).view(np.uint32).astype(np.uint64) + 1)
    links = sparse.csr_array((values, links.indices, links.indptr), shape=links.shape)
    hashes: Ints = np.ones(graph.n_vertices, dtype=np.uint64)
    for _ in range(4):  # whole numbers wrap around, so the order of a sum cannot matter
        hashes = _hashed(hashes + _hashed(links @ hashes) + links.T @ hashes)
    order = np.lexsort((np.argsort(np.argsort(graph.names)), hashes))
    sides = None if graph.sides is None else graph.sides ^ graph.sides[order[0]]
    bare = replace(graph, attributes=graph.attributes[[]], sides=sides, truth=None)
    return bare.subgraph(order), np.argsort(order)


def _hashed(numbers: Ints) -> Ints:
    for _ in range(2):
        numbers = (numbers ^ (numbers >> 31)) * 0x9E3779B97F4A7C15
    return numbers

"""`analyse`: from a network to its groups in one call, choosing whatever is not given."""

from __future__ import annotations

from typing import Any

from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.embedding import embed
from rdpg_core.analysis.groups.membership import estimate_membership
from rdpg_core.analysis.groups.preparation import prepare
from rdpg_core.analysis.groups.selection import select_model
from rdpg_core.analysis.model.positions import Positions
from rdpg_core.errors import check_choice, check_flag, check_integer, check_seed
from rdpg_core.estimators.starts.spectral import STARTS, check_dimension
from rdpg_core.graphs.graph import WEIGHT_SCALES
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph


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

    No label or attribute is used. The groups come from a spectral embedding, refined under a
    stochastic block model (Karrer and Newman 2011). Their number, and each vertex's probabilities,
    follow from how well they are found again when a fifth of the links is removed.

    The positions are Wu and Xie's MSLE (arXiv 2207.01702), from the initial embedding and in the
    dimension that best predict held-out pairs. They are computed when they are first used.

    Args:
        graph: Anything that `as_graph` accepts. It may be directed, weighted or two-mode.
        k: The number of groups. By default it is chosen, and is at most 20.
        d: The dimension of the positions. The groups do not depend on it.
        seed: Seeds the held-out pairs used to choose `d` and to rank missing links. The groups do
            not depend on it.
        start: The initial embedding of the positions, "ase" or "regularised". The groups do not
            depend on it.
        weights: The scale of a weighted graph's weights: "raw", "log" or "binary". By default it
            is the scale that shows the most structure above the noise.
        notice_sides: Whether to treat a graph that turns out to be bipartite as two-mode.

    Returns:
        The `Findings`. Their `notes` say what was chosen, and why.

    Raises:
        InputError: If the graph has no edges, or an argument is out of its range.

    >>> import networkx as nx
    >>> found = analyse(nx.karate_club_graph())
    >>> found.k, found.membership.shape
    (2, (34, 2))
    """
    seed = check_seed(seed)
    check_flag("notice_sides", notice_sides)
    k, d = (None if x is None else check_integer(name, x, 1) for name, x in (("k", k), ("d", d)))
    if start is not None:
        check_choice("start", start, STARTS)
    if weights is not None:
        check_choice("weights", weights, WEIGHT_SCALES)

    with serial_blas:
        prepared = prepare(as_graph(graph), weights, notice_sides)
        if d is not None:
            check_dimension(prepared.part, d)
        embedding = embed(prepared.searched)
        finder = select_model(prepared.searched, embedding)
        candidates = Candidates(prepared.searched, finder)
        membership = estimate_membership(candidates, k or candidates.chosen_k)
    positions = Positions(prepared, d, start, seed)
    return Findings(prepared, candidates, membership, positions, k_was_given=k is not None)

"""`analyse`: from a network to its groups in one call, choosing whatever is not given."""

from __future__ import annotations

from typing import Any

from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.combining import Search, search_with
from rdpg_core.analysis.groups.covariates import read_covariates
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
    covariates: Any = None,
) -> Findings:
    """Find a network's groups, positions and missing links, choosing all that is not given.

    The groups come from a spectral embedding, refined under a stochastic block model (Karrer and
    Newman 2011). Their number, and each vertex's probabilities, follow from how well they are found
    again when a fifth of the links is removed. No attribute is used, unless it is in `covariates`.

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
        covariates: Text, tags or numbers that should shape the groups along with the links. Give
            the name of a column of `graph.attributes`, or a list of names. Or give a DataFrame or
            a dense or sparse matrix, with a row for each vertex in the order of `graph.names`; a
            DataFrame that is indexed by the vertices' names may be in any order. A wide matrix
            that is mostly zeros, with nothing negative, is taken as counts of words. Blanks are
            allowed. The positions and the missing links do not depend on the covariates.

    Returns:
        The `Findings`. Their `notes` say what was chosen, and why.

    Raises:
        InputError: If the graph has no edges, if an argument is out of its range, or if
            `covariates` names no column or has the wrong number of rows.

    >>> import networkx as nx
    >>> found = analyse(nx.karate_club_graph())
    >>> found.k, found.membership.shape
    (2, (34, 2))
    >>> analyse(nx.karate_club_graph(), covariates="club").group_names
    ('1: ...', '2: ...')
    """
    seed = check_seed(seed)
    check_flag("notice_sides", notice_sides)
    k, d = (None if x is None else check_integer(name, x, 1) for name, x in (("k", k), ("d", d)))
    if start is not None:
        check_choice("start", start, STARTS)
    if weights is not None:
        check_choice("weights", weights, WEIGHT_SCALES)

    graph = as_graph(graph)
    if isinstance(covariates, list | tuple) and not covariates:
        covariates = None
    known = None if covariates is None else read_covariates(graph, covariates)

    with serial_blas:
        prepared = prepare(graph, weights, notice_sides)
        if d is not None:
            check_dimension(prepared.part, d)
        if known is None:
            embedding = embed(prepared.searched)
            finder = select_model(prepared.searched, embedding)
            search = Search(prepared, Candidates(prepared.searched, finder))
        else:
            search = search_with(prepared, known)
        n_groups = k or search.candidates.chosen_k
        membership = estimate_membership(search.candidates, n_groups)
    positions = Positions(prepared, d, start, seed)
    return Findings(search, membership, positions, k_was_given=k is not None)

"""Step 3, with covariates: choose how they join the links, or find that they are of no use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.block_model import DEGREE_CORRECTED, PLANTED_PARTITION, BlockModel
from rdpg_core.analysis.groups.candidates import Candidates
from rdpg_core.analysis.groups.covariates import Covariates
from rdpg_core.analysis.groups.embedding import embed
from rdpg_core.analysis.groups.measurements import ContextualFinder, Measurements
from rdpg_core.analysis.groups.preparation import Prepared
from rdpg_core.analysis.groups.relatedness import links_are_related, links_show_groups
from rdpg_core.analysis.groups.selection import GroupFinder, select_model
from rdpg_core.analysis.groups.smoothing import smooth_text


class CovariateStatus(Enum):
    """What became of the covariates. The first two shape the groups, and the others do not."""

    RELATED = auto()  # linked vertices are more alike in them than chance would make them, or less
    UNRELATED = auto()  # they may have groups of their own, which the links do not follow
    UNINFORMATIVE = auto()  # they show no groups
    TOO_FEW = auto()  # they are blank or constant for all the vertices, or nearly all


@dataclass(frozen=True, eq=False)
class Search:
    """Where and how groups are looked for.

    Attributes:
        prepared: The network. With covariates, more of its vertices are placed.
        candidates: The groups for each k.
        covariates: Those that were given, if any, with a row for every vertex of the network.
        status: What became of the covariates, if any were given.
        link_weight: With text, the weight α of the links in its smoothing.
    """

    prepared: Prepared
    candidates: Candidates
    covariates: Covariates | None = None
    status: CovariateStatus | None = None
    link_weight: float | None = None

    @property
    def uses_covariates(self) -> bool:
        return self.status in (CovariateStatus.RELATED, CovariateStatus.UNRELATED)


def search_links(prepared: Prepared) -> Search:
    """The search by the links alone."""
    graph = prepared.searched
    return Search(prepared, Candidates(graph, select_model(graph, embed(graph))))


def search_with(prepared: Prepared, covariates: Covariates) -> Search:
    """The search by links and covariates, among all the vertices that have either."""
    sources, targets = prepared.graph.edges()
    search, status = None, CovariateStatus.TOO_FEW
    if (covariates.known[sources] | covariates.known[targets]).mean() >= constants.LEAST_COVERED:
        wider = prepared.placing(np.flatnonzero(covariates.known | (prepared.graph.degrees > 0)))
        in_order = covariates.take(wider.placed[np.argsort(wider.searched_rows)])
        search = (_with_text if covariates.is_text else _with_numbers)(wider, in_order)
        status = CovariateStatus.UNINFORMATIVE
    return replace(search or replace(search_links(prepared), status=status), covariates=covariates)


def _with_text(prepared: Prepared, covariates: Covariates) -> Search | None:
    """The search in smoothed text, or None if the links alone are the better guide."""
    graph = prepared.searched
    finder, is_related = smooth_text(graph, covariates)
    candidates = Candidates(graph, finder)
    if candidates.supported_k == 1 and select_model(graph, embed(graph)).coarse_reduction > 0:
        return None
    status = CovariateStatus.RELATED if is_related else CovariateStatus.UNRELATED
    return Search(prepared, candidates, status=status, link_weight=finder.link_weight)


def _with_numbers(prepared: Prepared, covariates: Covariates) -> Search | None:
    """The search under a contextual block model, or None if the numbers add nothing."""
    graph = prepared.searched
    embedding = embed(graph)
    links = select_model(graph, embedding)
    finders, show_groups = [links], links_show_groups(graph, links)
    # The numbers may split a community, and its parts then link more than other groups do.
    if show_groups and links.model.kind is PLANTED_PARTITION:
        finders.append(GroupFinder(BlockModel.of(graph, DEGREE_CORRECTED), embedding, links.seed))
    numbers = Measurements.of(covariates, links.seed)
    finder = max(
        (ContextualFinder.of(each, covariates, numbers, show_groups) for each in finders),
        key=lambda each: each.coarse_reduction,
    )
    candidates = Candidates(graph, finder)
    k = max(candidates.supported_k, 2)
    follows_groups = show_groups and numbers.differ(links.membership(k))
    if follows_groups or links_are_related(graph, numbers.components):
        return Search(prepared, candidates, status=CovariateStatus.RELATED)
    if not show_groups or (candidates.supported_k > 1 and numbers.differ(finder.membership(k))):
        return Search(prepared, candidates, status=CovariateStatus.UNRELATED)
    return None

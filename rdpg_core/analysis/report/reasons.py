"""Sentences on what `analyse` chose and why, and on how far its result can be trusted."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rdpg_core.analysis.attributes.columns import cleaning_notes
from rdpg_core.analysis.groups import block_model
from rdpg_core.analysis.groups.combining import Search
from rdpg_core.analysis.groups.constants import MOST_GROUPS
from rdpg_core.analysis.groups.preparation import Prepared, WeightScale
from rdpg_core.analysis.model.dimension import GIVEN
from rdpg_core.analysis.report.clarity import UNCERTAIN
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.wording import count

if TYPE_CHECKING:
    from rdpg_core.analysis.findings import Findings

_SCALES = {
    "raw": "The weights as they are",
    "log": "Logarithms of the weights",
    "binary": "The links without their weights",
}
_WHAT_SETS_GROUPS_APART = {
    block_model.PLANTED_PARTITION: "how much they link among themselves",
    block_model.DEGREE_CORRECTED: "which other groups they link to",
    block_model.ORIENTED: "whom they link to, and in their balance of links sent and received",
    block_model.PLAIN: "whom they link to, and in how many links they have",
}


def why_this_k(search: Search) -> str:
    """Why the search chose its number of groups."""
    candidates = search.candidates
    k, supported = candidates.chosen_k, candidates.supported_k
    evidence = "links and covariates" if search.uses_covariates else "links"
    if k == 1 and search.uses_covariates:
        return f"No division into groups describes the {evidence} better than one group does."
    if k == 1:
        margins = "the vertices' totals" if search.prepared.is_table else "the degrees"
        return f"No division into groups describes the links better than {margins} alone do."
    if candidates.may_support_more and not candidates.is_plain:
        return (
            f"Of 2 to {MOST_GROUPS} groups, this number best balances how much structure the "
            "groups explain and how stable they are when links are removed."
        )
    if k >= supported or candidates.is_plain:
        return "More groups would describe only noise, and fewer would explain less."
    return (
        f"The {evidence} support up to {supported} groups. Of those numbers, this one best "
        "balances how much structure the groups explain and how stable they are when links are "
        "removed."
    )


def why_this_scale(weights: WeightScale) -> str:
    """Why the weights are taken as they are, as logarithms, or as 0/1."""
    if weights.rule == "given":
        return GIVEN
    if weights.rule == "equal":
        return "All the weights are the same."
    if weights.signal is None:
        if weights.scale == "log":
            return "A few of them are far larger than the rest."
        return "They are all of a similar size."
    if weights.scale == "raw":
        return "No other scale shows much more structure above the noise."
    figures = ", ".join(f"{scale} {value:.2g}" for scale, value in weights.signal.items())
    return f"{_SCALES[weights.scale]} show the most structure above the noise ({figures})."


def about_preparation(prepared: Prepared) -> tuple[str, ...]:
    """Whatever was done to the network that its owner might not expect."""
    graph, remarks = prepared.graph, []
    if unused := prepared.unused_scale:
        remarks.append(f"The graph has no weights, so weights={unused!r} changes nothing.")
    if prepared.noticed_sides and graph.sides is not None:
        first, second = np.bincount(graph.sides)
        remarks.append(
            f"Every link joins one of {count(first, 'vertex')} to one of the other {second:,}, so "
            "the network is taken as two-mode. The sides are not groups: a group has vertices of "
            "both."
        )
    if prepared.is_table:
        table = prepared.counted
        pairs = "pairs" if table.n_vertices == graph.n_vertices else "pairs of grouped vertices"
        share = "All" if table.n_edges == table.n_pairs else f"{table.n_edges:,} of"
        remarks.append(
            f"{share} {table.n_pairs:,} {pairs} have a weight, so the network is taken as a dense "
            "table, such as one of flows. The groups go by how far each weight exceeds what its "
            "two vertices' totals predict, and not by which vertices are large."
        )
    if len(degrees := np.delete(graph.degrees, prepared.placed)):
        isolated, linked = int((degrees == 0).sum()), int((degrees > 0).sum())
        kinds = [count(isolated, "isolated vertex")] * bool(isolated)
        kinds += [f"{count(linked, 'vertex')} in small components"] * bool(linked)
        remarks.append(
            f"The links cannot place {' and '.join(kinds)}. They have no group, and sit at the "
            "origin with errors as wide as the whole network."
        )
    return tuple(remarks)


def warnings(found: Findings) -> tuple[str, ...]:
    """The warnings that need no fit, and one more if the fitted positions predict nothing."""
    sentences = list(found.early_warnings)
    gains = found.dimension.gains
    if gains[min(found.d, len(gains)) - 1] < 0:
        sentence = (
            "The fitted positions predict hidden links worse than one constant for every pair "
            "would, so do not rely on them or on their margins of error."
        )
        if found.k > 1:
            sentence += " The groups are found and checked without them."
        sentences.append(sentence)
    return tuple(sentences)


def notes(found: Findings, about_covariates: list[str]) -> tuple[str, ...]:
    """All the notes of some findings, with the warnings first.

    Args:
        found: The findings.
        about_covariates: The sentences on how any covariates entered the groups.
    """
    reasons, filled = found.reasons, len(np.unique(found.clusters[found.placed]))
    groups = f"{count(filled, 'group') if filled > 1 else 'One group'}. {reasons['k']}"
    if filled < found.k:
        groups = (
            f"{count(found.k, 'group')} were asked for, but only {filled} different ones "
            "were found. Try a smaller k."
        )
    sentences = [*found.warnings, groups, *found.covariate_notes, *about_covariates]
    sentences += [*about_reliability(found), *found.remarks]
    if found.weights:
        sentences.append(f"Weights: {found.weights}. {reasons['weights']}")
    sentences.append(f"Started from {STARTS[found.start]}. {reasons['start']}")
    sentences += [f"d = {found.d}. {reasons['d']}", *found.fit.notes]
    # A covariate's cleaning is noted with the covariates.
    return (*sentences, *(x for x in cleaning_notes(found.attributes) if x not in sentences))


def about_reliability(found: Findings) -> list[str]:
    """The block model, and the figures behind the word for the groups' clarity."""
    clarity, weights = found.clarity, found.graph.adjacency.data
    if clarity.word in ("none", "arbitrary"):
        return []
    held = "weight" if found.graph.weighted else "links"
    if weights.min() < 0 < weights.max():
        held = "positive weight"
    sentences = []
    if kind := found.block_model:
        apart = _WHAT_SETS_GROUPS_APART[kind]
        sentences.append(f"The groups differ in {apart}. The model is the {kind.name}.")
    return [
        *sentences,
        f"The groups are {clarity.word}: when a fifth of the {found.subsampled} is removed and "
        f"they are found again, {clarity.staying:.0%} of the vertices stay in theirs.",
        f"The vertices' mean certainty is {clarity.certainty:.2f}, and it is under {UNCERTAIN} for "
        f"{count(clarity.doubtful, 'vertex')}. Certainty is the chance of finding a vertex in its "
        "group again, and not the chance that the group means anything.",
        f"The groups hold {clarity.inside:.0%} of the {held}, where chance gives "
        f"{clarity.inside_by_chance:.0%}.",
    ]

"""What the covariates did to the groups: sentences, and a name for each group."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.agreement import agreement, matched
from rdpg_core.analysis.groups.combining import CovariateStatus, Search
from rdpg_core.analysis.groups.covariates import Covariates
from rdpg_core.arrays import Floats, Ints
from rdpg_core.wording import count, listed

_MOST_MARKS = 3  # A group's name has at most this many words and numeric columns.
_MOST_COLUMNS = 4  # A sentence names at most this many columns.
_LEAST_LIFT = 1.5  # A word names a group only if it is this many times as common there.
_LEAST_SHIFT = 0.5  # A number does only if the group's mean is this many standard deviations out.
_LEAST_Z = 3.0  # Either difference must also be this many standard errors.

_NO_USE = "the values are empty, constant, or never repeat"
_WARNINGS = {
    CovariateStatus.UNRELATED: (
        "The links look unrelated to {0}: linked vertices are not clearly more alike than any "
        "others. So groups that follow {0} say little about the network. Check that each row "
        "belongs to the right vertex, or take the groups from the links alone."
    ),
    CovariateStatus.UNINFORMATIVE: (
        "No groups show in {0}: the values are unrelated to the links, or too noisy to help. So "
        "the groups come from the links alone."
    ),
    CovariateStatus.TOO_FEW: (
        f"Too little in {{0}} can tell groups apart: for most of the linked vertices, {_NO_USE}. "
        "So the groups come from the links alone."
    ),
}


def about_outcome(search: Search) -> list[str]:
    """How far the links were trusted beside covariates that shaped the groups."""
    if search.covariates is None or not search.uses_covariates:
        return []
    subject = in_words(search.covariates)
    if search.link_weight == 0:
        return [f"The links add nothing to {subject}, so the groups come from {subject} alone."]
    if search.status is CovariateStatus.RELATED:
        return [f"The links agree with {subject}, so the groups come from both."]
    return []


def warnings(search: Search) -> list[str]:
    """That the covariates, or some of them, are empty, constant or unrelated to the links."""
    if (covariates := search.covariates) is None:
        return []
    sentences = []
    if search.status in _WARNINGS:
        sentences.append(_WARNINGS[search.status].format(in_words(covariates)))
    if covariates.unused and covariates.known.any():
        sentences.append(f"No use was made of {_quoted(covariates.unused)}: {_NO_USE}.")
    return sentences


def about_method(search: Search) -> list[str]:
    """How the covariates entered the groups, and how many vertices lack them."""
    if search.covariates is None or not search.uses_covariates:
        return []
    if search.link_weight is None:
        sentence = f"Each group also has its own mean for {in_words(search.covariates)}."
    else:
        sentence = (
            f"The groups differ in their use of {count(len(search.covariates.vocabulary), 'word')}."
            f" Each vertex's words are mixed with its neighbours', which get a weight of "
            f"{search.link_weight:g} out of 1. That weight follows from how well they predict a "
            "held-out half of its words."
        )
    if blank := int((~search.covariates.known[search.prepared.placed]).sum()):
        sentence += f" For {count(blank, 'vertex')} there is nothing to go by but links."
    return [sentence, *search.covariates.notes]


def beside_links_alone(clusters: Ints, alone: Ints) -> str:
    """How the groups differ from those of the links alone.

    Args:
        clusters: Each vertex's group with the covariates, from 0, or −1 for none.
        alone: The same without them.

    >>> beside_links_alone(np.array([0, 0, 1, 1, 1]), np.array([1, 1, 0, 1, -1]))
    'The links alone give 2 groups. 25% of their vertices are in another group here, ...'
    """
    both = (alone >= 0) & (clusters >= 0)
    if (k := len(np.unique(alone[both]))) == 1:
        sentence = "The links alone show no groups."
    else:
        moved = np.mean(matched(alone[both], clusters[both]) != clusters[both])
        index = round(agreement(alone[both], clusters[both]).adjusted, 2) + 0
        sentence = (
            f"The links alone give {k} groups. {moved:.0%} of their vertices are in another group "
            f"here, and the adjusted Rand index between the two is {index:.2f}."
        )
    if gained := int(((alone < 0) & (clusters >= 0)).sum()):
        sentence += (
            f" The covariates also place {count(gained, 'vertex')} that the links could not."
        )
    return sentence


def table_beside_links_alone(clusters: Ints, names: tuple[str, ...], alone: Ints) -> pd.DataFrame:
    """A row for each group, which counts its vertices by their group under the links alone.

    Args:
        clusters: Each vertex's group with the covariates, from 0, or −1 for none.
        names: The names of those groups.
        alone: Each vertex's group without the covariates.
    """
    table = pd.crosstab(clusters, alone).drop(index=-1, errors="ignore")
    table = table[sorted(table.columns, key=lambda group: group < 0)]
    table.columns = [f"by links: {g + 1 if g >= 0 else 'none'}" for g in table.columns]
    table.insert(0, "group", np.take(names, table.index))
    return table.reset_index(drop=True)


def distinctive_marks(covariates: Covariates, clusters: Ints, k: int) -> list[str]:
    """For each group, the few words or numbers that set it apart most, or nothing.

    Args:
        covariates: The vertices' words and numbers.
        clusters: Each vertex's group, from 0, or −1 for none.
        k: The number of groups.
    """
    members = clusters == np.arange(k)[:, None]
    words, numbers = _word_scores(covariates, members), _number_shifts(covariates, members)
    names = []
    for scores, shifts in zip(words, numbers, strict=True):
        marks = [covariates.vocabulary[place] for place in _leading(scores)]
        for place in _leading(abs(shifts)):
            marks.append(f"{'high' if shifts[place] > 0 else 'low'} {covariates.headings[place]}")
        names.append(", ".join(list(dict.fromkeys(marks))[:_MOST_MARKS]))
    return names


def _word_scores(covariates: Covariates, members: np.ndarray) -> Floats:
    """How well each word marks each group; (k, words).

    The score is p log(p / q), where p and q are the shares of the vertices that use the word inside
    the group and outside it. That is a term of the Kullback–Leibler divergence, so a word must be
    both common in the group and rare elsewhere.
    """
    members = members & (np.diff(covariates.words.indptr) > 0)
    users = (sparse.csr_array(members, dtype=float) @ covariates.words.sign()).toarray()
    sizes = members.sum(axis=1, keepdims=True)
    inside = users / np.maximum(sizes, 1)
    outside = (users.sum(axis=0) - users + 0.5) / (sizes.sum() - sizes + 1)
    is_clear = (inside - outside) * np.sqrt(sizes) > _LEAST_Z * np.sqrt(outside * (1 - outside))
    lift = inside / outside
    return inside * np.log(np.where(is_clear & (lift > _LEAST_LIFT) & (users > 1), lift, 1))


def _number_shifts(covariates: Covariates, members: np.ndarray) -> Floats:
    """Each group's mean for each number, in standard deviations from the overall mean."""
    numbers = pd.DataFrame(covariates.numbers)
    numbers = numbers / numbers.abs().max()  # or huge values would overflow
    scores = ((numbers - numbers.mean()) / numbers.std()).fillna(0).to_numpy(dtype=float)
    sizes = np.maximum(members.astype(float) @ numbers.notna().to_numpy(dtype=float), 1)
    shifts = members @ scores / sizes
    return shifts * (abs(shifts) > np.maximum(_LEAST_SHIFT, _LEAST_Z / np.sqrt(sizes)))


def _leading(scores: Floats) -> Ints:
    best = np.argsort(-scores, kind="stable")[:_MOST_MARKS]
    return best[scores[best] > 0]


def in_words(covariates: Covariates) -> str:
    """What a sentence calls the covariates: the columns that were of use, in quotation marks."""
    used = [name for name in covariates.columns if name not in covariates.unused]
    return _quoted(names) if (names := tuple(used) or covariates.columns) else "the covariates"


def _quoted(names: tuple[str, ...]) -> str:
    if len(names) > _MOST_COLUMNS:
        return f"{len(names):,} columns"
    return listed([f"“{name}”" for name in names])

"""A network's findings in a few sentences that need no statistics to read."""

from __future__ import annotations

import numpy as np

from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.attributes.columns import in_use
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.attributes.from_links import PARTITION
from rdpg_core.analysis.attributes.meaning import GOOD_MATCH
from rdpg_core.analysis.findings import Findings
from rdpg_core.wording import count, listed

NO_LINKS_LISTED = (
    "The model does not suit this network, so it cannot rank missing or surprising links."
)
# The words for an adjusted Rand index of at least this much.
_MATCHES = ((0.8, "closely match {}"), (GOOD_MATCH, "largely match {}"), (0.15, "partly match {}"))
_MOSTLY = 0.9  # If a smaller share of the vertices has a value, the sentence says how many do.
_FINER = 1.5  # Groups are finer than an attribute if there are this many for each of its values.
_LISTED = 8  # A sentence names at most this many groups.


def headline(found: Findings) -> str:
    """How many groups there are, and how clear they are.

    Args:
        found: The findings.

    >>> import rdpg_core as rd
    >>> headline(rd.analyse(rd.simulate("block_model", 200)))
    'This network has ... clear groups.'
    """
    groups, own = len(np.unique(found.clusters[found.placed])), found.chosen_k
    is_arbitrary = found.clarity.word == "arbitrary"
    if groups < found.k:
        return f"Of the {found.k} groups that were asked for, only {groups} were found."
    if found.k != own:
        clear = f"{found.clarity.word} " * (groups > 1 and not is_arbitrary)
        return f"As asked, it is cut into {count(groups, f'{clear}group')}, not the {own} found."
    if groups == 1:
        return "No groups stand out."
    if is_arbitrary:
        return f"It is cut into {groups} groups all the same."
    return f"This network has {groups} {found.clarity.word} groups."


def about_groups(found: Findings) -> list[str]:
    """Which groups are clear, whether they keep to themselves, and who is uncertain or left out."""
    sentences, clarity = list(found.covariate_notes), found.clarity
    if clarity.word not in ("none", "arbitrary"):
        sentences.append(_about_stability(found))
        if found.block_model and clarity.inside < clarity.inside_by_chance:
            sentences.append("They differ in whom they link to, and do not keep to themselves.")
        uncertain = count(clarity.doubtful, "vertex") if clarity.doubtful else "No vertex"
        sentences.append(f"{uncertain} {'are' if clarity.doubtful > 1 else 'is'} uncertain.")
    if np.ptp(found.graph.components[found.placed]):  # otherwise the next sentence says it all
        pieces = found.graph.n_components
        sentences.append(f"It is in {pieces:,} pieces, with no link from one to another.")
    if apart := found.graph.n_vertices - len(found.placed):
        have = "has" if apart == 1 else "have"
        sentences.append(f"{count(apart, 'vertex')} cut off from the rest {have} no group.")
    return sentences


def about_attributes(found: Findings) -> list[str]:
    """Which attribute or pair best accounts for the groups.

    Args:
        found: The findings.

    Returns:
        One sentence in plain words, and then the figures. With nothing to compare, the list is
        empty.
    """
    if found.k == 1:
        return []
    return [*_about_match(found), *_about_other_methods(found)]


def _about_other_methods(found: Findings) -> list[str]:
    """Groups that another method found, such as Gephi's, can be compared but explain nothing."""
    placed, sentences = found.placed, []
    for each in found.attributes:
        known = placed[each.known[placed]]
        if each.from_links == PARTITION and len(known) >= HANDFUL and np.ptp(each.codes[known]):
            index = round(agreement(each.codes[known], found.clusters[known]).adjusted, 2) + 0
            sentences.append(
                f"Their adjusted Rand index with “{each.name}” is {index:.2f}, where 0 is chance "
                "and 1 is perfect. That column was also made from the links, so it is a second "
                "opinion and not an explanation."
            )
    return sentences


def _about_match(found: Findings) -> list[str]:
    if not found.explanatory:
        if any(each.known[found.placed].sum() < HANDFUL for each in in_use(found.attributes)):
            return ["There is too little to tell whether any attribute accounts for the groups."]
        return []
    other = "other " * found.uses_covariates
    if (match := found.match) is None:
        return [f"No {other}attribute accounts for the groups beyond chance."]
    names = " and ".join(f"“{name}”" for name in match.names)
    if len(match.names) > 1:
        names += " taken together"
    word = next((word for least, word in _MATCHES if round(match.index, 2) >= least), None)
    where = f", among the {count(match.known, 'vertex')} with a value"
    where *= match.known < _MOSTLY * len(found.placed)
    purity = (
        f"{match.purity:.0%} of the vertices have their group's commonest value, where chance "
        f"gives {match.purity_by_chance:.0%}"
    )
    figures = [
        f"Their adjusted Rand index with {names} is {round(match.index, 2) + 0:.2f}, "
        "where 0 is chance and 1 is perfect. The groups were found without "
        f"{names if found.uses_covariates else 'any attribute'}."
    ]
    if match.is_nested and match.index < GOOD_MATCH:
        return [f"The groups lie mostly within values of {names}{where}: {purity}.", *figures]
    if found.k >= _FINER * match.values:
        figures.append(f"They are finer than those {match.values} values: {purity}.")
    if word:
        return [f"The groups {word.format(names)}{where}.", *figures]
    comes = "come" if len(match.names) > 1 else "comes"
    return [
        f"No {other}attribute accounts for much of the groups, though {names} {comes} nearest.",
        *figures,
    ]


def _about_stability(found: Findings) -> str:
    """The groups' mean stability, and those groups that are more or less clear than the rest."""
    clarity, groups = found.clarity, np.unique(found.clusters[found.placed]).tolist()
    sentence = (
        f"When the groups are found again without a fifth of the {found.subsampled}, they overlap "
        f"these by {np.mean(np.take(clarity.overlaps, groups)):.0%} on average."
    )
    exceptions = []
    for word in ("clear", "blurred", "faint"):
        these = [group for group in groups if clarity.words[group] == word]
        if these and word != clarity.word:
            who = _named(these) if len(these) <= _LISTED else f"{len(these)} groups"
            exceptions.append(f"{who} {'is' if len(these) == 1 else 'are'} {word}")
    return f"{sentence} Taken one by one, {', and '.join(exceptions)}." if exceptions else sentence


def _named(groups: list[int]) -> str:
    return f"group{'s' * (len(groups) > 1)} {listed([str(group + 1) for group in groups])}"

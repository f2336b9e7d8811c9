"""A network's findings in a few sentences that need no statistics to read."""

from __future__ import annotations

import numpy as np

from rdpg_core.analysis.attributes.columns import in_use
from rdpg_core.analysis.findings import Findings
from rdpg_core.wording import count, listed

_MATCHES = ((0.8, "closely match {}"), (0.5, "largely match {}"), (0.15, "partly match {}"))  # ARI
_MOSTLY = 0.9  # of the vertices have a value, or the sentence says so
_FINER = 1.5  # groups to a label
_LISTED = 8  # groups that a sentence names


def headline(found: Findings) -> str:
    """How many groups there are, and how clear.

    >>> import rdpg_core as rd
    >>> headline(rd.analyse(rd.simulate("block_model", 200)))
    'This network has ... clear groups.'
    """
    groups, own = len(np.unique(found.clusters[found.placed])), found.chosen_k
    if found.k != own:
        clear = f"{found.clarity.word} " * (groups > 1 and found.verdict.suits)
        return f"As asked, it is cut into {count(groups, f'{clear}group')}, not the {own} found."
    if groups == 1:
        return "No groups stand out."
    if not found.verdict.suits:
        return f"It is cut into {groups} groups all the same."
    return f"This network has {groups} {found.clarity.word} groups."


def about_groups(found: Findings) -> list[str]:
    """Which groups are solid, whether they keep to themselves, and who is in doubt or left out."""
    sentences, clarity = [], found.clarity
    if clarity.word not in ("none", "arbitrary"):
        sentences.append(_about_solidity(found))
        if clarity.inside < clarity.inside_by_chance:
            sentences.append("They differ in whom they link to, and do not keep to themselves.")
        doubtful = count(clarity.doubtful, "vertex") if clarity.doubtful else "No vertex"
        sentences.append(f"{doubtful} {'are' if clarity.doubtful > 1 else 'is'} in doubt.")
    if (pieces := len(np.unique(found.graph.components[found.placed]))) > 1:
        sentences.append(f"It is in {pieces:,} pieces, with no link from one to another.")
    if apart := found.graph.n_vertices - len(found.placed):
        have = "has" if apart == 1 else "have"
        sentences.append(f"{count(apart, 'vertex')} cut off from the rest {have} no group.")
    return sentences


def about_attributes(found: Findings) -> list[str]:
    """Which attribute or pair best accounts for the groups: in a word, and then in figures."""
    if found.k == 1 or not in_use(found.attributes):
        return []
    if (match := found.match) is None:
        return ["No attribute accounts for the groups beyond chance."]
    names = " and ".join(f"“{name}”" for name in match.names)
    word = next((word for least, word in _MATCHES if round(match.index, 2) >= least), None)
    where = ", where known" * (match.known < _MOSTLY * len(found.placed))
    together = " taken together" * (len(match.names) > 1)
    sentences = [
        f"The groups {word.format(names + together)}{where}."
        if word
        else f"No attribute accounts for much of the groups, though {names}{together} "
        f"{'come' if together else 'comes'} nearest.",
        f"Their adjusted Rand index with {names}{together} is {round(match.index, 2) + 0:.2f}, "
        "where 0 is chance and 1 is perfect. The groups were found without any attribute.",
    ]
    if found.k >= _FINER * match.values:
        sentences.append(
            f"They are finer than those {match.values} values: {match.purity:.0%} of vertices "
            "have their group's commonest one."
        )
    return sentences


def _about_solidity(found: Findings) -> str:
    groups = np.unique(found.clusters[found.placed]).tolist()
    solid = [group for group in groups if group in found.clarity.solid]
    loose, test = [x for x in groups if x not in solid], "when a fifth of the links is left out"
    if not loose:
        return f"{'Both' if len(groups) == 2 else 'All'} are solid: they come back {test}."
    if not solid:
        return f"None is solid: they change {test}."
    if min(len(solid), len(loose)) > _LISTED:
        return f"{len(solid)} are solid, and the other {len(loose)} change {test}."
    if 3 * len(loose) <= len(solid) or len(solid) > _LISTED:
        change = "changes" if len(loose) == 1 else "change"
        return f"All are solid but {_named(loose)}, which {change} {test}."
    return (
        f"Only {_named(solid)} {'is' if len(solid) == 1 else 'are'} solid: the rest change {test}."
    )


def _named(groups: list[int]) -> str:
    return f"group{'s' * (len(groups) > 1)} {listed([str(group + 1) for group in groups])}"

"""A network's findings in a few sentences that need no statistics to read."""

from __future__ import annotations

import numpy as np
import pandas as pd

from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.groups.agreement import agreement
from rdpg_core.analysis.uncertainty.split_halves import SplitHalves
from rdpg_core.wording import count

_MATCHES = ((0.8, "closely"), (0.5, "fairly well"), (0.15, "in part"), (-1, "poorly"))  # by ARI
_FINER = 1.5  # groups to a label


def headline(found: Findings) -> str:
    """How many groups there are, and how clear.

    >>> import rdpg_core as rd
    >>> headline(rd.analyse(rd.simulate("block_model", 200)))
    'This network has ... clear groups.'
    """
    groups, own = len(np.unique(found.clusters[found.placed])), found.with_k(None).k
    if found.k != own:
        clear = f"{found.clarity.word} " * (groups > 1 and found.verdict.suits)
        return f"As asked, it is cut into {count(groups, f'{clear}group')}, not the {own} found."
    if groups == 1:
        return "No groups stand out."
    if not found.verdict.suits:
        return f"It is cut into {groups} groups all the same."
    return f"This network has {groups} {found.clarity.word} groups."


def about_groups(found: Findings, labels: pd.Series | None = None) -> list[str]:
    """Where the links go, who is in doubt or left out, and how well any labels match."""
    sentences, clarity = [], found.clarity
    if found.k > 1:
        inside, chance = f"{clarity.inside:.0%}", f"{clarity.inside_by_chance:.0%}"
        sentences.append(
            f"{inside} of the links stay within a group, where chance would give {chance}."
            if clarity.inside >= clarity.inside_by_chance
            else f"They differ in whom they link to, and do not keep to themselves: {inside} of "
            f"the links stay within one, where chance would give {chance}."
        )
        doubtful = count(clarity.doubtful, "vertex") if clarity.doubtful else "No vertex"
        sentences.append(f"{doubtful} {'are' if clarity.doubtful > 1 else 'is'} in doubt.")
    if (pieces := len(np.unique(found.graph.components[found.placed]))) > 1:
        sentences.append(f"It is in {pieces:,} pieces, with no link from one to another.")
    if apart := found.graph.n_vertices - len(found.placed):
        have = "has" if apart == 1 else "have"
        sentences.append(f"{count(apart, 'vertex')} cut off from the rest {have} no group.")
    if labels is not None and found.k > 1:
        sentences += _about_labels(found, labels)
    return sentences


def about_regions(halves: SplitHalves, found: Findings) -> str:
    """The verdict of the split-halves check, and its limits, without the evidence."""
    verdict = halves.sentence.partition(":")[0]
    verdict = verdict.replace("regions", "regions (each position's margin of error)", 1)
    limits = []
    if halves.agreement is not None and halves.tested < 0.9 * found.graph.n_vertices:
        limits.append(f"on the {halves.tested:,} best-linked vertices")
    if 0 < halves.axes < found.d:
        limits.append(f"in {halves.axes} of {found.d} dimensions")
    return f"{verdict}, as checked {' '.join(limits)}." if limits else f"{verdict}."


def _about_labels(found: Findings, labels: pd.Series) -> list[str]:
    known = labels.notna().to_numpy() & (found.clusters >= 0)
    values, clusters = labels[known], found.clusters[known]
    if values.nunique() < 2:
        return []
    index = agreement(values, clusters).adjusted
    word = next(word for least, word in _MATCHES if index >= least)
    score = f"{round(index, 2) + 0:.2f}, where 0 is chance and 1 is perfect"
    sentences = [f"The groups match the labels in “{labels.name}” {word} ({score})."]
    if found.k >= _FINER * values.nunique():
        share = values.groupby(clusters).agg(lambda own: own.value_counts().max()).sum()
        sentences.append(
            f"They are finer than its {values.nunique()} labels: {share / len(values):.0%} of "
            "vertices have their group's commonest one."
        )
    return sentences

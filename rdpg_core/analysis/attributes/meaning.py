"""What the groups mean: the attributes that account for them, and a name for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import bdtrc

from rdpg_core.analysis.agreement import agreement, contingency
from rdpg_core.analysis.attributes.columns import Attribute
from rdpg_core.arrays import Bools, Ints

GOOD_MATCH = 0.5  # an adjusted Rand index from which groups and values largely coincide
_NESTED = 0.4  # of `Match.nesting`; three equally common values then need a purity of 60%
_BANDS = 3  # a number is low, middling or high
_GAIN = 0.1  # that a second attribute must add, to an adjusted Rand index or a name's overlap
_SHUFFLES, _SHUFFLED = 99, 2000  # of the groups, and the vertices in them
_PAIRED = 6  # of the best attributes
_CHANCE = 0.01  # that any value would be so common in a group
_MUTE = {"yes", "no", "true", "false", "none", "other", "unknown", "low", "medium", "high"}


@dataclass(frozen=True)
class Match:
    """One attribute or two, against the groups of the `known` vertices that have both.

    Attributes:
        index: the adjusted Rand index.
        values: how many the attributes take together.
        purity: the share of vertices that have their group's commonest one.
        purity_by_chance: the mean of that share when the groups are shuffled.
    """

    names: tuple[str, ...]
    index: float
    known: int
    values: int
    purity: float
    purity_by_chance: float

    @property
    def nesting(self) -> float:
        """Purity on a scale from 0, for chance, to 1 if every group has a single value.

        It is Goodman and Kruskal's λ, corrected for chance. Unlike the adjusted Rand index, it does
        not mind that several groups share a value.
        """
        return (self.purity - self.purity_by_chance) / max(1 - self.purity_by_chance, 1e-9)

    @property
    def is_nested(self) -> bool:
        """Whether the groups lie mostly within the attribute's values."""
        return self.nesting >= _NESTED


def best_match(attributes: Sequence[Attribute], clusters: Ints) -> Match | None:
    """The attribute, or the pair if it does clearly better. None if chance could do as well.

    An index counts by the share of vertices that it covers. The test is of the best single
    attribute, against the best for each shuffle of the groups. Where no index is good, an attribute
    within whose values the groups lie is preferred.
    """
    rows = np.flatnonzero(clusters >= 0)
    clusters = clusters[rows]
    codes = {each.name: each.classes(_BANDS)[0][rows] for each in attributes}
    if not codes or not _beats_chance(list(codes.values()), clusters):
        return None
    scores: dict[tuple[str, ...], float] = {(x,): _score(codes[x], clusters) for x in codes}
    best = sorted(scores, key=lambda names: -scores[names])[:_PAIRED]
    for pair in combinations([name for name in codes if (name,) in best], 2):
        scores[pair] = _score(_crossed([codes[name] for name in pair]), clusters) - _GAIN
    match = _match(max(scores, key=scores.__getitem__), codes, clusters)
    if match.index >= GOOD_MATCH or match.is_nested:
        return match
    # Many small groups can each lie within one value, and still have a low index.
    singles = [_match(names, codes, clusters) for names in best if scores[names] > 0]
    nested = [each for each in singles if each.is_nested and each.known >= match.known]
    return max(nested, key=lambda each: each.nesting, default=match)


def _match(names: tuple[str, ...], codes: dict[str, Ints], clusters: Ints) -> Match:
    own = _crossed([codes[name] for name in names])
    own, clusters = np.unique(own[own >= 0], return_inverse=True)[1], clusters[own >= 0]
    rng = np.random.default_rng(0)
    purity, *by_chance = (
        float(contingency(groups, own).max(axis=1).sum() / len(own))
        for groups in [clusters, *(rng.permutation(np.sort(clusters)) for _ in range(10))]
    )
    index = agreement(own, clusters).adjusted
    return Match(names, index, len(own), int(own.max()) + 1, purity, float(np.mean(by_chance)))


def describe_groups(attributes: Sequence[Attribute], clusters: Ints, k: int) -> list[str]:
    """For each group, the one or two values that set it apart, or nothing.

    Most of its members have them, beyond chance. Of such values, theirs is the set of vertices that
    overlaps the group most, by the Jaccard index.
    """
    classes = [each.classes(_BANDS) for each in attributes]
    tried, names = k * sum(len(values) for _, values in classes), []
    for group in range(k):
        members, marks = clusters == group, {}
        for each, (codes, values) in zip(attributes, classes, strict=True):
            known = (codes >= 0) & (clusters >= 0)
            if (known & members).any():
                code = int(np.bincount(codes[known & members]).argmax())
                if _chance(codes == code, known, members) < _CHANCE / max(tried, 1) ** 0.5:
                    marks[_worded(each, values[code])] = (codes == code, known)
        overlaps = {"": 0.0}
        for words in [*combinations(marks, 1), *combinations(marks, 2)]:
            has, known = np.all([marks[word] for word in words], axis=0)
            if 2 * (inside := (has & members).sum()) > (known & members).sum():
                overlap = inside / (members | (has & known)).sum()
                overlaps[", ".join(words)] = overlap - _GAIN * len(words)
        names.append(max(overlaps, key=overlaps.__getitem__))
    return names


def _chance(has: Bools, known: Bools, members: Bools) -> float:
    """Of so many members with a value, at its rate among all vertices."""
    inside = known & members
    return float(bdtrc(has[inside].sum() - 1, inside.sum(), has[known].mean()))


def _worded(attribute: Attribute, value: object) -> str:
    """A code or a yes says nothing without its column's name."""
    text = str(value)
    speaks = sum(map(str.isalpha, text)) > 1 and text.lower() not in _MUTE
    if speaks and not attribute.is_numeric:
        return text
    is_group = str(attribute.name).lower() == "group"  # "group 6" would pass for one of ours
    return f"{attribute.name}{' =' * is_group} {text}"


def _crossed(codes: Sequence[Ints]) -> Ints:
    first, last = codes[0], codes[-1]
    return np.where((first >= 0) & (last >= 0), first * (last.max() + 1) + last, -1)


def _score(codes: Ints, clusters: Ints) -> float:
    known = codes >= 0
    if known.sum() < 2 or not np.ptp(codes[known]):
        return 0.0
    return agreement(codes[known], clusters[known]).adjusted * float(known.mean())


def _beats_chance(columns: Sequence[Ints], clusters: Ints) -> bool:
    rng = np.random.default_rng(0)
    rows = rng.permutation(len(clusters))[:_SHUFFLED]
    columns, clusters = [codes[rows] for codes in columns], clusters[rows]
    own = max(_score(codes, clusters) for codes in columns)
    shuffles = (rng.permutation(clusters) for _ in range(_SHUFFLES))
    return all(_score(codes, groups) < own for groups in shuffles for codes in columns)

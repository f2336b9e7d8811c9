"""What the groups mean: the attributes that account for them, and a name for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import bdtrc, xlogy

from rdpg_core.analysis.agreement import agreement, contingency
from rdpg_core.analysis.attributes.columns import NUMBER, RANGES, Attribute
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.arrays import Bools, Ints

GOOD_MATCH = 0.5  # an adjusted Rand index from which groups and values largely coincide
_NESTED = 0.4  # of `Match.nesting`; three equally common values then need a purity of 60%
_TAIL = 0.05  # of a group lies beyond each end of the range that names it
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
    """The attribute that best accounts for the groups, or the pair if it does clearly better.

    Each is scored by its adjusted Rand index, times the share of vertices that have a value. Where
    no index is good, an attribute within whose values the groups lie is preferred. A number is cut
    into as many ranges as there are groups, up to five.

    Args:
        attributes: The candidates.
        clusters: Each vertex's group, or −1.

    Returns:
        None if no attribute is associated with the groups beyond chance.
    """
    rows = np.flatnonzero(clusters >= 0)
    clusters = clusters[rows]
    bands = int(np.clip(len(np.unique(clusters)), 2, RANGES))
    codes = {each.name: each.classes(bands)[0][rows] for each in attributes}
    if not (codes := _beyond_chance(codes, clusters)):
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


@dataclass(frozen=True, eq=False)
class _Trait:
    """A value or range that most of a group has, with the vertices that have it or could."""

    words: str
    has: Bools
    known: Bools


def describe_groups(attributes: Sequence[Attribute], clusters: Ints, k: int) -> list[str]:
    """For each group, the one or two values that set it apart, or an empty string.

    Most of the group's known members must have them, beyond chance. Of such values, we take those
    whose vertices overlap the group most, by the Jaccard index.

    Args:
        attributes: The candidates.
        clusters: Each vertex's group, or −1.
        k: The number of groups.
    """
    # Where two columns share a value, the one that says more about the groups uses it bare.
    placed = clusters >= 0
    ranked = sorted(
        attributes, key=lambda x: -_score(x.classes(RANGES)[0][placed], clusters[placed])
    )
    taken: set[str] = set()
    traits, tried = {}, 0
    for each in ranked:
        values = {str(value).casefold() for value in each.classes(RANGES)[1]}
        traits[each.name] = _traits(each, clusters, k, taken)
        taken, tried = taken | values, tried + k * len(values)
    names = []
    for group in range(k):
        members = clusters == group
        typical = [
            trait
            for each in attributes
            if (trait := traits[each.name].get(group))
            and _chance(trait.has, trait.known, members) < _CHANCE / tried**0.5
        ]
        overlaps = [(0.0, "")]
        for some in [*combinations(typical, 1), *combinations(typical, 2)]:
            has, known = np.all([(trait.has, trait.known) for trait in some], axis=0)
            if 2 * (inside := (has & members).sum()) > (known & members).sum():
                overlap = inside / (members | (has & known)).sum()
                overlaps.append((overlap - _GAIN * len(some), ", ".join(x.words for x in some)))
        names.append(max(overlaps, key=lambda each: each[0])[1])
    return names


def _traits(attribute: Attribute, clusters: Ints, k: int, taken: set[str]) -> dict[int, _Trait]:
    """By group: a category's commonest value, or a number's range for most of the members."""
    known = attribute.known & (clusters >= 0)
    groups = {g: rows for g in range(k) if (rows := known & (clusters == g)).any()}
    if attribute.kind == NUMBER and groups:
        numbers, shares = attribute.numbers, [_TAIL, 1 - _TAIL]
        ends = np.array(
            [np.quantile(numbers[rows], shares, method="nearest") for rows in groups.values()]
        )
        return {
            group: _Trait(f"{attribute.name} {label}", (low <= numbers) & (numbers <= high), known)
            for group, (low, high), label in zip(
                groups, ends, attribute.range_labels(ends), strict=True
            )
        }
    members, values = attribute.members(RANGES)
    traits = {}
    for group, rows in groups.items():
        code = int((members.T @ rows).argmax())
        has = members @ (np.arange(len(values)) == code) > 0
        traits[group] = _Trait(_worded(attribute, values[code], taken), has, known)
    return traits


def _chance(has: Bools, known: Bools, members: Bools) -> float:
    """The probability that so many members would have a value, at its rate among all vertices."""
    inside = known & members
    return float(bdtrc(has[inside].sum() - 1, inside.sum(), has[known].mean()))


def _worded(attribute: Attribute, value: object, taken: set[str]) -> str:
    """A code, a yes, or a value that is `taken` by another column needs its column's name."""
    text = str(value)
    speaks = sum(map(str.isalpha, text)) > 1 and text.lower() not in _MUTE
    if speaks and not attribute.is_numeric and text.casefold() not in taken:
        return text
    is_group = str(attribute.name).lower() == "group"  # "group 6" would pass for one of ours
    return f"{attribute.name}{' =' * is_group} {text}"


def _crossed(codes: Sequence[Ints]) -> Ints:
    first, last = codes[0], codes[-1]
    return np.where((first >= 0) & (last >= 0), first * (last.max() + 1) + last, -1)


def _score(codes: Ints, clusters: Ints) -> float:
    known = codes >= 0
    if known.sum() < HANDFUL or not np.ptp(codes[known]):
        return 0.0
    return agreement(codes[known], clusters[known]).adjusted * float(known.mean())


def _beyond_chance(columns: dict[str, Ints], clusters: Ints) -> dict[str, Ints]:
    """The columns that go with the groups more than any column does in any shuffle of the groups.

    This is Westfall and Young's test, on standardised G statistics. The adjusted Rand index would
    not serve: with groups of unequal size it can be 0 or less for a plain association.
    """
    if not columns:
        return {}
    rng = np.random.default_rng(0)
    rows = rng.permutation(len(clusters))[:_SHUFFLED]
    groupings = [clusters[rows], *(rng.permutation(clusters[rows]) for _ in range(_SHUFFLES))]
    samples = [
        np.unique(np.append(codes[rows], -1), return_inverse=True)[1][:-1] - 1
        for codes in columns.values()
    ]
    statistics = np.array(
        [[_g_statistic(contingency(x, groups)) for x in samples] for groups in groupings]
    )
    # A nearly constant column hardly varies, so its spread is taken as at least that of χ²(1).
    spread = np.maximum(statistics[1:].std(axis=0), np.sqrt(2))
    scores = (statistics - statistics[1:].mean(axis=0)) / spread
    beyond = scores[0] > scores[1:].max() + 1e-9
    return {
        name: codes for (name, codes), kept in zip(columns.items(), beyond, strict=True) if kept
    }


def _g_statistic(table: Ints) -> float:
    cells, rows, columns, total = (
        xlogy(x, x).sum() for x in (table, table.sum(axis=1), table.sum(axis=0), table.sum())
    )
    return float(2 * (cells - rows - columns + total))

"""Tables of the groups that `analyse` found, and of their members. Groups are numbered from 1."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rdpg_core.analysis.attributes.columns import CATEGORY, NUMBER, RANGES, Attribute
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.attributes.from_links import PARTITION
from rdpg_core.analysis.clustering.cluster_tables import member_table, overview
from rdpg_core.analysis.findings import Findings
from rdpg_core.analysis.links.estimate_scores import named_pairs
from rdpg_core.analysis.report.clarity import UNCERTAIN
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import label_columns

_ATTRIBUTES, _TIES = 3, 3  # The table of groups shows at most this many of each.
# The columns that are shown as percentages.
SHARES = ["stability", "links within", "weight within", "probability", "chance of a link"]


def group_table(found: Findings, label_column: str | None = None) -> pd.DataFrame:
    """Each group's size, stability, main members, commonest attribute values and ties to others.

    Args:
        found: The findings.
        label_column: An attribute whose commonest values are to be shown in any case.

    >>> import rdpg_core as rd
    >>> int(group_table(rd.analyse(rd.simulate("block_model", 200)))["vertices"].sum())
    200
    """
    graph, clusters = found.graph, found.clusters
    table = overview(member_table(graph, clusters)).rename(columns={"cluster": "group"})
    groups = table["group"].to_numpy(dtype=int) - 1
    if graph.sides is not None:
        sizes = [[np.sum(graph.sides[clusters == g] == side) for side in (0, 1)] for g in groups]
        table.insert(2, "of each mode", ["{:,} + {:,}".format(*pair) for pair in sizes])
    uncertain = np.bincount(clusters[is_uncertain(found)], minlength=found.k)
    table.insert(table.shape[1] - 1, "uncertain", uncertain[groups])
    if found.k > 1:
        table.insert(2, "stability", np.take(found.clarity.overlaps, groups))
        table.insert(2, "clarity", np.take(found.clarity.words, groups))
    for heading, names in name_column(found, groups).items():
        table.insert(1, heading, names)
    for each in _shown_attributes(found, label_column):
        table[f"commonest {each.name}"] = [_commonest(each, clusters == group) for group in groups]
    shares = ties(found)
    table["weight within" if graph.weighted else "links within"] = shares[groups, groups]
    table["ties to groups"] = [_strongest(shares[group], group) for group in groups]
    return table


def ties(found: Findings) -> Floats:
    """The share of each group's links, in either direction, that join it to each group; (k, k).

    Where the analysis uses weights, these are shares of the positive weight.
    """
    clusters, (i, j, weights) = found.clusters[found.placed], found.counted.weighted_edges()
    pairs = clusters[i] * found.k + clusters[j]
    links = np.bincount(pairs, np.maximum(weights, 0), found.k**2).reshape(found.k, found.k)
    ends = links + links.T
    return ends / np.maximum(ends.sum(axis=1, keepdims=True), 1e-300)


def is_uncertain(found: Findings) -> Bools:
    """Whether each vertex is uncertain: it has a group, with a probability under `UNCERTAIN`."""
    return (found.certainty < UNCERTAIN) & (found.clusters >= 0)


def uncertain_rows(found: Findings) -> Ints:
    """The uncertain vertices, the least sure first."""
    rows = np.flatnonzero(is_uncertain(found))
    return rows[np.argsort(found.certainty[rows], kind="stable")]


def busiest_first(graph: Graph, rows: Ints) -> Ints:
    """These rows, in order of falling degree."""
    return rows[np.argsort(-graph.degrees[rows], kind="stable")]


def vertex_list(found: Findings, rows: ArrayLike, **more: ArrayLike) -> pd.DataFrame:
    """A table of some vertices, with each one's group, degree and attributes.

    An uncertain vertex also has its second likeliest group, under "or else".

    Args:
        found: The findings.
        rows: The vertices' rows in the graph, in the order to list them.
        **more: Further columns, which come straight after the name.
    """
    graph, rows = found.graph, np.asarray(rows, dtype=np.int64)
    placed, membership = found.clusters[rows] >= 0, found.membership[rows]
    table = pd.DataFrame({"vertex": [graph.display_names[row] for row in rows], **more})
    table["group"] = group_numbers(found.clusters[rows])
    table = table.assign(**name_column(found, found.clusters[rows]))
    if found.k > 1:
        second = np.argsort(-membership, kind="stable")[:, 1]
        table["probability"] = np.where(placed, membership.max(axis=1), np.nan)
        table["or else"] = group_numbers(np.where(is_uncertain(found)[rows], second, -1))
    table["degree"] = graph.degrees[rows]
    return with_attributes(table, graph.attributes.iloc[rows])


def ranked_pairs(found: Findings, pairs: pd.DataFrame) -> pd.DataFrame:
    """Prepare a list of pairs for showing, with each pair's rank and groups instead of its score.

    Args:
        found: The findings.
        pairs: A table with the columns `vertex` and `other vertex`, as from `missing_links`.
    """
    table = pairs.filter(["vertex", "other vertex", "probability", "shared neighbours"])
    table = table.rename(columns={"probability": "chance of a link"})
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    for end, heading in (("vertex", "group"), ("other vertex", "other's group")):
        rows = found.graph.index_of(pairs[end].tolist())
        table[end] = [found.graph.display_names[row] for row in rows]
        table[heading] = group_numbers(found.clusters[rows])
    return table


def surprising_pairs(found: Findings, how_many: int) -> pd.DataFrame:
    """The links that the fit expects least, as `ranked_pairs`.

    A link of negative weight is surprising if the fit expects a large positive one.

    Args:
        found: The findings.
        how_many: The most links to list.
    """
    graph = found.graph
    i, j, weights = graph.weighted_edges()
    products = (found.fit.positions[i] * found.fit.in_positions[j]) @ found.fit.signs
    # Divide by the degrees, or the list would hold only the vertices with the fewest links.
    sent, received = (abs(graph.adjacency).sum(axis=axis) for axis in (1, 0))
    expected = np.sign(weights) * products / (sent[i] * received[j])
    placed = np.flatnonzero(np.isin(i, found.fitted))
    least = placed[np.argsort(expected[placed], kind="stable")[:how_many]]
    return ranked_pairs(found, named_pairs(graph, i[least], j[least]))


def chance_text(probability: float) -> str:
    """A probability in words that never claim certainty.

    >>> chance_text(0.62), chance_text(0.9999)
    ('62% likely', 'over 99% likely')
    """
    return "over 99% likely" if probability > 0.99 else f"{probability:.0%} likely"


def group_numbers(clusters: Ints) -> pd.Series:
    """The groups as they are shown: numbered from 1, and missing for a vertex that has none."""
    return pd.Series(clusters + 1, dtype="Int64").where(clusters >= 0)


def name_column(
    found: Findings, clusters: Ints, heading: str = "group name"
) -> dict[str, np.ndarray]:
    """A column of the groups' names, without their numbers, to add to a table.

    Args:
        found: The findings.
        clusters: The group of each row of the table, from 0, or −1 for none.
        heading: The column's heading.

    Returns:
        The column under its heading, or an empty dictionary if no group has a name.
    """
    names = np.array([*(name.partition(": ")[2] or None for name in found.group_names), None])
    return {heading: names[clusters]} if any(names) else {}


def with_attributes(table: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """The table with the graph's attributes added, each renamed if its heading is taken."""
    own: dict[str, object] = {}
    for original, column in attributes.items():
        name = str(original)
        while name in table or name in own:
            name += " (from the file)"
        own[name] = column.array
    return pd.concat([table, pd.DataFrame(own, index=table.index)], axis=1)


def _shown_attributes(found: Findings, label_column: str | None) -> list[Attribute]:
    """The attributes to show: those that match the groups, the labels, and any with few values."""
    attributes = {each.name: each for each in found.attributes}
    usable = {each.name for each in found.explanatory}
    usable |= {each.name for each in found.attributes if each.from_links == PARTITION}
    # The commonest value of a number says nothing if it has many different values.
    numbers = {x.name for x in found.attributes if x.kind == NUMBER and x.codes.max() >= HANDFUL}
    labels = [name for name in label_columns(found.graph.attributes) if name not in numbers]
    labels += [each.name for each in found.explanatory if each.is_list]
    matched = [name for name in (found.match.names if found.match else ()) if name in labels]
    few = [name for name in labels if name in usable]
    names = dict.fromkeys([*matched, *filter(None, [label_column]), *few])
    return [attributes[name] for name in list(names)[:_ATTRIBUTES]]


def _commonest(attribute: Attribute, group: Bools) -> str:
    """One or two values with their shares, or with counts where few of the members are known."""
    if not (known := int(attribute.known[group].sum())):
        return ""
    members, values = replace(attribute, kind=CATEGORY).members(RANGES)
    sizes = members.T @ group
    first, *second = np.argsort(-sizes, kind="stable")[:2]
    shown = [first, *(code for code in second if sizes[code] >= 0.2 * known)]
    if known < min(HANDFUL, group.sum()):
        return ", ".join(f"{values[code]} ({sizes[code]:.0f} of {known} known)" for code in shown)
    return ", ".join(f"{values[code]} ({sizes[code] / known:.0%})" for code in shown)


def _strongest(shares: Floats, own: int) -> str:
    """The other groups that get the largest shares of one group's links."""
    others = [g for g in np.argsort(-shares, kind="stable") if g != own and shares[g] >= 0.005]
    return ", ".join(f"{group + 1} ({shares[group]:.0%})" for group in others[:_TIES])

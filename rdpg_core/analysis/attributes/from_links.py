"""Columns that a program such as Gephi made from the links, which therefore cannot explain them."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import LINK_MEASURE, heading_words

PARTITION = "Made from the links: it holds the groups that another method found."
_MEASURE = "Made from the links: by its heading, it measures a vertex's place in the network."
_DRAWING = (
    "Made from the links: by its heading, it is the layout or colour of a drawing. If it is "
    "something else, such as a real place, say what kind it is."
)

_METHOD = re.compile(
    r"modularity|louvain|leiden|infomap|walktrap|fast ?greedy|label propagation|inferred class"
    r"|component ?(number|id)|strong ?comp ?num|connected (component|id)"
)
_GROUPING = re.compile(r"(cluster|community|component|module|partition)( id)?")
_AXIS = re.compile(r"(?:(?:pos|position|layout|viz|graphics) ?)?([xyz])(?: (?:pos|position))?")
_COLOUR = re.compile(r"#[0-9a-f]{6,8}|rgba?\(.*\)", re.IGNORECASE)
# These headings have everyday meanings too, so the values must also rise with the degrees.
_EVERYDAY = re.compile(r"\b(deg|degrees?|strength|hubs?|authority|core|links)\b")
# Rank correlations. A town's population can reach 0.95 with its traffic; a rescaled degree has 1.
_RISES_WITH, _SAME_ORDER = 0.5, 0.995


def made_from_links(graph: Graph, columns: Mapping[str, pd.Series]) -> dict[str, str]:
    """The columns that were made from the links, each with a sentence that says how we know.

    Args:
        graph: The network.
        columns: Its attributes' cleaned values, by name.

    >>> import rdpg_core as rd
    >>> graph = rd.load_example("karate")
    >>> made_from_links(graph, {"size": pd.Series(10 + 2 * graph.degrees)})
    {'size': 'Made from the links: it follows the number of links.'}
    """
    words = {name: heading_words(name) for name in columns}
    numeric = {name: values for name, values in columns.items() if values.dtype.kind in "iuf"}
    axes = {name: axis[1] for name in numeric if (axis := _AXIS.fullmatch(words[name]))}
    is_layout = {"x", "y"} <= {*axes.values()} and _near_the_origin([numeric[x] for x in axes])
    channels = {name: words[name] for name in numeric if words[name] in ("r", "g", "b")}
    found = {}
    for name, values in columns.items():
        if name in numeric and LINK_MEASURE.search(words[name]):
            found[name] = _MEASURE
        elif _METHOD.search(words[name]):
            found[name] = PARTITION
        elif (
            (is_layout and name in axes and values.nunique() > HANDFUL)
            or (name in channels and len({*channels.values()}) == 3)
            or (words[name] in ("color", "viz color") and _are_colours(values))
        ):
            found[name] = _DRAWING
    if others := [name for name in numeric if name not in found]:
        measures = _degrees(graph) | {
            f"“{name}”": numeric[name] for name in found if found[name] == _MEASURE
        }
        ranks = {what: values.astype(float).rank() for what, values in measures.items()}
        for name in others:
            if what := _followed(numeric[name], ranks, bool(_EVERYDAY.search(words[name]))):
                found[name] = f"Made from the links: it follows {what}."
    # Beside other computed columns, numbered clusters are computed too.
    groupings = [name for name in numeric if found and _GROUPING.fullmatch(words[name])]
    return found | dict.fromkeys(groupings, PARTITION)


def _near_the_origin(axes: list[pd.Series]) -> bool:
    """Whether each axis comes within half of its own range of 0.

    A drawing surrounds the origin or starts from it. Real places seldom do, unless they cover the
    world.
    """
    ends = [(axis.min(), axis.max()) for axis in axes if axis.nunique() > 1]
    return all(2 * max(low, -high) <= high - low for low, high in ends)


def _are_colours(values: pd.Series) -> bool:
    return all(_COLOUR.fullmatch(str(value)) for value in values.dropna().unique())


def _degrees(graph: Graph) -> dict[str, pd.Series]:
    """Each kind of degree that this graph has, by its description."""
    degrees: dict[str, np.ndarray] = {"the number of links": graph.degrees}
    matrices = {"number": graph.adjacency != 0}
    if graph.weighted:
        matrices["weight"] = graph.adjacency
    for what, matrix in matrices.items():
        sent, received = matrix.sum(axis=1), matrix.sum(axis=0)
        degrees[f"the {what} of links"] = sent + received
        if graph.directed:
            degrees[f"the {what} of links sent"] = sent
            degrees[f"the {what} of links received"] = received
    return {what: pd.Series(values) for what, values in degrees.items()}


def _followed(values: pd.Series, ranks: Mapping[str, pd.Series], is_named: bool) -> str | None:
    """The measure whose order the values follow, if any. `is_named` if the heading suggests one."""
    known = values.notna()
    if known.sum() < HANDFUL or values.nunique() < (2 if is_named else 3):
        return None
    own = values[known].astype(float).rank()
    correlations = {
        what: own.corr(theirs if known.all() else theirs[known].rank())
        for what, theirs in ranks.items()
        if theirs[known].min() < theirs[known].max()
    }
    best = max(correlations, key=correlations.__getitem__, default=None)
    least = _RISES_WITH if is_named else _SAME_ORDER
    return best if best and correlations[best] >= least else None

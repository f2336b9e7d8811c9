"""Which of a graph's attributes look like known groups, and which name its vertices or sides."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from rdpg_core.arrays import Ints
from rdpg_core.errors import InputError

if TYPE_CHECKING:
    from rdpg_core.graphs.graph import Graph

_MOST_GROUPS = 60
_MOST_DISTINCT = 0.7  # of a column's values, for it to hold groups; with more it may hold names
_NAMING = ("name", "label", "fullname", "displayname", "screenname", "username", "title")
_NUMBERED = re.compile(r"(?:[^\d\n]+ |[^\d\n]{1,5})?\d+")  # 147, n147 or "user 147"
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\ufeff]")  # which come with pasted text
_TELLING = re.compile(
    r"label|class|group|commun|cluster|block|party|categor|^(value|gt|type)$", re.I
)
_MOSTLY_BLANK = 0.1  # a column known for less than this share of the vertices is a last resort
# The `heading_words` of what Gephi, Cytoscape, igraph and NetworkX compute from the links.
LINK_MEASURE = re.compile(
    r"centrality|betweenness|\bclose?ness|eccentricity|page ?ranks?|eigenvector|coreness|\bk ?core"
    r"|\b(in|out|weighted|total) ?degree|^clustering( coef\w*)?$|^(number of )?triangles$"
    r"|shortest path|neighborhood connectivity|topological coefficient|radiality"
    r"|number of (un)?directed edges"
)


def heading_words(heading: object) -> str:
    """A column's heading as lower-case words.

    Args:
        heading: The heading, in any style.

    >>> heading_words("inDegree"), heading_words("modularity_class")
    ('in degree', 'modularity class')
    """
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(heading)).lower().strip()


def label_columns(attributes: pd.DataFrame) -> list[str]:
    """The columns that could be known groups, the likeliest first.

    Such a column has a few values that repeat, and is neither a vertex's side nor a measure such as
    its degree. A heading such as `class` puts it first, and being mostly blank puts it last.

    Args:
        attributes: A graph's table of vertices.

    >>> label_columns(pd.DataFrame({"name": [*"abcd"], "sex": [*"ffmm"], "party": [*"xyxy"]}))
    ['party', 'sex']
    """
    distinct, known = attributes.nunique(), attributes.count()
    usable = distinct[distinct.between(2, _MOST_GROUPS) & (distinct <= _MOST_DISTINCT * known)]

    def is_measure(name: str) -> bool:
        words = heading_words(name)
        is_named = words == "degree" or bool(LINK_MEASURE.search(words))
        return is_named and pd.api.types.is_numeric_dtype(attributes[name])

    def rank(name: str) -> tuple[bool, bool, int]:
        is_thin = known[name] < _MOSTLY_BLANK * len(attributes)
        return is_thin, not _TELLING.search(str(name)), usable[name]

    groups = [name for name in usable.index if usable[name] > 2 or not is_side(attributes, name)]
    return sorted((name for name in groups if not is_measure(name)), key=rank)


def is_side(attributes: pd.DataFrame, name: str) -> bool:
    """Whether a column only says which side of a two-mode network a vertex is on."""
    if "mode" not in attributes or attributes["mode"].nunique() != 2:
        return False
    pairs = pd.DataFrame({"side": attributes["mode"], "value": attributes[name]}).dropna()
    return len(pairs.drop_duplicates()) == pairs["side"].nunique() == 2


def display_names(ids: tuple[str, ...], attributes: pd.DataFrame) -> tuple[str, ...]:
    """The names in a column such as `name`, where the ids are numbers; and otherwise the ids.

    A vertex without one keeps its id, and a name that repeats is followed by the id.

    >>> people = pd.DataFrame({"Name": ["Ada", "Bo", "Bo", None, "Cy"]})
    >>> display_names(("1", "2", "3", "4", "5"), people)
    ('Ada', 'Bo (2)', 'Bo (3)', '4', 'Cy')
    """
    columns = {re.sub(r"[\W_]", "", str(name).lower()): name for name in attributes}
    for key in (key for key in _NAMING if key in columns):
        column = attributes[columns[key]]
        if pd.api.types.is_numeric_dtype(column):
            continue
        given = [text.strip() if isinstance(text, str) else "" for text in column.tolist()]
        named = [own for own, text in zip(ids, given, strict=True) if text]
        distinct = len({*given} - {""}) > _MOST_DISTINCT * len(named)
        if distinct and all(map(_NUMBERED.fullmatch, named)):
            return _distinct(given, ids)
    return ids


def _distinct(given: list[str], ids: tuple[str, ...]) -> tuple[str, ...]:
    """No vertex is shown under another's id, so that a search for either finds the right one."""
    uses, taken = Counter(given), {*ids}
    names = tuple(
        own if text in ("", own) else f"{text} ({own})" if uses[text] > 1 or text in taken else text
        for text, own in zip(given, ids, strict=True)
    )
    return names if len({*names}) == len(names) else ids


def side_names(sides: Ints, attributes: pd.DataFrame) -> tuple[str, str] | None:
    """The two words of a column that says which side each vertex is on.

    >>> side_names(pd.Series([0, 1, 1]), pd.DataFrame({"mode": ["firm", "director", "director"]}))
    ('firm', 'director')
    """
    for _, column in attributes.items():
        if not pd.api.types.is_numeric_dtype(column):
            first, second = (column[sides == side].dropna().map(str).unique() for side in (0, 1))
            if len(first) == len(second) == 1 and first[0] != second[0]:
                return first[0], second[0]
    return None


def usual_spellings(uses: Mapping[str, int]) -> dict[str, str]:
    """For each spelling, the commonest of those that differ from it only in case or spaces.

    Args:
        uses: How often each spelling is used.

    >>> usual_spellings({"oslo ": 1, "Oslo": 5})
    {'Oslo': 'Oslo', 'oslo ': 'Oslo'}
    """
    usual: dict[str, str] = {}
    return {
        spelling: usual.setdefault(_folded(spelling), spelling)
        for spelling in sorted(uses, key=lambda spelling: (-uses[spelling], spelling))
    }


def _folded(text: str) -> str:
    text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text).casefold())
    # A space between digits is kept, since "1 12" is not "11 2".
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(text.split()))


def _in_usual_spellings(column: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(column) != "string":
        return column
    usual = usual_spellings({str(text): uses for text, uses in column.value_counts().items()})
    return column if len({*usual.values()}) == len(usual) else column.map(usual)


def labels_of(graph: Graph, labels: Any) -> pd.Series:
    """A label for each vertex in the graph's order, from any of the ways that users give labels.

    Those are the name of an attribute, a dict or Series by vertex name, and a list with an entry
    for each vertex. A Series with pandas' default index counts as a list, if it is long enough.
    An attribute's spellings that differ only in case or spaces are merged, as the findings do.

    >>> import rdpg_core as rd
    >>> labels_of(rd.load_example("karate"), {"1": "coach"}).fillna("").tolist()[:3]
    ['', 'coach', '']
    """
    n = graph.n_vertices
    if isinstance(labels, str):
        if labels not in graph.attributes:
            known = ", ".join(map(repr, graph.attributes)) or "none"
            raise InputError(f"The graph has no attribute {labels!r}. It has {known}.")
        return _in_usual_spellings(graph.attributes[labels])
    if isinstance(labels, pd.Series) and labels.index.equals(pd.RangeIndex(n)):
        return labels
    if isinstance(labels, Mapping | pd.Series):
        by_name = {str(name): label for name, label in labels.items()}
        if len(by_name) < len(labels):
            raise InputError("The labels name a vertex more than once. Give each vertex one label.")
        if by_name.keys().isdisjoint(graph.names):
            raise InputError(f"No label is under a vertex's name, such as {graph.names[0]!r}.")
        return pd.Series(map(by_name.get, graph.names), name=getattr(labels, "name", None))
    if isinstance(labels, Iterable) and getattr(labels, "ndim", 1) == 1:
        values = pd.Series(list(labels))
        if len(values) == n and values.map(pd.api.types.is_hashable).all():
            return values
    raise InputError(
        f"labels must be the name of an attribute, or give one label for each of {n:,} vertices."
    )

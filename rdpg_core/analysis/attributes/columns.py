"""Which columns of a vertex table are categories, which are numbers, and which are of no use."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import gammainc

from rdpg_core.analysis.attributes.cleaning import SEPARATOR, clean
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.attributes.from_links import made_from_links
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.labels import heading_words
from rdpg_core.lazy import lazy
from rdpg_core.wording import count

CATEGORY, NUMBER, ASIDE = KINDS = ("category", "number", "aside")
RANGES = 5  # into which a number is cut, wherever it has to act as a category
_MOST_IN_USE = 20  # attributes, unless more are asked for; a model's time grows as their square
_MOSTLY = 0.9  # of a column's values are distinct if it holds names, or shared if it repeats one
_SHUFFLES, _LINKS = 200, 20_000  # that test whether the order of some whole numbers matters
_NEARER = 0.95  # of the usual squared gap; codes given out by region have a trace of order
_DATE_STYLES = ("%Y", "%Y-%m", "%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S.%f")
_DAY = np.timedelta64(1, "D")
_IDS = {"id", "index", "key", "uid"}
_CODES = re.compile(
    r"\b(id|code|zip|postcode|label|class|group|community|cluster|block|category|type|party|team"
    r"|dept|department|office|school|dorm|major|status|region|country|race|gt)\b"
)
_AMOUNTS = re.compile(
    r"\b(age|years?|born|seniority|tenure|rank|size|count|score|income|salary|population"
    r"|pay|wage|price|amount|total|height|weight|duration|rating|popularity|followers)\d*\b"
)


@dataclass(frozen=True, eq=False)
class Attribute:
    """One column of the vertices' table, as it is analysed.

    Attributes:
        name: The column's heading.
        values: Its cleaned values, with blanks as missing.
        kind: "category", "number" or "aside".
        reason: Why it is of that kind, followed by the `notes`.
        notes: A sentence on each thing that was changed in cleaning it.
        is_list: Whether a vertex may have several values. Two are alike if they share one.
        from_links: If the column was made from the links, a sentence that says so.
    """

    name: str
    values: pd.Series
    kind: str
    reason: str
    notes: tuple[str, ...] = ()
    is_list: bool = False
    from_links: str | None = None

    @lazy
    def known(self) -> Bools:
        """Whether each vertex has a value."""
        return self.values.notna().to_numpy()

    @lazy
    def codes(self) -> Ints:
        """Each cell's place among the distinct cells in order, and −1 for a blank."""
        return pd.factorize(self.values, sort=True)[0]

    @property
    def is_date(self) -> bool:
        """Whether the values are dates."""
        return self.values.dtype.kind == "M"

    @property
    def is_numeric(self) -> bool:
        """Whether the values are numbers or dates, whatever the kind."""
        return self.values.dtype.kind in "iufM"

    @lazy
    def numbers(self) -> Floats:
        """The values of a numeric column, with NaN for a blank. Dates are in days from 1970."""
        if self.is_date:
            return (self.values.to_numpy("datetime64[us]") - np.datetime64(0, "us")) / _DAY
        return self.values.to_numpy(dtype=float, na_value=np.nan)

    def classes(self, bands: int) -> tuple[Ints, list[object]]:
        """One class for each vertex, or −1 for a blank; and what the classes are called.

        A category's classes are its values. A vertex with several is given the commonest of them.

        Args:
            bands: The most classes that a number may have. With more values, it is cut into ranges
                that hold about equally many vertices.
        """
        if self.is_list:
            members, names = self._lists
            first = np.minimum(members.indptr[:-1], members.nnz - 1)
            return np.where(self.known, members.indices[first], -1), names
        if self.kind != NUMBER or self.codes.max() < bands:
            if self.is_date:
                days = np.unique(self.numbers[self.known])
                return self.codes, [*self.range_labels(np.column_stack([days, days]))]
            return self.codes, list(pd.factorize(self.values, sort=True)[1])
        known, codes = self.numbers[self.known], np.full(len(self.known), -1)
        cuts = np.quantile(known, np.arange(1, bands) / bands, method="lower")
        cuts = np.minimum(cuts, known[known < known.max()].max())
        codes[self.known] = np.unique(np.searchsorted(cuts, known), return_inverse=True)[1]
        ends = pd.Series(known).groupby(codes[self.known]).agg(["min", "max"]).to_numpy()
        return codes, [*self.range_labels(ends)]

    def members(self, bands: int) -> tuple[sparse.csr_array, list[object]]:
        """Like `classes`, but as a 0/1 matrix of vertices by classes, so that lists are whole.

        Args:
            bands: The most classes that a number may have.
        """
        if self.is_list:
            return self._lists
        codes, names = self.classes(bands)
        rows = np.flatnonzero(self.known)
        return _incidence(rows, codes[rows], (len(codes), len(names))), names

    def alike(self, i: Ints, j: Ints) -> Bools:
        """Whether each pair of vertices has a value in common.

        Args:
            i: The row of each pair's first vertex.
            j: The row of its second.
        """
        if not self.is_list:
            return (self.codes[i] == self.codes[j]) & self.known[i]
        members = self._lists[0]
        return members[i].multiply(members[j]).sum(axis=1) > 0

    def range_labels(self, ends: Floats) -> list[str]:
        """A label for each range, with just enough digits to tell the ranges and their ends apart.

        Args:
            ends: A row for each range, with its least and greatest of the `numbers`.
        """
        # Single dates are given in full, since a year alone would read as a range.
        coarsest = 2 * (self.is_date and (ends[:, 0] == ends[:, 1]).all())
        for detail in range(coarsest, len(_DATE_STYLES) if self.is_date else 14):
            texts = [tuple(dict.fromkeys(self._text(x, detail) for x in pair)) for pair in ends]
            lengths = [len(text) for text in texts] == [len({*pair}) for pair in ends]
            if lengths and len({*texts}) == len(np.unique(ends, axis=0)):
                break
        return [" to ".join(text) for text in texts]

    def _text(self, value: float, detail: int) -> str:
        if not self.is_date:
            return number_text(value, 4 + detail)
        moment = pd.Timestamp(np.datetime64(round(value * 86_400_000), "ms"))
        return moment.strftime(_DATE_STYLES[detail])

    @lazy
    def _lists(self) -> tuple[sparse.csr_array, list[object]]:
        """The matrix of vertices by single values, and those values from the commonest down."""
        values = self.values.dropna().str.split(SEPARATOR).explode()
        names = values.value_counts().sort_index().sort_values(ascending=False, kind="stable").index
        shape = len(self.values), len(names)
        return _incidence(values.index.to_numpy(), names.get_indexer(values), shape), list(names)


def read_attributes(
    graph: Graph, kinds: Mapping[str, str], columns: Sequence[str] | None = None
) -> list[Attribute]:
    """Clean the columns of a graph's attributes, and decide the kind of each.

    Args:
        graph: The network.
        kinds: The kind of any column that is not to be guessed.
        columns: The columns to read; by default, all. One that is named is used even if it was
            made from the links.

    Raises:
        InputError: If a column is not there, or cannot be of the kind that is given.

    >>> import rdpg_core as rd
    >>> [(each.name, each.kind) for each in read_attributes(rd.load_example("karate"), {})]
    [('club', 'category')]
    """
    for name in [*kinds, *(columns or ())]:
        if name not in graph.attributes:
            has = ", ".join(map(repr, graph.attributes))
            cure = f"Choose from {has}." if has else "Read the network with a table of vertices."
            raise InputError(f"The vertices have no attribute {name!r}. {cure}")
    for name, kind in kinds.items():
        check_choice(f"The kind of {name!r}", kind, KINDS)
    cleaned = {
        name: clean(graph.attributes[name], _is_amount(name, kinds.get(name)))
        for name in (graph.attributes if columns is None else columns)
    }
    from_links = made_from_links(graph, {name: each.values for name, each in cleaned.items()})
    read: list[Attribute] = []
    for name, each in cleaned.items():
        origin, used = from_links.get(name), in_use(read)
        column = Attribute(name, each.values, CATEGORY, "", each.notes, each.is_list, origin)
        if name in kinds:
            kind, reason = kinds[name], "As asked."
            if kind == NUMBER and not column.is_numeric:
                raise InputError(f"{name!r} holds text, so cannot be a number. Make it a category.")
        elif columns is None and origin:
            kind, reason = ASIDE, origin
        elif columns is None and len(used) >= _MOST_IN_USE:
            kind, reason = ASIDE, f"Only the first {_MOST_IN_USE} are used."
        else:
            kind, reason = _guess(column, graph)
        if kind != ASIDE and (fault := _fault(replace(column, kind=kind), used, graph.sides)):
            kind, reason = ASIDE, fault
        notes = () if kind == ASIDE else column.notes
        read.append(replace(column, kind=kind, reason=" ".join([reason, *notes]), notes=notes))
    return read


def chosen(graph: Graph, kinds: Mapping[str, str], columns: Sequence[str]) -> list[Attribute]:
    """Read columns that the user has named, and so must all be usable.

    Args:
        graph: The network.
        kinds: The kind of any column that is not to be guessed.
        columns: The columns to read.

    Raises:
        InputError: If one of them would be set aside.
    """
    read = read_attributes(graph, {x: kind for x, kind in kinds.items() if kind != ASIDE}, columns)
    for each in read:
        if each.kind == ASIDE:
            raise InputError(
                f"{each.name!r} cannot be used. {each.reason} Choose another column, or say what "
                "it is: with `with_kinds` in Python, or with the command's --kind."
            )
    return read


def in_use(attributes: Sequence[Attribute]) -> list[Attribute]:
    """Those of the `attributes` that are not set aside."""
    return [each for each in attributes if each.kind != ASIDE]


def explanatory(
    attributes: Sequence[Attribute], clusters: Ints, excluded: Collection[str] = ()
) -> list[Attribute]:
    """The attributes that may be offered as an explanation of the groups, or name them.

    Args:
        attributes: All the columns. Those that are set aside or hardly known are left out.
        clusters: Each vertex's group, or −1.
        excluded: The names of columns that helped to find the groups, and so are bound to match.
    """
    return [
        each
        for each in in_use(attributes)
        if each.name not in excluded and each.known[clusters >= 0].sum() >= HANDFUL
    ]


def commonest(codes: Ints, most: int) -> tuple[Ints, Ints]:
    """Pool the rare classes into one last class.

    Args:
        codes: Each vertex's class, or −1.
        most: How many classes stay apart.

    Returns:
        The new codes, and the old codes of the classes that stay apart.

    >>> commonest(np.array([0, 1, 1, 2, -1]), 1)
    (array([ 1,  0,  0,  1, -1]), array([1]))
    """
    sizes = np.bincount(codes[codes >= 0])
    common = np.sort(np.argsort(-sizes, kind="stable")[: min(most, np.count_nonzero(sizes))])
    places = np.append(np.full(len(sizes), len(common)), -1)
    places[common] = np.arange(len(common))
    return places[codes], common


def kinds_table(attributes: Sequence[Attribute]) -> pd.DataFrame:
    """A row for each of the `attributes`: its kind, its numbers of values and blanks, and why."""
    rows = [
        (
            each.name,
            each.kind,
            len(each.classes(RANGES)[1]) if each.is_list else each.codes.max() + 1,
            (~each.known).sum(),
            each.reason,
        )
        for each in attributes
    ]
    return pd.DataFrame(rows, columns=["attribute", "kind", "values", "blanks", "why"])


def cleaning_notes(attributes: Sequence[Attribute]) -> list[str]:
    """A line for each of the `attributes` in which something was changed."""
    return [f"Column “{each.name}”: {' '.join(each.notes)}" for each in attributes if each.notes]


def number_text(value: float, digits: int = 4) -> str:
    """A `value` to so many significant `digits`, and with all of its whole part.

    >>> number_text(2008.0), number_text(0.123456), number_text(47236.2), number_text(47236.2, 6)
    ('2008', '0.1235', '47236', '47236.2')
    """
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:.{digits}g}"


def _incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
    matrix.sort_indices()
    return matrix


def _is_amount(name: str, kind: str | None) -> bool | None:
    """Whether the user or the heading says that a column measures something; None if neither."""
    if kind in (NUMBER, CATEGORY):
        return kind == NUMBER
    words = heading_words(name)
    return True if _AMOUNTS.search(words) and not words.endswith((" id", " code")) else None


def _guess(column: Attribute, graph: Graph) -> tuple[str, str]:
    distinct, known = column.codes.max(initial=-1) + 1, column.known.sum()
    words, is_own = heading_words(column.name), distinct > _MOSTLY * known
    if column.is_list:
        return CATEGORY, "A cell holds several values, and alike means sharing one."
    if not column.is_numeric:
        if is_own and known < HANDFUL < graph.n_vertices:
            return ASIDE, f"There is too little to tell: it has {count(int(known), 'known value')}."
        if is_own:
            return ASIDE, "Names or ids, or free text: the values seldom repeat."
        return CATEGORY, "Not numbers."
    if distinct <= 2:
        return CATEGORY, "Two values."
    if column.is_date:
        return NUMBER, "Dates."
    if column.values.dtype.kind == "f":
        return NUMBER, "It has fractions."
    if _is_amount(column.name, None):
        return NUMBER, "By its heading."
    counts_off = distinct == known == np.ptp(column.numbers[column.known]) + 1
    if counts_off or (is_own and (_IDS & {*words.split()} or _CODES.search(words))):
        return ASIDE, "Ids: they seldom repeat."
    if _CODES.search(words):
        return CATEGORY, "Codes, by its heading."
    ends = column.codes[_some_links(graph)]
    ends = ends[:, ends.min(axis=0) >= 0]
    if _order_matters(ends[:, ends[0] != ends[1]], distinct):
        return NUMBER, "Near values link more than far ones."
    sizes = np.bincount(column.codes[column.known])
    by_chance = ends.shape[1] * (sizes @ (sizes - 1)) / (known * (known - 1))
    # Poisson's upper tail.
    equal_values_link = gammainc((ends[0] == ends[1]).sum(), by_chance) < 1 / _SHUFFLES
    if 2 * distinct > known and not equal_values_link:
        return NUMBER, "It has many values."
    return CATEGORY, "Codes, since the links do not show that their order matters."


def _some_links(graph: Graph) -> Ints:
    """The two ends of a sample of links. With two modes, of pairs that share a neighbour."""
    rng, ends = np.random.default_rng(0), np.array(graph.edges())
    if graph.two_mode:
        middle, outer = rng.permutation(np.hstack([ends, ends[::-1]]), axis=1)
        order = np.argsort(middle, kind="stable")
        ends = np.array([outer[order[:-1]], outer[order[1:]]])[:, np.diff(middle[order]) == 0]
    return ends[:, rng.choice(ends.shape[1], min(_LINKS, ends.shape[1]), replace=False)]


def _order_matters(ends: Ints, values: int) -> bool:
    """Whether the ranks at links' two ends are nearer than in any of many random orders."""
    if not ends.size:
        return False

    def gap(order: Ints) -> float:
        first, second = at = order[ends]
        return float(np.mean((first - second) ** 2) / at.var())

    rng, own = np.random.default_rng(0), gap(np.arange(values))
    gaps = [gap(rng.permutation(values)) for _ in range(_SHUFFLES)]
    # A shuffle may draw the true order or its reverse. That tie counts against it only if there
    # are so few orders that being the best of them means little.
    tie = 1e-9 if math.factorial(min(values, 10)) / 2 > _SHUFFLES else -1e-9
    return bool(own < min(min(gaps) + tie, _NEARER * np.mean(gaps)))


def _fault(column: Attribute, earlier: Sequence[Attribute], sides: Ints | None) -> str | None:
    codes, known = column.codes, column.known
    if codes.max(initial=-1) < 1:
        cure = " If a blank stands for another, fill it in." * (not known.all())
        return f"It has only one value.{cure}" if known.any() else "It is empty."
    if column.kind == CATEGORY and not column.is_list and codes.max() + 1 == known.sum():
        return "No value repeats."
    if sides is not None and _same_classes(codes[known], sides[known]):
        return "It only says which side a vertex is on."
    for other in earlier:
        both = known & other.known
        if both.sum() >= max(_MOSTLY * known.sum(), HANDFUL) and _repeats(column, other, both):
            return f"It repeats “{other.name}”."
    return None


def _repeats(column: Attribute, other: Attribute, rows: Bools) -> bool:
    codes = column.codes[rows], other.codes[rows]
    if CATEGORY in (column.kind, other.kind):
        # Two columns in which hardly any value recurs have the same classes, whatever they hold.
        return len(pd.unique(codes[0])) <= _MOSTLY * rows.sum() and _same_classes(*codes)
    # As age repeats the year of birth. Ranks are used so that one huge value cannot decide.
    (first, shared), (_, second) = np.cov([pd.Series(each).rank() for each in codes])
    return bool(shared**2 > 0.998 * first * second)


def _same_classes(first: Ints, second: Ints) -> bool:
    pairs = first * (second.max() + 1) + second
    return len(pd.unique(pairs)) == len(pd.unique(first)) == len(pd.unique(second))

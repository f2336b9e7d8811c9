"""Which columns of a vertex table are categories, which are numbers, and which are of no use."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammainc

from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError, check_choice
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy

CATEGORY, NUMBER, ASIDE = KINDS = ("category", "number", "aside")
_MOST = 20  # attributes in use, unless more are asked for; a model's time grows as their square
_OWN = 0.9  # of a column's values are distinct, if it holds names
_SHUFFLES, _LINKS = 200, 20_000  # that test whether the order of some whole numbers matters
_NEARER = 0.95  # of the usual squared gap; codes given out by region have a trace of order
_IDS = {"id", "index", "key", "uid"}
_CODES = re.compile(
    r"\b(id|code|zip|postcode|label|class|group|community|cluster|block|category|type|party|team"
    r"|dept|department|office|school|dorm|major|status|region|country|race|gt)\b"
)
_AMOUNTS = re.compile(
    r"\b(age|years?|born|seniority|tenure|rank|size|count|score|income|salary|population)\b"
)


@dataclass(frozen=True, eq=False)
class Attribute:
    """A column, with a blank as missing. `kind` is one of `KINDS`, and `reason` says why."""

    name: str
    values: pd.Series
    kind: str
    reason: str

    @lazy
    def known(self) -> Bools:
        return self.values.notna().to_numpy()

    @lazy
    def codes(self) -> Ints:
        """Each value's place in their order, and −1 for a blank."""
        return pd.factorize(self.values, sort=True)[0]

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "iuf"

    @lazy
    def numbers(self) -> Floats:
        return self.values.to_numpy(dtype=float, na_value=np.nan)

    def classes(self, bands: int) -> tuple[Ints, list[object]]:
        """Each vertex's class or −1, and the classes: its values, or ranges of a number."""
        if self.kind != NUMBER or self.codes.max() < bands:
            return self.codes, list(pd.factorize(self.values, sort=True)[1])
        known, codes = self.numbers[self.known], np.full(len(self.known), -1)
        cuts = np.quantile(known, np.arange(1, bands) / bands, method="lower")
        cuts = np.minimum(cuts, known[known < known.max()].max())
        codes[self.known] = np.unique(np.searchsorted(cuts, known), return_inverse=True)[1]
        ends = pd.Series(known).groupby(codes[self.known]).agg(["min", "max"]).to_numpy()
        return codes, [" to ".join(dict.fromkeys(map(number_text, pair))) for pair in ends]


def read_attributes(
    graph: Graph, kinds: Mapping[str, str], columns: Sequence[str] | None = None
) -> list[Attribute]:
    """Each column, by default of all, with its kind: as given in `kinds`, or else guessed.

    >>> import rdpg_core as rd
    >>> [(each.name, each.kind) for each in read_attributes(rd.load_example("karate"), {})]
    [('club', 'category')]
    """
    for name in [*kinds, *(columns or ())]:
        if name not in graph.attributes:
            has = ", ".join(map(repr, graph.attributes))
            cure = f"Choose from {has}." if has else "Read the network with a table of vertices."
            raise InputError(f"The vertices have no attribute {name!r}. {cure}")
    read: list[Attribute] = []
    for name in graph.attributes if columns is None else dict.fromkeys(columns):
        column, used = Attribute(name, _cleaned(graph.attributes[name]), CATEGORY, ""), in_use(read)
        if name in kinds:
            kind, reason = check_choice(f"The kind of {name!r}", kinds[name], KINDS), "As asked."
            if kind == NUMBER and not column.is_numeric:
                raise InputError(f"{name!r} holds text, so cannot be a number. Make it a category.")
        elif columns is None and len(used) >= _MOST:
            kind, reason = ASIDE, f"Only the first {_MOST} are used."
        else:
            kind, reason = _guess(column, graph)
        column = replace(column, kind=kind, reason=reason)
        if kind != ASIDE and (fault := _fault(column, used, graph.sides)):
            column = replace(column, kind=ASIDE, reason=fault)
        read.append(column)
    return read


def chosen(graph: Graph, kinds: Mapping[str, str], columns: Sequence[str]) -> list[Attribute]:
    """These columns, of which none may be set aside."""
    read = read_attributes(graph, {x: kind for x, kind in kinds.items() if kind != ASIDE}, columns)
    for each in read:
        if each.kind == ASIDE:
            raise InputError(
                f"{each.name!r} cannot be used. {each.reason} Choose another column, or say what "
                "it is with `with_kinds`."
            )
    return read


def commonest(codes: Ints, most: int) -> tuple[Ints, Ints]:
    """New codes, in which all but the commonest share the last; and the old codes of those.

    >>> commonest(np.array([0, 1, 1, 2, -1]), 1)
    (array([ 1,  0,  0,  1, -1]), array([1]))
    """
    sizes = np.bincount(codes[codes >= 0])
    common = np.sort(np.argsort(-sizes, kind="stable")[:most])
    places = np.append(np.full(len(sizes), len(common)), -1)
    places[common] = np.arange(len(common))
    return places[codes], common


def in_use(attributes: Sequence[Attribute]) -> list[Attribute]:
    return [each for each in attributes if each.kind != ASIDE]


def kinds_table(attributes: Sequence[Attribute]) -> pd.DataFrame:
    rows = [(x.name, x.kind, x.codes.max() + 1, (~x.known).sum(), x.reason) for x in attributes]
    return pd.DataFrame(rows, columns=["attribute", "kind", "values", "blanks", "why"])


def number_text(value: float) -> str:
    """
    >>> number_text(2008.0), number_text(0.123456), number_text(47236.2)
    ('2008', '0.1235', '47236')
    """
    return f"{value:.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _cleaned(column: pd.Series) -> pd.Series:
    """Whole numbers stay whole beside blanks, dates become years, and empty text is blank."""
    column = column.reset_index(drop=True)
    if column.dtype.kind == "M":
        column = column.dt.year + (column.dt.day_of_year - 1) / 366
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    if pd.api.types.infer_dtype(column) in ("integer", "floating", "mixed-integer-float"):
        numbers = column.to_numpy(dtype=float, na_value=np.nan)
        column = column.where(finite := np.isfinite(numbers))
        whole = (numbers[finite] % 1 == 0).all() and (abs(numbers[finite]) < 2**62).all()
        return column.astype("Int64" if whole else float)
    if pd.api.types.infer_dtype(column) == "boolean":
        return column
    text = column.astype(object).map(lambda value: str(value).strip(), na_action="ignore")
    return text.where(text != "").astype(object)


def _guess(column: Attribute, graph: Graph) -> tuple[str, str]:
    distinct, known = column.codes.max(initial=-1) + 1, column.known.sum()
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(column.name)).lower().strip()
    is_own = distinct > _OWN * known
    if not column.is_numeric:
        return (
            (ASIDE, "Names or ids: they seldom repeat.") if is_own else (CATEGORY, "Not numbers.")
        )
    if distinct <= 2:
        return CATEGORY, "Two values."
    if column.values.dtype.kind == "f":
        return NUMBER, "It has fractions."
    if _AMOUNTS.search(words) and not words.endswith((" id", " code")):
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
    return CATEGORY, "Codes: near values link no more than far ones."


def _some_links(graph: Graph) -> Ints:
    """Two rows of ends. With two modes, they are vertices that share a neighbour."""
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
    return bool(own < min(min(gaps) - 1e-9, _NEARER * np.mean(gaps)))


def _fault(column: Attribute, earlier: Sequence[Attribute], sides: Ints | None) -> str | None:
    codes, known = column.codes, column.known
    if codes.max(initial=-1) < 1:
        return "It has only one value." if known.any() else "It is empty."
    if column.kind == CATEGORY and codes.max() + 1 == known.sum():
        return "No value repeats."
    if sides is not None and _same_classes(codes[known], sides[known]):
        return "It only says which side a vertex is on."
    for other in earlier:
        both = known & other.known
        if both.sum() > max(_OWN * known.sum(), 2) and _repeats(column, other, both):
            return f"It repeats “{other.name}”."
    return None


def _repeats(column: Attribute, other: Attribute, rows: Bools) -> bool:
    if CATEGORY in (column.kind, other.kind):
        return _same_classes(column.codes[rows], other.codes[rows])
    (first, shared), (_, second) = np.cov(column.numbers[rows], other.numbers[rows])
    return bool(shared**2 > 0.998 * first * second)  # as age repeats the year of birth


def _same_classes(first: Ints, second: Ints) -> bool:
    pairs = first * (second.max() + 1) + second
    return len(pd.unique(pairs)) == len(pd.unique(first)) == len(pd.unique(second))

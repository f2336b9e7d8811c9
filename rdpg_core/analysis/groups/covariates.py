"""What is known of the vertices besides their links, as a table of words and a table of numbers.

Text, tags and matrices of counts all become words. Any other numeric column is a number.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.groups import constants
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.wording import count

_BETWEEN_TAGS = re.compile(r"[,;|、]")
# Unicode's names for the letters of these scripts, which put no spaces between words, begin so.
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN")
_GLANCE = 500  # values that are looked at to tell what a column holds


@dataclass(frozen=True, eq=False, repr=False)
class Covariates:
    """The vertices' words and numbers, without those that could tell no two groups apart.

    Attributes:
        columns: The names of the columns that they came from. A bare matrix has none.
        words: How often each vertex uses each word; (n, len(vocabulary)).
        vocabulary: The words.
        numbers: Shape (n, len(headings)), with NaN for a blank.
        headings: The numbers' names.
        unused: Those of `columns` that gave no word and no number.
    """

    columns: tuple[str, ...]
    words: sparse.csr_array
    vocabulary: tuple[str, ...]
    numbers: Floats
    headings: tuple[str, ...]
    unused: tuple[str, ...] = ()

    @lazy
    def known(self) -> Bools:
        """Whether each vertex has any word or number."""
        return (np.diff(self.words.indptr) > 0) | ~np.isnan(self.numbers).all(axis=1)

    @property
    def is_text(self) -> bool:
        """Whether there are too many different words to treat each as a number."""
        return len(self.vocabulary) > constants.MOST_NUMBERS

    def take(self, rows: Ints) -> Covariates:
        """The covariates of some vertices.

        Args:
            rows: Their rows. −1 stands for a new vertex, of which nothing is known.
        """
        blank = sparse.csr_array((1, self.words.shape[1]), dtype=np.float32)
        words = sparse.vstack([self.words, blank], format="csr")
        numbers = np.pad(self.numbers, ((0, 1), (0, 0)), constant_values=np.nan)
        return replace(self, words=words[rows], numbers=numbers[rows])

    def __repr__(self) -> str:
        sizes = count(len(self.vocabulary), "word"), count(len(self.headings), "number")
        return f"Covariates({', '.join(sizes)})"


def read_covariates(graph: Graph, given: Any) -> Covariates:
    """The `covariates` argument of `analyse`, which describes what it may be.

    >>> import rdpg_core as rd
    >>> read_covariates(rd.load_example("karate"), "club").vocabulary
    ('Mr. Hi', 'Officer')
    """
    if isinstance(given, str):
        given = [given]
    if isinstance(given, list | tuple) and _are_names(given, graph):
        given = _columns_of(graph, given)
    if not (isinstance(given, Covariates | pd.DataFrame) or sparse.issparse(given)):
        given = _as_table(given)
    rows = (given.words if isinstance(given, Covariates) else given).shape[0]
    if rows != graph.n_vertices:
        raise InputError(
            f"The covariates have {count(rows, 'row')}, but the graph has "
            f"{count(graph.n_vertices, 'vertex')}. Give one row for each vertex, in the order of "
            "`graph.names`."
        )
    if isinstance(given, Covariates):
        return given
    if isinstance(given, pd.DataFrame):
        return _of_table(_in_order_of(graph, given))
    matrix = given.reshape(rows, -1)
    return _of_matrix(matrix, [f"column {number}" for number in range(matrix.shape[1])])


def text_columns(graph: Graph) -> list[str]:
    """The columns of the vertices' table that hold prose or lists of tags, and not just names.

    In such a column, a typical vertex has several words that other vertices use too.
    """
    found = []
    for name, column in graph.attributes.items():
        if pd.api.types.is_numeric_dtype(column) or column.dtype.kind in "mM":
            continue
        texts = _texts(column.dropna().iloc[:: max(column.count() // _GLANCE, 1)])
        split = _splitter(texts)
        words = pd.Series([sorted(set(split(text))) for text in texts], dtype=object).explode()
        shared = words.dropna().duplicated(keep=False).sum()
        if shared > constants.WORDS_OF_TEXT[split is _tags] * sum(map(bool, texts)):
            found.append(str(name))
    return found


def _are_names(given: Sequence[Any], graph: Graph) -> bool:
    """A list of strings names columns, unless it is itself a text for each vertex."""
    if not all(isinstance(name, str) for name in given):
        return False
    return len(given) != graph.n_vertices or given[0] in graph.attributes


def _columns_of(graph: Graph, names: Sequence[str]) -> pd.DataFrame:
    for name in names:
        if name not in graph.attributes:
            has = ", ".join(map(repr, graph.attributes))
            cure = f"Choose from {has}." if has else "Read the network with a table of vertices."
            raise InputError(f"The vertices have no column {name!r:.60} for covariates. {cure}")
    return graph.attributes[list(dict.fromkeys(names))].reset_index(drop=True)


def _as_table(given: Any) -> Any:
    """A DataFrame, or an array if all the values are numbers."""
    if isinstance(given, pd.Series):
        return given.to_frame("covariates" if given.name is None else given.name)
    if not isinstance(given, list | tuple | np.ndarray) or getattr(given, "ndim", 1) not in (1, 2):
        raise InputError(
            "covariates must be a column's name, a list of names, or a matrix or DataFrame with a "
            f"row for each vertex, and not {type(given).__name__} {given!r:.40}."
        )
    table = pd.DataFrame(given).infer_objects()
    if all(map(pd.api.types.is_numeric_dtype, table.dtypes)):
        return table.to_numpy()
    return pd.DataFrame({"covariates": pd.Series(list(given), dtype=object)})


def _in_order_of(graph: Graph, table: pd.DataFrame) -> pd.DataFrame:
    """An index that holds the vertices' names decides the order. Plain row numbers do not."""
    names = table.index.astype(str)
    is_numbered = table.index.name is None and table.index.equals(pd.RangeIndex(len(table)))
    if is_numbered or set(names) != set(graph.names):
        return table
    return table.iloc[names.get_indexer(pd.Index(graph.names))]


def _of_table(table: pd.DataFrame) -> Covariates:
    names = np.array([str(name) for name in table.columns], dtype=object)
    table = table.infer_objects()
    is_number = np.array([kind.kind in "biufmM" for kind in table.dtypes], dtype=bool)
    numbers = [_numbers(table.iloc[:, place]) for place in np.flatnonzero(is_number)]
    matrix = np.array(numbers, dtype=float).reshape(len(numbers), len(table)).T
    found = _of_matrix(matrix, names[is_number].tolist())
    words, vocabulary, used = [found.words], found.vocabulary, {*found.vocabulary, *found.headings}
    for place in np.flatnonzero(~is_number):
        counts, terms = _count_words(_texts(table.iloc[:, place]))
        words, vocabulary = [*words, counts], vocabulary + terms
        used |= {names[place]} if terms else set()
    return replace(
        found,
        columns=tuple(names),
        words=sparse.hstack(words, format="csr", dtype=np.float32),
        vocabulary=vocabulary,
        unused=tuple(name for name in names if name not in used),
    )


def _numbers(column: pd.Series) -> Floats:
    if column.dtype.kind in "mM":
        column = (column - column.min()).dt.total_seconds()
    return column.to_numpy(dtype=float, na_value=np.nan)


def _of_matrix(matrix: Any, names: Sequence[str]) -> Covariates:
    """A wide matrix counts words if nothing in it is negative, and most of it is zero."""
    if matrix.dtype.kind == "c":
        raise InputError("The covariates hold complex numbers. Give their real parts or sizes.")
    n, width = matrix.shape
    if width > constants.MOST_NUMBERS:
        counts = sparse.csr_array(matrix, dtype=np.float32, copy=True)
        counts.sum_duplicates()
        zeros = n * width - np.count_nonzero(counts.data)
        counts.data[~np.isfinite(counts.data)] = 0
        counts.eliminate_zeros()
        if counts.data.min(initial=0) >= 0 and zeros >= counts.nnz:
            return Covariates((), *_telling_words(counts, names), np.empty((n, 0)), ())
    numbers = np.array(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)
    numbers[~np.isfinite(numbers)] = np.nan
    varies = np.flatnonzero(np.fmax.reduce(numbers) > np.fmin.reduce(numbers))
    no_words = sparse.csr_array((n, 0), dtype=np.float32)
    return Covariates(
        (), no_words, (), numbers[:, varies], tuple(names[x] for x in varies.tolist())
    )


def _telling_words(
    counts: sparse.csr_array, words: Sequence[str]
) -> tuple[sparse.csr_array, tuple[str, ...]]:
    """Without the words that only one vertex uses, and those that all use equally often."""
    users, totals, squares = (
        np.bincount(counts.indices, weights, len(words))
        for weights in (None, counts.data, counts.data.astype(float) ** 2)
    )
    writers = np.count_nonzero(np.diff(counts.indptr))
    kept = np.flatnonzero((users > 1) & (writers * squares > (1 + 1e-6) * totals**2))
    # Words are dealt out in the order in which they are stored, which must not depend on the rows.
    return counts[:, kept].sorted_indices(), tuple(words[place] for place in kept.tolist())


def _texts(column: pd.Series) -> list[str]:
    """A blank is empty, and a list is its items as tags."""

    def text(value: object) -> str:
        if isinstance(value, list | tuple | set | frozenset | np.ndarray):
            return ";".join(map(str, value))
        return unicodedata.normalize("NFKC", str(value)).strip()

    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if is_blank else text(value) for value, is_blank in cells]


def _count_words(texts: list[str]) -> tuple[sparse.csr_array, tuple[str, ...]]:
    from sklearn.feature_extraction.text import CountVectorizer  # slow to import

    split = _splitter(texts)
    if not any(map(split, texts)):
        return sparse.csr_array((len(texts), 0), dtype=np.float32), ()
    counter = CountVectorizer(analyzer=split, dtype=np.float32)
    counts = sparse.csr_array(counter.fit_transform(texts))
    return _telling_words(counts, counter.get_feature_names_out().tolist())


def _tags(text: str) -> list[str]:
    return [tag for part in _BETWEEN_TAGS.split(text) if (tag := part.strip())]


def _splitter(texts: list[str]) -> Callable[[str], list[str]]:
    """The function that cuts each of these texts into its words.

    Short phrases that repeat are tags, and stay whole. Other text is cut at spaces and punctuation.
    A script without spaces is cut into overlapping pairs of characters, as search engines do.

    >>> _splitter(texts := ["New York; Rome", "Rome", "New York"])(texts[0])
    ['New York', 'Rome']
    >>> _splitter(texts := ["Graphs, 随机图!"])(texts[0])
    ['graphs', '随机', '机图']
    """
    filled = sorted(filter(None, texts), key=len)  # so that the order of the rows cannot matter
    tags = [tag for text in filled[:: max(len(filled) // _GLANCE, 1)] for tag in _tags(text)]
    if 2 * len(set(tags)) <= len(tags) and sum(map(len, tags)) <= constants.TAG_LENGTH * len(tags):
        return _tags
    # Python's \w would cut Hindi or Thai at every vowel sign, so the letters are listed instead.
    used = {letter for character in set().union(*texts) for letter in character.lower()}
    letters = {x for x in used if unicodedata.category(x)[0] in "LMN"} | {"_"}
    unspaced = {x for x in letters if unicodedata.name(x, "").startswith(_UNSPACED)}
    words = re.compile(f"[{''.join(letters - unspaced)}]+").findall
    if not unspaced:
        return lambda text: words(text.lower())
    runs = re.compile(f"[{''.join(unspaced)}]+").findall
    return lambda text: [
        *words(text.lower()),
        *(run[start : start + 2] for run in runs(text) for start in range(max(len(run) - 1, 1))),
    ]

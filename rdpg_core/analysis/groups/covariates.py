"""What is known of the vertices besides their links, as a table of words and a table of numbers.

Text, tags and matrices of counts all become words. Any other numeric column is a number. A
column is cleaned as any attribute is, so that a stray word does not turn its numbers into text.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rdpg_core.analysis.attributes.cleaning import clean
from rdpg_core.analysis.attributes.evidence import HANDFUL
from rdpg_core.analysis.groups import constants
from rdpg_core.analysis.groups.words import Words, is_prose
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.wording import count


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
        notes: A line for each column in which cleaning changed something.
    """

    columns: tuple[str, ...]
    words: sparse.csr_array
    vocabulary: tuple[str, ...]
    numbers: Floats
    headings: tuple[str, ...]
    unused: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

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
    if isinstance(given, str | pd.Index):
        given = [given] if isinstance(given, str) else given.tolist()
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


def _are_names(given: Sequence[Any], graph: Graph) -> bool:
    """A list of strings names columns, unless it is too long to be anything but a text for each."""
    if not all(isinstance(name, str) for name in given):
        return False
    return len(given) < min(HANDFUL, graph.n_vertices) or given[0] in graph.attributes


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
    is_numbered = table.index.name is None and table.index.dtype.kind in "iu"
    lacking = sorted(set(graph.names) - set(names))
    if not lacking and not (is_numbered and table.index.equals(pd.RangeIndex(len(table)))):
        return table.iloc[names.get_indexer(pd.Index(graph.names))]
    if not is_numbered and len(lacking) < graph.n_vertices:
        raise InputError(
            f"The covariates' index holds names of vertices, but lacks {lacking[0]!r:.60}. Use "
            "`.reindex(graph.names)` to leave such vertices blank."
        )
    return table


def _of_table(table: pd.DataFrame) -> Covariates:
    numbers: list[tuple[str, Floats]] = []
    words: list[tuple[str, Words]] = []
    notes = []
    for heading, column in table.items():
        name, (read, changes) = str(heading), _of_column(column, table.shape[1])
        if isinstance(read, Words):
            words.append((name, read))
        else:
            numbers.append((name, read))
        notes += [f"Column “{name}”: {' '.join(changes)}"] if changes else []
    matrix = np.array([values for _, values in numbers]).reshape(len(numbers), len(table)).T
    found = _of_matrix(matrix, [name for name, _ in numbers])
    used = {*found.vocabulary, *found.headings, *(name for name, x in words if x.vocabulary)}
    columns = tuple(map(str, table.columns))
    return replace(
        found,
        columns=columns,
        words=sparse.hstack([found.words, *(x.counts for _, x in words)], "csr", np.float32),
        vocabulary=found.vocabulary + tuple(word for _, x in words for word in x.vocabulary),
        unused=tuple(name for name in columns if name not in used),
        notes=tuple(notes),
    )


def _of_column(column: pd.Series, width: int) -> tuple[Words | Floats, tuple[str, ...]]:
    """One of `width` columns as words or as numbers, with a sentence on each change to it."""
    if column.dtype.kind not in "biufmM" and is_prose(column):
        words = Words.of_prose(column)
        return words, words.notes
    # A wide table of numbers was made by a program, and has no codes for "not known" to clean.
    if column.dtype.kind == "m" or (column.dtype.kind in "biuf" and width > constants.MOST_NUMBERS):
        return _numbers(column), ()
    cleaned = clean(column)
    is_number = cleaned.values.dtype.kind in "biufM"
    return (_numbers if is_number else Words.of_tags)(cleaned.values), cleaned.notes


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
            words = Words.of_counts(counts, names)
            return Covariates((), words.counts, words.vocabulary, np.empty((n, 0)), ())
    numbers = np.array(matrix.toarray() if sparse.issparse(matrix) else matrix, dtype=float)
    numbers[~np.isfinite(numbers)] = np.nan
    varies = np.flatnonzero(np.fmax.reduce(numbers) > np.fmin.reduce(numbers))
    no_words = sparse.csr_array((n, 0), dtype=np.float32)
    return Covariates(
        (), no_words, (), numbers[:, varies], tuple(names[x] for x in varies.tolist())
    )

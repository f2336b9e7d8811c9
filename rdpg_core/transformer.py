"""Latent positions as a scikit-learn transformer."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn import get_config
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from rdpg_core.arrays import Floats, Ints
from rdpg_core.errors import InputError
from rdpg_core.estimators.methods import estimate
from rdpg_core.estimators.placement import place
from rdpg_core.graphs.graph import Graph
from rdpg_core.readers.objects import as_graph, as_weights, is_graph_object
from rdpg_core.readers.tables.cells import some
from rdpg_core.readers.tables.frames import axis_names, is_matrix, labels


class LatentPositions(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A scikit-learn transformer that estimates latent positions, and places new vertices.

    Given a matrix, it returns a position for each row, in the order given. In a directed graph
    that is the position as a sender, and in a two-mode graph only the rows' side is returned.
    Given a graph or an edge list, it returns a position for every vertex. A DataFrame's columns
    are matched by name.

    `fit(X).transform(X)` gives `fit_transform(X)`, unless X is a matrix that is not symmetric and
    is read as undirected. Then `fit` also sees the links in a vertex's column, while `transform`
    sees only those in its row.

    Args:
        d: The dimension of the positions.
        method: The estimate, as for `estimate`.
        seed: The same seed gives the same positions.
        options: Further keywords of `estimate`, such as `{"solver": "sgd"}`.
        start: The initial embedding, "ase" or "regularised".
        directed: Whether to keep the links' directions, as for `as_graph`.
        weighted: Whether to keep their weights.
        two_mode: Whether the rows and the columns are different kinds of vertex.

    Attributes:
        fit_: The `Fit` of the training graph, which also has the receivers and the second mode.
        feature_names_in_: The columns' names, if the training graph was a DataFrame's matrix.

    >>> import networkx as nx
    >>> model = LatentPositions(d=2).fit(nx.karate_club_graph())
    >>> model.transform(np.eye(34)[:3]).shape  # three new vertices, with one neighbour each
    (3, 2)
    """

    def __init__(
        self,
        d: int = 2,
        method: str = "msle",
        seed: int = 0,
        options: dict[str, Any] | None = None,
        *,
        start: str = "ase",
        directed: bool | None = None,
        weighted: bool | None = None,
        two_mode: bool | None = None,
    ) -> None:
        self.d = d
        self.method = method
        self.seed = seed
        self.options = options
        self.start = start
        self.directed = directed
        self.weighted = weighted
        self.two_mode = two_mode

    def fit(self, X: Any, y: object = None) -> LatentPositions:
        """Estimate the positions of a graph's vertices.

        Args:
            X: Anything that `as_graph` accepts.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            This transformer.

        Raises:
            InputError: If X is not a graph with edges, or a parameter is out of its range.
        """
        graph = as_graph(X, directed=self.directed, weighted=self.weighted, two_mode=self.two_mode)
        framed = isinstance(X, pd.DataFrame) and not self._is_network(X)
        columns = _frame_columns(X, graph) if framed else _opposite_vertices(graph)
        options: dict[str, Any] = {"start": self.start} | (self.options or {})
        self.fit_ = estimate(graph, self.d, self.method, self.seed, **options)
        self.n_features_in_, self._n_features_out = len(columns), self.fit_.d
        self._columns = columns
        self._named = self._is_network(X) or (framed and axis_names(X.columns) is not None)
        if framed:
            self.feature_names_in_ = np.array(labels(X.columns), dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def fit_transform(self, X: Any, y: object = None) -> Any:
        """Estimate the positions of a graph's vertices, and return them.

        Args:
            X: Anything that `as_graph` accepts.
            y: Ignored. It is there for scikit-learn's pipelines.

        Returns:
            An array with d columns, and a row for each row of a matrix or each vertex of a graph.

        Raises:
            InputError: If X is not a graph with edges, or a parameter is out of its range.
        """
        positions = np.array(self.fit(X).fit_.positions)
        if self._is_network(X):
            return self._by_vertex(positions, X, self.fit_.graph)
        # A matrix's rows are the first vertices of the graph. Its columns may have added others.
        return positions[: X.shape[0] if hasattr(X, "shape") else len(np.asarray(X))]

    def transform(self, X: Any) -> Any:
        """Place vertices by their links to the training vertices, which stay where they are.

        Args:
            X: A matrix with a row for each new vertex and a column for each training vertex, or
                with two modes for each of the second. It may also be another graph on the
                training vertices, to place each of them by its links there.

        Returns:
            An array with d columns, and a row for each vertex that was placed.

        Raises:
            InputError: If the columns or vertices are not those that were fitted.
        """
        check_is_fitted(self)
        if isinstance(X, pd.DataFrame) and (order := self._column_order(X)) is not None:
            X = X.iloc[:, order].fillna(0).to_numpy()
        elif self._is_network(X):
            return self._transform_network(X)
        links = as_weights(X).tocoo()
        if links.shape[1] != self.n_features_in_ or not links.shape[0]:
            raise InputError(
                f"X has {links.shape[1]} features, but LatentPositions is expecting "
                f"{self.n_features_in_} features as input. Give a row per new vertex, and "
                f"{self.n_features_in_:,} columns, one per fitted vertex."
            )
        ends, shape = (links.row, self._columns[links.col]), (links.shape[0], len(self.fit_.names))
        return place(self.fit_, sparse.csr_array((links.data, ends), shape=shape))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.input_tags.pairwise = True, not self.two_mode
        return tags

    def _is_network(self, X: Any) -> bool:
        """Whether X is a graph or an edge list, whose rows are not vertices."""
        if isinstance(X, pd.DataFrame):
            return not is_matrix(X, self.two_mode)
        return is_graph_object(X)

    def _column_order(self, frame: pd.DataFrame) -> Ints | None:
        """Return the position in the frame of each training column, or None for an edge list."""
        names = [self.fit_.names[k] for k in self._columns]
        known, given = list(getattr(self, "feature_names_in_", names)), labels(frame.columns)
        if sorted(known) == sorted(given):
            return pd.Index(given).get_indexer(pd.Index(known))
        if {*known}.isdisjoint(given) and self._is_network(frame) and len(given) != len(known):
            return None
        if self._named and axis_names(frame.columns) is not None:
            raise _mismatch("columns", known, given)
        return np.arange(len(given))

    def _transform_network(self, X: Any) -> Any:
        fitted = self.fit_.graph
        two_mode = fitted.two_mode or self.two_mode
        graph = as_graph(X, directed=fitted.directed, weighted=fitted.weighted, two_mode=two_mode)
        if sorted(graph.names) != sorted(fitted.names):
            raise _mismatch("vertices", list(fitted.names), list(graph.names))
        links = graph.adjacency[:, graph.index_of(fitted.names)]
        own = fitted.index_of(graph.names)
        sides = np.zeros(len(own), dtype=int) if fitted.sides is None else fitted.sides[own]
        positions = np.empty((len(own), self.fit_.d))
        for side in np.unique(sides):
            rows = np.flatnonzero(sides == side)
            positions[rows] = place(self.fit_, links[rows], side, own[rows])
        return self._by_vertex(positions, X, graph)

    def _by_vertex(self, positions: Floats, X: Any, graph: Graph) -> Any:
        """Index the rows by vertex if pandas output is set, instead of by X's row labels."""
        own = getattr(self, "_sklearn_output_config", {})
        if own.get("transform", get_config()["transform_output"]) != "pandas":
            return positions
        names = graph.names if isinstance(X, Graph | pd.DataFrame) else X.nodes
        return pd.DataFrame(positions, index=pd.Index(list(names), tupleize_cols=False))


def _opposite_vertices(graph: Graph) -> Ints:
    """The vertices that a new row can link to."""
    return np.arange(graph.n_vertices) if graph.sides is None else np.flatnonzero(graph.sides)


def _frame_columns(frame: pd.DataFrame, graph: Graph) -> Ints:
    """The vertex of each column of a matrix."""
    (height, width), names = frame.shape, labels(frame.columns)
    rows = axis_names(frame.index) or ()
    if graph.n_vertices < height or not all(map(str.endswith, graph.names, rows)):
        raise InputError("Not every row of the matrix is a vertex. Remove its totals.")
    if graph.n_vertices == height + width:
        return np.arange(height, height + width)
    if {*names} <= {*graph.names}:
        return graph.index_of(names)
    if graph.n_vertices != width:
        raise InputError("Not every column of the matrix is a vertex. Remove its totals.")
    return np.arange(width)


def _mismatch(what: str, known: list[str], given: list[str]) -> InputError:
    missing, unknown = sorted({*known} - {*given}), sorted({*given} - {*known})
    faults = []
    if missing:
        faults.append(f"missing {some(missing)}")
    if unknown:
        faults.append(f"new {some(unknown)}")
    return InputError(
        f"The {what} must be those that were fitted, in any order ({'; '.join(faults) or 'repeats'}"
        "). For new vertices, pass a row of links for each, with 0 where there is none."
    )

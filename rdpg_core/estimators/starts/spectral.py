"""The spectral embeddings that every estimate starts from, computed once per graph and d."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints, read_only
from rdpg_core.attachments import attachments
from rdpg_core.errors import InputError, check_choice, check_integer
from rdpg_core.estimators.starts.eigenpairs import (
    Eigenpairs,
    leading_eigenpairs,
    leading_singular_triplets,
)
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas

MAX_DIMENSION = 100
_KEPT = 4  # embeddings of one graph: a slider through every d must not fill the memory
_WIDEST_SCALE = 1e30  # a covariance's determinant takes high powers of the weights
STARTS = {"ase": "the paper's ASE", "regularised": "the regularised embedding"}


class LinkMatrix(NamedTuple):
    """The matrix that is factored, and the vertex behind each of its rows and columns.

    It is the adjacency matrix, or for two modes its block from the first side to the second.
    """

    links: sparse.csr_array
    rows: Ints
    columns: Ints
    symmetric: bool

    @classmethod
    def of(cls, graph: Graph) -> LinkMatrix:
        if graph.weighted and graph.adjacency.nnz:
            _check_scale(float(np.abs(graph.adjacency.data).max()))
        if graph.sides is None:
            everyone = np.arange(graph.n_vertices)
            return cls(graph.adjacency, everyone, everyone, not graph.directed)
        rows, columns = (np.flatnonzero(graph.sides == side) for side in (0, 1))
        return cls(graph.adjacency[rows][:, columns], rows, columns, False)

    def transposed(self) -> LinkMatrix:
        if self.symmetric:
            return self
        return LinkMatrix(self.links.T.tocsr(), self.columns, self.rows, False)

    def by_vertex(self, of_rows: Floats, of_columns: Floats) -> tuple[Floats, Floats]:
        """Each vertex's values as a sender and as a receiver. Two modes share one array."""
        if self.rows is self.columns:
            return of_rows, of_columns
        both = np.empty((len(self.rows) + len(self.columns), *of_rows.shape[1:]))
        both[self.rows], both[self.columns] = of_rows, of_columns
        return both, both

    def strengths(self, axis: int = 1) -> Floats:
        """The total size of each row's weights, or each column's: for 0/1, its degree."""
        axis = 1 if self.symmetric else axis  # rows are the quicker to add up
        return (abs(self.links) if self.links.data.min() < 0 else self.links).sum(axis=axis)


@dataclass(frozen=True, eq=False)
class Embedding:
    """A rank-d factorisation: the expected link from i to j is x_i · (signs * in_x_j).

    Arrays have a row for every vertex. Those named `in_` differ only in a directed graph.

    Attributes:
        eigenvalues: of the matrix that the start factors; singular values unless it is symmetric.
        vectors, in_vectors: its eigenvectors, or its left and right singular vectors.
        tied: whether the next eigenvalue is as large as the last.
    """

    positions: Floats
    in_positions: Floats
    eigenvalues: Floats
    vectors: Floats
    in_vectors: Floats
    tied: bool
    start: str
    seconds: float

    @property
    def signs(self) -> Floats:
        return np.sign(self.eigenvalues)


_embeddings: WeakKeyDictionary[Graph, dict[tuple[int, str], Embedding]] = attachments()


def embed(graph: Graph, d: int, start: str = "ase") -> Embedding:
    """The graph's embedding in d dimensions. The last few live as long as the graph does.

    The ASE is U |Λ|^½, from the adjacency matrix A. The regularised start factors D^-½ A D^-½,
    where D holds the degrees plus their mean (Qin and Rohe 2013), and maps back to D^½ U |Λ|^½.
    Its axes do not stick to hubs.
    """
    require_edges(graph)
    check_choice("start", start, STARTS)
    check_dimension(graph, d)
    known = _embeddings.setdefault(graph, {})
    if (embedding := known.get((d, start))) is None:
        with serial_blas:
            embedding = known[d, start] = _embed(graph, d, start)
        for old in list(known)[:-_KEPT]:
            known.pop(old, None)
    return embedding


def check_dimension(graph: Graph, d: int) -> None:
    check_integer(f"With {graph.n_vertices:,} vertices, d", d, 1, largest_dimension(graph))


def largest_dimension(graph: Graph) -> int:
    if graph.sides is None:
        return min(graph.n_vertices - 1, MAX_DIMENSION)
    return min(int(np.bincount(graph.sides, minlength=2).min()), MAX_DIMENSION)


def require_edges(graph: Graph) -> None:
    if not graph.n_edges:
        raise InputError("The graph has no edges, so it says nothing about positions. Add some.")


def _check_scale(largest: float) -> None:
    if not 1 / _WIDEST_SCALE <= largest <= _WIDEST_SCALE:
        raise InputError(
            f"The largest weight has size {largest:.3g}, too far from 1 for its powers to be held. "
            "Give the weights in another unit, or take them as log or 0/1."
        )


def damping(strengths: Floats, start: str, mean: float | None = None) -> Floats:
    """The diagonal of D⁻¹: how much each vertex counts in a start."""
    if start == "ase":
        return np.ones(len(strengths))
    return 1 / (strengths + (strengths.mean() if mean is None else mean))


def factor(table: LinkMatrix, k: int, start: str, tolerance: float = 1e-10) -> Eigenpairs:
    """Up to k leading eigenpairs, or singular triplets, of the matrix that this start factors."""
    left, right = (
        None if start == "ase" else np.sqrt(damping(table.strengths(axis), start))
        for axis in (1, 0)
    )
    if table.symmetric:
        return leading_eigenpairs(table.links, k, tolerance, left)
    return leading_singular_triplets(table.links, k, tolerance, left, right)


def _embed(graph: Graph, d: int, start: str) -> Embedding:
    started, table = time.perf_counter(), LinkMatrix.of(graph)
    values, U, V, tied = factor(table, d, start)
    if len(values) < d:
        raise InputError(
            f"The adjacency matrix has rank {len(values)}, so it has no {d} dimensions to "
            f"find. Choose d of at most {len(values)}."
        )
    X, Y = U * np.sqrt(np.abs(values)), V * np.sqrt(np.abs(values))
    if start != "ase":
        X /= np.sqrt(damping(table.strengths(1), start))[:, None]
        Y /= np.sqrt(damping(table.strengths(0), start))[:, None]
        if not table.symmetric or values.min() < 0:
            stretch = balancing(X, Y * np.sign(values))
            X, Y = X @ stretch, Y @ (stretch if table.symmetric else np.linalg.inv(stretch))

    def frozen(of_rows: Floats, of_columns: Floats) -> tuple[Floats, Floats]:
        sending, receiving = table.by_vertex(of_rows, of_columns)
        sending = read_only(np.ascontiguousarray(sending))
        return sending, read_only(np.ascontiguousarray(receiving)) if graph.directed else sending

    seconds = time.perf_counter() - started
    return Embedding(*frozen(X, Y), read_only(values), *frozen(U, V), tied, start, seconds)


def balancing(X: Floats, Y: Floats) -> Floats:
    """The symmetric T for which X T and Y T⁻¹ have the same second moments.

    X Yᵀ survives any such stretch. The ASE is balanced, so a balanced factorisation differs from
    it by a rotation alone.
    """
    root = _power(X.T @ X, 0.5)
    inverse = np.linalg.inv(root)
    return _power(inverse @ _power(root @ (Y.T @ Y) @ root, 0.5) @ inverse, 0.5)


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(values, 1e-16 * values[-1]) ** exponent @ vectors.T

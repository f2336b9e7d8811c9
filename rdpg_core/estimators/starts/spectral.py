"""The initial embeddings, computed once for each graph and dimension."""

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
_KEPT = 4  # Embeddings kept for one graph. The limit stops a slider over d from filling the memory.
# Weights must lie within this factor of 1, since a covariance's determinant involves high powers of
# them.
_WIDEST_SCALE = 1e30
STARTS = {"ase": "the paper's ASE", "regularised": "the regularised embedding"}


class LinkMatrix(NamedTuple):
    """The matrix of links that is factored, with the vertex of each row and of each column.

    It is the adjacency matrix or, in a two-mode graph, the block of it that links the first side to
    the second.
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
        """Rearrange values of the rows and of the columns into two arrays with a row per vertex.

        The first is for the vertex as a sender, and the second as a receiver. In a two-mode graph
        they are the same array.
        """
        if self.rows is self.columns:
            return of_rows, of_columns
        both = np.empty((len(self.rows) + len(self.columns), *of_rows.shape[1:]))
        both[self.rows], both[self.columns] = of_rows, of_columns
        return both, both

    def strengths(self, axis: int = 1) -> Floats:
        """Return the sum of absolute weights in each row (axis 1) or column (axis 0).

        For 0/1 links these are the degrees.
        """
        axis = 1 if self.symmetric else axis  # rows are the quicker to add up
        return (abs(self.links) if self.links.data.min() < 0 else self.links).sum(axis=axis)


@dataclass(frozen=True, eq=False)
class Embedding:
    """A rank-d factorisation: the expected link from i to j is x_i · (signs * in_x_j).

    Arrays have a row for every vertex. Those whose names begin with `in_` describe receivers, and
    differ from the others only in a directed graph.

    Attributes:
        eigenvalues: Those of the matrix that was factored, or its singular values if it is not
            symmetric.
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
    """Return the graph's initial embedding in d dimensions. The last few are cached with the graph.

    The ASE is U |Λ|^½, from the eigenpairs of the adjacency matrix A. The regularised embedding
    factors D^-½ A D^-½ instead, where D holds the degrees plus their mean (Qin and Rohe 2013), and
    returns D^½ U |Λ|^½. Unlike the ASE's, its axes do not concentrate on hubs.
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
    """Raise an `InputError` unless the graph can be embedded in d dimensions."""
    check_integer(f"With {graph.n_vertices:,} vertices, d", d, 1, largest_dimension(graph))


def largest_dimension(graph: Graph) -> int:
    """Return the largest d that the graph's size allows."""
    if graph.sides is None:
        return min(graph.n_vertices - 1, MAX_DIMENSION)
    return min(int(np.bincount(graph.sides, minlength=2).min()), MAX_DIMENSION)


def require_edges(graph: Graph) -> None:
    """Raise an `InputError` if the graph has no edges."""
    if not graph.n_edges:
        raise InputError("The graph has no edges, so it says nothing about positions. Add some.")


def _check_scale(largest: float) -> None:
    if not 1 / _WIDEST_SCALE <= largest <= _WIDEST_SCALE:
        raise InputError(
            f"The largest weight has size {largest:.3g}, too far from 1 to compute with safely. "
            "Give the weights in another unit, or take them as log or 0/1."
        )


def damping(strengths: Floats, start: str, mean: float | None = None) -> Floats:
    """Return each vertex's weight in an embedding: the diagonal of D⁻¹, or 1 for the ASE."""
    if start == "ase":
        return np.ones(len(strengths))
    return 1 / (strengths + (strengths.mean() if mean is None else mean))


def factor(table: LinkMatrix, k: int, start: str, tolerance: float = 1e-10) -> Eigenpairs:
    """Return up to k leading eigenpairs or singular triplets for the initial embedding `start`."""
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
    """Return the symmetric T for which X T and Y T⁻¹ have the same second moments.

    No such T changes the product X Yᵀ. The two factors of the ASE have equal second moments, so a
    factorisation that is balanced in this way differs from the ASE only by a rotation.
    """
    root = _power(X.T @ X, 0.5)
    inverse = np.linalg.inv(root)
    return _power(inverse @ _power(root @ (Y.T @ Y) @ root, 0.5) @ inverse, 0.5)


def _power(matrix: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.maximum(values, 1e-16 * values[-1]) ** exponent @ vectors.T

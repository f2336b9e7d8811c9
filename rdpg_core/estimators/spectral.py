"""The adjacency spectral embedding (ASE), computed once per graph and dimension."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from rdpg_core.arrays import Floats, read_only
from rdpg_core.errors import InputError, check_integer
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import run_blocks, serial_blas

MAX_DIMENSION = 100
_ALWAYS_DENSE = 200  # vertices up to which the dense solver is the faster one
_DENSE_FALLBACK = 5000
_KERNEL_FROM = 100_000  # stored entries from which our threaded product beats SciPy's
_ZERO = 1e-8  # eigenvalues below this share of the largest are rounding error


@dataclass(frozen=True, eq=False)
class Embedding:
    """x̃ = U |Λ|^½ for the d eigenvalues largest in magnitude, and the time that it took."""

    positions: Floats
    eigenvalues: Floats
    seconds: float

    @property
    def signs(self) -> Floats:
        return np.sign(self.eigenvalues)


_embeddings: WeakKeyDictionary[Graph, dict[int, Embedding]] = WeakKeyDictionary()


def embed(graph: Graph, d: int) -> Embedding:
    """The graph's ASE in d dimensions. It lives as long as the graph does."""
    require_edges(graph)
    check_integer(
        f"With {graph.n_vertices:,} vertices, d", d, 1, min(graph.n_vertices - 1, MAX_DIMENSION)
    )
    known = _embeddings.setdefault(graph, {})
    if d not in known:
        started = time.perf_counter()
        values, vectors = leading_eigenpairs(graph.adjacency, d)
        if len(values) < d:
            raise InputError(
                f"The adjacency matrix has rank {len(values)}, so it has no {d} dimensions to "
                f"find. Choose d of at most {len(values)}."
            )
        positions = read_only(np.ascontiguousarray(vectors * np.sqrt(np.abs(values))))
        known[d] = Embedding(positions, read_only(values), time.perf_counter() - started)
    return known[d]


def row_variances(adjacency: sparse.csr_array, positions: Floats, eigenvalues: Floats) -> Floats:
    """Σ_j (A_ij − p̃_ij)² for each vertex: the noise that an ASE leaves in its row."""
    return np.maximum(np.diff(adjacency.indptr) - positions**2 @ np.abs(eigenvalues), 0)


def require_edges(graph: Graph) -> None:
    if not graph.n_edges:
        raise InputError("The graph has no edges, so it says nothing about positions. Add some.")


def leading_eigenpairs(
    adjacency: sparse.csr_array, k: int, tolerance: float = 1e-10
) -> tuple[Floats, Floats]:
    """The k eigenvalues of a 0/1 matrix that are largest in magnitude, less any that are zero.

    Of a tied pair ±λ the positive one comes first. Each eigenvector points the way that makes
    the sum of its cubes positive, or failing that its first non-zero entry.
    """
    with serial_blas:
        values, vectors = _solve(adjacency, k, tolerance)
    size = np.abs(values)
    order = np.argsort(-size * (1 + _ZERO * np.sign(values)), kind="stable")[:k]
    order = order[size[order] > _ZERO * size.max()]
    vectors = vectors[:, order]
    skew = (vectors * vectors * vectors).sum(axis=0)
    leading = vectors[np.argmax(np.abs(vectors) > _ZERO, axis=0), np.arange(len(order))]
    return values[order], vectors * np.sign(np.where(np.abs(skew) > _ZERO**1.5, skew, leading))


def _solve(adjacency: sparse.csr_array, k: int, tolerance: float) -> tuple[Floats, Floats]:
    n = adjacency.shape[0]
    if n > max(_ALWAYS_DENSE, 4 * k):
        # The leading eigenvalue is positive, but a bipartite graph has its negative too.
        which = "LA" if k == 1 else "LM"
        for basis in (max(3 * k + 8, 12), max(8 * k, 80)):
            with suppress(ArpackError):
                return eigsh(
                    _operator(adjacency),
                    k,
                    which=which,
                    ncv=min(basis, n),
                    tol=tolerance,
                    maxiter=500,
                    v0=np.random.default_rng(0).uniform(-0.5, 1, n),
                    rng=0,
                )
    if n > _DENSE_FALLBACK:
        raise InputError(
            f"The {k} leading eigenvalues lie too close to the next ones to be told apart, so "
            "the graph has no clear structure in that many dimensions. Choose a smaller d."
        )
    return np.linalg.eigh(adjacency.toarray())


def _operator(adjacency: sparse.csr_array) -> LinearOperator | sparse.csr_array:
    if adjacency.nnz < _KERNEL_FROM:
        return adjacency
    # Imported here so that a small graph's embedding never waits for Numba.
    from rdpg_core.estimators.kernels.sums import multiply

    n = adjacency.shape[0]

    def times(x: Floats) -> Floats:
        out = np.empty(n)
        pattern = adjacency.indptr, adjacency.indices
        run_blocks(multiply, n, *pattern, np.array(x).ravel(), out, work=adjacency.nnz / 3)
        return out

    return LinearOperator((n, n), matvec=times, dtype=np.float64)

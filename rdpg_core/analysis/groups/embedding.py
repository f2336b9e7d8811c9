"""Step 2: the spectral embedding from which k-means makes a first guess at the groups.

It is that of the regularised adjacency matrix D^-½ A D^-½, where D holds the degrees plus their
mean (Qin and Rohe 2013). Unlike the eigenvectors of A, these do not concentrate on hubs.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rdpg_core.analysis.groups.constants import (
    EIGENVECTORS,
    EIGENVECTORS_PER_GROUP,
    SUBSAMPLE_PRODUCTS,
)
from rdpg_core.arrays import Floats
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.starts import subspace
from rdpg_core.estimators.starts.spectral import LinkMatrix, damping
from rdpg_core.graphs.graph import Graph


@dataclass(frozen=True, eq=False)
class SpectralEmbedding:
    """A graph's leading eigenvectors, or its singular vectors if it is directed or has two modes.

    Attributes:
        values: The sizes of the eigenvalues, largest first.
        vectors: Shape (n, roles, len(values)). A vertex of a directed graph has two roles, as a
            sender and as a receiver. Any other vertex has one.
    """

    values: Floats
    vectors: Floats

    def points(self, k: int, power: float = 0) -> Floats:
        """One row for each vertex, in which to look for k groups.

        Each eigenvector is weighted by how far its eigenvalue exceeds the last one that is used.
        The weights thus taper to zero, and it does not matter if two close eigenvalues change
        places. The first eigenvector only reflects the degrees, so its weight is capped at the
        second's.

        Args:
            k: The number of groups.
            power: The weights are also multiplied by this power of the eigenvalues. That favours
                the first eigenvector again, for models in which degrees tell groups apart.
        """
        values = self.values[: EIGENVECTORS_PER_GROUP * k + 1]
        cap = values[:2][-1] or values[0]  # a fit with d = 1 has no second eigenvalue
        # The 0.99 leaves some weight where all the eigenvalues are equal.
        weights = (np.minimum(values, cap) - 0.99 * values[-1]) * values**power
        points = self.vectors[..., : len(values)] * (weights / weights[0]).astype(np.float32)
        return points.reshape(len(points), -1)


def embed(graph: Graph, near: Floats | None = None) -> SpectralEmbedding:
    """The graph's embedding. `near` has the `vectors` of a similar graph, to start from."""
    table = LinkMatrix.of(graph)
    matrix = subspace.scaled_matrix(table, "regularised")[0]
    if near is None:
        block, products = (
            subspace.random_block(matrix, EIGENVECTORS),
            subspace.PRODUCTS_FROM_SCRATCH,
        )
    else:
        block, products = near[table.columns, -1], SUBSAMPLE_PRODUCTS
    values, left, right = subspace.leading_singular_vectors(
        matrix, block, products, table.symmetric
    )
    roles = table.by_vertex(left, right)[: 1 + graph.directed]
    return SpectralEmbedding(values / values[0], np.stack(roles, axis=1, dtype=np.float32))


def embedding_of_fit(fit: Fit) -> SpectralEmbedding:
    """An estimate's positions, rescaled to stand in for the regularised eigenvectors."""
    roles = np.stack([fit.positions, fit.in_positions][: 1 + fit.graph.directed], axis=1)
    vectors = (
        roles * np.sqrt(damping(fit.graph.degrees.astype(float), "regularised"))[:, None, None]
    )
    values = np.maximum(np.einsum("ira,ira->a", vectors, vectors), 1e-300)
    order = np.argsort(-values, kind="stable")
    # A last eigenvalue of zero keeps `points` from tapering the fit's last dimension away.
    vectors = np.pad((vectors / np.sqrt(values))[..., order], ((0, 0), (0, 0), (0, 1)))
    return SpectralEmbedding(np.append(values[order] / values.max(), 0), vectors.astype(np.float32))

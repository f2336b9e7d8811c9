"""The kernels behind the groups, each against a plain version."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, special
from sklearn.cluster import KMeans

import rdpg_core as rd
from rdpg_core.analysis.agreement import agreement
from rdpg_core.analysis.groups.block_model import softmax
from rdpg_core.analysis.model.spectrum import Spectrum
from rdpg_core.estimators.k_means import Lloyd, k_means
from rdpg_core.estimators.starts.subspace import multiply
from tests.heavy_tails import heavy_tailed
from tests.planted import planted, within


@pytest.mark.parametrize(("n", "width"), [(40, 1), (40, 7), (40, 64), (40_000, 64)])
def test_the_sparse_product_is_scipys(n, width):
    """The largest block is prefetched."""
    rng = np.random.default_rng(width)
    matrix = sparse.random_array((60, n), density=6 / n, format="csr", dtype=np.float32, rng=rng)
    block = rng.standard_normal((n, width), np.float32)
    assert np.allclose(multiply(matrix, block), matrix @ block, atol=1e-5)


def test_the_softmax_is_scipys():
    scores = 30 * np.random.default_rng(0).standard_normal((200, 5))
    assert np.allclose(softmax(scores), special.softmax(scores, axis=1), atol=1e-5)


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_k_means_finds_what_scikit_learns_does(unit):
    rng = np.random.default_rng(0)
    points = 50 + rng.standard_normal((6, 4))[np.arange(3000) % 6] + rng.normal(0, 0.2, (3000, 4))
    theirs = KMeans(6, n_init=5, random_state=0).fit_predict(points)
    assert agreement(theirs, k_means(unit * points, 6, rng, 3, 2000, 1e-4)).adjusted > 0.99


def test_weighted_steps_are_scikit_learns():
    rng = np.random.default_rng(0)
    points, weights = rng.standard_normal((300, 3)), rng.random(300)
    start = points[:4].astype(np.float32)
    theirs = KMeans(4, init=start, n_init=1, max_iter=3, tol=0).fit(points, sample_weight=weights)
    assert np.allclose(Lloyd(points, weights).run(start, 3)[0], theirs.cluster_centers_, atol=1e-5)


@pytest.mark.parametrize(
    "graph",
    [
        planted(400, within(3, 0.05), 30),
        planted(400, within(3, 10), 30, directed=True),
        heavy_tailed(1500, 3, 40),
        rd.simulate("five_blocks", 900),
        rd.as_graph(nx.ring_of_cliques(3, 9)),
    ],
)
def test_the_rough_spectrum_has_the_exact_leading_values(graph):
    A = graph.adjacency.toarray()
    exact = np.linalg.svd(A, compute_uv=False) if graph.directed else np.linalg.eigvalsh(A)
    exact = exact[np.argsort(-np.abs(exact))][:12]
    rough = Spectrum.of(graph, 12, "ase").eigenvalues
    assert rough[:2] == pytest.approx(exact[:2], rel=1e-3)
    assert np.abs(rough) == pytest.approx(np.abs(exact), rel=0.03)

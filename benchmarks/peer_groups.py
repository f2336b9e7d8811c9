"""The peers' groups, for `labelled`. It runs where only graspologic and igraph are installed."""

from __future__ import annotations

import random
import sys
import time
from pathlib import Path
from typing import Any

import igraph
import numpy as np
from graspologic.cluster import GaussianCluster
from graspologic.embed import AdjacencySpectralEmbed, LaplacianSpectralEmbed
from scipy import sparse
from scipy.sparse.linalg import eigsh
from sklearn.cluster import KMeans


def leiden(A: Any, k: int, seed: int) -> Any:
    """For modularity, with igraph's default of two passes. It chooses k."""
    random.seed(seed)
    graph = igraph.Graph(A.shape[0], np.column_stack(sparse.triu(A, 1).nonzero()))
    return graph.community_leiden("modularity").membership


def graspologic(A: Any, k: int, seed: int) -> Any:
    """A Gaussian mixture on its regularised Laplacian embedding or, with direction, its ASE."""
    if (A != A.T).nnz:
        X = np.hstack(AdjacencySpectralEmbed(svd_seed=seed).fit_transform(A.toarray()))
    else:
        X = LaplacianSpectralEmbed("R-DAD", k, svd_seed=seed).fit_transform(A.toarray())
    return GaussianCluster(k, k, "full", random_state=seed).fit_predict(X)


def score_plus(A: Any, k: int, seed: int) -> Any:
    """Jin, Ke and Luo's (arXiv 1811.05927), with δ = t = 0.1 and ratios limited to ±log n."""
    degrees = A.sum(axis=1)
    scale = sparse.diags((degrees + 0.1 * degrees.max()) ** -0.5)
    values, vectors = eigsh(scale @ A @ scale, k + 1, v0=np.ones(len(degrees)))
    order = np.argsort(-np.abs(values))
    weak = 1 - abs(values[order[k]] / values[order[k - 1]]) <= 0.1
    X = (vectors * values)[:, order[: k + weak]]
    ratios = np.clip(X[:, 1:] / X[:, :1], -np.log(len(X)), np.log(len(X)))
    return KMeans(k, n_init=10, random_state=seed).fit_predict(ratios)


def answer(folder: Path) -> None:
    peers = {peer.__name__: peer for peer in (leiden, graspologic, score_plus)}
    for job in list(folder.iterdir()):
        number, peer, k, seed = job.stem.split()
        A, started = sparse.csr_array(sparse.load_npz(job)), time.perf_counter()
        clusters = peers[peer](A, int(k), int(seed))
        np.savez(
            folder / f"answer{number}", clusters=clusters, seconds=time.perf_counter() - started
        )


if __name__ == "__main__":
    answer(Path(sys.argv[1]))

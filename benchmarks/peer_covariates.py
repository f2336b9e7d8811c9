"""graspologic's covariate-assisted groups, for `covariates`. It runs in the peers' environment."""

from __future__ import annotations

import sys
import time
from pathlib import Path

import numpy as np
from graspologic.embed import CovariateAssistedEmbed
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.preprocessing import normalize


def answer(folder: Path, k: int) -> None:
    """It needs dense matrices. They are made before the clock starts, and k is given."""
    links, words = (sparse.load_npz(folder / f"{x}.npz").toarray() for x in ("links", "words"))
    started = time.process_time()
    points = CovariateAssistedEmbed(n_components=k, check_lcc=False).fit_transform(links, words)
    clusters = KMeans(k, n_init=10, random_state=0).fit_predict(normalize(points))
    np.savez(folder / "answer", clusters=clusters, seconds=time.process_time() - started)


if __name__ == "__main__":
    answer(Path(sys.argv[1]), int(sys.argv[2]))

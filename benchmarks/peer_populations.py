"""graspologic's omnibus embedding, for `populations`. It runs in the peers' environment."""

from __future__ import annotations

import sys
import time

import numpy as np


def main(path: str, d: str) -> None:
    """Print the wall and CPU seconds, with every optional check off and no loading counted."""
    from graspologic.embed import OmnibusEmbed

    matrices = list(np.load(path)["A"])
    embedder = OmnibusEmbed(int(d), check_lcc=False, diag_aug=False, svd_seed=0)
    embedder.fit_transform(matrices[:2])
    wall, cpu = time.perf_counter(), time.process_time()
    embedder.fit_transform(matrices)
    print(time.perf_counter() - wall, time.process_time() - cpu)


if __name__ == "__main__":
    main(*sys.argv[1:])

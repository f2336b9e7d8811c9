"""graspologic's test of two graphs, for `change`. It runs where only graspologic is installed."""

from __future__ import annotations

import sys
import time

import numpy as np

BOOTSTRAPS = 100  # its default of 500 takes five times as long


def main(path: str) -> None:
    """Print a p-value and the CPU seconds for each pair of dense matrices in the file."""
    from graspologic.inference import latent_position_test

    for before, after in np.load(path).astype(float):
        started = time.process_time()
        p_value = latent_position_test(before, after, n_components=2, n_bootstraps=BOOTSTRAPS)[1]
        print(p_value, time.process_time() - started, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])

"""How far approximate sums move the MSLE, in standard errors an axis, on 1000 vertices of each."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import print_table
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.spot_check import approximation_errors
from rdpg_core.estimators.starts.spectral import STARTS
from rdpg_core.parallel import serial_blas
from tests.heavy_tails import heavy_tailed

_CHECKED = 1000


def rows() -> Iterator[tuple[object, ...]]:
    for n, d in ((20_000, 2), (20_000, 10), (20_000, 32), (100_000, 16)):
        graph, cells = heavy_tailed(n, d), []
        checked = np.random.default_rng(0).choice(n, _CHECKED, replace=False)
        for start in STARTS:
            with serial_blas:
                errors = approximation_errors(Problem.of(graph, d, start=start).take(checked))
            cells += np.quantile(errors, [0.5, 0.99]).tolist()
        yield n, d, *cells


def main() -> None:
    figures = (f"{start}: {what}" for start in STARTS for what in ("median (≤ 0.1)", "99% (≤ 0.3)"))
    print_table(["n", "d", *figures], rows())

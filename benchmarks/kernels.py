"""The inner loops: what a second thread gains, and how near the arithmetic limit they come."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numba
import numpy as np

import rdpg_core as rd
from benchmarks.measuring import print_table, seconds
from rdpg_core.arrays import Floats
from rdpg_core.estimators import maximum, posterior
from rdpg_core.estimators.kernels.objective import Surrogate, select, value
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.likelihood.surrogate import build_surrogate
from rdpg_core.parallel import run_blocks, serial_blas, threads

_N, _D = 4000, 2
_POINTS = 100


@numba.njit(nogil=True)
def evaluate(first: int, last: int, model: Surrogate, points: Floats, out: Floats) -> None:
    """Each vertex's log-likelihood at many points, as the Bayes estimate needs it."""
    for i in range(first, last):
        vertex = select(model, i)
        for k in range(len(points)):
            out[i, k] = value(vertex, points[k])


def peak_flops() -> float:
    """Of one core, as a large matrix product reaches it."""
    A = np.random.default_rng(0).random((1500, 1500))
    with serial_blas:
        return 2 * len(A) ** 3 / seconds(lambda: A @ A)


def rows() -> Iterator[tuple[object, ...]]:
    graph = rd.simulate("five_blocks", _N)
    problem, peak = Problem.of(graph, _D), peak_flops()
    model, apart = build_surrogate(problem), _N**2 - graph.adjacency.nnz
    walk = posterior.Options("mh", burn_in=0, draws=200, thin=1)
    many = model, problem.start[:_POINTS], np.empty((_N, _POINTS))
    # Operations per pair, counted from the source at d = 2, with min, max, √ and ÷ as one each.
    loops: dict[str, tuple[Callable[[], object], float | None]] = {
        "Fisher information": (lambda: problem.information(problem.start), 24 * _N**2),
        "Log-likelihood": (
            lambda: run_blocks(evaluate, _N, *many, work=apart),
            11 * apart * _POINTS,
        ),
        "Newton's method": (lambda: maximum.by_newton(model, problem.start, 1.0), None),
        "Fast Bayes": (lambda: posterior.solve(problem, posterior.Options()), None),
        "Metropolis–Hastings": (lambda: posterior.run_chains(problem, walk), None),
    }
    for name, (work, operations) in loops.items():
        times = [[timed(work, number) for number in (1, 2)] for _ in range(7)]
        one, two = np.min(times, axis=0)
        rate = operations and operations / one
        yield name, one / two, rate / 1e9 if rate else "", f"{rate / peak:.0%}" if rate else ""
    yield "Matrix product (the limit)", "", peak / 1e9, "100%"


def timed(work: Callable[[], object], number: int) -> float:
    with threads(number), serial_blas:
        return seconds(work, 1)


def main() -> None:
    print_table(["loop", "two threads over one (≥ 1.7)", "GFLOP/s on one", "of the limit"], rows())

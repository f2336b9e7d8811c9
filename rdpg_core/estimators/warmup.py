"""Small fits that make Numba compile each kernel, and the notice that compilation has begun."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache

import numpy as np

from rdpg_core.estimators import maximum, posterior
from rdpg_core.estimators.k_means import k_means
from rdpg_core.estimators.kernels import grouping, importance, merging, pairs
from rdpg_core.estimators.kernels.disk_cache import when_compiling
from rdpg_core.estimators.kernels.objective import Surrogate
from rdpg_core.estimators.likelihood.problem import Problem, problems
from rdpg_core.estimators.likelihood.surrogate import build_surrogate
from rdpg_core.estimators.methods import estimate
from rdpg_core.estimators.starts import subspace
from rdpg_core.estimators.starts.spectral import LinkMatrix
from rdpg_core.graphs.graph import Graph
from rdpg_core.graphs.scenarios import simulate

COMPILING = "Compiling the numerical kernels. This happens once, and takes some seconds."


def warm_up() -> None:
    """Compile every kernel, or load it from disk."""
    for stage in STAGES.values():
        stage()


def _graph() -> Graph:
    # the floor binds here, so the adjustment compiles too
    return simulate("degree_corrected", n=50)


def _small_problem() -> tuple[Problem, Surrogate]:
    (problem,) = problems(_graph(), 2)
    return problem, build_surrogate(problem)


def _ase() -> None:
    # large enough to use the threaded product
    estimate(simulate("block_model", n=800), method="ase")
    estimate(_graph(), method="ase")


def _msle() -> None:
    problem, model = _small_problem()
    maximum.by_newton(model, problem.start, 1.0)


def _bayes() -> None:
    """Call the kernel on zero rows, since real modes would first need the MSLE's kernel."""
    problem, model = _small_problem()
    results = np.empty((0, 2)), np.empty((0, 2, 2)), np.empty(0, bool)
    importance.integrate(0, 0, model, problem.start.copy(), 1.0, posterior.rounds(2, 0), *results)


def _groups() -> None:
    matrix = subspace.scaled_matrix(LinkMatrix.of(_graph()), "regularised")[0]
    points = subspace.multiply(matrix, subspace.random_block(matrix, 2))
    k_means(points, 2, np.random.default_rng(0), restarts=1, sample=50, tolerance=0)
    grouping.chebyshev_step(points, points, points, 1.0, 0.0, 0.0)
    grouping.softmax_rows(points)


def _others() -> None:
    estimate(simulate("block_model", n=800), exact=False)
    problem, none, rows = _small_problem()[0], np.empty(0), np.empty(0, np.int64)
    sides = problem.variance, problem.rows, problem.columns
    pairs.weigh_pairs(rows, rows, none, *sides, none, none, none)
    merging.merge(np.eye(3), 1.0, 1, np.arange(3))


STAGES: dict[str, Callable[[], object]] = {
    "ase": _ase,
    "bayes": _bayes,
    "ose": lambda: estimate(_graph(), method="ose"),
    "msle": _msle,
    "groups": _groups,
    "others": _others,
    "mh": lambda: estimate(_graph(), method="bayes", sampler="mh", burn_in=0, draws=4),
    "sgd": lambda: estimate(_graph(), solver="sgd", max_epochs=1),
}


@cache
def announce_compilation() -> None:
    """From now on, print a notice on standard error when a kernel has to be compiled."""
    when_compiling(cache(lambda: print(COMPILING, file=sys.stderr)))  # cached, to say it once

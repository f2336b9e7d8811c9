"""The Bayes estimate: each vertex's posterior mean under the surrogate likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from rdpg_core.arrays import Floats
from rdpg_core.errors import check_choice, check_integer, check_number
from rdpg_core.estimators import maximum
from rdpg_core.estimators.adjustment import adjusted
from rdpg_core.estimators.kernels import importance, metropolis
from rdpg_core.estimators.kernels.objective import Surrogate
from rdpg_core.estimators.likelihood.ball import check_radius
from rdpg_core.estimators.likelihood.problem import Problem, Solution
from rdpg_core.estimators.likelihood.surrogate import build_surrogate, terms
from rdpg_core.estimators.sobol import sobol_points
from rdpg_core.parallel import run_blocks
from rdpg_core.wording import count

_STORED_NUMBERS = 4_000_000  # the most numbers of MH draws that are held in memory at a time
# The rounds of importance sampling. Each has a sample size, as a multiple of the first round's, and
# the share of that size which the effective sample size must reach. So a small sample is accepted
# only if its weights are nearly equal.
_ROUNDS = ((1, 0.9), (4, 0.6), (16, 0.25), (16, 0.2), (64, 0.05))


@dataclass(frozen=True)
class Options:
    """The options of the Bayes estimate.

    Attributes:
        sampler: "fast" for a Laplace approximation or importance sampling, or "mh" for the paper's
            Metropolis–Hastings. The options from `sigma` on are for "mh".
        prior: "uniform" on the ball, or "normal" for N(0, prior_scale² I) truncated to the ball.
        prior_scale: The standard deviation of the normal prior.
        radius: The prior is confined to the ball ‖x‖ ≤ radius. None means `ball.default_radius`.
        sigma: The width of a proposal in standard errors. With None, each chain tunes it during
            burn-in.
        burn_in, draws, thin: A chain runs `burn_in + draws × thin` steps, and keeps `draws`.
        chains: The number of chains for each vertex.
    """

    sampler: str = "fast"
    prior: str = "uniform"
    prior_scale: float = 1.0
    radius: float | None = None
    sigma: float | None = None
    burn_in: int = 1000
    draws: int = 400
    thin: int = 5
    chains: int = 1

    def __post_init__(self) -> None:
        check_choice("sampler", self.sampler, ("fast", "mh"))
        check_choice("prior", self.prior, ("uniform", "normal"))
        check_number("prior_scale", self.prior_scale, 1e-6)
        check_radius(self.radius)
        if self.sigma is not None:
            check_number("sigma", self.sigma, 0, 1e6)
        check_integer("burn_in", self.burn_in, 0)
        check_integer("draws", self.draws, 4, 10_000_000)
        check_integer("thin", self.thin, 1)
        check_integer("chains", self.chains, 1, 64)

    @property
    def normal_scale(self) -> float | None:
        return self.prior_scale if self.prior == "normal" else None

    @property
    def steps(self) -> int:
        """Steps per vertex, over all chains."""
        return self.chains * (self.burn_in + self.draws * self.thin)


@dataclass(frozen=True, eq=False)
class Chains:
    """The output of Metropolis–Hastings.

    Attributes:
        draws: Indexed by [vertex, chain, draw, coordinate].
        acceptance: The acceptance rate, indexed by [vertex, chain].
        modes: The posterior modes, at or around which the chains started.
    """

    draws: Floats
    acceptance: Floats
    modes: Floats


def solve(problem: Problem, options: Options) -> Solution:
    """Return each vertex's posterior mean and covariance.

    The surrogate posterior is too wide where the floor binds, so the covariances are `adjusted`.
    """
    moments = (
        _by_chains(problem, options)
        if options.sampler == "mh"
        else _by_importance_sampling(problem, options)
    )
    adjusted(problem, moments.covariances, options.normal_scale)
    return moments


def _log_posterior(problem: Problem, options: Options) -> tuple[Surrogate, float, Floats]:
    """Return the log posterior, the radius of the prior's ball, and each vertex's mode."""
    model, radius = build_surrogate(problem), float(options.radius or problem.prior_radius)
    if options.normal_scale:
        precision = np.eye(len(problem.signs)) / options.normal_scale**2
        model = model._replace(quadratic=model.quadratic + precision)
    elif radius == problem.radius:
        return model, radius, maximum.default_maximum(problem, model).positions
    return model, radius, maximum.by_newton(model, problem.start, radius).positions


def run_chains(problem: Problem, options: Options) -> Chains:
    """Metropolis–Hastings draws for every vertex of the problem."""
    m, d = problem.start.shape
    model, radius, modes = _log_posterior(problem, options)
    information = problem.information(problem.start)
    if options.normal_scale:
        information += np.eye(d) / options.normal_scale**2
    # without the floor, the Fisher information can suggest far too wide a proposal
    if problem.published:
        information = model.quadratic
    walk = metropolis.Walk(
        sigma=float(options.sigma or 2.38 / math.sqrt(d)),
        tune=options.sigma is None,
        burn_in=int(options.burn_in),
        thin=int(options.thin),
        radius=radius,
    )
    shape = m, options.chains
    chains = Chains(np.empty((*shape, options.draws, d)), np.empty(shape), modes)
    inputs = model, walk, chains.modes, information, problem.random_states()
    work = options.steps * terms(model)
    run_blocks(metropolis.sample, m, *inputs, chains.draws, chains.acceptance, work=work)
    return chains


def _by_chains(problem: Problem, options: Options) -> Solution:
    """Estimate the posterior moments from MH draws, taking as many vertices as fit in memory."""
    m, d = problem.start.shape
    means, covariances, acceptance = np.empty((m, d)), np.empty((m, d, d)), np.empty(m)
    pieces = math.ceil(m * options.chains * options.draws * d / _STORED_NUMBERS)
    for rows in np.array_split(np.arange(m), min(pieces, m)):
        chains = run_chains(problem.take(rows), options)
        draws = chains.draws.reshape(len(rows), -1, d)
        means[rows], acceptance[rows] = draws.mean(axis=1), chains.acceptance.mean(axis=1)
        centred = draws - means[rows, None]
        covariances[rows] = centred.mT @ centred / (draws.shape[1] - 1)

    notes = []
    spreads = np.linalg.eigvalsh(covariances)
    stuck = np.flatnonzero(spreads[:, 0] <= 1e-12 * spreads[:, -1] + 1e-24)
    if len(stuck):
        covariances[stuck] = problem.inverse_information(means[stuck])
        notes.append(
            f"The chains of {count(len(stuck), 'vertex')} hardly moved, so their covariances are "
            "the normal approximation's. Lower sigma or take more draws."
        )
    return Solution(means, covariances, tuple(notes), {"acceptance": acceptance})


def _by_importance_sampling(problem: Problem, options: Options) -> Solution:
    """Integrate by importance sampling, and fall back on MH for the vertices where that fails."""
    m, d = problem.start.shape
    model, radius, modes = _log_posterior(problem, options)
    means, covariances, passed = np.empty((m, d)), np.empty((m, d, d)), np.zeros(m, bool)
    inputs = model, modes, radius, rounds(d, problem.seed)
    run_blocks(importance.integrate, m, *inputs, means, covariances, passed, work=50 * terms(model))

    notes = []
    if len(failed := np.flatnonzero(~passed)):
        long_run = replace(options, sigma=None, burn_in=1000 * d, draws=2000, thin=2 * d, chains=1)
        sampled = _by_chains(problem.take(failed), long_run)
        means[failed], covariances[failed] = sampled.positions, sampled.covariances
        notes = [
            f"Importance sampling was too uneven for {count(len(failed), 'vertex')}; "
            "Metropolis–Hastings was used instead.",
            *sampled.notes,
        ]
    return Solution(means, covariances, tuple(notes), {"sampled": ~passed})


@lru_cache(maxsize=32)
def rounds(d: int, seed: int) -> importance.Rounds:
    """Return the quasi-random normal points of every round, which all vertices share."""
    first = max(64, 2 ** math.ceil(math.log2(12 * d)))
    rng = np.random.default_rng(seed)
    sets = [_balanced_normals(first * multiple, d, rng) for multiple, _ in _ROUNDS]
    return importance.Rounds(
        np.ascontiguousarray(np.vstack(sets).T),
        np.cumsum([0, *map(len, sets)]),
        np.array([first * multiple * share for multiple, share in _ROUNDS]),
    )


def _balanced_normals(size: int, d: int, rng: np.random.Generator) -> Floats:
    """Sobol points, mirrored and whitened so that they integrate a normal posterior exactly."""
    half = ndtri(sobol_points(size // 2, d, rng).clip(1e-4, 1 - 1e-4))
    half = np.linalg.solve(np.linalg.cholesky(half.T @ half / len(half)), half.T).T
    return np.vstack([half, -half])

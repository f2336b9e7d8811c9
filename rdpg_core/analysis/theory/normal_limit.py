"""One vertex's posterior draws beside the normal limit of the Bernstein–von Mises theorem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from rdpg_core.analysis.roles import places
from rdpg_core.arrays import Floats
from rdpg_core.estimators import posterior
from rdpg_core.estimators.adjustment import adjusted, adjustment
from rdpg_core.estimators.likelihood.problem import Problem


@dataclass(frozen=True, eq=False)
class VertexPosterior:
    """One vertex's posterior draws, and the normal limit N(mode, inverse Fisher information).

    `draws` is indexed by [chain, draw, coordinate]. If the floor binds, `adjusted` is True, and
    both the draws and the limit are rescaled in the same way as the vertex's regions.
    """

    draws: Floats
    acceptance: float
    mode: Floats
    standard_errors: Floats
    adjusted: bool

    def limit_density(self, axis: int, at: Floats) -> Floats:
        return scipy.stats.norm.pdf(at, self.mode[axis], self.standard_errors[axis])

    def distance(self, axis: int) -> float:
        """The largest gap between the two distribution functions (Kolmogorov's distance)."""
        limit = scipy.stats.norm(self.mode[axis], self.standard_errors[axis])
        return float(
            scipy.stats.ks_1samp(self.draws[..., axis].ravel(), limit.cdf, method="asymp").statistic
        )


def vertex_posterior(problem: Problem, row: int, options: posterior.Options) -> VertexPosterior:
    """Run Metropolis–Hastings for the vertex at this row of the graph."""
    single = problem.take(places(problem, [row]))
    chains = posterior.run_chains(single, options)
    draws, limit = chains.draws[0], adjusted(single, single.inverse_information(chains.modes))[0]
    maps, mean = adjustment(single, options.normal_scale).maps, draws.mean(axis=(0, 1))
    if len(maps):
        draws = mean + (draws - mean) @ maps[0].T
    acceptance, errors = float(chains.acceptance.mean()), np.sqrt(np.diag(limit))
    return VertexPosterior(draws, acceptance, chains.modes[0], errors, bool(len(maps)))

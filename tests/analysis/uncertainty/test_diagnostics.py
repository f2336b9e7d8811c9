import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core.analysis.theory.normal_limit import vertex_posterior
from rdpg_core.analysis.uncertainty import diagnostics
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.posterior import Options

# heidel.diag(mcmc(x))[1, "pvalue"] from coda 0.19-4 in R 4.2.2, where x is `chain` below, written
# out in R with the same arguments. The seventh passes only after its first tenth is dropped.
CODA = [
    ((400, 0, 0, 0), 0.8697277),
    ((400, 0.8, 0, 0), 0.9855525),
    ((1000, 0.95, 0, 0), 0.155228),
    ((405, 0.5, 0, 0), 0.05207132),
    ((57, 0.3, 0, 0), 0.9600324),
    ((400, 0.9, 6, 0), 0.3916576),
    ((500, 0.97, 8, 0), 0.2497098),
    ((400, 0.3, 0, 0.35), 0.01207752),
    ((400, 0, 0, 0.6), 0.0001396283),
    ((2000, -0.4, 0, 0), 0.06587245),
]


def chain(length, memory, level, drift):
    """An autoregression, from a generator whose integers R reproduces exactly."""
    state, values = length, []
    for t in range(1, length + 1):
        state = 16807 * state % 2147483647
        level = memory * level + state / 2147483647 - 0.5
        values.append(level + drift * t / length)
    return np.array(values)


@pytest.mark.parametrize(("arguments", "p_value"), CODA)
def test_heidelberger_welch_equals_codas(arguments, p_value):
    assert diagnostics.heidelberger_welch(chain(*arguments)[None]) == pytest.approx(
        p_value, rel=1e-6
    )


def test_good_shifted_and_stuck_chains_are_told_apart():
    draws = np.random.default_rng(0).normal(size=(3, 2, 500, 1))
    draws[1, 0] += 2
    draws[2] = 0.5
    good, shifted, stuck = diagnostics.diagnose(draws, np.ones((3, 2))).to_dict("records")
    assert good["r_hat"] < 1.01 < 1.3 < shifted["r_hat"] < stuck["r_hat"]
    assert good["ess"] == pytest.approx(1000, rel=0.2)
    assert (stuck["ess"], stuck["stationarity"]) == (1, 0)


def test_autocorrelation_decays_geometrically():
    found = diagnostics.autocorrelation(chain(20_000, 0.8, 0, 0)[None], 3)[0]
    assert found == pytest.approx(0.8 ** np.arange(4), abs=0.02)


def test_a_vertexs_chain_is_the_same_alone_and_among_the_rest():
    problem, options = Problem.of(rd.simulate("latent_curve", 80), 1), Options("mh", chains=2)
    table = diagnostics.diagnose_vertices(problem, np.array([3, 40, 70]), options).set_index("row")
    assert table.loc[40, "acceptance"] == vertex_posterior(problem, 40, options).acceptance


def test_the_posterior_approaches_its_normal_limit():
    def distance(n):
        problem = Problem.of(rd.simulate("latent_curve", n), 1)
        return vertex_posterior(problem, n // 2, Options("mh", draws=8000)).distance(0)

    assert distance(2000) < 0.04 < distance(15)

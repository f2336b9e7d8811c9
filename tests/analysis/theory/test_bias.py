import numpy as np
import pytest
from numpy.testing import assert_allclose

import rdpg_core as rd
from rdpg_core.analysis.alignment import plane_rotation
from rdpg_core.analysis.theory.bias import two_block_ratio, two_block_ratios
from rdpg_core.studies.design import Study, variants
from rdpg_core.studies.runner import extend
from rdpg_core.studies.summaries import bias_check
from rdpg_core.studies.tally import Tally


def by_loops(X):
    """The formula term by term, for X on its principal axes."""
    n, d = X.shape
    λ, p = (X**2).sum(axis=0), X @ X.T
    v, u, S_inverse = p * (1 - p), X / np.sqrt(λ), np.diag(1 / λ)
    ψ, dψ = 1 / v, (2 * p - 1) / v**2
    C = [S_inverse @ (X.T * v[j]) @ X @ S_inverse for j in range(n)]
    β = np.zeros((n, d))
    for k in range(d):
        mix = sum(λ[m] / (λ[k] - λ[m]) * np.outer(u[:, m], u[:, m]) for m in range(d) if m != k)
        β[:, k] = (
            (np.eye(n) - np.outer(u[:, k], u[:, k]) + mix) @ (v.sum(axis=1) * X[:, k]) / λ[k] ** 2
        )
    bias = {"ase": β, "ose": np.zeros((n, d)), "msle": np.zeros((n, d))}
    for method, t in (("ose", dψ), ("msle", -1 / p**2)):
        for i, x in enumerate(X):
            H_inverse = np.linalg.inv(X.T * ψ[i] @ X)
            for j, y in enumerate(X):
                own = t[i, j] * (v[i, j] * y @ S_inverse @ y - y @ H_inverse @ y)
                own += dψ[i, j] * (v[i, j] * x @ S_inverse @ x - x @ C[j] @ x) - ψ[i, j] * x @ β[j]
                bias[method][i] += H_inverse @ (own * y + S_inverse @ x - ψ[i, j] * C[j] @ x)
    return bias


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_vectorised_formula_equals_loops(d):
    X = np.random.default_rng(d).uniform(0.1, 0.55, (12, d))[[*range(12), 0, 0, 3]]
    X = X @ np.linalg.svd(X)[2].T
    for method, expected in by_loops(X).items():
        assert_allclose(rd.second_order_bias(X)[method], expected, atol=1e-9)


def simulated(scenario, n, d, total, **parameters):
    methods, pairs = variants(["ase", "ose", "msle"]), tuple(parameters.items())
    tally = Tally(Study(scenario, n, d, methods, parameters=pairs, measure_bias=True))
    list(extend([tally], total))
    return bias_check(tally)


def assert_agrees(formula, simulation, error):
    assert (abs(formula - simulation) < 3.5 * error + 0.05 * abs(formula).max()).all()
    assert (abs(formula) > 8 * error).mean() > 0.3  # or any small formula would pass


def test_the_formula_agrees_with_simulation_in_one_dimension():
    check = simulated("two_blocks", 300, 1, 400)
    assert_agrees(check["formula"], check["simulated"], check["±"])


def test_the_formula_agrees_with_simulation_in_two_dimensions():
    # Three blocks, since with two the estimates share one bias. At these sizes the term of order
    # 1/n² is as large as the formula's, so two sizes are combined to cancel it.
    centres = np.array([[0.85, 0.15], [0.15, 0.75], [0.55, 0.55]])
    small, large = (
        simulated("block_model", n, 2, 300, matrix=centres @ centres.T) for n in (450, 900)
    )
    limit = 2 * large["simulated"] - small["simulated"]
    assert_agrees(large["formula"], limit, np.hypot(2 * large["±"], small["±"]))


def test_the_bias_turns_with_the_frame():
    X, turn = np.repeat([[0.7, 0.2], [0.3, 0.5]], 20, axis=0), plane_rotation(40)
    assert_allclose(rd.second_order_bias(X @ turn)["msle"], rd.second_order_bias(X)["msle"] @ turn)


def test_the_map_is_the_ratio_of_squared_biases_and_finite_on_its_diagonal():
    bias = rd.second_order_bias(np.repeat([0.2, 0.9], 150))
    assert two_block_ratio(0.2, 0.9) == pytest.approx(
        (bias["ose"] ** 2).sum() / (bias["msle"] ** 2).sum()
    )
    assert_allclose(np.diag(two_block_ratios(np.linspace(0.05, 0.95, 91))), 1, atol=1e-3)


@pytest.mark.parametrize(
    ("X", "message"),
    [([[0.5], [1.1]], "between 0 and 1"), ([[0.5, 0.5]] * 3, "distinct"), ([[np.nan]], "finite")],
)
def test_positions_outside_the_theorem_are_refused(X, message):
    with pytest.raises(rd.InputError, match=message):
        rd.second_order_bias(X)

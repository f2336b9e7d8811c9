"""The statistical targets, on more graphs than the tests can afford."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks import split_halves
from benchmarks.measuring import print_table, print_targets
from rdpg_core.analysis.alignment import squared_error
from rdpg_core.analysis.uncertainty.regions import coverage, squared_distances
from rdpg_core.arrays import Floats
from rdpg_core.graphs.graph import Truth
from rdpg_core.graphs.scenarios import sample_graph
from rdpg_core.studies.design import Study, variants
from rdpg_core.studies.runner import extend
from rdpg_core.studies.summaries import summary
from rdpg_core.studies.tally import Tally

Rows = Iterator[tuple[object, ...]]
_PAPERS = (("five_blocks", 2000, 2), ("rank_two", 300, 2), ("latent_curve", 1000, 1))
_SEED = 1000  # apart from the seeds of the tests


def run(study: Study, total: int) -> pd.DataFrame:
    list(extend([tally := Tally(study)], total, jobs=-1))
    return summary(tally)


def empirical_bayes() -> Rows:
    for (scenario, n, d), target in zip(_PAPERS, ("0.22", "0.35", "0.92"), strict=True):
        table = run(Study(scenario, n, d, variants(["eb", "bayes"]), seed=_SEED), 40)
        yield (
            scenario,
            table["mean SSE"][0] / table["mean SSE"][1],
            f"about {target}",
            table["coverage"][0],
        )
    rng = np.random.default_rng(_SEED)
    for shape in ("simplex", "cube", "heavy tail", "spiky"):
        results = [_scores(shape, n, d, rng) for n, d in product((300, 1000), (1, 2, 3, 5))]
        ratios, shares = np.transpose(results)
        span = f"{shares.min():.3f} to {shares.max():.3f}"
        yield f"{shape}: the worst of {len(results)} sizes", ratios.max(), "≤ 1.05", span
    for d in (2, 5):
        model = ("matrix", tuple(map(tuple, 0.1 + 0.7 * np.eye(d)))), ("spread", 20)
        both = variants(["eb", "bayes"])
        table = run(Study("degree_corrected", 1000, d, both, 0.3, model, seed=_SEED), 10)
        ours, bayes = table["mean SSE"]
        yield f"{d} sparse blocks with uneven degrees", ours / bayes, "", table["coverage"][0]


def region_sizes() -> Rows:
    study = Study("latent_curve", 1000, 1, variants(["eb"]), seed=_SEED)
    bayes = replace(study, variants=variants(["bayes"]), calibrated=True)
    ours, theirs = (run(s, 10)["region radius"][0] for s in (study, bayes))
    yield "Latent curve: EB's regions over calibrated Bayes regions", ours / theirs, "≤ 1"


def kinds() -> Rows:
    """800 rows and 800 columns in two groups, with degrees that vary threefold."""
    models = {
        "0/1": ("two_mode_blocks", {}),
        "Poisson": ("count_blocks", {}),
        "Overdispersed, α = 2": ("count_blocks", {"dispersion": 2}),
        "Normal, equal noise": ("real_blocks", {}),
        "Normal, noise that varies threefold": ("real_blocks", {"noise_spread": 3}),
    }
    for label, (scenario, own) in models.items():
        shape = () if scenario == "two_mode_blocks" else (("shape", "two-mode"),)
        parameters = (*shape, *own.items())
        table = run(
            Study(scenario, 1600, 2, variants(["msle", "ase"]), 1, parameters, seed=_SEED), 10
        )
        yield label, table["mean SSE"][0] / table["mean SSE"][1], table["coverage"][0]


def _scores(shape: str, n: int, d: int, rng: np.random.Generator) -> tuple[float, float]:
    """EB's SSE over the Bayes estimate's, and its coverage, on four graphs."""
    errors, covered = np.zeros(2), []
    for _ in range(4):
        positions = _without_clusters(shape, n, d, rng)
        graph = sample_graph(Truth(positions, np.ones(d)), None, rng)
        fits = [rd.estimate(graph, d, method) for method in ("eb", "bayes")]
        errors += [squared_error(fit.positions, positions) for fit in fits]
        covered.append(coverage(fits[0], positions))
    return errors[0] / errors[1], float(np.mean(covered))


def _without_clusters(shape: str, n: int, d: int, rng: np.random.Generator) -> Floats:
    if shape == "cube":
        return rng.uniform(0.05, 1, (n, d)) / np.sqrt(d)
    if shape == "spiky":
        return rng.dirichlet(np.full(d, 0.3), n) * np.minimum(rng.lognormal(-0.8, 0.7, (n, 1)), 1)
    simplex = rng.dirichlet(np.ones(d + 1), n)[:, :d]
    return (
        simplex * np.minimum(rng.lognormal(-0.8, 0.6, (n, 1)), 1)
        if shape == "heavy tail"
        else simplex
    )


def calibration() -> Rows:
    settings = [
        ("five_blocks", 500, 2, 1.0),
        ("five_blocks", 2000, 2, 0.2),
        *((*s, 1.0) for s in _PAPERS),
    ]
    for scenario, n, d, rho in settings:
        study = Study(scenario, n, d, variants(["msle", "bayes"]), rho, seed=_SEED)
        plain, calibrated = (
            run(s, 20)["coverage"] for s in (study, replace(study, calibrated=True))
        )
        yield scenario, n, rho, *plain, *calibrated


def others() -> Rows:
    for scenario, n, d in _PAPERS:
        graph = rd.simulate(scenario, n, seed=_SEED)
        newton, sgd = rd.estimate(graph, d), rd.estimate(graph, d, solver="sgd")
        close = squared_distances(sgd.positions - newton.positions, newton.covariances) < 0.1**2
        yield (
            f"SGD within 0.1 s.e. of Newton: {scenario}",
            close[~newton.details["on_boundary"]].mean(),
            "≥ 0.99",
        )
    found = []
    for seed, (n, d, sign, _) in enumerate(product((500, 1500), (1, 2, 3, 4), (1, -1), range(8))):
        gap = sign * 4 * d * np.sqrt(0.3 * 0.7 / n)  # an eigenvalue of twice 2√(n p (1 − p))
        graph = rd.simulate(
            "block_model", n, 1, _SEED + seed, matrix=0.3 + gap * (np.eye(d) - 1 / d)
        )
        found.append(rd.select_dimension(graph).d == d)
    yield f"True d found at twice the noise, of {len(found)} graphs", np.mean(found), "≥ 0.95"


def main() -> None:
    print_table(
        ["model", "SSE of EB over Bayes", "target", "coverage (0.93 to 0.97)"], empirical_bayes()
    )
    print_table(
        ["model", "n", "ρ", "MSLE", "Bayes", "MSLE, calibrated", "Bayes, calibrated"], calibration()
    )
    print_table(
        ["weights", "SSE of the MSLE over the SVD (< 1)", "coverage (0.92 to 0.97)"], kinds()
    )
    print_targets([*region_sizes(), *others()])
    split_halves.main()

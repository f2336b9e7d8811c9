"""Our means against the paper's, and against an independent prototype where the two differ."""

from functools import cache

import numpy as np
import pytest

from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, variants
from rdpg_core.studies.networks import NETWORK_STUDIES
from rdpg_core.studies.paper import EXPERIMENTS, beside_the_paper
from rdpg_core.studies.runner import extend
from rdpg_core.studies.tally import Tally


@cache
def run(scenario, n, d, total):
    tally = Tally(Study(scenario, n, d, variants(PAPER_METHODS)))
    list(extend([tally], total))
    return tally


@pytest.mark.parametrize(
    ("study", "reference", "its_runs"),
    [
        (("latent_curve", 1000, 1, 40), (0.4707, 0.4592, 0.4596, 0.4608), 1000),  # the paper
        (("latent_curve", 30, 1, 300), (0.461, 0.430, 0.435, 0.383), 600),
        (("rank_two", 300, 2, 40), (14.90, 12.53, 13.33, 11.44), 60),
        (("five_blocks", 2000, 2, 8), (8.13, 8.03, 8.04, 7.84), 10),
    ],
)
def test_mean_errors_agree_within_monte_carlo_error(study, reference, its_runs):
    table = summaries.summary(run(*study))
    error = table["spread"] * np.sqrt(1 / study[-1] + 1 / its_runs)
    assert ((table["mean SSE"] - np.array(reference)).abs() < 3 * error).all()


def test_the_latent_curve_meets_its_theory():
    tally = run("latent_curve", 1000, 1, 40)
    table = summaries.summary(tally).set_index("estimate")
    assert table["coverage"].between(0.94, 0.96).all()
    assert table["mean SSE"].to_dict() == pytest.approx(summaries.limits(tally.study), rel=0.02)
    quantiles = summaries.quantiles(tally)["MSLE"]
    assert np.allclose(quantiles, quantiles.index, atol=0.06)
    low, high = summaries.coverage_band(tally)
    assert summaries.vertex_coverage(tally)["MSLE"].between(low, high).mean() > 0.93


def test_verdicts_say_where_we_differ():
    table = beside_the_paper(EXPERIMENTS["rank-two"], run("rank_two", 300, 2, 40))
    verdicts = table.set_index("estimate")["verdict"]
    assert verdicts["ASE"] == "agrees"
    assert verdicts["OSE"] == "not in the paper"
    assert verdicts["Bayes"].endswith("% higher")


def test_the_blogs_table_agrees_for_score(shared, monkeypatch):
    monkeypatch.setenv("RDPG_DATA_DIR", str(shared / "data"))
    study = NETWORK_STUDIES["blogs"]
    table = study.table(list(study.run(0)))
    assert len(table) == study.rows
    assert table.query("clusterer == 'SCORE' and estimate == 'ASE'")["verdict"].item() == "agrees"

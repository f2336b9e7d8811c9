import threading
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from distributed import Client, LocalCluster
from pandas.testing import assert_frame_equal
from scipy import stats

import rdpg_core as rd
from rdpg_core.studies import replicate, summaries
from rdpg_core.studies.design import Study, variants
from rdpg_core.studies.runner import dask_cluster, extend
from rdpg_core.studies.tally import Tally

STUDY = Study("five_blocks", 150, 2, variants(["ase", "msle", "bayes"]), seed=3)


def run(total, study=STUDY, jobs=1):
    tally = Tally(study)
    list(extend([tally], total, jobs))
    return tally


def assert_same(first, second):
    numbers = (tally.replicates().drop(columns="seconds") for tally in (first, second))
    assert_frame_equal(*numbers, check_exact=True)
    assert_frame_equal(summaries.vertex_coverage(first), summaries.vertex_coverage(second))


def test_stopping_keeps_what_is_done_and_more_adds_to_it():
    tally = Tally(STUDY)
    list(islice(extend([tally], 100), 3))
    assert tally.done == 3
    assert [added.number for added in extend([tally], 6)] == [3, 4, 5]
    assert_same(tally, run(6))


def test_a_snapshot_holds_still_while_the_study_goes_on():
    tally = run(3)
    still = tally.snapshot()
    list(extend([tally], 6))
    assert still.done == 3
    assert_same(still, run(3))


def test_worker_processes_give_the_same_results():
    assert_same(run(6, jobs=2), run(6))


def test_visitors_who_share_a_tally_count_each_replicate_once():
    tally = Tally(STUDY)
    visitors = [threading.Thread(target=lambda: list(extend([tally], 8))) for _ in range(3)]
    for visitor in visitors:
        visitor.start()
    for visitor in visitors:
        visitor.join()
    assert_same(tally, run(8))


def test_a_cluster_gives_the_same_results_also_when_a_worker_is_killed():
    expected = run(60)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster, Client(cluster) as client:
        with dask_cluster(cluster.scheduler_address):
            assert_same(run(10, jobs=-1), run(10))
            victim, tally = cluster.workers[0], Tally(STUDY)
            killed = victim.worker_address
            for added in extend([tally], 60, jobs=-1):
                if added.number == 5:
                    assert killed in client.nthreads()
                    victim.process.process._process.kill()
        assert killed not in client.nthreads()
    assert_same(tally, expected)


def test_a_failed_replicate_is_counted_and_left_out(monkeypatch):
    working = replicate._run
    monkeypatch.setattr(replicate, "_run", lambda study, r: 1 / 0 if r == 1 else working(study, r))
    tally = run(4)
    assert tally.failures == {1: "division by zero"}
    assert summaries.summary(tally)[["replicates", "failed"]].iloc[0].tolist() == [3, 1]


def test_a_study_that_cannot_work_is_refused_at_once():
    with pytest.raises(rd.InputError, match="Lower ρ"):
        replace(STUDY, rho=2.0)


def test_the_t_tests_equal_scipys():
    tally = run(10)
    errors = tally.replicates().pivot(index="replicate", columns="estimate", values="SSE")
    first = summaries.t_tests(tally).iloc[0]
    pair = errors["ASE"], errors["MSLE"]
    assert first["p, two-sample"] == pytest.approx(stats.ttest_ind(*pair, equal_var=False).pvalue)
    assert first["p, paired"] == pytest.approx(stats.ttest_rel(*pair).pvalue)


def test_a_sweep_has_a_row_for_each_setting_and_estimate():
    tallies = [Tally(replace(STUDY, n=n)) for n in (100, 400)]
    list(extend(tallies, 3))
    radii = summaries.sweep(tallies).pivot(index="estimate", columns="n", values="region radius")
    assert radii.shape == (3, 2)
    assert np.all(radii[400] < radii[100])

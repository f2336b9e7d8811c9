from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

import rdpg_core as rd
from rdpg_core.analysis.change.patterns import Patterns, change
from tests import streams
from tests.simulated_kinds import KINDS, of_kind


def drawn(groups, rng, rate=1.0):
    """Counts in which a vertex has about twelve links within its group, and two outside."""
    n, (i, j) = len(groups), np.triu_indices(len(groups), 1)
    means = np.where(groups[i] == groups[j], 12 / np.bincount(groups)[groups[i]], 2 / n)
    counts = np.zeros((n, n))
    counts[i, j] = rng.poisson(rate * means)
    return rd.as_graph(counts + counts.T, weighted=True)


def series_of(*periods, rates=None):
    rng, groups = np.random.default_rng(0), [own for own, length in periods for _ in range(length)]
    rates = rates or [1] * len(groups)
    return rd.compare_series([drawn(g, rng, r) for g, r in zip(groups, rates, strict=True)])


FOUR, MIXED = np.arange(80) // 20, np.arange(80) % 4


@pytest.mark.parametrize("kind", KINDS)
def test_the_change_and_its_terms_agree_with_plain_cosines(kind):
    graphs = rd.simulate_change(of_kind(kind, 30), 0.3, snapshots=5).graphs
    dense = [graph.adjacency.toarray() * (1 - np.eye(graph.n_vertices)) for graph in graphs]
    roots = [np.sign(A) * np.sqrt(np.abs(A) / np.abs(A).sum()) for A in dense]
    first, second, across = (
        np.mean([np.vdot(a, b) for a, b in pairs])
        for pairs in (
            combinations(roots[:2], 2),
            combinations(roots[2:], 2),
            product(roots[:2], roots[2:]),
        )
    )
    patterns, sides = Patterns.of(graphs), (slice(0, 2), slice(2, 5))
    expected = pytest.approx(1 - across / np.sqrt(first * second))
    assert change(patterns.cosines(4), *sides) == expected
    assert patterns.contributions(*sides).terms.sum() == expected


def test_two_breaks_in_a_short_series_do_not_hide_each_other_and_the_stronger_leads():
    series = series_of((np.where(np.arange(80) < 40, MIXED, FOUR), 4), (FOUR, 4), (MIXED, 4))
    assert series.breaks == ("9", "5")
    assert series.periods[["from", "to"]].to_numpy().tolist() == [
        ["1", "4"],
        ["5", "8"],
        ["9", "12"],
    ]
    assert series.sentence.startswith("2 breaks part these 12 snapshots")
    assert series.focus == 8


def test_volume_alone_is_no_break_but_is_reported_at_one():
    rates = [1] * 6 + [3] * 6
    assert series_of((FOUR, 12), rates=rates).sentence.startswith("No break")
    series = series_of((FOUR, 6), (MIXED, 6), rates=rates)
    (found,) = series.break_details
    assert found.volume_ratio == pytest.approx(3, rel=0.1)
    assert "volume rose" in found.sentence
    lengths = np.linalg.norm(series.positions_at(found)[..., 0], axis=1)  # the axis that they share
    assert lengths[0] == pytest.approx(lengths[1], rel=0.15)


def test_the_movers_are_named_and_not_their_partners():
    later = np.where(np.arange(80) % 10 == 0, (FOUR + 1) % 4, FOUR)
    (found,) = series_of((FOUR, 6), (later, 6), rates=[2] * 12).break_details
    assert set(found.movers.index[:8]) == set(range(0, 80, 10))
    assert not found.volume_changed
    assert found.about_groups() == ["No group clearly formed or split."]


@pytest.mark.parametrize("event", ["split", "formed"])
def test_a_group_that_splits_or_forms_is_named(event):
    periods = [(np.maximum(FOUR, 1), 6), (FOUR, 6)]
    (found,) = series_of(*periods[:: 1 if event == "split" else -1], rates=[2] * 12).break_details
    ((named, parts, rows),) = found.groups.itertuples(index=False)
    assert (named, parts, sorted(rows)) == (event, 2, list(range(40)))
    assert "(mostly old)" in found.about_groups(pd.Series(["old"] * 80))[0]


def among(graph, present):
    i, j, weights = graph.weighted_edges()
    kept = present[i] & present[j]
    return graph.with_edges(i[kept], j[kept], weights[kept])


def test_vertices_that_arrive_are_no_break_but_those_that_replace_others_are():
    rng, old = np.random.default_rng(0), np.arange(80) % 2 == 0

    def joined_by(present, groups):
        graphs = [among(drawn(FOUR, rng, 2), old) for _ in range(6)]
        graphs += [among(drawn(groups, rng, 2), present) for _ in range(6)]
        return rd.compare_series(graphs)

    grown = joined_by(old | True, FOUR)
    assert (grown.breaks, grown.timeline.arrivals) == ((), (6,))
    assert "new vertices arrive" in grown.sentence
    assert joined_by(old | True, MIXED).breaks == ("7",)
    assert joined_by(~old, FOUR).breaks == ("7",)


def test_too_few_snapshots_or_recurring_links_are_said_to_be_so():
    series = series_of((FOUR, 3), (MIXED, 3))
    assert series.breaks == ()
    assert "6 snapshots are too few" in series.sentence
    path = rd.as_graph(np.eye(14, k=1) + np.eye(14, k=-1))
    lone = rd.compare_series([path.with_edges([t], [t + 1]) for t in range(12)])
    assert "Links recur in too few snapshots" in lone.sentence


def test_a_night_is_judged_against_other_nights():
    """Each day has its own ties, within groups that change only before the fifth."""
    rng, rows = np.random.default_rng(0), []
    for day in range(7):
        i, j = drawn(FOUR if day < 4 else MIXED, rng, 0.7).edges()
        for hour in range(9, 19):
            met, time = rng.random(len(i)) < 0.5, f"2024-03-{day + 1:02} {hour}:30"
            rows.append(pd.DataFrame({"from": i[met], "to": j[met], "time": time}))
    snapshots = rd.read_series(streams.as_csv(pd.concat(rows)), bins="hour")
    assert len(rd.compare_series(replace(snapshots, after_gaps=())).breaks) == 6
    assert rd.compare_series(snapshots).breaks == ("2024-03-05 09:00",)


def test_a_stream_with_ragged_ends_changes_only_where_it_breaks():
    def of(kind):
        table, month = streams.stream(kind, 0, n=60, months=12, links_per_vertex=20)
        return rd.read_series(streams.as_csv(table), bins="month"), month

    snapshots, _ = of(streams.STEADY)
    series = rd.compare_series(snapshots)
    assert series.breaks == ()
    assert series.steps["q_value"].min() > 0.05
    assert rd.compare(*snapshots.graphs[-2:]).changed or rd.compare(*snapshots.graphs[:2]).changed
    assert series.rates == pytest.approx(series.rates.mean(), rel=0.3)
    snapshots, month = of(streams.BREAK)
    assert rd.compare_series(snapshots).breaks == (month,)


def test_layers_have_an_overlap_and_no_breaks():
    rng = np.random.default_rng(0)
    layers = {"friend": FOUR, "advice": MIXED, "lunch": FOUR}
    table = pd.concat(
        pd.DataFrame(np.column_stack(drawn(groups, rng).edges()), columns=["from", "to"]).assign(
            layer=name
        )
        for name, groups in layers.items()
    )
    series = rd.compare_series(rd.read_series(streams.as_csv(table)))
    assert series.breaks == ()
    assert "no order in time" in series.sentence
    assert "most in friend and lunch" in series.sentence


@pytest.mark.parametrize(("bins", "first"), [(None, "1990"), ("quarter", "1990 Q3")])
def test_the_gulf_breaks_when_kuwait_is_invaded(shared, bins, first):
    series = rd.compare_series(rd.read_series(shared / "series/gulf_events.edges.csv", bins=bins))
    assert series.breaks[0] == first


def test_a_school_breaks_for_lunch(shared):
    path = shared / "series/primary_school.edges.csv"
    series = rd.compare_series(rd.read_series(path, bins="30 min"))
    assert sorted(int(label.split()[0]) / 3600 for label in series.breaks) == [12, 14, 36, 38]

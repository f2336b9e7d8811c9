import numpy as np
import pandas as pd
import pytest

from rdpg_core import InputError
from rdpg_core.readers import read_series
from tests.readers.helpers import as_file, edges_of, load, pairs, weights_of


def series(text, **options):
    return read_series(as_file(text), **options)


def timed(*times):
    return "from,to,date\n" + "".join(f"v{k % 5},v{(k + 1) % 5},{t}\n" for k, t in enumerate(times))


def test_snapshots_share_their_vertices_and_a_time_is_no_weight():
    found = series("a b 0\nb c 0\nc d 1\na b 1\n a b 1\n", weighted=True)
    assert found.labels == ("0", "1")
    assert {graph.names for graph in found.graphs} == {("a", "b", "c", "d")}
    assert list(map(weights_of, found.graphs)) == [{"a-b": 1, "b-c": 1}, {"a-b": 2, "c-d": 1}]


def test_the_report_offers_times_before_layers_and_never_weights():
    text = "from,to,layer,calls,year\na,b,work,1,2020\na,b,play,2,2020\nb,c,play,2,2021\n"
    report = load(text + "a,c,work,1,2021\n", weighted=True).report
    assert (report.series_columns, report.weight) == (("year", "layer"), 3)
    found = series(text, column="layer")
    assert found.labels == ("work", "play")
    assert list(map(edges_of, found.graphs)) == [pairs("a-b"), pairs("a-b b-c")]


@pytest.mark.parametrize(
    ("times", "options", "labels"),
    [
        (["wave 10", "wave 2"], {}, ["wave 2", "wave 10"]),
        ([10, 9, 9.5], {}, ["9", "9.5", "10"]),
        ([0, 1, 4], {"bins": 2}, ["0 to 2", "2 to 4"]),
        ([0, 1, 4, 9], {"bins": [0, 1, 4]}, ["0 to 1", "1 to 4"]),
        (["2024-03-01", "2024-01-31 10:00"], {"bins": "month"}, ["2024-01", "2024-03"]),
        (
            ["2024-01-03", "2024-01-09"],
            {"bins": "week"},
            ["week of 2024-01-01", "week of 2024-01-08"],
        ),
        (["2024-01-03", "2024-04-09"], {"bins": "quarter"}, ["2024 Q1", "2024 Q2"]),
        (
            ["2024-01-01", "2024-01-05"],
            {"bins": 2},
            ["2024-01-01 to 2024-01-03", "2024-01-03 to 2024-01-05"],
        ),
        (["01/02/2024", "13/02/2024"], {}, ["2024-02-01", "2024-02-13"]),
        (["01/02/2024", "01/03/2024"], {"day_first": True}, ["2024-02-01", "2024-03-01"]),
        ([45306, 45307.5], {}, ["2024-01-15", "2024-01-16"]),
        ([20240131, 20240201], {}, ["2024-01-31", "2024-02-01"]),
        ([1_700_000_000, 1_700_090_000], {}, ["2023-11-14", "2023-11-15"]),
        ([1_700_000_000_000, 1_700_090_000_000], {}, ["2023-11-14", "2023-11-15"]),
    ],
)
def test_bins_and_their_labels(times, options, labels):
    assert list(series(timed(*times), **options).labels) == labels


def test_many_times_fall_into_calendar_periods_and_no_link_is_lost():
    hours = np.random.default_rng(0).integers(24 * 365, size=500)
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(hours, unit="h")
    found = series(timed(*dates), weighted=True)
    assert found.labels == tuple(f"2023-{month:02}" for month in range(1, 13))
    totals = [graph.weighted_edges()[2].sum() for graph in found.graphs]
    assert totals == np.bincount(dates.month)[1:].tolist()


def test_what_is_left_out_or_in_doubt_is_noted():
    notes = " ".join(series(timed("01/02/2024", "", "03/04/2024"), bins="month").notes)
    assert "1 row with no 'date': line 3" in notes
    assert "could be either" in notes
    assert "1 span of time with no links" in notes


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a b\nb c\n", {}, "looks like times"),
        ("graph [ edge [ source 1 target 2 ] ]", {}, "Only an edge list"),
        (timed(1, 2), {"column": "from"}, "is an end"),
        (timed(1, 1), {"column": "date"}, "gives 1 snapshot"),
        (timed(*range(501)), {"bins": "each"}, "gives 501 snapshots"),
        (timed(1, 2), {"bins": "month"}, "bins must be"),
        (timed(1, 2), {"bins": [2, 1, 0]}, "rising order"),
        (timed("x", "y"), {"bins": 2}, "cannot be binned"),
        (timed("2024-01-01", "2024-01-02", "2024-02-30"), {}, "Line 4 has '2024-02-30'"),
    ],
)
def test_refusals_name_the_cause(text, options, cause):
    with pytest.raises(InputError, match=cause):
        series(text, **options)

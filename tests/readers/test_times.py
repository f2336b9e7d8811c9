"""Dates as people write them, round spans, links that last, and equal stretches of time."""

import numpy as np
import pandas as pd
import pytest

from rdpg_core import InputError
from tests.readers.helpers import load
from tests.readers.test_series import series, timed


def quoted(*times):
    return timed(*(f'"{time}"' for time in times))


@pytest.mark.parametrize(
    "times",
    [
        ["Q3 2023", "Q4 2023", "Q1 2024"],
        ["4Q99", "1Q00"],
        ["2023-H2", "2024-H1"],
        ["2023-W52", "2024-W01"],
        ["Dec 2023", "Feb 2024", "March 2024"],
        ["Dec-99", "Jan-00"],
        ["12/2023", "01/2024"],
        ["Fall 2020", "Spring 2021"],
    ],
)
def test_periods_keep_their_words_and_come_in_order(times):
    assert list(series(quoted(*times[::-1])).labels) == times


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        ("Mon, 14 May 2001 16:39:00 -0700", "2001-05-14 23:39"),
        ("Fri, 4 May 2001 13:51:00 -0700 (PDT)", "2001-05-04 20:51"),
        ("4 May 01 13:51 EST", "2001-05-04 18:51"),
        ("Wed Oct 10 20:19:24 +0000 2018", "2018-10-10 20:19"),
        ("Mon May 14 16:39:00 2001", "2001-05-14 16:39"),
        ("March 3, 2024", "2024-03-03 00:00"),
        ("25/01/2024", "2024-01-25 00:00"),
        ("25.01.2024, 14:30", "2024-01-25 14:30"),
        ("1/25/2024 2:30 PM", "2024-01-25 14:30"),
        ("01/02/74", "1974-01-02 00:00"),
        ("01/02/55", "1955-01-02 00:00"),
        ("14-May-55", "1955-05-14 00:00"),
        ("20240131T120000Z", "2024-01-31 12:00"),
    ],
)
def test_a_date_is_read_and_leaves_the_iso_dates_beside_it(cell, time):
    for cells in ([cell, "2030-01-02", "2030-01-03"], ["2030-01-02", "2030-01-03", cell]):
        labels = series(quoted(*cells), bins="minute").labels
        assert labels == (time, "2030-01-02 00:00", "2030-01-03 00:00")
    report = load(quoted(cell, "2030-01-02").replace("date", "x")).report
    assert report.series_columns == ("x",)


@pytest.mark.parametrize(
    ("times", "bins", "labels"),
    [
        ([202401311200, 202402011330], "minute", ["2024-01-31 12:00", "2024-02-01 13:30"]),
        ([2024013112, 20240201133015], "hour", ["2024-01-31 12:00", "2024-02-01 13:00"]),
        ([202312, 202401], "month", ["2023-12", "2024-01"]),
        ([31220, 33000], "30 min", ["30600 to 32400", "32400 to 34200"]),
        ([31220, 33000], 1800, ["30600 to 32400", "32400 to 34200"]),
        ([31220, 33000], pd.Timedelta("30min"), ["30600 to 32400", "32400 to 34200"]),
        ([0.25, 0.3], 0.1, ["0.2 to 0.3", "0.3 to 0.4"]),
        ([167590.83, 178937.92], 2, ["167000 to 173000", "173000 to 179000"]),
        (["1987-03-01", "1994-05-02"], "5 years", ["1985 to 1990", "1990 to 1995"]),
    ],
)
def test_compact_dates_widths_and_round_boundaries(times, bins, labels):
    assert list(series(timed(*times).replace("date", "time"), bins=bins).labels) == labels


def test_any_number_of_spans_holds_every_link():
    rng = np.random.default_rng(0)
    for _ in range(20):
        times = rng.normal(rng.normal(0, 1e4), 10.0 ** rng.integers(-1, 5), 200).round(
            rng.integers(1, 4)
        )
        number = int(rng.integers(2, 9))
        found = series(timed(*times).replace("date", "t"), bins=number, weighted=True)
        assert sum(graph.adjacency.sum() / 2 for graph in found.graphs) == 200
        assert len(found.graphs) <= number


def test_dates_that_disagree_on_the_order_are_refused():
    with pytest.raises(InputError, match="Line 3 has '01/25/2024'"):
        series(timed("25/01/2024", "01/25/2024"))


def test_a_link_is_in_every_snapshot_from_its_start_to_its_end():
    text = "from,to,start,end\na,b,2001,2003\nb,c,2001,2001\nc,d,2002,\nd,a,2004,2004\n"
    assert [graph.n_edges for graph in series(text).graphs] == [2, 2, 2, 2]
    assert [graph.n_edges for graph in series(text, bins=[2002, 2004, 2006]).graphs] == [2, 2]
    with pytest.raises(InputError, match="line 6 ends before it starts"):
        series(text + "a,c,2003,2002\n")


def volumes(graphs):
    return [graph.adjacency.sum() / 2 for graph in graphs]


@pytest.mark.parametrize(
    ("times", "bins", "equal"),
    [
        (pd.date_range("2023-01-18", "2023-04-03"), "month", [14, 28, 3]),
        (pd.bdate_range("2023-01-18", "2023-04-03"), "month", [10, 20, 1]),
        (pd.date_range("2020-11", "2023-03", freq="MS"), "year", [2, 12, 3]),
        (pd.RangeIndex(1990, 2000), 4, [2, 3, 2]),
    ],
)
def test_neighbours_are_cut_to_equal_stretches_of_time(times, bins, equal):
    found = series(timed(*times.repeat(10)), bins=bins, weighted=True)
    assert [volumes(found.pair(k, k + 1)) for k in range(3)] == [[10 * x] * 2 for x in equal]
    flat = found.map(lambda graph: graph.with_weights("binary"))
    assert not any(graph.weighted for graph in flat.pair(0, 1))


def test_two_partial_days_are_cut_to_the_same_hours():
    hours = pd.date_range("2024-02-01 14:00", "2024-02-06 17:00", freq="h")
    working = hours[(hours.hour >= 9) & (hours.hour < 17) & (hours.day_of_week < 5)]
    found = series(timed(*working.repeat(10)), bins="day", weighted=True)
    assert [volumes(found.pair(k, k + 1)) for k in range(3)] == [[30, 30], [80, 80], [80, 80]]


def test_a_wave_in_each_month_is_kept_whole():
    found = series(timed(*["2024-01-31", "2024-02-02", "2024-03-30"] * 10), bins="month")
    assert [graph.n_edges for graph in found.pair(0, 1)] == [5, 5]


def test_repeats_and_weights_are_counted_beside_plain_graphs_unless_turned_off():
    text = "from,to,weight,year\na,b,2,2020\nb,a,3,2020\nb,c,-1,2020\na,b,1,2021\n"
    assert (volumes(series(text).graphs), volumes(series(text).counts)) == ([1, 1], [5, 1])
    assert volumes(series(text, weighted=False).counts) == [1, 1]

"""Times as people write them: names in the order of their meaning, clocks, zones and spells."""

import numpy as np
import pytest

import rdpg_core as rd
from rdpg_core import InputError
from tests.readers.helpers import load
from tests.readers.test_series import series, timed


def table(times, heading="period"):
    return timed(*(f'"{time}"' for time in times)).replace("date", heading, 1)


IN_ORDER = """
Term 1 2015; Term 2 2015; Term 1 2016; Term 2 2016
2015 T2; 2016 T1; 2016 T2
Term 2 15; Term 1 16; Term 2 16
Term 3 2018/19; Term 1 2019/20; Term 2 2019/20
Spring 2019; Summer 2019; Autumn 2019; Spring 2020
Fall '19; Spring '20; Fall '20
Fall 2018; Winter 2019; Spring 2019; Fall 2019
Summer 2019; Autumn 2019; Winter 2019; Spring 2020
Autumn 2019/20; Spring 2019/20; Summer 2019/20; Autumn 2020/21
SS 2019; WS 2019/20; SS 2020; WS 2020/21
Michaelmas 2019; Hilary 2020; Trinity 2020
été 2019; automne 2019; printemps 2020
Q3 FY19; Q4 FY19; Q1 FY20; Q3 FY20
FY99 H2; FY00 H1
FY2019-Q4; FY2020-Q1
1st quarter 2020; 2nd quarter 2020; 1st quarter 2021
2009-10; 2010-11; 2011-12
1999/2000; 2000/01; 2001/02
2019-W03; 2019-W10; 2020-W01
Week 9; Week 10; week 11
Week 51; Week 52; Week 1; Week 2
KW 52 2019; KW 1 2020
Day 2 Week 1; Day 1 Week 2; Day 2 Week 2
Round 1 Day 2; Round 2 Day 1
S1E2; S1E10; S2E1
Wave I; Wave II; Wave IV; Wave V; Wave IX
Wave one; Wave two; Wave three
first visit; second visit; fourth visit
Phase A; Phase B; Phase C
t-2; t-1; t0; t+1
Day -7; Day -1; Day 3
Baseline; 6 weeks; 3 months; 1 year; Follow-up
pre-test; post-test
January; April; August; December
Nov; Dec; Jan; Feb
Sep; Oct; Nov; Dec; Jan; Feb; Mar; Apr; May; Jun
janv.; févr.; mars; juin; juil.; août
Januar; März; Mai; Oktober
enero; abril; agosto; diciembre
январь; февраль; март
1月; 2月; 10月
Jan 19; Feb 19; Mar 19; Jan 20
Jan 5; Jan 19; Feb 2
März 2019; Okt. 2019; Mai 2020
marzo de 2019; diciembre de 2019; enero de 2020
2019年12月; 2020年1月
Monday; Tuesday; Thursday; Friday
Fri; Sat; Sun; Mon
lun; mar; mié; jue
Mon am; Mon pm; Tue am
Week 1 Fri; Week 2 Mon; Week 2 Tue
Autumn term 2019; Spring term 2020; Summer term 2020
Mon 9am; Mon 12:30 pm; Mon 2pm; Tue 9am
Day 1 9:00:05; Day 1 14:00:00; Day 2 8:00:00
11am-12pm; 12pm-1pm; 1pm-2pm
15/01; 28/01; 02/02
1/15; 1/28; 2/2
London 2012; Rio 2016; Tokyo 2020
Jan-01; Jan-02; Jan-15; Feb-01
Dec-30; Dec-31; Jan-01
Nov-23; Dec-23; Jan-24
300 BC; 100 BC; 100 AD
3 days ago; 2 days ago; 1 day ago
2 weeks before; 1 week before; 1 week after; 2 weeks after
Week 1; Week 2; Week 4; Week 12; Week 24; Week 52
"""


@pytest.mark.parametrize("line", IN_ORDER.strip().splitlines())
def test_names_are_ordered_by_their_meaning_whatever_the_order_of_the_rows(line):
    times = line.split("; ")
    found = series(table(np.random.default_rng(0).permutation(times * 3)))
    assert (list(found.labels), found.ordered, found.question) == (times, True, "")


MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]


def test_sorted_rows_say_where_a_whole_year_begins():
    financial = MONTHS[3:] + MONTHS[:3]
    assert list(series(table(np.repeat(financial, 2))).labels) == financial
    assert list(series(table(sorted(financial))).labels) == MONTHS


def test_winter_opens_a_whole_year_unless_the_rows_say_otherwise():
    times = [f"{x} {year}" for year in (2019, 2020) for x in ("Spring", "Summer", "Fall", "Winter")]
    assert list(series(table(times)).labels) == times
    shuffled = series(table(sorted(times)))
    assert shuffled.labels[:2] == ("Winter 2019", "Spring 2019")
    assert "winter as the first season" in " ".join(shuffled.notes)


def test_two_spellings_of_a_time_are_one_snapshot():
    assert series(table(["January", "Jan", "February", "feb"])).labels == ("January", "February")


@pytest.mark.parametrize(
    ("times", "heading"),
    [
        (["launch", "pilot", "review"], "phase"),
        (["Week 1", "Week 2", "holidays"], "x"),
        (["01/02", "02/01", "03/04"], "day"),
        (["2001", "2002", "unknown"], "year"),
        (["F19", "S20", "F20", "S21"], "term"),
        (sorted(set(MONTHS) - {"Aug"}), "month"),
        (["Jul FY20", "Jan FY20", "Oct FY20", "Jul FY21"], "period"),
    ],
)
def test_an_order_that_cannot_be_known_is_asked_for(times, heading):
    found = series(table(times * 2, heading), column=heading)
    assert not found.ordered
    assert f"values of {heading!r}" in found.question
    answered = series(table(times * 2, heading), column=heading, order=times[::-1])
    assert (list(answered.labels), answered.ordered, answered.question) == (times[::-1], True, "")
    assert list(series(table(times, heading), column=heading, order="file").labels) == times


@pytest.mark.parametrize("word", ["set", "gen", "out", "mar"])
def test_numbered_ids_are_no_months(word):
    found = series(table([f"{word}-{k:02}" for k in (1, 2, 10)], "batch"), column="batch")
    assert found.scale == "names"


@pytest.mark.parametrize(
    ("heading", "times"),
    [("month", "11 12 1 2"), ("Week", "51 52 1 2"), ("month", "1 2 3 12"), ("wave", "1 2 11 12")],
)
def test_numbered_months_and_weeks_may_run_over_a_new_year(heading, times):
    assert list(series(table(sorted(times.split()) * 2, heading)).labels) == times.split()


@pytest.mark.parametrize(
    ("headings", "rows", "labels"),
    [
        (
            "date,time",
            "2024-01-15,9:00; 2024-01-15,2 pm; 2024-01-16,8:00",
            "2024-01-15 09:00; 2024-01-15 14:00; 2024-01-16 08:00",
        ),
        ("year,month", "2023,12; 2024,1; 2024,12", "2023/12; 2024/01; 2024/12"),
        ("year,month,day", "2023,Dec,31; 2024,Jan,1", "2023-12-31; 2024-01-01"),
        ("Year,Term", "2023,2; 2024,1; 2024,2", "2023 Term 2; 2024 Term 1; 2024 Term 2"),
        ("year,semester", "2023,Fall; 2024,Spring", "2023 Fall; 2024 Spring"),
    ],
)
def test_a_time_in_several_columns_is_offered_whole(headings, rows, labels):
    rows, whole = rows.split("; "), headings.replace(",", " + ")
    links = [f"{a},{b},{row}" for row in rows[::-1] for a, b in ("ab", "bc", "cd")]
    text = "\n".join([f"from,to,{headings}", *links])
    found = series(text, column=whole)
    assert ("; ".join(found.labels), found.ordered) == (labels, True)
    assert not found.graphs[0].weighted
    assert f"Split by {whole!r}" in " ".join(series(text).notes)


def test_links_that_last_afford_a_snapshot_for_every_year():
    links = [f"v{k % 20},v{(k + 1 + k // 20) % 20},{2000 + k % 16},9999" for k in range(60)]
    assert len(series("\n".join(["from,to,start,end", *links])).labels) == 16


def test_times_may_be_listed_in_plain_brackets():
    found = series(table(["[2019, 2021]", "[2020, 2021, 2022]"], "Timestamp"))
    assert found.labels == ("2019", "2020", "2021", "2022")
    assert [graph.n_edges for graph in found.graphs] == [1, 1, 2, 1]


def test_layers_raise_no_question():
    found = series(table(["work", "play", "kin"] * 2, "relation"))
    assert (found.labels, found.ordered, found.question) == (("work", "play", "kin"), False, "")


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        (["a"], "leaves out 'b'"),
        (list("abc"), "names 'c'"),
        (list("aba"), "repeats"),
        ("ab", "list"),
    ],
)
def test_a_wrong_order_is_refused(order, cause):
    with pytest.raises(InputError, match=cause):
        series(table("ab"), order=order)


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("2024/01/15 11:30:00 PM GMT+2", "2024-01-15 21:30"),
        ("2024-01-15 10:00 UTC-05:30", "2024-01-15 15:30"),
        ("Mon Jan 15 2024 23:30:00 GMT+0200 (Eastern European Standard Time)", "2024-01-15 21:30"),
        ("2024-07-15 10:00:00 CEST", "2024-07-15 08:00"),
        ("15/07/2024 10:00 am AEST", "2024-07-15 00:00"),
        ("Mon Jan 15 10:00:00 JST 2024", "2024-01-15 01:00"),
        ("2024-07-15 10:00 Europe/London", "2024-07-15 09:00"),
        ("2024-01-15T10:00:00+01:00[Europe/Paris]", "2024-01-15 09:00"),
        ("2024-01-15 10:00:00 -0700 MST", "2024-01-15 17:00"),
        ("2024-07-15 10:00 ET", "2024-07-15 14:00"),
        ("2024-01-15 10:00 Pacific Standard Time", "2024-01-15 18:00"),
        ("15/01/2024 14h30", "2024-01-15 14:30"),
        ("3. März 2024 14:30", "2024-03-03 14:30"),
        ("mar., 15 de enero de 2019", "2019-01-15 00:00"),
        ("1er août 2024", "2024-08-01 00:00"),
        ("March 3rd, 2024 at 2pm", "2024-03-03 14:00"),
        ("03MAR2024", "2024-03-03 00:00"),
        ("2024年3月5日", "2024-03-05 00:00"),
    ],
)
def test_zones_and_dates_in_words(cell, utc):
    assert series(table([cell, "2030-01-02", "2030-01-03"]), bins="minute").labels[0] == utc


def test_an_unknown_zone_is_kept_if_all_share_it_and_otherwise_refused():
    times = ["2024-01-15 23:30 XYZT", "2024-01-16 23:30 XYZT"]
    assert series(table(times)).labels == ("2024-01-15", "2024-01-16")
    with pytest.raises(InputError, match="Line 2 has"):
        series(table([*times, "2024-01-17 10:00 CET"]))


def test_a_code_is_no_date():
    assert load(table(["10-DCC-03", "11-DCC-04"], "x")).report.series_columns == ()


@pytest.mark.parametrize(
    ("times", "bins", "labels"),
    [
        (["09:01:10", "09:00:44"], "minute", ["09:00", "09:01"]),
        (["1:05 PM", "11:30 a.m.", "12:10pm", "9am"], None, ["09:00", "11:30", "12:10", "13:05"]),
        (["00:40", "23:10", "01:20", "22:50"], "hour", ["22:00", "23:00", "00:00", "01:00"]),
        (["23:50", "0:10"], "30 min", ["23:30 to 00:00", "00:00 to 00:30"]),
        (["23:50", "0:10"], ["23:00", "0:00", "1:00"], ["23:00 to 00:00", "00:00 to 01:00"]),
        (["25:10:00", "0:05:00"], None, ["00:05", "25:10"]),
    ],
)
def test_clock_times(times, bins, labels):
    assert list(series(table(times, "time"), bins=bins).labels) == labels


def sizes(found):
    return dict(zip(found.labels, (graph.n_edges for graph in found.graphs), strict=True))


@pytest.mark.parametrize("end", ["9999-12-31", "31/12/9999 23:59:59", "2999-01-01", "present"])
def test_a_far_end_means_still_open(end):
    text = f"from,to,start,end\na,b,2001-03-01,{end}\nb,c,2002-05-01,2003-02-01\n"
    assert sizes(series(text, bins="year")) == {"2001": 1, "2002": 2, "2003": 2}


def test_a_year_of_nines_means_still_open():
    found = series("from,to,start,end\na,b,2001,9999\nb,c,2002,2003\n")
    assert sizes(found) == {"2001": 1, "2002": 2, "2003": 2}


@pytest.mark.parametrize(
    ("cells", "edges"),
    [
        (["<[1.0, 3.0]>", "<[2.0]>", "<[1.0, 2.0, 3.0]>"], [2, 2, 2]),
        (["<[1.0, 3.0]>", "<[1.0, 1.0]; [3.0, Infinity]>", "<[2.0, 3.0)>"], [2, 2, 2]),
        (["<[-Infinity, 2.0]>", "<[1.0, 3.0]>", "<empty>"], [2, 2, 1]),
    ],
)
def test_gephis_timesets_hold_times_or_intervals(cells, edges):
    assert sizes(series(table(cells, "timeset"))) == dict(zip("123", edges, strict=True))


def test_gexf_spells_and_edges_that_last_while_their_nodes_do():
    text = """<gexf><graph mode="dynamic"><nodes>
    <node id="a"/><node id="b"/><node id="c" start="2" end="10"/><node id="d" start="4"/>
    </nodes><edges>
    <edge source="a" target="b">
    <spells><spell end="1"/><spell start="4" endopen="10"/></spells></edge>
    <edge source="a" target="c" timestamp="2"/><edge source="c" target="d"/>
    </edges></graph></gexf>"""
    assert sizes(series(text)) == {"1": 1, "2": 1, "4": 2, "10": 1}
    assert load(text).report.series_columns == ("time",)


@pytest.mark.parametrize(
    ("name", "snapshots", "breaks"),
    [
        ("terms", 16, ("Term 1 2019",)),
        ("months_by_sender", 12, ("July",)),
        ("clock", 14, ("09:08",)),
        ("growing", 14, ()),
    ],
)
def test_messy_files_break_where_they_should(shared, name, snapshots, breaks):
    found = rd.compare_series(rd.read_series(shared / f"messy/{name}.csv", as_it_is=True))
    assert (len(found.labels), found.breaks) == (snapshots, breaks)


def test_messy_zones_and_timesets(shared):
    days = rd.read_series(shared / "messy/zones.csv", as_it_is=True).labels
    assert days == ("2024-01-15", "2024-01-16", "2024-01-17")
    years = rd.read_series(shared / "messy/timeset.csv", as_it_is=True).labels
    assert years == tuple(map(str, range(2000, 2014)))

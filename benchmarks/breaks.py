"""Breaks in a series: real ones, planted ones, false alarms, and the cost of 500 snapshots."""

from __future__ import annotations

import time
from collections.abc import Iterator
from io import BytesIO

import numpy as np
import pandas as pd

import rdpg_core as rd
from benchmarks.change import share
from benchmarks.labelled import FOLDER
from benchmarks.measuring import afresh, peak_gib, print_table
from rdpg_core.analysis.change.swaps import LEVEL
from tests import streams

_SERIES = FOLDER.parent / "series"
_STREAMS, _TRIALS, _REGROUPINGS = 200, 100, 40
_REAL = {
    "gulf_events": (None, "quarter", "month"),
    "primary_school": ("30 min",),
    "enron": ("week", "month"),
}


def real() -> Iterator[tuple[object, ...]]:
    for name, binnings in _REAL.items():
        for bins in binnings:
            series = rd.compare_series(rd.read_series(_SERIES / f"{name}.edges.csv", bins=bins))
            changed = f"{(series.steps['q_value'] <= LEVEL).sum()} of {len(series.steps)}"
            yield name, bins or "not set", "; ".join(series.breaks), changed


def exchanged(part: float, seed: int) -> list[float]:
    """Whether the week comes first from which some names are exchanged, and the movers' worth."""
    rng, links = np.random.default_rng(seed), pd.read_csv(_SERIES / "enron.edges.csv")
    links = links[links["time"].between("2000-07-03", "2001-04-29")]
    week = str((pd.Timestamp("2000-07-03") + pd.Timedelta(weeks=rng.integers(3, 41))).date())
    names = np.arange(184)
    moved = rng.choice(names, round(part * len(names)), replace=False)
    names[moved] = np.roll(moved, 1)
    for end in ("source", "target"):
        links[end] = np.where(links["time"] >= week, names[links[end]], links[end])
    series = rd.compare_series(rd.read_series(streams.as_csv(links), bins="week"))
    if series.breaks[:1] != (f"week of {week}",):
        return [False, np.nan]
    return [True, series.break_details[0].movers["vertex"][:5].astype(int).isin(moved).mean()]


def simulated(kind: str) -> tuple[object, ...]:
    """Beside the breaks, the exact tests: of equal stretches, and of whole months as a baseline."""
    found, first, steps, unfair = [], [], [], []
    for seed in range(_STREAMS):
        table, month = streams.stream(kind, seed)
        snapshots = rd.read_series(
            streams.as_csv(table), bins="month", weighted=seed % 2 == 1 or None
        )
        series = rd.compare_series(snapshots, seed=seed)
        found.append(bool(series.breaks))
        first.append(series.breaks[:1] == (month,))
        if kind == streams.STEADY:
            steps.append(series.steps["q_value"].min() <= LEVEL)
            if seed < _STREAMS // 10:
                unfair.append(rd.compare_series(snapshots.graphs).steps["q_value"].min() <= LEVEL)
    right = share(first) if kind == streams.BREAK else ""
    return kind, share(found), right, *(share(x) if x else "" for x in (steps, unfair))


def grown(seed: int) -> list[bool]:
    """Whether a growing stream gets a break, with and without the rule on newcomers.

    Then the same for the right year, when half of the vertices do change group halfway through.
    """
    outcomes = []
    for with_break in (False, True):
        snapshots = rd.read_series(streams.as_csv(streams.growing(seed, with_break)), bins="each")
        timeline = rd.compare_series(snapshots).timeline
        breaks, arrivals = (timeline.breaks, timeline.arrivals) if timeline else ((), ())
        for found in (breaks, breaks + arrivals):
            outcomes.append(len(snapshots.labels) // 2 in found if with_break else bool(found))
    return outcomes


def growth() -> None:
    outcomes = np.array([grown(seed) for seed in range(_STREAMS)]).T
    print_table(
        [f"{_STREAMS} growing streams", "as it is", "if newcomers counted"],
        [
            ["a false break", *map(share, outcomes[:2])],
            ["a true break is found", *map(share, outcomes[2:])],
        ],
    )


def regrouped(seed: int) -> list[bool]:
    """Of four groups, one splits in two. Is that said, and is anything else?"""
    rng, groups = np.random.default_rng(seed), np.arange(160) // 40
    parts = np.where(np.arange(160) < 20, 4, groups)
    graphs = []
    for t in range(12):
        own = parts if t >= 6 else groups
        chances = np.where(own[:, None] == own, 10 / np.bincount(own)[own], 0.02)
        links = np.triu(rng.random((160, 160)) < chances, 1)
        graphs.append(links | links.T)
    details = rd.compare_series(graphs, seed=seed).break_details
    events = [event for found in details for event in found.groups.itertuples()]
    right = [event.event == "split" and np.mean(event.rows < 40) > 0.9 for event in events]
    return [bool(details), any(right), not all(right)]


def long(n: int, links: int, snapshots: int) -> tuple[object, ...]:
    """Ties recur, and from the middle on a third of them are others."""
    rng, ties = np.random.default_rng(0), links // 200
    sources = rng.integers(n, size=2 * ties)
    ends = np.column_stack([sources, (sources + 4 * rng.integers(1, n // 4, size=2 * ties)) % n])
    times, chosen = rng.integers(snapshots, size=links), rng.integers(ties, size=links)
    chosen += ties * ((chosen % 3 == 0) & (2 * times >= snapshots))
    table = pd.DataFrame(ends[chosen], columns=["source", "target"]).assign(time=times)
    vertices = BytesIO("\n".join(["id,x", *(f"{k},1" for k in range(n))]).encode())
    file, clock = streams.as_csv(table), [time.process_time()]
    read = rd.read_series(file, vertices, bins="each")
    clock.append(time.process_time())
    series = rd.compare_series(read)
    clock.append(time.process_time())
    assert series.unfolding.d
    clock.append(time.process_time())
    assert len(series.steps) == snapshots - 1
    clock.append(time.process_time())
    return n, links, snapshots, ", ".join(series.breaks), *np.diff(clock).tolist(), peak_gib()


def main() -> None:
    if _SERIES.exists():
        print_table(["series", "bins", "breaks", "steps that the exact test marks"], real())
        trials = {x: np.array([exchanged(x, s) for s in range(_TRIALS)]).T for x in (0.3, 0.15)}
        print_table(
            ["Enron's names exchanged", "that week comes first", "five main movers, truly moved"],
            ((x, share(t[0]), share(t[1][t[0] > 0])) for x, t in trials.items()),
        )
    print("Targets: any break in 5% of steady streams and 10% of others; a step in 8%.\n")
    steps = "any step changed", "the same, on whole months"
    print_table(
        [f"{_STREAMS} streams", "any break", "the right month first", *steps],
        map(simulated, streams.KINDS),
    )
    growth()
    outcomes = np.array([regrouped(seed) for seed in range(_REGROUPINGS)]).T
    print_table(["a break", "the split is named", "anything else is"], [list(map(share, outcomes))])
    costs = "reading", "breaks", "positions", "exact steps"
    sizes = (2_000, 200_000, 50), (2_000, 200_000, 500), (2_000, 1_000_000, 500)
    print_table(
        ["n", "links", "snapshots", "breaks", *(f"{x}, CPU s" for x in costs), "peak GiB"],
        (afresh(long, *size) for size in (*sizes, (50_000, 1_000_000, 500))),
    )

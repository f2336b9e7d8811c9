"""Vertex attributes: false alarms, intervals, filled blanks, and time."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

import rdpg_core as rd
from benchmarks.labelled import FOLDER, networks
from benchmarks.measuring import afresh, peak_gib, print_table, print_targets
from rdpg_core.analysis.attributes.columns import CATEGORY, in_use, read_attributes
from rdpg_core.analysis.attributes.homophily import Homophily
from rdpg_core.arrays import Ints
from tests.attributed import firm, known_for, same, with_columns
from tests.browser.driver import Visitor, chromium, find_chromium, serve
from tests.heavy_tails import heavy_tailed

Rows = Iterator[tuple[object, ...]]
_TRIALS, _MASKS, _KNOWN = 300, 5, 0.3
_COPIED = 0.6  # of a correlated attribute's values are the real one's, and the rest are shuffled
_REAL = [
    ("attributed/lazega_partners", ["office", "practice"]),
    ("attributed/lazega_advice", ["office", "practice", "status"]),
    ("attributed/lazega_advice", ["age", "office", "practice"]),
    ("attributed/us_migration", ["region"]),
    ("attributed/scotland_boards", ["industry"]),
    ("attributed/caltech_all", ["dorm"]),
    ("networks/football", ["group"]),
    ("networks/polbooks", ["group"]),
    ("networks/ukfaculty", ["group"]),
]


def ratios_of(graph: rd.Graph, columns: list[str] | None = None) -> pd.DataFrame:
    return Homophily(graph, in_use(read_attributes(graph, {}, columns))).ratios


def false_alarms() -> Rows:
    for name, columns in _REAL:
        files = [FOLDER.parent / f"{name}.{part}.csv" for part in ("edges", "vertices")]
        graph, rng = rd.read_graph(files[0], files[1], as_it_is=True), np.random.default_rng(1)
        real, decoy, alarms = graph.attributes[columns[0]], f"{columns[0]} decoy", np.zeros(3)
        for _ in range(_TRIALS):
            shuffled = real.copy()
            shuffled[real.notna()] = rng.permutation(real.dropna())
            correlated = real.where(rng.random(len(real)) < _COPIED, shuffled)
            ways = [(shuffled, []), (shuffled, columns), (correlated, columns)]
            for way, (values, beside) in enumerate(ways):
                trial = replace(graph, attributes=graph.attributes.assign(**{decoy: values}))
                table = ratios_of(trial, [*beside, decoy])
                alarms[way] += ((table["attribute"] == decoy) & (table["p_value"] < 0.05)).any()
        yield name.partition("/")[2], columns[0], *(alarms / _TRIALS), "≤ 0.07"


def planted_ratios() -> Rows:
    for n, degree, ratio, kind in [
        (300, 10, 1.5, {}),
        (300, 10, 4.0, {}),
        (60, 6, 2.0, {}),
        (300, 10, 1.5, {"directed": True}),
        (100, 30, 2.0, {"weighted": True}),
    ]:

        def rates(people: pd.DataFrame, ratio: float = ratio) -> np.ndarray:
            return 2.0 ** same(people["practice"]) * ratio ** same(people["office"])

        graphs = (firm(n, degree, rates, seed, **kind) for seed in range(_TRIALS))
        table = pd.DataFrame(
            [ratios_of(graph, ["practice", "office"]).iloc[-1] for graph in graphs]
        )
        held = ((table["low"] < ratio) & (ratio < table["high"])).mean()
        yield n, degree, next(iter(kind), "undirected"), ratio, held, (table["low"] > 1).mean()


def thin_columns() -> Rows:
    """A random column that is known for a few vertices, beside a real one. It takes turns at being
    two categories, four categories and a number."""
    for n, degree in [(100, 10), (60, 25)]:
        graphs = [firm(n, degree, lambda x: 4.0 ** same(x["office"]), seed) for seed in range(10)]
        before = [ratios_of(graph, ["office"])["ratio"][0] for graph in graphs]
        for known in (4, 10, 30):
            rng, trials = np.random.default_rng([known, 1]), []
            for trial in range(_TRIALS):
                graph, letters = graphs[trial % 10], [*"abcd"][: 2 + 2 * (trial % 3)]
                values = rng.lognormal(size=n) if trial % 3 == 2 else rng.choice(letters, n)
                table = graph.attributes[["office"]].assign(noise=known_for(values, known, rng))
                ratios = ratios_of(replace(graph, attributes=table))
                noise, moved = ratios["p_value"][1:], ratios["ratio"][0] / before[trial % 10] - 1
                trials.append((len(noise), (noise < 0.05).sum(), abs(moved) < 0.1))
            yield n, degree, known, *np.mean(trials, axis=0), "≤ 0.07, ≥ 0.95"


def label_spreading(graph: rd.Graph, codes: Ints) -> Ints:
    """Zhou, Bousquet, Lal, Weston and Schölkopf (2004), with α = 0.9."""
    scale = sparse.diags_array(np.maximum(graph.degrees, 1) ** -0.5)
    step = scale @ graph.neighbours @ scale
    scores = seeds = 1.0 * (codes[:, None] == np.arange(codes.max() + 1))
    for _ in range(50):
        scores = 0.9 * (step @ scores) + 0.1 * seeds
    return scores.argmax(axis=1)


def filled_blanks() -> None:
    rows = {}
    for name, graph in networks(plain=True).items():
        if graph.n_vertices < 100:
            continue
        found, codes = rd.analyse(graph), pd.factorize(graph.attributes["group"])[0]
        for seed in range(_MASKS):
            known = (np.random.default_rng([seed, 1]).random(len(codes)) < _KNOWN) & (codes >= 0)
            masked = with_columns(found, group=pd.Series(codes).where(known))
            prediction = masked.with_kinds({"group": CATEGORY}).prediction("group")
            hidden = ~known & (codes >= 0)
            table, spread = (
                prediction.table[hidden],
                label_spreading(graph, np.where(known, codes, -1)),
            )
            right = (table["predicted"] == codes[hidden]).mean()
            rows[name, seed] = {
                "right": right,
                "label spreading": (spread == codes)[hidden].mean(),
                "claimed": table["probability"].mean(),
                "gap, by trial": abs(table["probability"].mean() - right),
                "cross-validated": prediction.accuracy,
            }
    trials = pd.DataFrame(rows.values(), pd.MultiIndex.from_tuples(rows), dtype=float)
    means = trials.groupby(level=0, sort=False).mean()
    print_table(["network", *means], [*means.itertuples(), ("mean", *means.mean())])


def large() -> list[tuple[object, ...]]:
    """In CPU seconds, with one real attribute and five of noise."""
    graph, rng, times = heavy_tailed(100_000, 16), np.random.default_rng(1), [time.process_time()]
    assert graph.truth is not None
    n, group = graph.n_vertices, graph.truth.positions.argmax(axis=1)
    columns = {f"class {k}": rng.integers(k, size=n) for k in (2, 30, 5000)}
    numbers = {"age": rng.integers(18, 80, n), "income": rng.lognormal(size=n)}
    known = pd.Series(group).where(rng.random(n) < _KNOWN)
    graph = replace(graph, attributes=pd.DataFrame({"group": known, **columns, **numbers}))

    def share() -> float:
        times.append(time.process_time())
        return (times[-1] - times[-2]) / (times[1] - times[0])

    found = rd.analyse(graph)
    share()
    rates = found.link_rates()
    steps = {
        "Six ratios": lambda: rates.ratios,
        "Each on its own": lambda: rates.alone,
        "The groups' names": lambda: found.group_names,
        "Filling in 16 groups": lambda: found.predict("group"),
    }
    rows: list[tuple[object, ...]] = [("`analyse`, CPU seconds", times[1] - times[0], "")]
    for what, work in steps.items():
        work()
        rows.append((f"{what}, over `analyse`", share(), "≤ 1"))
    alarms = int((rates.ratios["p_value"][1:] < 0.05).sum())
    return [*rows, ("Noise called real, of 5", alarms, ""), ("Peak GiB", peak_gib(), "< 2")]


def page() -> Rows:
    """Each upload is new to the cache. The first one only warms the server."""
    files = [FOLDER.parent / f"attributed/caltech_all.{x}.csv" for x in ("edges", "vertices")]
    times = []
    with chromium() as browser, serve() as server:
        for _ in range(4):
            visitor = Visitor(browser, server.url)
            visitor.open("network")
            visitor.page.locator("input[type=file]").first.set_input_files(files)
            visitor.main.locator(".st-key-chart-map .point").first.wait_for()
            visitor.settle()
            visitor.page.get_by_test_id("stTopNavSection").locator("visible=true").first.click()
            started = time.perf_counter()
            visitor.page.get_by_role("menuitem", name="Attributes").click()
            visitor.main.locator(".st-key-chart-ratios .point").first.wait_for()
            times.append(time.perf_counter() - started)
            visitor.page.context.close()
    yield "Caltech, from Findings to the ratios, seconds", float(np.median(times[1:])), "≤ 3"


def main() -> None:
    print_table(["n", "mean degree", "kind", "ratio", "held", "found"], planted_ratios())
    headings = ["n", "mean degree", "known", "has a ratio", "called real", "moved < 10%", "targets"]
    print_table(headings, thin_columns())
    print_targets(afresh(large))
    if not FOLDER.is_dir():
        print("The rest is skipped: it needs the networks in ../shared.")
        return
    print_table(
        ["network", "attribute", "shuffled, alone", "shuffled", "correlated", "target"],
        false_alarms(),
    )
    filled_blanks()
    if find_chromium():
        print_targets(page())

"""The wait for a first answer, with every kernel compiled, over that of the libraries alone.

    python -m benchmarks.quick_start [--against CHECKOUT] [--classroom]

The contenders take turns, so that a machine whose speed drifts slows them alike.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser

from benchmarks.classroom import visit
from benchmarks.measuring import print_table, seconds
from tests.browser.driver import chromium, find_chromium, serve
from tests.conftest import ROOT, SHARED

Environment = Mapping[str, str]
Work = Callable[[], float]

_OURS, _BASELINE = "this checkout", "baseline"
_RDPG = (sys.executable, "-P", "-c", "import sys; from rdpg_core.cli import main; sys.exit(main())")
_LIBRARIES = (sys.executable, "-P", "-c", "import numpy, pandas, scipy.sparse.linalg, numba")
_LAWYERS = SHARED / "attributed" / "lazega_advice"
_BARE_APP = """
import plotly.graph_objects as go
import streamlit as st

st.plotly_chart(go.Figure(go.Scatter(x=[1, 2, 3], y=[1, 3, 2])))
"""
# `streamlit run APP`, taking the flags that `serve` gives to `rdpg`.
_BARE_LAUNCHER = """
import sys
from streamlit.web.cli import main

app, _, port, _ = sys.argv[1:]
quiet = ["--server.headless=true", "--browser.gatherUsageStats=false"]
local = ["--server.address=127.0.0.1", f"--server.port={port}", "--server.fileWatcherType=none"]
main(["run", app, *quiet, *local])
"""
_CLASS = 30


def prepared(checkout: Path, scratch: Path) -> Environment:
    """The variables that run this checkout, with its kernels compiled and its folder untouched."""
    environment = {
        "PYTHONPATH": str(checkout.resolve()),
        "PYTHONDONTWRITEBYTECODE": "",  # an installed library has its bytecode
        "PYTHONPYCACHEPREFIX": str(scratch / "bytecode"),
    }
    if checkout != ROOT:
        environment["NUMBA_CACHE_DIR"] = str(scratch / "kernels")
    run([sys.executable, "-P", "-m", "rdpg_core.estimators.precompile"], environment)
    return environment


def run(command: Sequence[str], environment: Environment) -> float:
    variables = {**os.environ, **environment}
    return seconds(
        lambda: subprocess.run(command, env=variables, check=True, capture_output=True), 1
    )


def to_first_figure(
    browser: Browser, command: Sequence[str], environment: Environment, address: str = ""
) -> float:
    """From launching a server to a drawn figure, in a browser tab with an empty cache."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    started = time.perf_counter()
    with serve(command, environment) as server:
        page.goto(f"{server.url}/{address}", wait_until="commit")
        page.wait_for_function("document.querySelector('.main-svg')", polling=20, timeout=120_000)
        elapsed = time.perf_counter() - started
        page.context.close()
    return elapsed


def in_turns(works: Mapping[str, Work], rounds: int) -> dict[str, float]:
    """The median seconds of each."""
    times = [[work() for work in works.values()] for _ in range(rounds)]
    return dict(zip(works, np.median(times, axis=0).tolist(), strict=True))


def first_answers(
    versions: Mapping[str, Environment], scratch: Path, rounds: int
) -> Iterator[tuple[object, ...]]:
    def row(what: str, baseline: float, times: Sequence[float], target: str) -> tuple[object, ...]:
        return what, baseline, *(f"{x:.2f} s, {x / baseline:.2f} ×" for x in times), target

    if SHARED.is_dir():
        files = [f"{_LAWYERS}.edges.csv", "--vertices", f"{_LAWYERS}.vertices.csv"]
        works: dict[str, Work] = {_BASELINE: partial(run, _LIBRARIES, versions[_OURS])}
        works |= {x: partial(run, [*_RDPG, "analyse", *files], versions[x]) for x in versions}
        in_turns(works, 1)  # writes the bytecode
        baseline, *times = in_turns(works, rounds).values()
        yield row("`rdpg analyse` on 71 vertices, over importing", baseline, times, "≤ 2.2")
    if not find_chromium():
        return
    (app := scratch / "bare.py").write_text(_BARE_APP)
    bare = [sys.executable, "-P", "-c", _BARE_LAUNCHER, str(app)]
    for environment in versions.values():  # writes the bytecode
        with serve(_RDPG, environment) as server:
            visit(server, ""), visit(server, "estimates")
    with chromium() as browser:
        works = {_BASELINE: partial(to_first_figure, browser, bare, versions[_OURS])}
        works[_BASELINE]()  # the browser's own first page is slow
        for address in ("", "estimates"):
            for name, environment in versions.items():
                works[name + address] = partial(
                    to_first_figure, browser, _RDPG, environment, address
                )
        medians = in_turns(works, rounds)
    for address, title, target in (("", "Home", "≤ 1.4"), ("estimates", "Estimates", "≤ 1.7")):
        times = [medians[name + address] for name in versions]
        yield row(
            f"Launch to the figure on {title}, over a bare app", medians[_BASELINE], times, target
        )


def class_at_launch(environment: Environment, own_seeds: bool) -> float:
    """The median wait of a class that opens Estimates as soon as one visitor has seen Home."""
    seeds = range(_CLASS) if own_seeds else [1] * _CLASS
    with serve(_RDPG, environment) as server, ThreadPoolExecutor(_CLASS) as pool:
        visit(server, "")
        visits = pool.map(partial(visit, server), (f"estimates?seed={seed}" for seed in seeds))
        return float(np.median([each.seconds for each in visits]))


def classes(versions: Mapping[str, Environment], rounds: int) -> Iterator[tuple[object, ...]]:
    for what, own_seeds in (("On one link", False), ("With their own seeds", True)):
        works = {name: partial(class_at_launch, versions[name], own_seeds) for name in versions}
        yield what, *in_turns(works, rounds).values()


def measure(
    other: Path | None = None, classroom: bool = False, rounds: int = 3, kept: Path | None = None
) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (kept or Path(temporary)).resolve()
        checkouts = {_OURS: ROOT} | ({"the other": other} if other else {})
        versions = {name: prepared(checkout, scratch) for name, checkout in checkouts.items()}
        if classroom:
            print_table(["median wait of thirty, seconds", *versions], classes(versions, rounds))
        else:
            columns = ["what", "baseline, seconds", *versions, "target"]
            print_table(columns, first_answers(versions, scratch, rounds))


def main() -> None:
    measure()


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m benchmarks.quick_start")
    parser.add_argument("--against", type=Path, metavar="CHECKOUT", help="another version to time")
    parser.add_argument("--classroom", action="store_true", help="time a class at launch instead")
    parser.add_argument("--rounds", type=int, default=3, help="turns that each takes (3)")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep what is compiled here")
    arguments = parser.parse_args()
    measure(arguments.against, arguments.classroom, arguments.rounds, arguments.keep)

"""The wait after an install, when no kernel is compiled."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Browser

from benchmarks.measuring import print_table, seconds
from tests.browser.driver import Visitor, chromium, find_chromium, serve

_GRAPH = "import rdpg_core as rd; graph = rd.simulate('degree_corrected', 2500, 0.05)"
_EVERY = "from rdpg_core.estimators import precompile; precompile.start().join()"
_FIRST = {
    "A script's first MSLE": f"{_GRAPH}; rd.estimate(graph)",
    "Its first `analyse`": f"{_GRAPH}; rd.analyse(graph)",
    "Every kernel, side by side": _EVERY,
}


def uncompiled(code: str) -> float:
    """Python's imports count."""
    with tempfile.TemporaryDirectory() as empty:
        env = os.environ | {"NUMBA_CACHE_DIR": empty}
        return seconds(lambda: subprocess.run([sys.executable, "-c", code], env=env, check=True), 1)


def first_click(browser: Browser, kernels: str) -> tuple[float, float]:
    """From "Simulate a graph", once a new server's Home is drawn, to a figure and the verdict."""
    with serve(env={"NUMBA_CACHE_DIR": kernels}) as server:
        visitor = Visitor(browser, server.url)
        visitor.open()
        started = time.perf_counter()
        visitor.page.get_by_role("button", name="Simulate a graph").click()
        visitor.main.locator(".st-key-chart-estimates .point").first.wait_for()
        drawn = time.perf_counter() - started
        visitor.main.get_by_text("closest to the truth").wait_for()
        finished = time.perf_counter() - started
        visitor.page.context.close()
    return drawn, finished


def dashboard(browser: Browser) -> Iterator[tuple[object, ...]]:
    with tempfile.TemporaryDirectory() as full:
        subprocess.run([sys.executable, "-c", _EVERY], env=os.environ | {"NUMBA_CACHE_DIR": full})
        pairs = []
        for _ in range(3):
            with tempfile.TemporaryDirectory() as empty:
                pairs.append([first_click(browser, empty), first_click(browser, full)])
    cold, warm = np.median(pairs, axis=0)
    for number, what in enumerate(("The first figure on Estimates", "All the estimates")):
        yield what, cold[number], warm[number], cold[number] / warm[number]


def main() -> None:
    print_table(["what", "seconds"], ((what, uncompiled(code)) for what, code in _FIRST.items()))
    if find_chromium():
        with chromium() as browser:
            print_table(["seconds", "nothing compiled", "compiled", "ratio"], dashboard(browser))

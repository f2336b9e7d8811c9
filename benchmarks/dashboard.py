"""The dashboard in Chromium, which shares this machine's cores with the server."""

from __future__ import annotations

import re
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Browser

from benchmarks.large import sparsity
from benchmarks.measuring import print_table, print_targets, seconds
from tests.browser.driver import Server, Visitor, chromium, find_chromium, serve

Rows = Iterator[tuple[object, ...]]
_PAGES = ("Network", "Estimates", "Likelihood", "Posterior", "Clustering", "Model check", "What if")
# Resolves with the milliseconds from the next click until the first figure shows other data.
_WATCH = """() => { window.redrawn = new Promise(resolve => {
    const data = () => {
        const plot = document.querySelector('.js-plotly-plot:has(.main-svg)');
        return plot?._fullLayout && JSON.stringify(plot.data.map(trace => [trace.x, trace.y]));
    };
    const before = data();
    document.addEventListener('pointerup', () => {
        const started = performance.now();
        const timer = setInterval(() => {
            const now = data();
            if (!now || now === before) return;
            clearInterval(timer);
            resolve(performance.now() - started);
        }, 15);
    }, {once: true, capture: true});
}) }"""


def redraw_seconds(visitor: Visitor) -> float:
    """From a click on the seed, which simulates and fits again, to the new figure."""
    visitor.page.evaluate(_WATCH)
    visitor.page.get_by_test_id("stSidebar").get_by_test_id("stNumberInputStepUp").last.click()
    elapsed = visitor.page.evaluate("window.redrawn") / 1000
    visitor.settle()
    return elapsed


def start() -> Rows:
    importing = seconds(
        lambda: subprocess.run([sys.executable, "-c", "import rdpg_core"], check=True)
    )
    yield "`import rdpg_core`, seconds", importing, "< 1"


def redraws(browser: Browser, server: Server) -> Rows:
    visitor, started = Visitor(browser, server.url), time.perf_counter()
    visitor.page.goto(server.url)
    visitor.page.locator(".main-svg").first.wait_for()
    yield (
        "A new browser's first figure from a warm server, seconds",
        time.perf_counter() - started,
        "",
    )
    for title in _PAGES:
        visitor.go_to(title)
        yield (
            f"Redraw on {title}, seconds",
            np.median([redraw_seconds(visitor) for _ in range(7)]),
            "≤ 0.5",
        )
    visitor.page.close()


def large_graph(browser: Browser, server: Server) -> Rows:
    visitor, n = Visitor(browser, server.url), 100_000
    visitor.open(f"?n={n}&rho={sparsity(n, 2e6):.2g}&matrix=0.8,0.1_0.1,0.8&spread=10")
    for title in (*_PAGES, "Coverage", "Export"):
        before, started = visitor.bytes_received, time.perf_counter()
        visitor.go_to(title)
        asks = visitor.main.get_by_role("button", name=re.compile("^(Start|Run)")).count()
        elapsed, megabytes = time.perf_counter() - started, (visitor.bytes_received - before) / 1e6
        if visitor.main.get_by_role("button", name="Start").count():
            visitor.click("Start")
            megabytes = (visitor.bytes_received - before) / 1e6
        yield title, elapsed, megabytes, "yes" if asks else "no", visitor.errors.count()
    visitor.page.close()


def main() -> None:
    if not find_chromium():
        print("Skipped: Chromium is not on the PATH.")
        return
    with chromium() as browser:
        print_targets(start())
        with serve() as server:
            warming = Visitor(browser, server.url)
            warming.open("estimates")
            warming.page.close()
            print_targets(redraws(browser, server))
            columns = ["100,000 vertices", "seconds", "MB sent (≤ 5)", "asks first", "errors"]
            print_table(columns, large_graph(browser, server))

"""Starting the dashboard on loopback, and using it through headless Chromium."""

from __future__ import annotations

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Browser, BrowserContext, Locator, sync_playwright

from pages.ui.navigation import MENU

_RDPG = (sys.executable, "-m", "rdpg_core.cli")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE = 120_000  # milliseconds: the first fit may have to compile the kernels
_IDLE = """() =>
    document.querySelector('[data-test-script-state="notRunning"]')
    && document.querySelector('[data-testid="stMain"] h3')
    && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')
    && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
        .every(chart => chart.querySelector('.main-svg'))
"""


def find_chromium() -> str | None:
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=_FLAGS)
        yield browser
        browser.close()


@dataclass(frozen=True)
class Server:
    url: str
    process: subprocess.Popen[bytes]
    output: IO[bytes]

    def log(self) -> str:
        """What the server has printed. It can be read after the server has stopped."""
        self.output.seek(0)
        return self.output.read().decode()


@contextmanager
def serve(command: Sequence[str] = _RDPG, env: Mapping[str, str] | None = None) -> Iterator[Server]:
    """A new server, which has answered no request yet."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        log = tempfile.TemporaryFile("a+b")  # noqa: SIM115  it closes with the Server
        process = subprocess.Popen(
            [*command, "--port", str(port), "--no-browser"],
            cwd=folder,
            env={**os.environ, **(env or {})},
            stdout=log,
            stderr=log,
        )
        server = Server(f"http://127.0.0.1:{port}", process, log)
        try:
            while _refuses(port):
                if process.poll() is not None:
                    raise RuntimeError(f"The server stopped: {server.log()}")
                time.sleep(0.02)
            yield server
        finally:
            process.kill()
            process.wait()


def _refuses(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) != 0


def _tickets(url: str) -> list[str]:
    return parse_qs(urlsplit(url).query).get("id", [])


class Visitor:
    """One browser session. It records its errors, and any request that leaves the server."""

    def __init__(self, browser: Browser | BrowserContext, url: str, **context: Any) -> None:
        """Visitors in one context are tabs of one browser."""
        self.url = url
        self.faults: list[str] = []
        self.bytes_received = 0
        if isinstance(browser, Browser):
            context = {"viewport": {"width": 1366, "height": 768}, **context}
        self.page = browser.new_page(**context)
        self.page.set_default_timeout(_PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", lambda request: self._check(request.url))
        self.page.on("websocket", self._listen)
        self.main = self.page.get_by_test_id("stMain")

    def open(self, address: str = "") -> None:
        self.page.goto(f"{self.url}/{address}")
        self.settle()

    def reload(self) -> None:
        self.page.reload()
        self.settle()

    def settle(self) -> None:
        """Wait until the page has been idle, with its figures drawn, for a moment."""
        while True:
            self.page.wait_for_function(_IDLE)
            received = self.bytes_received
            self.page.wait_for_timeout(350)
            if received == self.bytes_received and self.page.evaluate(_IDLE):
                break
        self.faults += self.page.get_by_test_id("stException").all_inner_texts()

    def go_to(self, title: str) -> None:
        """By the menu, whose groups each open on a click."""
        if heading := next(heading for heading, group in MENU.items() if title in group.values()):
            groups = self.page.get_by_test_id("stTopNavSection").locator("visible=true")
            groups.filter(has_text=heading).click()
        self.page.get_by_role("menuitem" if heading else "link", name=title, exact=True).click()
        self.page.wait_for_url(
            lambda url: title.lower().replace(" ", "_") in url or title == "Home"
        )
        self.settle()

    def click(self, name: str, role: Any = "button") -> None:
        self._press(self.page.get_by_role(role, name=name).locator("visible=true").first)

    def choose(self, label: str, option: str) -> None:
        box = self.page.get_by_role("combobox", name=label).first
        box.scroll_into_view_if_needed()
        self.settle()  # the list closes again if the page is still being drawn or is scrolling
        box.click()
        box.fill(option)
        self._press(self.page.get_by_role("option", name=option).first)

    def slider(self, label: str) -> Locator:
        return self.page.get_by_role("slider", name=label)

    def upload(self, path: Path) -> None:
        """Drop a file on the page, and wait until it is either the graph or refused."""
        before = _tickets(self.page.url)
        self.page.locator("input[type=file]").first.set_input_files(path)
        refusal = self.errors.filter(has_text=path.name)
        self._wait(lambda: refusal.count() or _tickets(self.page.url) not in ([], before))
        self.settle()

    def download(self, name: str) -> Path:
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).first.click()
        return download.value.path()

    @property
    def text(self) -> str:
        return self.main.inner_text()

    @property
    def errors(self) -> Locator:
        return self.main.get_by_test_id("stAlertContentError")

    def _press(self, target: Locator) -> None:
        """Click, and wait for the server's answer, which a busy one is slow to begin."""
        received = self.bytes_received
        target.click()
        self._wait(lambda: self.bytes_received != received)
        self.settle()

    def _wait(self, done: Callable[[], object]) -> None:
        deadline = time.monotonic() + _PATIENCE / 1000
        while not done() and time.monotonic() < deadline:
            self.page.wait_for_timeout(20)

    def _check(self, url: str) -> None:
        own = (self.url, self.url.replace("http", "ws"), "data:", "blob:", "file:")
        if not url.startswith(own):
            self.faults.append(f"A request went to {url}")

    def _listen(self, connection: Any) -> None:
        self._check(connection.url)
        connection.on("framereceived", self._count)

    def _count(self, frame: bytes) -> None:
        self.bytes_received += len(frame)

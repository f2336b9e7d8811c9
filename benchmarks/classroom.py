"""Thirty visitors at once, over Streamlit's WebSocket protocol on loopback.

Thirty browsers would not finish on two cores. These only ask for a page, and wait for its end.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import psutil
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.measuring import print_targets
from tests.browser.driver import Server, serve

_CLASS, _ROUNDS = 30, 3
_PAGE = "model_check?graph=five_blocks&n=1000&seed={}"
_PATIENCE = 300  # seconds


@dataclass(frozen=True)
class Visit:
    """Seconds to the first figure and to the end, and what was said meanwhile."""

    first_figure: float
    seconds: float
    was_told_to_wait: bool


def visit(server: Server, address: str) -> Visit:
    page, _, query = address.partition("?")
    request, message = BackMsg(), ForwardMsg()
    request.rerun_script.page_name, request.rerun_script.query_string = page, query
    url = f"{server.url.replace('http', 'ws', 1)}/_stcore/stream"
    with connect(
        url, max_size=None, open_timeout=_PATIENCE, ping_interval=None, proxy=None
    ) as link:
        started, figures, waited = time.perf_counter(), [], False
        link.send(request.SerializeToString())
        while True:
            message.ParseFromString(frame := link.recv(_PATIENCE, decode=False))
            element, elapsed = message.delta.new_element, time.perf_counter() - started
            figures += [elapsed] * element.HasField("plotly_chart")
            waited |= b"Waiting for a turn" in frame
            if element.HasField("exception") or element.alert.format == element.alert.ERROR:
                raise RuntimeError(f"{address} failed: {element}")
            ended = message.WhichOneof("type") == "script_finished"
            if ended and message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:
                return Visit(min(figures, default=elapsed), elapsed, waited)


def together(server: Server, addresses: Sequence[str]) -> tuple[list[Visit], Visit, float]:
    """Also a visit to a small graph meanwhile, and the server's most memory in MiB."""
    process, peak = psutil.Process(server.process.pid), 0
    with ThreadPoolExecutor(len(addresses) + 1) as pool:
        visits = [pool.submit(visit, server, address) for address in addresses]
        time.sleep(2)
        quick = pool.submit(visit, server, f"findings?graph=karate&seed={time.time_ns() % 10**9}")
        while not all(each.done() for each in visits):
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.05)
    return [each.result() for each in visits], quick.result(), peak / 2**20


def measured(server: Server) -> Iterator[tuple[object, ...]]:
    seeds = iter(range(10**6))
    for address in ("", _PAGE.format(next(seeds)), "findings?graph=karate"):
        visit(server, address)
    time.sleep(10)  # for the kernels to load
    one_link, own_seeds, quick, told, peaks = [], [], [], [], []
    for _ in range(_ROUNDS):
        alone = np.median([visit(server, _PAGE.format(next(seeds))).seconds for _ in range(5)])
        visits, _, peak = together(server, [_PAGE.format(next(seeds))] * _CLASS)
        one_link.append(max(each.seconds for each in visits) / alone)
        visits, small, most = together(server, [_PAGE.format(next(seeds)) for _ in range(_CLASS)])
        own_seeds.append(np.median([each.seconds for each in visits]) / alone)
        quick.append(small.seconds / alone)
        told.append(sum(each.was_told_to_wait for each in visits))
        peaks += [peak, most]
    yield "One visitor alone, seconds", float(alone), ""
    yield "On one new link, the last visitor's wait over that", float(np.median(one_link)), "≤ 4"
    yield "With their own seeds, the median wait over that", float(np.median(own_seeds)), "≤ 18"
    yield "Findings for the karate club meanwhile, over that", float(np.median(quick)), ""
    yield "Visitors who were told that they were waiting", int(np.median(told)), ""
    yield "The server's most memory with a cache of 256, MiB", max(peaks), "< 1000"


def main() -> None:
    with serve(env={"RDPG_CACHE_MB": "256"}) as server:
        print_targets(measured(server))

"""A class shares one computation of each result, takes turns, and stays within the memory."""

import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import replace

import numpy as np
import pytest
import streamlit as st

import rdpg_core as rd
from pages.ui.state import cache, computing, memory, turns


class Left(BaseException):
    """As Streamlit ends the run of a visitor who leaves."""


@pytest.fixture(autouse=True)
def messages(monkeypatch):
    shown = []
    monkeypatch.setattr(st, "spinner", lambda text, **_: shown.append(text) or nullcontext())
    monkeypatch.setattr(computing, "stop_if_superseded", lambda: False)
    monkeypatch.setattr(computing, "_ORDINARY", turns.Queue(1))
    monkeypatch.setattr(computing, "_SLOW", turns.Queue(1))
    return shown


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def a_class(messages, first_ending):
    """Eight visitors ask for one result. Whoever is first goes on until the others are waiting."""
    key, calls = object(), []

    def compute():
        calls.append(None)
        if len(calls) == 1:
            until(lambda: messages.count(messages[0]) >= 8)
            first_ending()
        return np.zeros(3)

    with ThreadPoolExecutor(8) as pool:
        visits = [pool.submit(computing.remembered, key, compute) for _ in range(8)]
    return [visit.exception() or visit.result() for visit in visits], len(calls)


def raising(ending):
    def end():
        raise ending

    return end


def test_a_result_is_computed_once_even_if_it_is_too_large_to_keep(messages, monkeypatch):
    monkeypatch.setattr(cache, "put", lambda key, value: None)
    results, calls = a_class(messages, lambda: None)
    assert calls == 1
    assert all(result is results[0] for result in results)


def test_an_error_reaches_them_all(messages):
    results, calls = a_class(messages, raising(rd.InputError("No.")))
    assert (calls, set(map(str, results))) == (1, {"No."})


def test_another_carries_on_if_the_first_leaves(messages):
    results, calls = a_class(messages, raising(Left()))
    assert calls == 2
    assert sorted(type(result).__name__ for result in results) == ["Left", *["ndarray"] * 7]


def test_heavy_work_goes_in_turn_and_says_so_while_quick_work_passes(messages):
    order, go = [], threading.Event()
    with ThreadPoolExecutor(5) as pool:
        pool.submit(computing.remembered, object(), go.wait, "First", 1)
        until(lambda: messages)
        for number in range(3):
            pool.submit(computing.remembered, object(), lambda n=number: order.append(n), "Then", 1)
            until(lambda n=number: len(computing._ORDINARY._waiting) > n)
        assert computing.remembered(object(), lambda: "quick") == "quick"
        assert computing.remembered(object(), lambda: "slow", seconds=4) == "slow"
        assert order == []
        go.set()
    assert order == [0, 1, 2]
    assert "The server is busy. Waiting for a turn, behind 2 other visitors…" in messages


def test_work_within_work_needs_no_second_turn():
    def outer():
        return computing.remembered(object(), lambda: 1, seconds=1) + 1

    assert computing.remembered(object(), outer, seconds=1) == 2


def test_findings_weigh_what_they_hold():
    graph = rd.simulate("degree_corrected", 1500, rho=0.03)
    rd.analyse(replace(graph)).missing_links()  # imports and kernels are no part of them
    tracemalloc.start()
    found = rd.analyse(replace(graph, adjacency=graph.adjacency.copy()))
    found.missing_links(), found.with_k(3)
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert memory.weigh(found) == pytest.approx(held, rel=0.25)


def test_a_shared_array_counts_once_and_growth_counts_when_the_page_is_done():
    shared, growing = np.zeros(10**6), []
    before = cache.used_bytes()
    with computing.drawing():
        cache.put("one", [shared])
        cache.put("two", (shared[:10], growing))
        growing.append(np.zeros(10**6))
    assert cache.used_bytes() - before == pytest.approx(16e6, rel=0.02)

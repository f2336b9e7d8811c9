"""Doing something for each estimate in the sidebar, without letting one hold up the page."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TypeVar

import streamlit as st

from pages.ui.state import cache, computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.estimators.methods import REGULARISED

Result = TypeVar("Result")


def each(
    space: Workspace,
    doing: str,
    compute: Callable[[str], Result],
    seconds: Callable[[str], float],
) -> dict[str, Result]:
    """Each estimate's result, in the sidebar's order.

    The MSLE and the quick ones come at once, and the slow ones wait for a button. One that
    declines the graph says why, and is left out.

    Args:
        compute: it must remember its result.
        seconds: what that still costs.
    """
    results: dict[str, Result] = {}
    refusals: dict[str, InputError] = {}

    def run(methods: list[str]) -> None:
        for method in methods:
            try:
                results[method] = compute(method)
            except InputError as error:
                refusals[method] = error

    first = "msle" if "msle" in space.methods else min(space.methods, key=seconds)
    run([first])
    others = [method for method in space.methods if method != first]
    slow = [method for method in others if seconds(method) > computing.PATIENCE / 2]
    run([method for method in others if method not in slow])
    rest = f"{doing} {listed([space.method(method).label for method in slow])} too"
    with computing.section(), computing.consent(rest, sum(map(seconds, slow))):
        run(slow)
    if not results:
        raise refusals[first]
    for method, refusal in refusals.items():
        st.info(escape(f"{space.method(method).label} is left out. {refusal}"))
    return {method: results[method] for method in space.methods if method in results}


def fitted(space: Workspace) -> Workspace:
    """The workspace with the estimates that `each` has fitted."""
    fits = each(space, "Fitting", space.fit, lambda method: seconds_to_fit(space, method))
    return replace(space, methods=list(fits))


def remembered(
    space: Workspace,
    doing: str,
    key: tuple[Hashable, ...],
    compute: Callable[[str], Result],
    seconds: Callable[[str], float],
) -> dict[str, Result]:
    """`each`, with every result remembered under this key and its method."""

    def one(method: str) -> Result:
        own, label = space.key(*key, methods=[method]), space.method(method).label
        return computing.remembered(own, lambda: compute(method), f"{doing} {label}", left(method))

    def left(method: str) -> float:
        known = cache.get(space.key(*key, methods=[method])) is not cache.MISSING
        return 0 if known else seconds(method)

    return each(space, doing, one, left)


def seconds_to_fit(space: Workspace, method: str) -> float:
    return replace(space, methods=[method]).seconds_to_fit()


def the(space: Workspace, method: str) -> str:
    """Such as "the MSLE", for the middle of a sentence."""
    named = space.method(method)
    return f"the {named.title if named is REGULARISED else named.label}"


def listed(labels: list[str]) -> str:
    """Such as "ASE, OSE and MSLE"."""
    return " and ".join(filter(None, [", ".join(labels[:-1]), *labels[-1:]]))

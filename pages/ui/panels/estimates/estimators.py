"""Doing something for each estimate in the sidebar, without letting one hold up the page."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import cache, computing, startup, stepwise
from pages.ui.widgets.text import escape
from rdpg_core.errors import InputError
from rdpg_core.estimators import precompile
from rdpg_core.estimators.methods import REGULARISED
from rdpg_core.wording import listed

Result = TypeVar("Result")
_MOMENT = 1.0  # seconds


def each(
    setup: Setup,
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

    first = "msle" if "msle" in setup.methods else min(setup.methods, key=seconds)
    run([first])
    others = [method for method in setup.methods if method != first]
    slow = [method for method in others if seconds(method) > computing.PATIENCE / 2]
    run([method for method in others if method not in slow])
    rest = f"{doing} {listed([setup.method(method).label for method in slow])} too"
    with computing.section(), computing.consent(rest, sum(map(seconds, slow))):
        run(slow)
    if not results:
        raise refusals[first]
    for method, refusal in refusals.items():
        st.info(escape(f"{setup.method(method).label} is left out. {refusal}"))
    return {method: results[method] for method in setup.methods if method in results}


def fitted(setup: Setup) -> Setup:
    """The setup with the estimates that `each` has fitted."""
    fits = each(setup, "Fitting", setup.fit, setup.seconds_to_fit)
    return setup.using(methods=tuple(fits))


def as_they_arrive(setup: Setup) -> tuple[Setup, str]:
    """`fitted`, but only those that are there within a moment, and words on any that are not.

    The first is always there. The page is drawn again as each of the others arrives.
    """
    least = st.session_state.pop("arrived", 1)  # so that it ends even if no fit can be kept
    ready, seconds = list(setup.methods[:least]), 0.0
    for method in setup.methods[least:]:
        cost = setup.seconds_to_fit(method)
        seconds += cost * (cost <= computing.PATIENCE / 2)  # a slow one waits for its button
        if not precompile.wait_for(setup.recipe.arguments(method)[0]) or seconds > max(
            cost, _MOMENT
        ):
            break
        ready.append(method)
    if not (later := setup.methods[len(ready) :]):
        return fitted(setup), ""

    def arrives() -> bool:
        if has_arrived := precompile.wait_for(following, 0.1):
            st.session_state["arrived"] = len(ready) + 1
        return has_arrived

    following = setup.recipe.arguments(later[0])[0]
    stepwise.draw_again(arrives)
    words = f"Still to come: {listed([setup.method(method).label for method in later])}."
    return fitted(setup.using(methods=tuple(ready))), words + startup.delay()


def remembered(
    setup: Setup,
    doing: str,
    key: tuple[Hashable, ...],
    compute: Callable[[str], Result],
    seconds: Callable[[str], float],
) -> dict[str, Result]:
    """`each`, with every result remembered under this key and its method."""

    def one(method: str) -> Result:
        own, label = setup.key(*key, methods=[method]), setup.method(method).label
        return computing.remembered(own, lambda: compute(method), f"{doing} {label}", left(method))

    def left(method: str) -> float:
        known = cache.get(setup.key(*key, methods=[method])) is not cache.MISSING
        return 0 if known else seconds(method)

    return each(setup, doing, one, left)


def the(setup: Setup, method: str) -> str:
    """Such as "the MSLE", for the middle of a sentence."""
    named = setup.method(method)
    return f"the {named.title if named is REGULARISED else named.label}"

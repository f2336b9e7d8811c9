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
_MOMENT = 1.0  # seconds for which the first picture waits for further estimates


def each(
    setup: Setup,
    doing: str,
    compute: Callable[[str], Result],
    seconds: Callable[[str], float],
) -> dict[str, Result]:
    """Compute something for each estimate in the sidebar, and return the results in its order.

    The MSLE and the quick estimates are done at once, and the slow ones wait for a button. If an
    estimate refuses the graph, the page says why and leaves it out.

    Args:
        setup: Its `methods` are the estimates.
        doing: The first words of the progress message, such as "Fitting".
        compute: Gives one method's result. It must cache that, since each rerun calls it again.
        seconds: How long that will take, or 0 if the result is cached.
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
    """Fit each estimate, and return the setup without those that refuse or wait for a button."""
    fits = each(setup, "Fitting", setup.fit, setup.seconds_to_fit)
    return setup.using(methods=tuple(fits))


def as_they_arrive(setup: Setup) -> tuple[Setup, str]:
    """Like `fitted`, but leave for later the estimates that would hold up the first picture.

    The first estimate is always fitted. The page is drawn again as each of the others is ready.

    Returns:
        The setup with the estimates that are ready, and a sentence that names any still to come.
    """
    least = st.session_state.pop("arrived", 1)  # the redrawing ends even if nothing is cached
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
    """Like `each`, but cache every result under this key and its method."""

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

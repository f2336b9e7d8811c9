"""The estimators' options, which apply on every page."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.state import settings
from pages.ui.state.setup import Setup
from pages.ui.widgets import controls
from rdpg_core.estimators.methods import METHODS, PAPER_METHODS

UNTUNED = dict.fromkeys(
    ("published", "start", "guard", "solver", "sampler", "prior", "prior_scale", "radius", "sums")
)
_STARTS = {"auto": "Chosen for the graph", "ase": "ASE (the paper's)", "regularised": "Regularised"}


def draw(with_estimates: bool) -> tuple[str | None, dict[str, dict[str, Any]]]:
    """The start, if one is chosen, and each method's options that are not at their defaults.

    Both are always in view. A page that compares no estimates offers only the start.
    """
    with controls.folded("Tuning"):
        hint = (
            "Compute the ASE, OSE, MSLE and Bayes as the paper's authors did: from the ASE with "
            "its eigenvalues' signs dropped, and with no floor under a probability. With mclust's "
            "mixture on the Clustering page, that gives the published curves."
        )
        is_hidden = not (with_estimates and controls.shown())
        with controls.hidden(is_hidden):
            published = controls.toggle("published", "The authors' conventions", help=hint)
        hint = (
            "The embedding that every estimate starts from. The regularised one suits sparse "
            "graphs with uneven degrees. A simulated graph gets the ASE, and a real one whichever "
            "predicts hidden edges better."
        )
        with controls.hidden(published or not controls.shown()):
            start = controls.choice("start", "Start", _STARTS, help=hint)
        with controls.hidden(is_hidden):
            options = _options(published)
    changed = {f"{name}={value}": None for own in options.values() for name, value in own.items()}
    if changed := ({} if start == "auto" or published else {f"start={start}": None}) | changed:
        st.caption(f"Tuned: `{', '.join(changed)}`")
        st.button("Reset the tuning", on_click=settings.choose, kwargs=UNTUNED)
    return "ase" if published else None if start == "auto" else start, options


def suited(setup: Setup) -> Setup:
    """Without the authors' conventions, and saying so, if the graph is not of the paper's kind."""
    if setup.graph.is_simple or "as_published" not in setup.options_of("ase"):
        return setup
    st.info("The authors' conventions are for undirected 0/1 graphs. Flatten this one to use them.")
    options = {
        method: {name: value for name, value in own.items() if name != "as_published"}
        for method, own in setup.options.items()
    }
    return replace(setup, options=options)


def _options(published: bool) -> dict[str, dict[str, Any]]:
    options: dict[str, dict[str, Any]] = {method: {} for method in METHODS}
    for method in PAPER_METHODS if published else ():
        options[method]["as_published"] = True
    hint = "Off, pairs are weighted as in the paper, which is unstable near probability 0 or 1."
    with controls.hidden(published or not controls.shown()):
        if not controls.toggle("guard", "Guard the OSE's weights", True, help=hint):
            options["ose"]["guard"] = False

    solvers = {"newton": "Newton's method", "sgd": "Stochastic gradient (the paper's)"}
    if controls.choice("solver", "MSLE by", solvers) == "sgd":
        options["msle"]["solver"] = "sgd"
    samplers = {"fast": "Importance sampling", "mh": "Metropolis–Hastings (the paper's)"}
    if controls.choice("sampler", "Bayes by", samplers) == "mh":
        options["bayes"]["sampler"] = "mh"
    priors = {"uniform": "Uniform on the ball", "normal": "Normal, cut off at the ball"}
    if controls.choice("prior", "Prior", priors) == "normal":
        scale = controls.slider("prior_scale", "The prior's scale", 0.05, 2.0, 1.0, step=0.05)
        options["bayes"] |= {"prior": "normal", "prior_scale": scale}

    hint = "The MSLE and Bayes look for positions no longer than this. Hubs may want more than 1."
    style = {"placeholder": "Follows the start", "step": 0.1, "help": hint}
    if radius := controls.optional_number("radius", "Radius of the ball", 0.5, 3.0, **style):
        options["msle"]["radius"] = options["bayes"]["radius"] = radius

    sums = {"auto": "Chosen by size", "exact": "Exact", "landmarks": "Approximate, by landmarks"}
    hint = "Exact sums visit every pair of vertices. Landmarks take time near the number of edges."
    if (chosen := controls.choice("sums", "Sums over all vertices", sums, help=hint)) != "auto":
        for own in options.values():
            own["exact"] = chosen == "exact"
    return options

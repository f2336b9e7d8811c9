"""The estimators' options, which apply on every page."""

from __future__ import annotations

from dataclasses import fields, replace

import streamlit as st

from pages.ui.setup import Setup
from pages.ui.state import settings
from pages.ui.widgets import controls
from rdpg_core.estimators.methods import METHODS
from rdpg_core.recipe.tuning import Tuning

UNTUNED = dict.fromkeys(["start", *(field.name for field in fields(Tuning))])
_STARTS = {"auto": "Chosen for the graph", "ase": "ASE (the paper's)", "regularised": "Regularised"}


def draw(with_estimates: bool) -> tuple[str | None, Tuning]:
    """Draw the Tuning expander, with a line under it that lists whatever has been changed.

    A page that is not `with_estimates` offers only the initial embedding.

    Returns:
        The initial embedding if the visitor chose one, and the estimators' options.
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
            "The first guess that every estimate improves on. The regularised one suits sparse "
            "graphs with uneven degrees. A simulated graph gets the ASE, and a real one whichever "
            "predicts hidden edges better."
        )
        with controls.hidden(published or not controls.shown()):
            start = controls.choice("start", "Initial embedding", _STARTS, help=hint)
        with controls.hidden(is_hidden):
            tuning = _options(published)
    options = (option for method in METHODS for option in tuning.options(method).items())
    changed = {f"{name}={value}": None for name, value in options}
    if changed := ({} if start == "auto" or published else {f"start={start}": None}) | changed:
        st.caption(f"Tuned: `{', '.join(changed)}`")
        st.button("Reset the tuning", on_click=settings.choose, kwargs=UNTUNED)
    return "ase" if published else None if start == "auto" else start, tuning


def drop_unusable_conventions(setup: Setup) -> Setup:
    """Switch off the authors' conventions, and say so, unless the graph is undirected and 0/1."""
    if setup.graph.is_simple or not setup.recipe.tuning.published:
        return setup
    st.info("The authors' conventions are for undirected 0/1 graphs. Flatten this one to use them.")
    return setup.using(tuning=replace(setup.recipe.tuning, published=False))


def _options(published: bool) -> Tuning:
    hint = (
        "Limit the weight that any one pair of vertices gets. The paper's OSE has no limit, and is "
        "unstable where an edge probability is near 0 or 1."
    )
    with controls.hidden(published or not controls.shown()):
        guard = controls.toggle("guard", "Guard the OSE's weights", True, help=hint)

    solvers = {"newton": "Newton's method", "sgd": "Stochastic gradient (the paper's)"}
    solver = controls.choice("solver", "MSLE by", solvers)
    samplers = {"fast": "Importance sampling", "mh": "Metropolis–Hastings (the paper's)"}
    sampler = controls.choice("sampler", "Bayes by", samplers)
    priors = {"uniform": "Uniform on the ball", "normal": "Normal, cut off at the ball"}
    prior, scale = controls.choice("prior", "Prior", priors), Tuning.prior_scale
    if prior == "normal":
        scale = controls.slider("prior_scale", "The prior's scale", 0.05, 2.0, scale, step=0.05)

    hint = "The MSLE and Bayes look for positions within this distance of 0. Hubs may need over 1."
    style = {"placeholder": "Chosen for the graph", "step": 0.1, "help": hint}
    radius = controls.optional_number("radius", "Radius of the ball", 0.5, 3.0, **style)

    ways = {"auto": "Chosen by size", "exact": "Exact", "landmarks": "Approximate, by landmarks"}
    hint = (
        "Exact sums visit every pair of vertices. On a large graph it is far faster to let a few "
        "points, called landmarks, stand for all the positions near them."
    )
    sums = controls.choice("sums", "Sums over all vertices", ways, help=hint)
    return Tuning(published, guard, solver, sampler, prior, scale, radius, sums)

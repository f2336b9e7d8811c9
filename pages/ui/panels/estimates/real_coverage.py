"""Two checks of a graph's regions that need no true positions: split halves, and a bootstrap."""

from __future__ import annotations

from typing import Any

import pandas as pd
import streamlit as st

from pages.ui.panels.estimates import estimators
from pages.ui.setup import Setup
from pages.ui.state import cache, computing
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import duration
from rdpg_core.analysis.uncertainty.calibration import estimate_coverage
from rdpg_core.analysis.uncertainty.split_halves import SplitHalves, split_halves
from rdpg_core.estimators.methods import method_of
from rdpg_core.figures import checks as figures


def calibration_switch() -> bool:
    """Draw the switch that calibrates the regions, and return whether it is on."""
    hint = (
        "The paper's regions are too small when the signal is weak. Our calibration rescales them "
        "to match the errors on graphs simulated from the fit. It assumes the model."
    )
    return controls.toggle("calibrated", "Calibrate the regions", help=hint)


def halves(setup: Setup, level: float, calibrated: bool = False) -> dict[str, SplitHalves]:
    """The split-halves check of each estimate."""

    def seconds(method: str) -> float:
        return setup.costs.split_halves(*setup.recipe.arguments(method), calibrated)

    def check(method: str) -> SplitHalves:
        return split_halves(setup.fit(method, level if calibrated else None), level, setup.seed)

    return estimators.remembered(setup, "Checking", ("halves", level, calibrated), check, seconds)


def draw_halves(setup: Setup, level: float, calibrated: bool, lead: Any) -> None:
    """Draw the split-halves check of every estimate, and put the MSLE's verdict in `lead`."""
    picture = st.container()
    checks = halves(setup, level, calibrated)
    first = "msle" if "msle" in checks else next(iter(checks))
    with lead:
        show.headline(f"**{setup.method(first).label}:** {checks[first].sentence}")
    rows = [
        (setup.method(method).label, check.agreement, check.stretch, check.axes, check.tested)
        for method, check in checks.items()
        if check.agreement is not None
    ]
    with picture:
        if rows:
            columns = [
                "estimate",
                "halves agree",
                "right width ÷ claimed",
                "dimensions",
                "vertices tested",
            ]
            table = pd.DataFrame(rows, columns=columns)
            show.chart(figures.halves(table, level), "split-halves")
        st.caption(
            "A real network has no true positions to check its regions against. So its edges are "
            "split at random into two halves, and each half is fitted alone. If the regions are "
            f"the right size, a vertex's two estimates agree within them {level:.0%} of the time. "
            "This check simulates nothing from the model, but it cannot see a bias that both "
            "halves share."
        )
    if rows:
        show.table(table, "split-halves", ["halves agree"])


def draw_bootstrap(setup: Setup, level: float, calibrated: bool) -> None:
    """A button, and then each estimate's coverage on graphs simulated from the fit."""
    key = setup.key("real coverage", level, calibrated, methods=setup.methods)
    seconds = sum(setup.costs.calibration(*setup.recipe.arguments(m)) for m in setup.methods)
    label = f"Estimate the real coverage (about {duration(seconds * (1 + calibrated))})"
    if cache.get(key) is cache.MISSING and not st.button(label):
        return

    def compute() -> pd.DataFrame:
        rows = []
        for fit in setup.fits(level if calibrated else None):
            found = estimate_coverage(fit, level, setup.seed)
            label = method_of(fit.method, fit.start).label
            rows.append((label, level, found.share, found.standard_error, found.graphs))
        return pd.DataFrame(rows, columns=["estimate", "claimed", "coverage", "±", "graphs"])

    with computing.consented():
        table = computing.remembered(key, compute, "Simulating from the fitted model")
    show.table(table, "real-coverage", percentages=["claimed", "coverage", "±"])
    st.caption(
        "These figures come from simulating graphs from the fit, and fitting each of them. "
        "**This assumes the model**: if "
        f"the network is not a dot product graph in {setup.d} dimensions, the real coverage is "
        "unknown."
    )

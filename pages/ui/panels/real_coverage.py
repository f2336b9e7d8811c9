"""How far to trust a graph's regions, without its true positions."""

from __future__ import annotations

import pandas as pd
import streamlit as st

from pages.ui.state import cache, computing
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, show
from pages.ui.widgets.text import duration
from rdpg_core.analysis.uncertainty.calibration import estimate_coverage
from rdpg_core.estimators.methods import METHODS


def switch() -> bool:
    hint = (
        "The paper's regions are too small when the signal is weak. This rescales them to match "
        "the errors on graphs simulated from the fit. It is ours, and assumes the model."
    )
    return controls.toggle("calibrated", "Calibrate the regions", help=hint)


def draw(space: Workspace, level: float, calibrated: bool) -> None:
    """A button, and then each estimate's coverage on graphs simulated from the fit."""
    key = space.key("real coverage", level, calibrated, methods=space.methods)
    seconds = sum(space.costs.calibration(m, space.options_of(m)) for m in space.methods)
    label = f"Estimate the real coverage (about {duration(seconds * (1 + calibrated))})"
    if cache.get(key) is cache.MISSING and not st.button(label):
        return

    def compute() -> pd.DataFrame:
        rows = []
        for fit in space.fits(level if calibrated else None):
            found = estimate_coverage(fit, level, space.seed)
            rows.append(
                (METHODS[fit.method].label, level, found.share, found.standard_error, found.graphs)
            )
        return pd.DataFrame(rows, columns=["estimate", "claimed", "coverage", "±", "graphs"])

    with computing.consented():
        table = computing.remembered(key, compute, "Simulating from the fitted model")
    show.table(table, "real-coverage", percentages=["claimed", "coverage", "±"])
    st.caption(
        "From graphs simulated from the fit, and fitted in turn. **This assumes the model**: if "
        f"the network is not a dot product graph in {space.d} dimensions, the real coverage is "
        "unknown."
    )

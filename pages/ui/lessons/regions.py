"""What 95% coverage means, and when it fails."""

import streamlit as st

from pages.ui.lessons import layout
from pages.ui.setup import Setup
from pages.ui.widgets import controls, show
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.figures.positions import View, hits_and_misses
from rdpg_core.figures.theme import drawn_rows
from rdpg_core.recipe.sources import Simulated

_BACKGROUND = r"""
Around each estimate $\hat x_i$, whose uncertainty is the matrix $\Sigma_i$, we draw a **95%
confidence region**: the points $x$ for which

$$
(x - \hat x_i)^\top \Sigma_i^{-1} (x - \hat x_i) \le 5.99,
$$

since normal errors in a plane stay under that bound 95% of the time. The share of regions that do
hold the true position is their **coverage**. The promise of 95% rests on a theorem about large
graphs with a clear signal. Here the true positions are the two crosses, and the slider thins out
the edges.
"""


def draw() -> None:
    words, picture = layout.begin("Does a 95% region hold the truth 95% of the time?", _BACKGROUND)
    with words:
        shares = (0.02, 0.03, 0.05, 0.1, 0.2, 0.5, 1.0)
        rho = controls.ladder("sparsity", "Multiply every edge probability by", shares, 1.0)
    source = Simulated("block_model", 600, rho)
    setup = Setup.simulated(source)
    comparison = EstimateComparison.of(setup.fits())
    (cloud,), inside = comparison.clouds, comparison.covered("msle")
    verdict = "That is as promised, give or take chance. A few regions are meant to miss."
    if inside.mean() < 0.925:
        calibrated = EstimateComparison.of(setup.fits(calibrated_at=0.95)).covered("msle").mean()
        verdict = (
            "With so few edges the theorem does not yet apply. **Calibrating** the regions, on "
            f"graphs simulated from the fit, brings it to {calibrated:.1%}."
        )
    with picture:
        view, outlined = View(setup.graph.names, cloud.positions), drawn_rows(len(inside), 30)
        show.chart(hits_and_misses(view, cloud, comparison.truth, inside, outlined), "regions")
        st.success(
            f"With {setup.graph.degrees.mean():.0f} edges per vertex, {inside.sum()} of "
            f"{len(inside)} regions hold the truth: **{inside.mean():.1%}**. {verdict}"
        )
    layout.explore(source, "coverage")

"""Where the one-step estimator breaks."""

import streamlit as st

from pages.ui.lessons import layout
from pages.ui.setup import Setup
from pages.ui.widgets import controls, show
from rdpg_core.analysis.side_by_side import EstimateComparison
from rdpg_core.figures.positions import View, largest_gaps
from rdpg_core.recipe.sources import Simulated
from rdpg_core.recipe.tuning import Tuning

_LARGEST = 0.98  # probability in the five-block model at ρ = 1
_BACKGROUND = r"""
The **one-step estimate** (OSE) begins at the spectral embedding, whose edge probabilities are
$\tilde p$, and takes a single step towards the likelihood's peak. It weighs each pair by

$$
\frac{1}{\tilde p \, (1 - \tilde p)}.
$$

Those would be the right weights if $\tilde p$ were true. But it is noisy, and if it lands next to
1 by chance, that one pair outweighs all the others. The **maximum surrogate likelihood estimate**
(MSLE) climbs all the way to the peak, and never divides by $1 - \tilde p$. Here the true
positions are five points, and the outermost one sets the largest probability.
"""


def draw() -> None:
    words, picture = layout.begin("What happens as a probability nears 1?", _BACKGROUND)
    with words:
        top = controls.slider("top", "The largest probability", 0.6, _LARGEST, _LARGEST, step=0.02)
    source = Simulated("five_blocks", 1000, round(top / _LARGEST, 4))
    setup = Setup.simulated(source, methods=("ose", "msle"), tuning=Tuning(guard=False))
    comparison = EstimateComparison.of(setup.fits())
    ose, msle = comparison.to_frame()["SSE"]
    verdict = (
        "With no probability near 1 the weights are moderate, and one step does about as well."
    )
    if ose > 1.1 * msle:
        verdict = (
            "A few huge weights have thrown vertices far off, along the lines. By default this "
            "dashboard limits the weights, which prevents that."
        )
    with picture:
        one_step, surrogate = comparison.clouds
        view = View(setup.graph.names, one_step.positions)
        show.chart(largest_gaps(view, one_step, surrogate), "one-step")
        st.success(
            f"The OSE's sum of squared errors is **{ose:.1f}**, and the MSLE's **{msle:.1f}**. "
            f"{verdict}"
        )
    layout.explore(source, "estimates", guard=False, methods=list(setup.methods))

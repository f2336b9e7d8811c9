"""Why an estimate from the likelihood beats the spectral embedding."""

import streamlit as st

from pages.ui.lessons import layout
from pages.ui.panels.estimates import studies
from pages.ui.widgets import controls, show
from rdpg_core.figures.studies import error_boxes
from rdpg_core.recipe.sources import Simulated
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, variants

_HIGH = 0.95
_REPLICATES = 40
_BACKGROUND = r"""
The **adjacency spectral embedding** (ASE) reads positions off the eigenvectors of the adjacency
matrix. That is least squares: every pair of vertices counts the same. But an edge of probability
$p$ is a coin with variance

$$
p \, (1 - p),
$$

so pairs near 0 or 1 are far less noisy than pairs near ½. The **likelihood**, the chance of a
vertex's edges given its position, knows that. The **MSLE** is the peak of a close stand-in for it,
the **surrogate likelihood**. Here half of the positions are 0.95. Each box shows the **sum of
squared errors** of the positions, over many graphs.
"""


def draw() -> None:
    words, picture = layout.begin("When is it worth weighing the edges?", _BACKGROUND)
    with words:
        p = controls.slider("other", "The other half's position", 0.15, _HIGH, 0.45, step=0.05)
    source = Simulated("two_blocks", 300, parameters=(("p", round(p, 2)), ("q", _HIGH)))
    methods = variants(["ase", "msle"])
    study = Study(source.scenario, source.n, 1, methods, parameters=source.parameters)
    limits = summaries.limits(study)
    gain = 1 - limits["MSLE"] / limits["ASE"]
    why = "All pairs are about equally noisy, so in a large graph the two would tie."
    if gain > 0.02:
        why = f"The pairs differ in noise, so weighing them pays: theory expects {gain:.0%} less."
    with picture:
        for tally in studies.run([study], _REPLICATES):
            show.chart(error_boxes(tally, {"Limit in theory": limits}), "errors")
            ase, msle = summaries.summary(tally)["mean SSE"]
            st.success(
                f"Over {tally.succeeded} graphs the MSLE's error is {msle:.3f} and the ASE's "
                f"{ase:.3f}: **{abs(1 - msle / ase):.0%} {'less' if msle <= ase else 'more'}**. "
                f"{why}"
            )
    layout.explore(source, "coverage", coverage="errors")

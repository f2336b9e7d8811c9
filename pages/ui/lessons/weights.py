"""Why the likelihood beats the spectrum."""

from pages.ui import controls, show, studies
from pages.ui.lessons import layout
from pages.ui.sources import Simulated
from rdpg_core.figures.studies import error_boxes
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, variants

_HIGH = 0.95
_REPLICATES = 40
_BACKGROUND = r"""
The **adjacency spectral embedding** (ASE) reads positions off the eigenvectors. That is least
squares: every pair counts the same. But an edge of probability $p$ is a coin with variance

$$
p \, (1 - p),
$$

so pairs near 0 or 1 are far less noisy than pairs near ½. The **maximum surrogate likelihood
estimate** (MSLE) weighs each pair by its precision. Here half of the vertices sit at 0.95. Each box
shows the **sum of squared errors** of the positions, over many graphs.
"""


def draw() -> None:
    words, picture = layout.begin("When is it worth weighing the edges?", _BACKGROUND)
    with words:
        p = controls.slider("other", "The other half sits at", 0.15, _HIGH, 0.45, step=0.05)
    source = Simulated("two_blocks", 300, parameters=(("p", round(p, 2)), ("q", _HIGH)))
    study = Study(
        source.scenario, source.n, 1, variants(["ase", "msle"]), parameters=source.parameters
    )
    limits = summaries.limits(study)
    with picture:
        tallies = studies.run([study], _REPLICATES)
        for tally in tallies:
            show.chart(error_boxes(tally, {"Limit in theory": limits}), "errors")
    with words:
        for tally in tallies:
            ase, msle = summaries.summary(tally)["mean SSE"]
            gain = 1 - limits["MSLE"] / limits["ASE"]
            why = (
                "The pairs differ in noise, so weighing them pays."
                if gain > 0.02
                else ("All pairs are about equally noisy, so weights have next to nothing to add.")
            )
            layout.conclude(
                f"Over {tally.succeeded} graphs the MSLE's error is {msle:.3f} and the ASE's "
                f"{ase:.3f}: **{abs(1 - msle / ase):.0%} {'less' if msle <= ase else 'more'}**. "
                f"Theory promises {abs(gain):.0%} less. {why}"
            )
        layout.explore(source, "coverage", coverage="errors")

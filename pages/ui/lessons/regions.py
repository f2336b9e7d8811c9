"""What 95% coverage means, and when it fails."""

from pages.ui import controls, show
from pages.ui.lessons import layout
from pages.ui.sources import Simulated
from pages.ui.workspace import Workspace
from rdpg_core.analysis.comparison import Comparison
from rdpg_core.figures.positions import View, hits_and_misses
from rdpg_core.figures.theme import drawn_rows

_BACKGROUND = r"""
Around each estimate $\hat x_i$, with covariance $\Sigma_i$, we draw a **95% confidence region**:
the points $x$ for which

$$
(x - \hat x_i)^\top \Sigma_i^{-1} (x - \hat x_i) \le 5.99.
$$

It promises to hold the true position for 95 vertices in 100. The share for which it does is its
**coverage**. The promise rests on a theorem about large graphs with a clear signal. Here the truth
is two points, the crosses, and **sparsity** multiplies every edge probability.
"""


def draw() -> None:
    words, picture = layout.begin("Does a 95% region hold the truth 95% of the time?", _BACKGROUND)
    with words:
        rho = controls.ladder(
            "sparsity", "Sparsity, ρ", (0.02, 0.03, 0.05, 0.1, 0.2, 0.5, 1.0), 1.0
        )
    source = Simulated("block_model", 600, rho)
    space = Workspace.simulated(source)
    comparison, calibrated = (Comparison.of(space.fits(level)) for level in (None, 0.95))
    inside = comparison.covered(0, 0.95)
    verdict = (
        "That is the promise, up to luck: a few must miss."
        if inside.mean() >= 0.925
        else "With so few edges the theorem does not yet apply. **Calibrating** the regions, "
        f"on graphs simulated from the fit, brings it to {calibrated.covered(0, 0.95).mean():.1%}."
    )
    with words:
        layout.conclude(
            f"With {space.graph.degrees.mean():.0f} edges per vertex, {inside.sum()} of "
            f"{len(inside)} regions hold the truth: **{inside.mean():.1%}**. {verdict}"
        )
        layout.explore(source, "coverage")
    with picture:
        cloud = comparison.clouds[0]
        view = View(space.graph.names, cloud.positions)
        show.chart(
            hits_and_misses(view, cloud, comparison.truth, inside, drawn_rows(len(inside), 30)),
            "regions",
        )

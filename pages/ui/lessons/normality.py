"""A posterior becoming normal."""

import streamlit as st

from pages.ui.lessons import layout
from pages.ui.setup import Setup
from pages.ui.state import computing
from pages.ui.widgets import controls, show
from rdpg_core.analysis.theory.normal_limit import vertex_posterior
from rdpg_core.estimators.posterior import Options
from rdpg_core.figures.posterior import against_limit
from rdpg_core.recipe.sources import Simulated

_SAMPLER = Options("mh", draws=8000, thin=4)
_VERDICTS = {
    0.05: "The bell is a fair summary: Bayes and maximum likelihood give nearly the same interval.",
    0.15: "The bell is close, but the posterior still leans to one side.",
    1: "The posterior is lopsided, and a bell curve would mislead.",
}
_BACKGROUND = r"""
A vertex's **posterior** says how plausible each position $x$ is, given its edges. It is the
**likelihood**, the chance of those edges at $x$, times the **prior**, which here is flat:

$$
\pi(x \mid \text{edges}) \propto L(x) \, \pi(x).
$$

The **Bernstein–von Mises theorem** says that as the graph grows, the posterior becomes a normal
curve around the likelihood's peak. The bars are draws from the posterior of a vertex whose true
position is 0.9, close to the limit of 1.
"""


def draw() -> None:
    words, picture = layout.begin("When does a posterior become a bell curve?", _BACKGROUND)
    with words:
        n = controls.ladder("vertices", "Vertices, n", (10, 20, 50, 100, 200, 500, 1000, 2000), 10)
    source = Simulated("latent_curve", n)
    setup, row = Setup.simulated(source, d=1), n // 2
    problem = setup.problem()
    vertex = computing.remembered(
        setup.key("lesson"), lambda: vertex_posterior(problem, row, _SAMPLER), "Sampling"
    )
    gap = vertex.distance(0)
    verdict = next(said for below, said in _VERDICTS.items() if gap <= below)
    with picture:
        show.chart(against_limit(vertex, 0), "posterior")
        st.success(
            f"With {n:,} vertices, the posterior and the normal curve differ by up to "
            f"**{gap:.1%}** in cumulative probability, and the posterior's spread is "
            f"{vertex.draws.std():.3f}. {verdict}"
        )
    layout.explore(source, "posterior", vertex=row)

"""Where does the MSLE beat the OSE?"""

import math

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.frame import page
from pages.ui.panels.estimates import studies
from pages.ui.state import computing, settings
from pages.ui.widgets import controls, show
from rdpg_core.analysis.theory.bias import two_block_ratio, two_block_ratios, two_block_terms
from rdpg_core.figures import bias as figures
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, variants

_GRID = np.linspace(0.05, 0.95, 91)
_FORMULA = r"""
Both estimates have the same limiting variance. What separates them is a bias of order $1/n$. With
$v = p(1-p)$, $\psi = 1/v$, $S = X^\top X$, $H_i = \sum_j \psi_{ij} x_j x_j^\top$, and $\beta_j$ and
$C_j$ the ASE's bias and covariance, it is $H_i^{-1} \sum_j$ of

$$
t_{ij} \left(v_{ij} x_j^\top S^{-1} x_j - x_j^\top H_i^{-1} x_j\right) x_j
+ \left(\psi'_{ij} v_{ij} x_i^\top S^{-1} x_i - \psi_{ij} x_i \cdot \beta_j
- \psi'_{ij} x_i^\top C_j x_i\right) x_j + S^{-1} x_i - \psi_{ij} C_j x_i
$$

where $t = \psi'$ for the OSE and $t = -1/p^2$ for the MSLE. This corrects four misprints in the
paper's theorem, so the map differs from the paper's. The simulation above can check it.
"""


def draw() -> None:
    lead = st.container()
    with st.container(horizontal=True, gap="large"):
        p = controls.slider("p", "First block's position, p", 0.05, 0.95, 0.3)
        q = controls.slider("q", "Second block's position, q", 0.05, 0.95, 0.7)
        n = 2 * (controls.ladder("size", "Vertices, n", (50, 100, 200, 300, 500, 1000), 300) // 2)
    ratios = computing.remembered(("bias map", n), lambda: two_block_ratios(_GRID, n))
    with lead:
        show.headline(
            "Bias is the error that remains on average over many graphs. For a model with half of "
            f"the positions at {p:g} and half at {q:g}, the one-step estimate (OSE) has "
            f"**{two_block_ratio(p, q, n):.2f} times** the squared bias of the maximum surrogate "
            "likelihood estimate (MSLE). The MSLE has the smaller bias on the blue "
            f"{np.mean(ratios > 1):.0%} of the map."
        )
        if math.isclose(p, q):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.caption("With p = q all vertices are alike, and neither estimate has this bias.")
                apart = {"p": None, "q": None}
                st.button("Move the blocks apart", on_click=settings.choose, kwargs=apart)
    terms = pd.DataFrame(two_block_terms(p, q, n), index=["Block at p", "Block at q"]).T
    show.charts(bias_ratio=figures.ratio_map(_GRID, ratios, p, q), bias_terms=figures.terms(terms))

    st.markdown("**Check the formula by simulation**")
    total = controls.ladder("replicates", "Replicates", studies.REPLICATES[2:], 500, width=360)
    methods, blocks = variants(["ase", "ose", "msle"]), (("p", p), ("q", q))
    study = Study("two_blocks", n, 1, methods, parameters=blocks, measure_bias=True)
    for tally in studies.run([study], total, summaries.FEWEST_FOR_BIAS, ask=True):
        check = summaries.bias_check(tally)
        agreeing = ((check["formula"] - check["simulated"]).abs() <= 2 * check["±"]).sum()
        st.markdown(
            f"Over {tally.succeeded:,} graphs, **{agreeing} of {len(check)}** simulated biases lie "
            "within two standard errors of the formula, which leaves out terms of order 1/n²."
        )
        show.chart(figures.formula_against_simulation(check), "bias-check")
        show.table(check.drop(columns="coordinate"), "bias-check")
    with controls.folded("The formula, and its terms in numbers") as opened:
        if opened:
            st.markdown(_FORMULA)
            show.table(terms.reset_index(names="n × bias"), "bias-terms")


page("Bias", draw)

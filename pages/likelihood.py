"""Why do the methods differ?"""

from dataclasses import replace

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.state import computing
from pages.ui.state.problems import problem_of
from pages.ui.state.workspace import Workspace
from pages.ui.widgets import controls, pickers, show
from pages.ui.widgets.text import escape
from rdpg_core.analysis.theory import curves
from rdpg_core.estimators.maximum import Options
from rdpg_core.figures import likelihood as figures

_EPOCHS = 500
_FAR = 3  # standard errors
_STEP = r"\text{step} = a_0 \, (b_0 + \sum \|\text{past gradients}\|^2)^{-(\varepsilon + 1/2)}"
_FORMULAS = r"""
Vertex $i$'s edges $A_{ij}$ say where it lies, given the other vertices' positions $y_j$. Write
$s_j = x \cdot y_j$, and $\tilde p_{ij}$ for the ASE's estimate of an edge's probability.

**Oracle**: the exact log-likelihood, if the others' true positions were known. With the ASE in
their place it is the **plug-in Bernoulli** likelihood.

$$
\sum_j A_{ij} \log s_j + (1 - A_{ij}) \log(1 - s_j)
$$

**Surrogate**: $\log s_j$ is replaced by its Taylor polynomial at $\tilde p_{ij}$, which is finite
and concave everywhere. The MSLE is its maximiser, and Bayes averages over it.

$$
\sum_j \frac{A_{ij} s_j}{\tilde p_{ij}} + s_j - \frac{s_j^2}{2 \tilde p_{ij}}
+ (1 - A_{ij}) \log(1 - s_j)
$$

**One-step**: a parabola with the likelihood's slope at the ASE. The OSE is its top.

$$
\sum_j \frac{A_{ij} s_j - s_j^2 / 2}{\tilde p_{ij} (1 - \tilde p_{ij})}
$$
"""


def draw(space: Workspace) -> None:
    lead = st.container()
    with st.container(horizontal=True):
        row, axes = pickers.vertex(space.graph), pickers.axes(space.d, always=True)
    problem = problem_of(space)
    vertex = computing.remembered(
        space.key("likelihoods", row, axes, methods=["ase"]),
        lambda: curves.vertex_likelihoods(space.graph, problem, row, axes),
    )
    exact = (
        "The oracle likelihood is the exact answer"
        if vertex.exact.label == curves.ORACLE
        else "The plug-in Bernoulli likelihood stands in for the exact answer"
    )
    with lead:
        show.headline(
            f"Where do vertex {escape(space.graph.names[row])}'s edges say it lies? {exact}, "
            "and the other two curves approximate it. The "
            f"surrogate peaks **{vertex.gap(vertex.surrogate):.4f}** from it and the one-step "
            f"parabola **{vertex.gap(vertex.one_step):.4f}**, against a standard error of "
            f"{vertex.standard_errors.mean():.4f}."
        )
    shown, tab = controls.tabs("likelihood", {"curves": "Curves", "solvers": "Solvers' paths"})
    with tab:
        if shown == "curves":
            _curves(space, vertex, axes, row)
        else:
            schedule = _schedule()
            solvers = {
                "SGD": schedule,
                "Full descent": replace(schedule, batch_size=space.graph.n_vertices),
                "Newton": Options(),
            }
            paths = computing.remembered(
                space.key("paths", row, schedule, methods=["ase"]),
                lambda: {
                    name: curves.solver_path(problem, row, how) for name, how in solvers.items()
                },
            )
            show.charts(
                solver_paths=figures.paths(vertex, axes, paths),
                convergence=figures.convergence(vertex, paths),
            )
            ends = (f"{name} {vertex.remaining(path)[-1]:.1g}" for name, path in paths.items())
            st.caption(
                f"All start at the ASE. Standard errors left at the end: {', '.join(ends)}. A long "
                "path shows its first 400 iterates and its last."
            )
    with st.expander("The three formulas"):
        st.markdown(_FORMULAS)


def _curves(
    space: Workspace, vertex: curves.VertexLikelihoods, axes: tuple[int, int], row: int
) -> None:
    fits = space.fits() if space.seconds_to_fit() <= 1 else []
    along = figures.curves(vertex, axes[0], fits, row)
    notes = [
        "Dotted lines mark the peaks"
        + (", and triangles the estimates; hover for their names." if fits else ".")
    ]
    if space.d == 1:
        show.chart(along, "likelihood-curves")
    else:
        show.charts(likelihood_slice=along, contours=figures.contours(vertex, axes))
        notes.append("Other coordinates are held at the MSLE. Contours are a standard error apart.")
    if vertex.exact.label == curves.PLUG_IN:
        notes.append(
            "The oracle needs true positions of this dimension, so the plug-in Bernoulli "
            "likelihood, which uses the ASE for the other vertices, stands in for it."
        )
    if vertex.remaining(vertex.exact.maximiser[None])[0] > _FAR:
        notes.append(
            "The peaks lie far apart, as happens with few edges or a weak dimension: the exact "
            "likelihood is then nearly flat in some direction, while the surrogate stays curved."
        )
    if space.graph.n_vertices > curves.EXACT_UP_TO:
        notes.append("At this size the curves are drawn from a summary of the other vertices.")
    st.caption(" ".join(notes))


def _schedule() -> Options:
    usual = Options()
    with controls.folded("The gradient methods' steps"):
        st.latex(_STEP)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            return Options(
                solver="sgd",
                a0=controls.number("a0", "a₀", 0.001, 100.0, usual.a0, step=0.1, format="%g"),
                b0=controls.number("b0", "b₀", 0.001, 1000.0, usual.b0, step=0.5, format="%g"),
                epsilon=controls.number("epsilon", "ε", 0.01, 0.5, usual.epsilon, step=0.05),
                batch_size=controls.number("batch", "Batch size", 1, 100_000, 50, step=10),
                step_halving=controls.toggle("halving", "Halve steps that leave the ball", True),
                max_epochs=_EPOCHS,
            )


graph_page("Likelihood", draw)

"""Why do the methods differ?"""

from dataclasses import replace

import streamlit as st

from pages.ui.frame import graph_page
from pages.ui.panels.estimates import advice, estimators, views
from pages.ui.setup import Setup
from pages.ui.state import computing, selection, settings
from pages.ui.widgets import controls, pickers, show
from rdpg_core.analysis.roles import side_of
from rdpg_core.analysis.side_by_side import why_the_ose_is_the_msle
from rdpg_core.analysis.theory import curves, default_vertex, likelihoods
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.estimators.maximum import Options
from rdpg_core.figures import likelihood as figures
from rdpg_core.recipe.steps import call

_EPOCHS = 500
_STEP = r"\text{step} = a_0 \, (b_0 + \sum \|\text{past gradients}\|^2)^{-(\varepsilon + 1/2)}"
_FORMULAS = r"""
Vertex $i$'s edges $A_{ij}$ say where it lies, given the other vertices' positions $y_j$. Write
$s_j = x \cdot y_j$, and $\tilde p_{ij}$ for the edge probability under the initial embedding.

**Oracle**: the exact log-likelihood, if the others' true positions were known. With the
initial embedding in their place, it is the **plug-in Bernoulli** likelihood.

$$
\sum_j A_{ij} \log s_j + (1 - A_{ij}) \log(1 - s_j)
$$

**Surrogate**: $\log s_j$ is replaced by its Taylor polynomial at $\tilde p_{ij}$, which is finite
and concave everywhere. The MSLE is its maximiser, and Bayes averages over it.

$$
\sum_j \frac{A_{ij} s_j}{\tilde p_{ij}} + s_j - \frac{s_j^2}{2 \tilde p_{ij}}
+ (1 - A_{ij}) \log(1 - s_j)
$$

**One-step**: a parabola with the likelihood's slope at the initial embedding. The OSE is its peak.

$$
\sum_j \frac{A_{ij} s_j - s_j^2 / 2}{\tilde p_{ij} (1 - \tilde p_{ij})}
$$

These are the paper's formulas. We also keep $\tilde p_{ij}$ above a floor, which depends on the
degrees of $i$ and $j$. With **The authors' conventions** switched on under Tuning, there is no
floor, and the denominators are absolute values.
"""
_FORMULAS_FOR_WEIGHTS = r"""
Vertex $i$'s weights $A_{ij}$ say where it lies, given the other vertices' positions $y_j$. Write
$s_j = x \cdot y_j$, and $V_{ij}$ for a weight's variance under the initial embedding.

**Exact**: for counts the Poisson log-likelihood, and for real values the normal one. The **oracle**
knows the others' true positions, and the **plug-in** takes them from the initial embedding.

$$
\sum_j A_{ij} \log s_j - s_j \qquad\qquad -\sum_j \frac{(A_{ij} - s_j)^2}{2 V_{ij}}
$$

**Quasi-likelihood**: it assumes only each weight's mean and variance. It is a parabola, so the one
step of the OSE reaches its top, which is the MSLE.

$$
\sum_j \frac{A_{ij} s_j - s_j^2 / 2}{V_{ij}}
$$
"""


def draw(setup: Setup) -> None:
    graph, lead = setup.graph, st.container()
    with views.bar():
        rest, receiving = views.bar(), views.receiving(graph)
    telling, (x, y) = None, (0, 1)
    if selection.focus(graph) is None:
        problem = setup.problem(receiving)
        telling, (x, y) = computing.remembered(
            setup.key("telling vertex", receiving, methods=["ase"]),
            lambda: default_vertex.telling_vertex(graph, problem, receiving),
        )
    if settings.current().chosen.get("y") == str(x + 1):
        x, y = y, x
    with rest:
        row, axes = pickers.vertex(graph, telling), pickers.axes(setup.d, True, (x, y))
    problem = setup.problem(side_of(graph, row, receiving))  # first, as it may wait for a button
    found = setup.run(
        call(
            "likelihood_curves",
            setup.recipe.graph,
            row,
            setup.d,
            setup.seed,
            coordinates=(axes[0] + 1, axes[1] + 1) if setup.d > 1 else None,
            receiving=receiving,
            methods=(),  # the page marks the estimates only if they are quick to fit
            **setup.recipe.arguments("ase")[1],
        )
    )
    with lead:
        subject = views.subject(graph, row, receiving)
        show.headline(f"Where do its edges place {subject}? {found.markdown}")
        if found.peak_together:
            is_chosen = telling is None and not graph.weighted
            advice.nothing_to_compare(why_the_ose_is_the_msle(graph), another_vertex=is_chosen)
    shown, tab = controls.tabs("likelihood", {"curves": "Curves", "solvers": "Solvers' paths"})
    with tab:
        if shown == "curves":
            _curves(setup, found)
            if telling is not None:
                st.caption(
                    "This vertex was chosen because its curves differ more than most vertices' do."
                )
        elif graph.weighted:
            st.info(
                "The paper's gradient methods are for 0/1 links. With weights there is no path to "
                "draw: one step reaches the top of the parabola."
            )
            st.button("Flatten the network", on_click=settings.choose, kwargs={"flat": True})
        else:
            _solvers(setup, problem, found.likelihoods, axes, row, receiving)
    with st.expander("The formulas"):
        st.markdown(_FORMULAS_FOR_WEIGHTS if graph.weighted else _FORMULAS)


def _curves(setup: Setup, found: curves.LikelihoodCurves) -> None:
    fits = (
        estimators.fitted(setup).fits()
        if setup.run.seconds_left(*map(setup.recipe.fit, setup.methods)) <= 1
        else []
    )
    vertex, along = found.likelihoods, replace(found, fits=fits).plot()
    if setup.d == 1:
        show.chart(along, "likelihood-curves")
    else:
        show.charts(likelihood_slice=along, contours=found.plot("contours"))
    law = vertex.exact.label.split()[-1]
    notes = {
        f"Dotted lines mark the peaks{', and triangles the estimates' * bool(fits)}.": True,
        "Other coordinates are held at the MSLE. Contours are a standard error apart.": setup.d > 1,
        "There are no true positions in this dimension, so the exact likelihood takes the other "
        "vertices' positions from the initial embedding.": law != likelihoods.ORACLE,
        "A Poisson curve is too narrow if the counts are overdispersed, which the quasi-likelihood "
        "allows for.": law == "Poisson",
        "Many of this vertex's edge probabilities are raised to a floor. Its standard errors "
        "correct for that, so they differ from the widths of the curves.": vertex.adjusted,
        "For real values the two curves coincide.": law == "normal",
        "The peaks lie far apart, as happens with few edges or a weak dimension: the exact "
        "likelihood is then nearly flat in some direction, while the others stay curved.": (
            vertex.far_apart
        ),
        "In a graph this large, the curves approximate the sum over the other vertices.": (
            setup.graph.n_vertices > likelihoods.EXACT_UP_TO
        ),
    }
    st.caption(" ".join(note for note, applies in notes.items() if applies))


def _solvers(
    setup: Setup,
    problem: Problem,
    vertex: likelihoods.VertexLikelihoods,
    axes: tuple[int, int],
    row: int,
    receiving: bool,
) -> None:
    pictures, schedule = st.container(), _schedule()
    solvers = {
        "SGD": schedule,
        "Full descent": replace(schedule, batch_size=setup.graph.n_vertices),
        "Newton": Options(),
    }
    paths = computing.remembered(
        setup.key("paths", row, receiving, schedule, methods=["ase"]),
        lambda: {name: likelihoods.solver_path(problem, row, how) for name, how in solvers.items()},
    )
    with pictures:
        show.charts(
            solver_paths=figures.paths(vertex, axes, paths),
            convergence=figures.convergence(vertex, paths),
        )
        ends = (f"{name} {vertex.remaining(path)[-1]:.1g}" for name, path in paths.items())
        st.caption(
            f"The final distance from the MSLE, in standard errors: {', '.join(ends)}. Of a long "
            "path, only the first 400 iterates and the last are drawn."
        )


def _schedule() -> Options:
    usual = Options()
    with controls.folded("Step sizes of the gradient methods"):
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

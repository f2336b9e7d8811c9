"""The table of estimators, and `estimate`, which runs any of them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np

from rdpg_core.arrays import Floats, read_only
from rdpg_core.errors import InputError, check_choice, check_choices, check_flag, check_seed
from rdpg_core.estimators.costs import needs_exact_sums
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.sharing import clock
from rdpg_core.estimators.starts.caveats import caveats
from rdpg_core.estimators.starts.spectral import embed
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph

if TYPE_CHECKING:
    from rdpg_core.estimators.likelihood.problem import Problem, Solution


@dataclass(frozen=True)
class Method:
    """One row of the table of estimators.

    Attributes:
        label, title, colour: The short name, the long name and the colour in every figure.
        module: The module with `solve(problem, options)` and a dataclass `Options`. It is imported
            on first use, so that reading the table does not import Numba.
        region: What the estimator's regions are called: "confidence" or "credible".
    """

    label: str
    title: str
    colour: str
    module: str
    region: str = "confidence"

    @property
    def solve(self) -> Callable[[Problem, Any], Solution]:
        return resolve_name(f"rdpg_core.estimators.{self.module}:solve")

    def options(self, given: dict[str, Any]) -> Any:
        """Check the given options, and return them as this method's `Options`."""
        options = resolve_name(f"rdpg_core.estimators.{self.module}:Options")
        known = [field.name for field in fields(options)]
        if unknown := given.keys() - known:
            takes = f"It takes {', '.join(known)}." if known else "It takes none."
            raise InputError(f"The {self.label} estimate has no option {min(unknown)!r}. {takes}")
        return options(**given)


# The colours are Okabe and Ito's, which colour-blind readers can tell apart.
METHODS = {
    "ase": Method("ASE", "adjacency spectral embedding", "#E69F00", "sandwich"),
    "ose": Method("OSE", "one-step estimate", "#CC79A7", "one_step"),
    "msle": Method("MSLE", "maximum surrogate likelihood", "#0072B2", "maximum"),
    "bayes": Method("Bayes", "posterior mean", "#009E73", "posterior", "credible"),
    "eb": Method(
        "EB (ours)", "empirical Bayes, not in the paper", "#D55E00", "empirical", "credible"
    ),
    "mle": Method("MLE", "joint maximum likelihood, for small graphs", "#56B4E9", "joint"),
}
# With start="regularised", the method "ase" returns the regularised embedding. That is not the
# paper's ASE, so it has its own name and colour.
REGULARISED = Method("Regularised", "regularised spectral embedding", "#999933", "sandwich")
PAPER_METHODS = ("ase", "ose", "msle", "bayes")
MethodOptions = Mapping[str, Mapping[str, Any]]  # keywords of `estimate`, by method
OF_THE_PROBLEM = ("start", "exact", "as_published")  # options that every method accepts
_AS_PUBLISHED = (
    "Followed the authors' conventions: the eigenvalues' signs are dropped, pairs are weighted by "
    "|p̃| with no floor, and the MSLE has no ball. They reproduce the paper's tables; do not rely "
    "on the regions."
)


def method_of(method: str, start: str) -> Method:
    """Return the row that names and colours a method's estimate from this initial embedding."""
    return REGULARISED if (method, start) == ("ase", "regularised") else METHODS[method]


def options_by_method(
    methods: Iterable[str], options: MethodOptions | None
) -> dict[str, dict[str, Any]]:
    """Check a list of methods and their options, so that a slip is refused before any work.

    >>> options_by_method(["ase", "ose"], {"ose": {"guard": False}})
    {'ase': {}, 'ose': {'guard': False}}
    """
    if not (names := check_choices("methods", methods, METHODS)):
        raise InputError('methods is empty. Give at least one, such as ["msle"].')
    options = {} if options is None else options
    if not isinstance(options, Mapping) or not all(
        isinstance(x, Mapping) for x in options.values()
    ):
        raise InputError('options must be given by method, such as {"ose": {"guard": False}}.')
    for name, own in options.items():
        method = METHODS[check_choice("Each key of options", name, names)]
        method.options({key: value for key, value in own.items() if key not in OF_THE_PROBLEM})
    return {name: dict(options.get(name, {})) for name in names}


def estimate(
    graph: Any,
    d: int = 2,
    method: str = "msle",
    seed: int = 0,
    *,
    start: str = "ase",
    exact: bool | None = None,
    as_published: bool = False,
    **options: Any,
) -> Fit:
    """Estimate every vertex's latent position, with its covariance.

    The methods are those of Wu and Xie, "Statistical Inference of Random Graphs With a Surrogate
    Likelihood Function" (arXiv 2207.01702), and an empirical Bayes estimate of our own:

    - "ase", the adjacency spectral embedding, from the graph's leading eigenvectors.
    - "ose", the one-step estimate: one step of Fisher scoring from the ASE. Its option `guard`
      (True) puts a floor under each pair's variance. The paper's OSE has none.
    - "msle", the maximum surrogate likelihood estimate. Its `solver` is "newton" or the paper's
      "sgd". That takes steps of size `a0` (`b0` + Σ‖past gradients‖²)^−(`epsilon` + ½) on batches
      of `batch_size`, with `step_halving` at the edge of the ball. It stops within `tolerance`
      standard errors of the maximum, or after `max_epochs`.
    - "bayes", the posterior mean under the surrogate likelihood. Its `prior` is "uniform", or
      "normal" with a `prior_scale`. Its `sampler` is "fast" or the paper's Metropolis–Hastings,
      "mh". That runs `chains` chains with proposals `sigma` standard errors wide. Each discards
      `burn_in` steps, and then keeps `draws` draws that are `thin` steps apart.
    - "eb", empirical Bayes, which learns a prior from all the vertices. It is not in the paper.
    - "mle", the joint maximum likelihood estimate, for small undirected 0/1 graphs.

    The MSLE and Bayes look for positions within a ball, whose `radius` is an option of both.

    Args:
        graph: Anything that `as_graph` accepts. It may be directed, weighted or two-mode.
        d: The dimension: the number of coordinates in a position. `select_dimension` suggests one.
        method: One of the estimates above.
        seed: The same seed gives the same result, whatever the number of threads.
        start: The initial embedding. It is the paper's "ase", or "regularised", which suits sparse
            graphs with uneven degrees. With "regularised", method "ase" gives that embedding.
        exact: Whether to sum over all pairs of vertices, or to approximate those sums, which is
            much faster on a large sparse graph. By default the graph's size decides.
        as_published: Whether to compute one of the paper's four estimates of an undirected 0/1
            graph as its authors did. They drop the eigenvalues' signs, and divide by each
            estimated probability's absolute value with no floor.
        **options: The method's own options, such as `solver="sgd"` or `sampler="mh"`.

    Returns:
        A `Fit`, with `positions`, `covariances`, `region()`, `plot()` and `to_frame()`.

    Raises:
        InputError: If the graph has no edges, d is too large for it, or an option is unknown or
            out of its range.

    >>> import networkx as nx
    >>> estimate(nx.karate_club_graph(), d=2).covariances.shape
    (34, 2, 2)
    """
    from rdpg_core.estimators.likelihood.problem import by_vertex, side_notes
    from rdpg_core.estimators.spot_check import describe_sums

    chosen = METHODS[check_choice("method", method, METHODS)]
    settings, seed = chosen.options(options), check_seed(seed)
    if exact is not None:
        check_flag("exact", exact)
    given = dict(options)
    if exact is not None:
        given["exact"] = exact
    if start != "ase":
        given["start"] = start
    check_flag("as_published", as_published)
    if as_published:
        check_choice("With as_published, the method", method, PAPER_METHODS)
        given["as_published"] = True
    graph = as_graph(graph)
    embedding = embed(graph, d, start)
    started = clock()
    with serial_blas:
        sides = problems_for(graph, d, method, seed, given)
        solutions = [chosen.solve(problem, settings) for problem in sides]
        sums = [describe_sums(problem) for problem in sides]
    if not all(
        np.isfinite(s.positions).all() and np.isfinite(s.covariances).all() for s in solutions
    ):
        raise InputError(
            f"The {chosen.label} estimate overflows on this graph with these options. "
            "Use the default options or a smaller d."
        )
    sending, receiving = by_vertex(graph, solutions)
    notes = caveats(graph, embedding)
    if not sides[0].noise.binary:
        notes.append(sides[0].noise.describe())
    if as_published:
        notes.append(_AS_PUBLISHED)
    notes += side_notes(graph, [(*s.notes, note) for s, note in zip(solutions, sums, strict=True)])
    return Fit(
        *_frozen(sending),
        signs=np.ones(d) if as_published else embedding.signs,
        notes=tuple(notes),
        graph=graph,
        method=method,
        seed=seed,
        options=given,
        details={"noise": sides[0].noise, "radius": _radius(method, settings, sides)}
        | sending.details,
        seconds=embedding.seconds + clock() - started,
        receiving=None if receiving is None else _frozen(receiving),
    )


def problems_for(
    graph: Graph, d: int, method: str, seed: int, options: Mapping[str, Any]
) -> list[Problem]:
    """Return the problems that an estimate solves, given its options as `Fit.options` has them."""
    from rdpg_core.estimators.likelihood.problem import problems

    exact = needs_exact_sums(method, options) or options.get("exact")
    start, published = options.get("start", "ase"), options.get("as_published", False)
    return problems(graph, d, seed, exact, start, published)


def _frozen(solution: Solution) -> tuple[Floats, Floats]:
    return read_only(solution.positions), read_only(solution.covariances)


def _radius(method: str, settings: Any, sides: list[Problem]) -> float:
    usual = (problem.prior_radius if method == "bayes" else problem.radius for problem in sides)
    return getattr(settings, "radius", None) or max(usual)


def refit(fit: Fit, graph: Graph) -> Fit:
    """Estimate another graph with the method and all the settings of an existing fit."""
    return estimate(graph, fit.d, fit.method, fit.seed, **fit.options)

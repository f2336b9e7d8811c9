"""The input of every estimator: rows of links, each to be given a position against fixed points.

An undirected graph poses one such problem. A directed or two-mode graph poses two: the rows of its
matrix against the columns, and the columns against the rows. `problems` poses them, and `by_vertex`
joins their solutions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from rdpg_core.arrays import Floats, Ints
from rdpg_core.attachments import attachments
from rdpg_core.errors import InputError
from rdpg_core.estimators import costs
from rdpg_core.estimators.kernels.streams import State
from rdpg_core.estimators.kernels.weights import Side, Variance, add_links, weigh
from rdpg_core.estimators.likelihood import noise
from rdpg_core.estimators.likelihood.ball import default_radius
from rdpg_core.estimators.likelihood.landmarks import Landmarks, products, summarise
from rdpg_core.estimators.likelihood.noise import Noise
from rdpg_core.estimators.likelihood.sides import SideTotals, row_sums
from rdpg_core.estimators.likelihood.sums import (
    invert,
    near_singular,
    part_of,
    solve_each,
    weighted_grams,
)
from rdpg_core.estimators.starts.spectral import Embedding, LinkMatrix, embed
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.parallel import run_blocks, serial_blas

_INDEFINITE = 1e-13  # a sum over landmarks that is this close to singular is recomputed exactly
_ILL_CONDITIONED = 1e-4  # a sum that is this close to singular is recomputed in double precision
_TRIED_ROWS = 192  # the number of rows on which `_balancing_share` tries a share
_TRIED_SHARE = 0.5  # the share that it tries, besides 0


@dataclass(frozen=True, eq=False)
class Solution:
    """An estimator's result for one problem. `details` holds extras, such as a learnt prior."""

    positions: Floats
    covariances: Floats
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Problem:
    """The task of estimating m vertices' positions, each separately, against n fixed points.

    Attributes:
        links: The (m, n) matrix of links.
        rows, columns: The m and the n vertices, at their initial embedding. The columns' positions
            are y_j = signs * x̃_j.
        numbers: The m vertices' rows in the graph, which also select their random streams.
        signs: The sign of each dimension's eigenvalue.
        symmetric: Whether the rows and the columns are the same vertices, as in an undirected
            graph.
        damping: Each column's weight in the initial embedding.
        noise: How the variance of a link depends on its mean.
        radius: The default radius of the ball to which estimates are confined.
        side_totals: What is needed to describe new rows on the same scale as these.
        self_influence: The share of an edge's effect on its own p̃ that is removed before the pair
            is weighted. See `_balancing_share`.
        cells, landmarks: The points that replace the columns in approximate sums, or None if sums
            run over all columns.
        exact: Whether no term at all is approximated.
        seed: Seeds the samplers.
        published: Whether to follow the authors' conventions, in which y_j = x̃_j and there is no
            floor.
        whole: The graph's full problem, if this one is a part or a variant of it.
    """

    links: sparse.csr_array
    rows: Side
    columns: Side
    numbers: Ints
    signs: Floats
    symmetric: bool
    damping: Floats
    noise: Noise
    radius: float
    side_totals: SideTotals
    self_influence: float = 0.0
    cells: Landmarks | None = None
    landmarks: Landmarks | None = None
    exact: bool = True
    seed: int = 0
    published: bool = False
    whole: Problem | None = None

    @classmethod
    def of(
        cls, graph: Graph, d: int, seed: int = 0, exact: bool | None = None, start: str = "ase"
    ) -> Problem:
        """The problem of placing a graph's vertices: its senders, or its first side."""
        return problems(graph, d, seed, exact, start)[0]

    @property
    def start(self) -> Floats:
        """The rows' initial embedding, (m, d)."""
        return self.rows.positions

    @property
    def floored(self) -> bool:
        """Whether a pair's mean is raised to its floor before its weight is computed."""
        return self.noise.variance.guarded and not self.published

    @property
    def variance(self) -> Variance:
        """The variance function whose inverse weights the pairs in an estimate.

        It has no floor under the authors' conventions. Covariances always use `noise.variance`,
        because without the floor they would collapse.
        """
        return self.noise.variance._replace(guarded=self.floored)

    @property
    def prior_radius(self) -> float:
        """The radius of the Bayes prior. The authors use 1, though their MSLE has no ball."""
        return 1.0 if self.published else self.radius

    @lazy
    def points(self) -> Floats:
        """y_j as columns, (d, n)."""
        return np.array(self.columns.positions.T, order="C")

    def take(self, rows: Ints) -> Problem:
        """Return the same problem, restricted to these rows."""
        taken = part_of(self.rows, rows)
        return self._variant(links=self.links[rows], rows=taken, numbers=self.numbers[rows])

    def for_newcomers(self, links: sparse.csr_array) -> Problem:
        """The problem of placing vertices from outside the graph, given their links into it."""
        start = links @ (self.damping[:, None] * self.columns.positions) @ self.bread()
        rows = self.side_totals.measure(links, start * self.signs if self.published else start)
        return self._variant(links=links, rows=rows, numbers=np.arange(len(start)))

    def with_exact_sums(self) -> Problem:
        return self._variant(cells=None, landmarks=None, exact=True)

    def bread(self) -> Floats:
        """Return (Σ_j damping_j y_j y_jᵀ)⁻¹, the outer factor of the sandwich covariance.

        Each row of the initial embedding is a weighted least-squares fit to that row's links, and
        this is the inverse of its Gram matrix.
        """
        return np.linalg.inv(self.points * self.damping @ self.points.T).astype(float)

    def pattern(self) -> tuple[Ints, Ints]:
        """Return the links' CSR `indptr` and `indices` as int32, which the kernels expect."""
        return np.asarray(self.links.indptr, np.int32), np.asarray(self.links.indices, np.int32)

    def random_states(self) -> State:
        """One random state per vertex, which depends on the seed and the vertex alone."""
        states = np.random.SeedSequence(self.seed).generate_state(self.numbers.max() + 1, np.uint64)
        return np.asarray(states[self.numbers, None], np.uint64)

    def normal_equations(self, V: Variance) -> tuple[Floats, Floats]:
        """Return Σ_j w_ij A_ij y_j and Σ_j w_ij y_j y_jᵀ for each row i, with weights w = 1/V(p̃).

        The code calls these the `pulls` and the `grams`.
        """
        grams = self._grams(V, self.rows, self.landmarks, self.self_influence)
        if self.landmarks and len(inaccurate := np.flatnonzero(near_singular(grams, _INDEFINITE))):
            grams[inaccurate] = self._grams(
                V, part_of(self.rows, inaccurate), None, self.self_influence
            )
        pulls = np.zeros(self.start.shape)
        arguments = *self.pattern(), self.links.data, V, self.rows, self.columns
        run_blocks(
            add_links,
            len(pulls),
            *arguments,
            self.self_influence,
            pulls,
            grams,
            work=self.links.nnz,
        )
        return pulls, grams

    def pair_weights(self, V: Variance, rows: slice = slice(None)) -> Floats:
        """Return the weights w_ij of `normal_equations` as a dense matrix, for a few rows."""
        own, links = part_of(self.rows, rows), self.links[rows].toarray()
        means = own.positions @ self.points
        influences = self.self_influence * (own.leverages[:, None] + self.columns.leverages)
        means -= influences * (links - means)
        weigh(means, V, own, self.columns, 0.0, True)
        return means

    def floors(self, row: int) -> Floats:
        """Return the floor under the mean of each of one row's pairs."""
        rates, variance_terms = self.rows.rates[row], self.rows.variance_terms[row]
        return noise.floors(
            rates * self.columns.rates, variance_terms + self.columns.variance_terms
        )

    def information(self, positions: Floats) -> Floats:
        """The plug-in Fisher information at each position."""
        at = self.rows._replace(positions=np.array(positions, order="C"))
        return self._grams(self.noise.variance, at, self.cells)

    def inverse_information(self, positions: Floats) -> Floats:
        return invert(self.information(positions))

    def meat(self) -> Floats:
        """Return Σ_j V_ij damping_j² y_j y_jᵀ for each row, the inner factor of the sandwich."""
        V, Y, squares = self.noise.variance, self.columns.positions, self.damping**2
        if self.cells is None:
            return self._sums(
                V, self.rows, self.columns, lambda p: products(Y[p], squares[p]), inverse=False
            )
        side = self.cells.side
        moments = self.cells.sum_of_products(squares * self.columns.rates) / side.rates[:, None]
        return self._sums(V, self.rows, side, moments.__getitem__, inverse=False)

    def _variant(self, **changes: Any) -> Problem:
        return replace(self, whole=self.whole or self, **changes)

    def _grams(
        self, V: Variance, rows: Side, stand_ins: Landmarks | None, share: float = 0.0
    ) -> Floats:
        if stand_ins is None:
            Y = self.columns.positions
            return self._sums(V, rows, self.columns, lambda p: products(Y[p]), self_influence=share)
        moments = stand_ins.moments.__getitem__
        return self._sums(V, rows, stand_ins.side, moments, self_influence=share)

    def _sums(self, V: Variance, rows: Side, *terms: Any, **how: Any) -> Floats:
        """Call `weighted_grams`, in single precision where that is safe.

        Its rounding error is far below that of approximate sums. Weighted links could overflow it,
        so it is used only for approximate sums over 0/1 links.
        """
        if self.exact or not self.noise.binary:
            return weighted_grams(V, rows, *terms, **how)
        grams = partial(weighted_grams, precision=np.float32)(V, rows, *terms, **how)
        if len(inaccurate := np.flatnonzero(near_singular(grams, _ILL_CONDITIONED))):
            grams[inaccurate] = weighted_grams(V, part_of(rows, inaccurate), *terms, **how)
        return grams


_known: WeakKeyDictionary[Embedding, dict[tuple[bool, bool], list[Problem]]] = attachments()


def problems(
    graph: Graph,
    d: int,
    seed: int = 0,
    exact: bool | None = None,
    start: str = "ase",
    as_published: bool = False,
) -> list[Problem]:
    """Pose a graph's problems: one if it is undirected, and otherwise two.

    The senders, or the first side, come first. The same arguments return the same objects, which
    lets the estimates share their cached work.
    """
    if as_published:
        _check_publishable(graph, start)
    embedding = embed(graph, d, start)
    exact = costs.uses_exact_sums(graph.n_pairs, graph.n_edges, d) if exact is None else exact
    known, key = _known.setdefault(embedding, {}), (exact or as_published, as_published)
    if (posed := known.get(key)) is None:
        with serial_blas:
            posed = [_with_self_influence(problem) for problem in _pose(graph, embedding)]
            if as_published:
                posed = [replace(p, columns=p.rows, radius=math.inf, published=True) for p in posed]
            elif not exact:
                posed = [_approximated(problem) for problem in posed]
    known[key] = posed = [p if p.seed == seed else replace(p, seed=seed) for p in posed]
    return posed


def by_vertex(graph: Graph, solutions: Sequence[Solution]) -> tuple[Solution, Solution | None]:
    """Combine the solutions of a graph's one or two problems into a row for every vertex.

    The second result is the receivers' solution in a directed graph, and otherwise None. The
    receivers' details are added to the first result, under names that begin with `in_`.
    """
    first, last = solutions[0], solutions[-1]
    if graph.directed:
        details = first.details | {f"in_{name}": value for name, value in last.details.items()}
        return Solution(first.positions, first.covariances, details=details), last
    if graph.sides is None:
        return first, None
    places = np.argsort(np.argsort(graph.sides, kind="stable"))

    def join(one: Any, other: Any) -> Any:
        return np.concatenate([one, other])[places] if isinstance(one, np.ndarray) else (one, other)

    positions = join(first.positions, last.positions)
    details = {name: join(value, last.details[name]) for name, value in first.details.items()}
    return Solution(positions, join(first.covariances, last.covariances), details=details), None


def side_notes(graph: Graph, notes: Sequence[Sequence[str]]) -> list[str]:
    """Each problem's notes, marked with its side unless they hold for both."""
    labels = ("Senders", "Receivers") if graph.directed else ("First side", "Second side")
    shared = [note for note in notes[0] if note in notes[-1]]
    own = (
        f"{label}: {note}"
        for label, of_side in zip(labels, notes, strict=False)
        for note in of_side
        if note not in shared
    )
    return [*own, *shared]


def _pose(graph: Graph, embedding: Embedding) -> list[Problem]:
    """Build the graph's problems from its embedding, with exact sums and no self-influence."""
    table, signs, model = LinkMatrix.of(graph), embedding.signs, noise.noise_model(graph)
    X, Y = embedding.positions[table.rows], embedding.in_positions[table.columns]
    # For each problem: its matrix, the positions of its rows, and those of its columns.
    if table.symmetric:
        ends = [(table, X, Y * signs)]
    else:
        ends = [(table, X, Y), (table.transposed(), Y, X)]
    totals = [SideTotals.of(*end, embedding.start, model) for end in ends]
    sides = [total.measure(t.links, own) for total, (t, own, _) in zip(totals, ends, strict=True)]
    opposites = [side._replace(positions=side.positions * signs) for side in reversed(sides)]
    model = noise.fitted(model, table.links, sides[0], opposites[0])
    return [
        Problem(
            links=own_table.links,
            rows=sides[k],
            columns=opposites[k],
            numbers=own_table.rows,
            signs=signs,
            symmetric=table.symmetric,
            damping=totals[-1 - k].damping(row_sums(ends[-1 - k][0].links, model)),
            noise=model,
            radius=default_radius(graph, embedding, own),
            side_totals=totals[k],
        )
        for k, (own_table, own, _) in enumerate(ends)
    ]


def _with_self_influence(problem: Problem) -> Problem:
    """Return the problem with its `self_influence` set, if it needs one."""
    if not (problem.rows.leverages.any() and problem.floored):
        return problem

    def one_step(rows: Ints, share: float) -> Floats:
        sample = replace(problem.take(rows), self_influence=share)
        pulls, grams = sample.normal_equations(sample.variance)
        return solve_each(grams, pulls)

    share = _balancing_share(problem.links, problem.start, problem.columns.positions, one_step)
    return replace(problem, self_influence=share)


def _balancing_share(
    links: sparse.csr_array, X: Floats, Y: Floats, one_step: Callable[[Ints, float], Floats]
) -> float:
    """Return the share, from 0 to 1, of an edge's effect on its own p̃ that should be removed.

    An edge raises its own p̃, in proportion to the leverages of its two ends, and so lowers its own
    weight. If the model is right, other small effects cancel this. On real networks they do not,
    and a fit predicts a fifth too few edges. So we remove the share that makes the fitted number of
    edges equal the observed one. It is found by linear interpolation between two one-step estimates
    of a sample of rows.

    Args:
        links: The problem's links.
        X, Y: The initial embedding of the rows and of the columns.
        one_step: Returns the one-step estimates of some rows, with a given share removed.
    """
    observed, others = links.sum(axis=1), Y.sum(axis=0)
    order = np.argsort(observed, kind="stable")
    marks = (np.arange(_TRIED_ROWS) + 0.5) / _TRIED_ROWS * observed.sum()
    rows = order[np.searchsorted(np.cumsum(observed[order]), marks)]  # in proportion to degree

    def growth(share: float) -> float:
        return float(np.mean((one_step(rows, share) - X[rows]) @ others / observed[rows]))

    # Both ends of a pair grow, so each needs to make up only half of the shortfall.
    wanted = (1 - X.sum(axis=0) @ others / observed.sum()) / 2
    low, high = growth(0.0), growth(_TRIED_SHARE)
    return float(np.clip(_TRIED_SHARE * (wanted - low) / max(high - low, 1e-12), 0, 1))


def _check_publishable(graph: Graph, start: str) -> None:
    if not graph.is_simple:
        raise InputError(
            "The authors' conventions are for undirected 0/1 graphs, and this one is "
            f"{graph.kind}. Flatten it, or leave out as_published."
        )
    if start != "ase":
        raise InputError(
            "The authors' conventions start from the ASE. Leave out either start or as_published."
        )


def _approximated(problem: Problem) -> Problem:
    n_cells = costs.cells_for(len(problem.signs))
    if problem.links.shape[1] <= costs.LANDMARKS_PER_CELL * n_cells:
        return replace(problem, exact=False)
    cells, landmarks = summarise(problem.rows, problem.columns, n_cells)
    return replace(problem, cells=cells, landmarks=landmarks, exact=False)

"""What every estimator is given: some rows of links, to be placed against fixed points.

An undirected graph is one such problem. A directed or two-mode graph is two: the rows of its matrix
against the columns, and the columns against the rows.
"""

from __future__ import annotations

import math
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
from rdpg_core.estimators.likelihood.self_influence import balancing_share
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

_INDEFINITE = 1e-13
_TOO_FINE = 1e-4  # a matrix that is nearer to singular loses too much to single precision


@dataclass(frozen=True, eq=False)
class Solution:
    """An estimator's answer. `details` holds what it has to add, such as a learnt prior."""

    positions: Floats
    covariances: Floats
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Problem:
    """m vertices to place, each on its own, against n fixed points.

    Attributes:
        links: the m vertices' links to the n, (m, n).
        rows, columns: both at the start. The columns' positions are y_j = signs * x̃_j.
        numbers: the m vertices' rows in the graph, which also select their random streams.
        symmetric: whether the n are the m themselves, as in an undirected graph.
        damping: how much each of the n counts in the start.
        radius: of the ball that the estimates stay in, unless told otherwise.
        self_influence: the share of an edge's pull on its own weight that is taken out.
        cells, landmarks: what stands for the n in a sum; None if sums are over all of them.
        exact: whether no term is approximated at all.
        published: whether it follows the paper's authors, whose y_j are x̃_j, with no floor.
        whole: the graph's own problem, if this one is a part or a variant of it.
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
        return self.rows.positions

    @property
    def floored(self) -> bool:
        """Whether a pair's mean is raised to its floor before it is weighed."""
        return self.noise.variance.guarded and not self.published

    @property
    def variance(self) -> Variance:
        """What an estimate weighs a pair by. Regions always keep the floor, or would collapse."""
        return self.noise.variance._replace(guarded=self.floored)

    @property
    def prior_radius(self) -> float:
        """The authors' MSLE has no ball, but their prior is on the unit one."""
        return 1.0 if self.published else self.radius

    @lazy
    def points(self) -> Floats:
        """y_j as columns, (d, n)."""
        return np.array(self.columns.positions.T, order="C")

    def take(self, rows: Ints) -> Problem:
        """The same problem for some of its vertices."""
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
        """The start is a least-squares fit to each row of links: this inverts its moments."""
        return np.linalg.inv(self.points * self.damping @ self.points.T).astype(float)

    def pattern(self) -> tuple[Ints, Ints]:
        """The links' row pointers and columns, in the one type that the kernels compile for."""
        return np.asarray(self.links.indptr, np.int32), np.asarray(self.links.indices, np.int32)

    def random_states(self) -> State:
        """One random state per vertex, which depends on the seed and the vertex alone."""
        states = np.random.SeedSequence(self.seed).generate_state(self.numbers.max() + 1, np.uint64)
        return np.asarray(states[self.numbers, None], np.uint64)

    def normal_equations(self, V: Variance) -> tuple[Floats, Floats]:
        """Σ_j w_ij A_ij y_j and Σ_j w_ij y_j y_jᵀ, with the weights w = 1/V of the start."""
        grams = self._grams(V, self.rows, self.landmarks, self.self_influence)
        if self.landmarks and len(spoilt := np.flatnonzero(near_singular(grams, _INDEFINITE))):
            grams[spoilt] = self._grams(V, part_of(self.rows, spoilt), None, self.self_influence)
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
        """Those weights w_ij, for a few of the vertices."""
        own, links = part_of(self.rows, rows), self.links[rows].toarray()
        means = own.positions @ self.points
        influences = self.self_influence * (own.leverages[:, None] + self.columns.leverages)
        means -= influences * (links - means)
        weigh(means, V, own, self.columns, 0.0, True)
        return means

    def floors(self, row: int) -> Floats:
        """The least mean that each of one vertex's pairs is weighed at."""
        rates, doubts = self.rows.rates[row], self.rows.doubts[row]
        return noise.floors(rates * self.columns.rates, doubts + self.columns.doubts)

    def information(self, positions: Floats) -> Floats:
        """The plug-in Fisher information at each position."""
        at = self.rows._replace(positions=np.array(positions, order="C"))
        return self._grams(self.noise.variance, at, self.cells)

    def inverse_information(self, positions: Floats) -> Floats:
        return invert(self.information(positions))

    def meat(self) -> Floats:
        """Σ_j V_ij damping_j² y_j y_jᵀ: the variance of the sums that make the start."""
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
        """Single precision errs far less than approximate sums do. Weights could overflow it."""
        if self.exact or not self.noise.binary:
            return weighted_grams(V, rows, *terms, **how)
        grams = partial(weighted_grams, precision=np.float32)(V, rows, *terms, **how)
        if len(spoilt := np.flatnonzero(near_singular(grams, _TOO_FINE))):
            grams[spoilt] = weighted_grams(V, part_of(rows, spoilt), *terms, **how)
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
    """One problem for an undirected graph. Otherwise two: senders or the first side come first.

    The same arguments give the same objects, by which the estimates share their work.
    """
    if as_published:
        _check_publishable(graph, start)
    embedding = embed(graph, d, start)
    exact = costs.uses_exact_sums(graph.n_pairs, graph.n_edges, d) if exact is None else exact
    known, key = _known.setdefault(embedding, {}), (exact or as_published, as_published)
    if (posed := known.get(key)) is None:
        with serial_blas:
            posed = [_balanced(problem) for problem in _pose(graph, embedding)]
            if as_published:
                posed = [replace(p, columns=p.rows, radius=math.inf, published=True) for p in posed]
            elif not exact:
                posed = [_approximated(problem) for problem in posed]
    known[key] = posed = [p if p.seed == seed else replace(p, seed=seed) for p in posed]
    return posed


def _pose(graph: Graph, embedding: Embedding) -> list[Problem]:
    table, signs, model = LinkMatrix.of(graph), embedding.signs, noise.noise_model(graph)
    X, Y = embedding.positions[table.rows], embedding.in_positions[table.columns]
    ends = (
        [(table, X, Y * signs)] if table.symmetric else [(table, X, Y), (table.transposed(), Y, X)]
    )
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


def _balanced(problem: Problem) -> Problem:
    if not (problem.rows.leverages.any() and problem.floored):
        return problem

    def one_step(rows: Ints, share: float) -> Floats:
        sample = replace(problem.take(rows), self_influence=share)
        pulls, grams = sample.normal_equations(sample.variance)
        return solve_each(grams, pulls)

    share = balancing_share(problem.links, problem.start, problem.columns.positions, one_step)
    return replace(problem, self_influence=share)


def _check_publishable(graph: Graph, start: str) -> None:
    if not graph.is_simple:
        raise InputError(
            "The authors' conventions are for undirected 0/1 graphs, and this one is "
            f"{graph.kind}. Flatten it, or leave out as_published."
        )
    if start != "ase":
        raise InputError(
            "The authors' conventions start from the ASE. Leave out start, or as_published."
        )


def _approximated(problem: Problem) -> Problem:
    n_cells = costs.cells_for(len(problem.signs))
    if problem.links.shape[1] <= costs.LANDMARKS_PER_CELL * n_cells:
        return replace(problem, exact=False)
    cells, landmarks = summarise(problem.rows, problem.columns, n_cells)
    return replace(problem, cells=cells, landmarks=landmarks, exact=False)

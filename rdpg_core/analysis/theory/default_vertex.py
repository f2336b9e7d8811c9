"""Choosing the vertex whose likelihood curves are shown by default."""

from __future__ import annotations

import numpy as np

from rdpg_core.analysis.side_by_side import CLOSE, MOST
from rdpg_core.analysis.theory.likelihoods import (
    Axes,
    log_likelihoods,
    true_positions,
    vertex_likelihoods,
)
from rdpg_core.arrays import Floats, Ints
from rdpg_core.estimators import maximum, one_step
from rdpg_core.estimators.likelihood.problem import Problem
from rdpg_core.graphs.graph import Graph

# How many vertices `telling_vertex` samples for its two searches, and then examines in full.
_TRIED_FOR_PEAKS, _TRIED_FOR_SHAPES, _SHORTLIST = 200, 24, 5
_ENOUGH_LINKS = 10  # with fewer, the exact likelihood may have no peak in view
# The difference in log-likelihood between curves that shows best, at the point where they have
# fallen by 2. A plot spans 10.
_TELLING = 1.5


def telling_vertex(graph: Graph, problem: Problem, receiving: bool = False) -> tuple[int, Axes]:
    """Choose a vertex whose curves differ visibly, to show by default.

    Return its row, and two coordinates. The curves differ along the first.

    It is a vertex whose OSE and MSLE differ, unless those coincide on this graph. Then it is one
    whose curves at least have different shapes. The exact likelihood should peak within view.
    """
    links = np.diff(problem.links.indptr)
    order = np.argsort(-links, kind="stable")[: np.count_nonzero(links)]
    well_linked = order[: max(np.count_nonzero(links >= _ENOUGH_LINKS), _TRIED_FOR_SHAPES)]

    def sample(size: int) -> Ints:
        return well_linked[np.unique(np.linspace(0, len(well_linked) - 1, size).astype(int))]

    def first_in_view(choices: list[tuple[int, Axes]]) -> tuple[int, Axes] | None:
        for choice in choices[:_SHORTLIST]:
            if not vertex_likelihoods(graph, problem, *choice, receiving).far_apart:
                return choice
        return None

    if choice := first_in_view(_with_peaks_apart(problem, sample(_TRIED_FOR_PEAKS))):
        return choice
    others = true_positions(graph, problem, receiving)[1]
    choices = _with_shapes_apart(problem, sample(_TRIED_FOR_SHAPES), others)
    return first_in_view(choices) or choices[0]


def _with_peaks_apart(problem: Problem, sample: Ints) -> list[tuple[int, Axes]]:
    """The vertices whose OSE and MSLE differ, with those about a standard error apart first.

    A vertex whose MSLE stops at the edge of the ball is left out, since that is not at its peak.
    """
    if not problem.noise.binary:
        return []
    msle = maximum.solve(tried := problem.take(sample), maximum.Options())
    errors = np.sqrt(np.einsum("iaa->ia", msle.covariances))
    gaps = np.abs(one_step.solve(tried, one_step.Options()).positions - msle.positions) / errors
    widest, choices = gaps.max(axis=1), []
    if np.mean(widest <= CLOSE) >= MOST:  # they coincide, and the few exceptions would mislead
        return []
    for k in np.argsort(np.abs(widest - 1), kind="stable"):
        if widest[k] >= CLOSE and not msle.details["on_boundary"][k]:
            first, second = [*np.argsort(-gaps[k], kind="stable").tolist(), 1][:2]
            choices.append((int(problem.numbers[sample[k]]), (first, second)))
    return choices


def _with_shapes_apart(problem: Problem, sample: Ints, others: Floats) -> list[tuple[int, Axes]]:
    """All the vertices, ordered by how close the gap between their curves is to `_TELLING`.

    Where the curves part much more, they no longer look like approximations of one another. A
    vertex whose MSLE stops at the edge of the ball comes last.
    """
    msle, candidates = maximum.solve(tried := problem.take(sample), maximum.Options()), []
    widths = 1 / np.sqrt(np.einsum("iaa->ia", tried.information(msle.positions)))
    for place, mode, errors, stopped in zip(
        sample, msle.positions, widths, msle.details["on_boundary"], strict=True
    ):
        # In many dimensions, a vertex's links are informative only along the axes on which its
        # position is large.
        own = np.argsort(-np.abs(mode) / errors, kind="stable")[:2]
        steps = 2 * np.diag(errors)[own]
        functions = log_likelihoods(problem.take(place[None]), others, problem.links.shape[1])
        values = np.array([f(np.vstack([mode, mode + steps, mode - steps])) for f in functions])
        gaps = np.ptp(values[:, 1:] - values[:, :1], axis=0).reshape(2, -1).mean(axis=0)
        misses = np.abs(gaps - _TELLING)
        ranked = own[np.argsort(misses)].tolist()
        first, second = ranked if len(ranked) == 2 else (ranked[0], 1)  # one axis if d = 1
        candidates.append((stopped, misses.min(), int(problem.numbers[place]), (first, second)))
    return [(row, axes) for *_, row, axes in sorted(candidates)]

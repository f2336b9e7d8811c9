"""Choosing d and the initial embedding, by edge cross-validation and the noise level."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from rdpg_core.analysis.links.hidden_pairs import Holdout, hide, several_holdouts
from rdpg_core.analysis.model.spectrum import (
    SMALL_GRAPH,
    Scree,
    Spectrum,
    clear_axes,
    regularised_spectrum,
    scree,
)
from rdpg_core.arrays import Floats
from rdpg_core.attachments import attachments
from rdpg_core.display import summary_html
from rdpg_core.errors import check_choice, check_integer, check_seed
from rdpg_core.estimators.starts.spectral import (
    MAX_DIMENSION,
    STARTS,
    LinkMatrix,
    largest_dimension,
)
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.readers.objects import as_graph

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

_FOLDS = 10
_ENOUGH_EDGES = 20_000  # folds are run until about this many edges have been held out
_SHOWN = 12  # the fewest eigenvalues in a scree plot
GIVEN = "It was given."
# The paper's ASE is kept unless the regularised embedding lowers the held-out loss by more than
# this share.
_NEGLIGIBLE = 0.002


@dataclass(frozen=True, eq=False, repr=False)
class DimensionChoice:
    """A suggested dimension, and the evidence for it. `select_dimension` returns one.

    Attributes:
        d: The suggested dimension.
        reason: Why it is suggested, in a sentence.
        scree: The leading `eigenvalues`, and the `noise_level` that chance alone would reach.
        gains: `gains[d - 1]` is the share of the held-out loss that d dimensions remove.
        start: The initial embedding that d is for, "ase" or "regularised".
        loss: What the gains measure: "squared error" or "log loss".
        start_reason: Why that initial embedding is used.

    >>> import rdpg_core as rd
    >>> rd.select_dimension(rd.simulate("block_model")).to_frame().query("suggested")["d"].item()
    2
    """

    d: int
    reason: str
    scree: Scree
    gains: Floats
    start: str = "ase"
    loss: str = "squared error"
    start_reason: str = GIVEN

    def to_frame(self) -> pd.DataFrame:
        """A row for each `d` that was tried, with its `gain` and whether it is `suggested`."""
        tried = np.arange(1, len(self.gains) + 1)
        return pd.DataFrame({"d": tried, "gain": self.gains, "suggested": tried == self.d})

    def plot(self, kind: str = "gains") -> Figure:
        """Draw the evidence for d, as the Network page does.

        Args:
            kind: "gains" draws how well each d predicts held-out edges. "scree" draws the
                eigenvalues, with the band that noise alone would fill.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If `kind` is neither of those.
        """
        from rdpg_core.figures import results

        return results.dimension(self, check_choice("kind", kind, ("gains", "scree")))

    def __repr__(self) -> str:
        return f"DimensionChoice(d={self.d}, start={self.start!r}, reason={self.reason!r})"

    def _repr_html_(self) -> str:
        gain = f"The gain is the share of the held-out {self.loss} that d dimensions remove."
        title = f"Suggested dimension: d = {self.d}"
        return summary_html(title, self.reason, gain, table=self.to_frame())


def select_dimension(
    graph: Any, seed: int = 0, max_d: int = 12, *, start: str = "ase"
) -> DimensionChoice:
    """Suggest the dimension d that best predicts held-out edges, among those above the noise.

    This is the edge cross-validation of Li, Levina and Zhu (2020). For the ASE it takes the
    smallest d whose squared error is within one standard error of the best. For the regularised
    embedding it takes the d with the least log loss, since a few hubs hold most of the squared
    error.

    Args:
        graph: Anything that `as_graph` accepts. It may be directed, weighted or two-mode.
        seed: Seeds the choice of the pairs that are held out.
        max_d: The largest dimension to try.
        start: The initial embedding that d is for, "ase" or "regularised".

    Returns:
        A `DimensionChoice`, with `d`, the `reason` for it, and `plot()`.

    Raises:
        InputError: If the graph has no edges, or an argument is out of its range.

    >>> from rdpg_core import simulate
    >>> select_dimension(simulate("block_model"), start="regularised").d
    2
    """
    graph, max_d = as_graph(graph), check_integer("max_d", max_d, 1, MAX_DIMENSION)
    check_choice("start", start, STARTS)
    with serial_blas:
        if start == "ase":
            return _by_squared_error(graph, check_seed(seed), max_d)
        return _by_log_loss(graph, several_holdouts(graph, check_seed(seed)), max_d)


_choices: WeakKeyDictionary[Graph, dict[tuple[Any, ...], DimensionChoice]] = attachments()


def select_start(
    graph: Graph, seed: int = 0, max_d: int = 32, start: str | None = None
) -> DimensionChoice:
    """Choose the initial embedding that predicts hidden edges better, and its best d.

    If `start` is given, only d is chosen.

    >>> from rdpg_core import simulate
    >>> select_start(simulate("block_model")).d
    2
    """
    known, key = _choices.setdefault(graph, {}), (seed, max_d, start)
    if key not in known:
        known[key] = _select_start(graph, *key)
    return known[key]


def _select_start(graph: Graph, seed: int, max_d: int, start: str | None) -> DimensionChoice:
    with serial_blas:
        holdouts = several_holdouts(graph, seed)
        choice = _by_log_loss(graph, holdouts, max_d)
        if start == "regularised":
            return replace(choice, start_reason=GIVEN)
        gains = _log_loss_gains(holdouts, len(choice.gains), "ase")
        d, reason = _best(gains, _candidates(graph, max_d), max_d)
        regularised, plain = choice.gains[choice.d - 1], gains[d - 1]
        if not start and regularised > plain + _NEGLIGIBLE:
            reason = (
                f"It predicts hidden edges better than the paper's ASE. Its {choice.loss} is "
                f"{1 - regularised:.1%} of a constant's, against {1 - plain:.1%}."
            )
            return replace(choice, start_reason=reason)
        spectrum = scree(graph, max(len(gains), min(max_d, _SHOWN)))
    if holdouts:
        why = "The regularised embedding predicts hidden edges no better."
    else:
        why = "The graph has too few pairs to hide, so the two embeddings could not be compared."
    return DimensionChoice(d, reason, spectrum, gains, "ase", choice.loss, GIVEN if start else why)


def _by_log_loss(graph: Graph, holdouts: list[Holdout], max_d: int) -> DimensionChoice:
    candidates = _candidates(graph, max_d)
    gains = _log_loss_gains(holdouts, candidates[-1], "regularised")
    loss = "squared error" if graph.weighted else "log loss"
    spectrum = scree(graph, max_d, "regularised")
    return DimensionChoice(*_best(gains, candidates, max_d), spectrum, gains, "regularised", loss)


def _candidates(graph: Graph, max_d: int) -> range:
    """Return the dimensions that are worth cross-validating.

    The smallest is the number of eigenvalues that a graph without groups could not have. The
    largest is the number above the noise level. In a sparse network, axes just below that level
    still help to predict, so a small graph tries up to twice the smallest.
    """
    spectrum = regularised_spectrum(graph)
    limit = min(max_d, largest_dimension(graph), len(spectrum.eigenvalues))
    clear = max(clear_axes(graph, spectrum), 1)
    above = scree(graph, max_d, "regularised").above_noise
    most = max(above, 2 * clear if graph.n_edges <= SMALL_GRAPH else clear)
    return range(min(clear, limit), min(most, limit) + 1)


def _best(gains: Floats, candidates: range, max_d: int) -> tuple[int, str]:
    least, most = candidates[0], candidates[-1]
    d = least + int(np.argmax(gains[least - 1 :]))
    if d == max_d:
        return d, "It is the largest that was tried, and the network may have more."
    if least == most:
        return d, "No further eigenvalue rises above the noise."
    return d, f"It predicts hidden edges best of {least} to {most}, the axes that may be signal."


def _log_loss_gains(holdouts: list[Holdout], k: int, start: str) -> Floats:
    """Return the share of a constant prediction's loss that is removed by each d up to k.

    The loss is the log loss, or the squared error in a weighted graph.
    """
    losses, constant = np.zeros(k), 0.0
    for held in holdouts:
        axes = Spectrum.of(held.training, k, start)
        means = np.cumsum(axes.senders[held.sources] * axes.receivers[held.targets], axis=1)
        losses += _padded(held.loss(means.T / held.kept_share), k)
        constant += held.loss(np.average(held.values, weights=held.weights))
    return 1 - losses / constant if constant else np.zeros(k)


def _by_squared_error(graph: Graph, seed: int, max_d: int) -> DimensionChoice:
    """Choose the ASE's d by the one-standard-error rule, among the eigenvalues above the noise."""
    spectrum = scree(graph, max_d)
    by_fold = _squared_error_gains(graph, len(spectrum.eigenvalues), seed)
    gains = by_fold.mean(axis=0)
    best = int(np.argmax(gains[: max(min(spectrum.above_noise, largest_dimension(graph)), 1)]))
    errors = (by_fold - by_fold[:, [best]]).std(axis=0, ddof=1) / np.sqrt(len(by_fold))
    d = int(np.argmax(gains + errors >= gains[best])) + 1
    if not spectrum.above_noise:
        reason = "No eigenvalue rises above the noise, so even one dimension is doubtful."
    elif d == max_d:
        reason = f"Held-out edges were predicted best at d = {d}, the largest that was tried."
    else:
        reason = (
            f"It predicts hidden edges as well as any d up to {spectrum.above_noise}, the number "
            "of eigenvalues above the noise."
        )
    return DimensionChoice(d, reason, spectrum, gains)


def _squared_error_gains(graph: Graph, k: int, seed: int) -> Floats:
    """Return, for each fold and each d, the share of held-out squared error that the ASE removes.

    The baseline predicts no edges. Held-out non-edges need not be listed: they contribute Σ p²,
    which is a known share of Σ λ².
    """
    sources, targets, weights = graph.weighted_edges()
    folds = np.random.default_rng(seed).integers(_FOLDS, size=len(sources))
    times_listed = 2 if LinkMatrix.of(graph).symmetric else 1
    gains = np.zeros((int(np.clip(_ENOUGH_EDGES * _FOLDS // len(sources), 3, _FOLDS)), k))
    for fold, gain in enumerate(gains):
        out = folds == fold
        if out.all():
            continue
        training, share = hide(graph, out)
        # Non-edges are held out at exactly the rate of a fold, and edges only on average.
        axes = Spectrum.of(training, k, "ase")
        kept_share = 1 - 1 / _FOLDS if share < 1 else 1.0
        X, Y = axes.senders / kept_share, axes.receivers
        hits = weights[out] @ (X[sources[out]] * Y[targets[out]])
        squares = np.cumsum((axes.eigenvalues / kept_share) ** 2)
        if not graph.two_mode:
            squares -= (np.cumsum(X * Y, axis=1) ** 2).sum(axis=0)
        fall = 2 * np.cumsum(hits) - squares / (times_listed * _FOLDS)
        gain[:] = _padded(fall / (weights @ weights / _FOLDS), k)
    return gains


def _padded(curve: Floats, k: int) -> Floats:
    """Repeat a curve's last value up to length k. A training graph can have a lower rank."""
    return np.pad(curve, (0, k - len(curve)), mode="edge")

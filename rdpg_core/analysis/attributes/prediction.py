"""Filling in an attribute's blanks, from each vertex's position and its neighbours' values.

It is a multinomial logistic regression. The known vertices are dealt into folds, and no fold's
values reach the features or the regression that predict it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from scipy import sparse
from scipy.special import bdtrc, log_softmax, softmax

from rdpg_core.analysis.attributes.columns import NUMBER, Attribute, commonest
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count

SUSPECT = 0.9  # the probability of another value, at which a known one looks mislabelled
_FOLDS, _TRAINED_ON = 10, 3000
_MOST_VALUES = 100  # of a category; rarer ones are never predicted
_FEW_NUMBERS, _BANDS = 20, 5  # a number with more values is predicted as one of these ranges
_STEPS, _ONWARD = 6, 0.8  # of diffusion, and the share that goes on at each
# Ridges on the diffused values, the intercepts and the positions. On 16 labelled networks, a
# third of these or three times as much changes the accuracy by under 0.005.
_RIDGES = 2.0, 0.3, 0.7
_DEGREE = 0.3  # its spread, beside 1 for each kind of position
_SIGNALS = 4  # for each value: its share among neighbours and further off, and their logarithms


@dataclass(frozen=True, eq=False)
class Prediction:
    """
    Attributes:
        table: a row for each vertex: `vertex`, `known`, `predicted` and its `probability`.
        applies: whether a vertex could have a value. With two modes, one side may have none.
        at_odds: whether its known value is another than predicted, and not the next range.
    """

    name: str
    table: pd.DataFrame
    applies: Bools
    at_odds: Bools

    @property
    def accuracy(self) -> float:
        """Cross-validated."""
        return float(self._right("predicted").mean())

    @property
    def baseline(self) -> float:
        """The accuracy of always guessing the commonest value."""
        return float(self._right("commonest").mean())

    @property
    def is_informative(self) -> bool:
        """Whether it beats that guess beyond chance, by McNemar's exact test."""
        ours, guess = self._right("predicted"), self._right("commonest")
        wins, losses = int((ours & ~guess).sum()), int((guess & ~ours).sum())
        return wins > losses and bdtrc(wins - 1, wins + losses, 0.5) < 0.05

    @property
    def blanks(self) -> Ints:
        """The rows that lack a value, the surest first."""
        return self._surest_first(self.table["known"].isna().to_numpy() & self.applies)

    @property
    def suspects(self) -> Ints:
        """The rows that look mislabelled, the surest first."""
        sure = (self.table["probability"] >= SUSPECT).to_numpy()
        return self._surest_first(self.at_odds & sure & self.is_informative)

    @property
    def sentence(self) -> str:
        known = count(int(self.table["known"].count()), "known value")
        scores = (
            f"gets {self.accuracy:.0%} of the {known} right when they are hidden "
            f"(cross-validation). Always guessing the commonest gets {self.baseline:.0%}."
        )
        if not self.applies.all():
            scores += " One side has no values, so nothing checks its predictions."
        if self.is_informative:
            return f"For “{self.name}”, the network {scores}"
        return f"The network tells nothing of “{self.name}” beyond chance. It {scores}"

    def _right(self, guess: str) -> Bools:
        rows = self.table.dropna(subset="known")
        known = rows["known"].to_numpy(dtype=object)
        if guess == "commonest":
            return known == rows["known"].value_counts().index[0]
        return known == rows[guess].to_numpy(dtype=object)

    def _surest_first(self, chosen: Bools) -> Ints:
        rows = np.flatnonzero(chosen)
        return rows[np.argsort(-self.table["probability"].to_numpy()[rows], kind="stable")]


def predict(graph: Graph, attribute: Attribute, positions: Sequence[Floats]) -> Prediction:
    """`positions` are sets of points, each with a row for every vertex. They count equally."""
    few = attribute.kind != NUMBER or attribute.codes.max() < _FEW_NUMBERS
    codes, classes = attribute.classes(_FEW_NUMBERS if few else _BANDS)
    values = pd.Series(classes, dtype=attribute.values.dtype if few else object)
    pooled, common = commonest(codes, _MOST_VALUES)
    parts = [*map(_standardised, positions), _DEGREE * _standardised(np.log1p(graph.degrees))]
    with serial_blas:
        chances = _probabilities(graph, np.column_stack(parts), pooled)[:, : len(common)]
    likeliest = common[chances.argmax(axis=1)]
    columns = {
        "vertex": graph.names,
        "known": values.array.take(codes, allow_fill=True),
        "predicted": values.array.take(likeliest),
        "probability": chances.max(axis=1),
    }
    sides = np.zeros(len(codes)) if graph.sides is None else graph.sides
    applies = np.isin(sides, sides[codes >= 0])
    at_odds = (codes >= 0) & (abs(codes - likeliest) > (0 if few else 1))
    return Prediction(attribute.name, pd.DataFrame(columns), applies, at_odds)


def _standardised(points: Floats) -> Floats:
    """A row of zeros is a vertex that nothing places, which goes to the centre."""
    points = points.reshape(len(points), -1)
    placed = np.count_nonzero(points, axis=1) > 0
    centred = (points - points[placed].mean(axis=0)) * placed[:, None]
    return centred / np.sqrt(centred[placed].var(axis=0).sum() + 1e-6)


def _probabilities(graph: Graph, points: Floats, codes: Ints) -> Floats:
    """(n, values). The blanks are a fold of their own, numbered −1, with no values to hold out."""
    n, k = len(codes), codes.max() + 1
    order = np.random.default_rng(0).permutation(n)
    known, folds = order[codes[order] >= 0], np.full(n, -1)
    folds[known] = np.arange(len(known)) % _FOLDS
    taught = known[:_TRAINED_ON]
    # Diffusion is linear, so a fold's part can be left out of it or taken off.
    from_others, to_taught = np.zeros((2, n, k), np.float32), {-1: np.zeros((2, len(taught), k))}
    for fold in range(min(_FOLDS, len(known))):
        diffused = _diffused(graph, np.where(folds == fold, codes, -1), k)
        to_taught[fold] = diffused[:, taught]
        from_others += diffused * (folds != fold)[:, None]
    evidence, priors = np.zeros((n, k)), np.zeros((n, k))
    for fold, held_out in to_taught.items():
        rows, kept = np.flatnonzero(folds == fold), folds[taught] != fold
        prior = np.bincount(codes[taught[kept]], minlength=k) + 0.5
        prior, diffused = prior / prior.sum(), (from_others[:, taught] - held_out)[:, kept]
        unit = np.count_nonzero(folds[known] != fold) / n
        signals = _signals(diffused, prior, unit)
        slopes = _fit(points[taught[kept]], signals, codes[taught[kept]], prior)
        evidence[rows] = _evidence(
            slopes, points[rows], _signals(from_others[:, rows], prior, unit)
        )
        priors[rows] = np.log(prior)
    trust = np.ones((n, 1))
    for fold in to_taught:
        others = taught[folds[taught] != fold]
        trust[folds == fold] = _trust(evidence[others], priors[others], codes[others])
    return softmax(priors + trust * evidence, axis=1)


def _diffused(graph: Graph, codes: Ints, k: int) -> Floats:
    """(2, n, k): how many neighbours have each value, and its weight over short walks."""
    links, roots = graph.neighbours.astype(np.float32), (graph.degrees + 1.0) ** -0.5
    scale = sparse.diags_array(roots.astype(np.float32))
    step, walks = scale @ links @ scale, (codes[:, None] == np.arange(k)).astype(np.float32)
    near, far = links @ walks, np.zeros_like(walks)
    for number in range(_STEPS):
        walks = step @ walks
        far += _ONWARD**number * walks
    return np.stack([near, scale @ far * np.sqrt(graph.degrees.mean() + 1, dtype=np.float32)])


def _signals(diffused: Floats, prior: Floats, unit: float) -> Floats:
    """Shares, each drawn towards the prior. `unit` is the share of vertices that are known."""
    smoothed = np.maximum(diffused, 0) + np.multiply.outer([1, 0.3 * unit], prior)[:, None]
    shares = smoothed / smoothed.sum(axis=2, keepdims=True)
    return np.concatenate([np.log(shares / prior), 3 * (shares - prior)])


def _evidence(slopes: Floats, points: Floats, signals: Floats) -> Floats:
    """The signals' slopes are the same for every value, so a rare value borrows them."""
    own = slopes[_SIGNALS:].reshape(-1, signals.shape[2])
    return np.tensordot(slopes[:_SIGNALS], signals, 1) + own[0] + points @ own[1:]


def _fit(points: Floats, signals: Floats, codes: Ints, prior: Floats) -> Floats:
    k, truth = len(prior), codes[:, None] == np.arange(len(prior))
    sizes = [_SIGNALS, k, k * points.shape[1]]
    ridges, units = np.repeat(_RIDGES, sizes), np.repeat([0.1, 0.5, 1], sizes)  # for L-BFGS's sake

    def loss(scaled: Floats) -> tuple[float, Floats]:
        slopes = units * scaled
        logs = log_softmax(np.log(prior) + _evidence(slopes, points, signals), axis=1)
        errors = np.exp(logs) - truth
        parts = [np.tensordot(signals, errors, 2), errors.sum(axis=0), (points.T @ errors).ravel()]
        gradient = units * (np.concatenate(parts) + ridges * slopes)
        return ridges @ slopes**2 / 2 - logs[truth].sum(), gradient

    options = {"ftol": 1e-4, "maxiter": 60}
    return (
        units
        * scipy.optimize.minimize(loss, 0 * units, jac=True, method="L-BFGS-B", options=options).x
    )


def _trust(evidence: Floats, priors: Floats, codes: Ints) -> float:
    """Temperature scaling (Guo et al. 2017): the multiple of held-out evidence that fits best.

    It falls to 0 where the network tells nothing. A standard normal prior about 1 keeps it finite.
    """

    def loss(trust: float) -> float:
        logs = log_softmax(priors + trust * evidence, axis=1)
        return (trust - 1) ** 2 / 2 - logs[np.arange(len(codes)), codes].sum()

    return float(scipy.optimize.minimize_scalar(loss, bounds=(0, 3), options={"xatol": 0.01}).x)

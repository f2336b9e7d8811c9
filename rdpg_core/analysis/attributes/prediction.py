"""Filling in an attribute's blanks, from each vertex's position and its neighbours' values.

It is a multinomial logistic regression. The known vertices are dealt into folds, and no fold's
values reach the features or the regression that predict it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy
from scipy import sparse
from scipy.special import bdtrc, log_softmax, softmax

from rdpg_core.analysis.attributes.columns import NUMBER, RANGES, Attribute, commonest
from rdpg_core.analysis.attributes.evidence import HANDFUL, too_little
from rdpg_core.analysis.groups.preparation import in_canonical_order
from rdpg_core.arrays import Bools, Floats, Ints
from rdpg_core.display import summary_html
from rdpg_core.graphs.graph import Graph
from rdpg_core.parallel import serial_blas
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SUSPECT = 0.9  # the probability of another value, at which a known one looks mislabelled
_FOLDS, _TRAINED_ON = 10, 3000
_MOST_VALUES = 100  # of a category; rarer ones are never predicted
_FEW_NUMBERS = 20  # a number with more values is predicted as a range
_STEPS, _ONWARD = 6, 0.8  # of diffusion, and the share that goes on at each
# Ridges on the diffused values, the intercepts and the positions. On 16 labelled networks, a
# third of these or three times as much changes the accuracy by under 0.005.
_RIDGES = 2.0, 0.3, 0.7
_DEGREE = 0.3  # its spread, beside 1 for each kind of position
_SIGNALS = 4  # for each value: its share among neighbours and further off, and their logarithms


@dataclass(frozen=True, eq=False)
class Prediction:
    """Each vertex's likeliest value of one attribute, and how often such predictions are right.

    `Findings.prediction` returns one.

    Attributes:
        name: The attribute.
        table: A row for each `vertex`: its `known` value, the one `predicted` without that, and
            its `probability`.
        applies: Whether a vertex could have a value. With two modes, one side may have none.
        at_odds: Whether its known value differs from the prediction, by more than one range.
        is_right: For each vertex with a known value, whether it has the predicted one.
        has_commonest: For each of those, whether it has the commonest value.
        is_list: Whether a vertex may have several values, of which one is predicted.
        helped_by: The covariates that were used besides the links, in words, if any were.

    >>> import rdpg_core as rd
    >>> rd.analyse(rd.load_example("karate")).prediction("club").is_informative
    True
    """

    name: str
    table: pd.DataFrame
    applies: Bools
    at_odds: Bools
    is_right: Bools
    has_commonest: Bools
    is_list: bool = False
    helped_by: str | None = None

    @property
    def accuracy(self) -> float:
        """The share of the known values that are predicted rightly when they are hidden."""
        return float(self.is_right.mean())

    @property
    def baseline(self) -> float:
        """The accuracy of always guessing the commonest value."""
        return float(self.has_commonest.mean())

    @property
    def is_checked(self) -> bool:
        """Whether enough values are known for the `accuracy` to mean anything."""
        return len(self.is_right) >= HANDFUL

    @property
    def is_informative(self) -> bool:
        """Whether it beats the `baseline` beyond chance, by McNemar's exact test."""
        ours, guess = self.is_right, self.has_commonest
        wins, losses = int((ours & ~guess).sum()), int((guess & ~ours).sum())
        return bool(
            self.is_checked and wins > losses and bdtrc(wins - 1, wins + losses, 0.5) < 0.05
        )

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
        """How well the network predicts the attribute, beside the plain guess."""
        if not self.is_checked:
            known = count(len(self.is_right), "vertex")
            lack = too_little(self.name, f"it is known for only {known}")
            return f"{lack} Its predictions cannot be checked, so treat them as guesses."
        known = count(len(self.is_right), "known value")
        scores = (
            f"gets {self.accuracy:.0%} of the {known} right when they are hidden "
            f"(cross-validation). Always guessing the commonest gets {self.baseline:.0%}."
        )
        if self.is_list:
            scores += " One value is predicted, and is right if it is among the vertex's own."
        if not self.applies.all():
            scores += " One side has no values, so nothing checks its predictions."
        network = f"the network with {self.helped_by}" if self.helped_by else "the network"
        if self.is_informative:
            return f"For “{self.name}”, {network} {scores}"
        return f"For “{self.name}”, {network} tells nothing that clearly beats a guess. It {scores}"

    def plot(self) -> Figure:
        """Draw how many vertices of each common known value are given each predicted one."""
        from rdpg_core.figures import results

        return results.prediction(self)

    def _repr_html_(self) -> str:
        table = self.table.iloc[self.blanks] if len(self.blanks) else self.table
        return summary_html(f"Predictions of {self.name}", self.sentence, table=table)

    def _surest_first(self, chosen: Bools) -> Ints:
        rows = np.flatnonzero(chosen)
        return rows[np.argsort(-self.table["probability"].to_numpy()[rows], kind="stable")]


def predict(graph: Graph, attribute: Attribute, positions: Sequence[Floats]) -> Prediction:
    """Predict an attribute for every vertex. The order of the rows has no effect.

    Args:
        graph: The network.
        attribute: The column to predict.
        positions: Sets of points, each with a row for every vertex. They count equally.
    """
    few = attribute.kind != NUMBER or attribute.codes.max() < _FEW_NUMBERS
    bands = _FEW_NUMBERS if few else RANGES
    (codes, classes), members = attribute.classes(bands), attribute.members(bands)[0]
    values = pd.Series(
        classes, dtype=attribute.values.dtype if few and not attribute.is_date else object
    )
    pooled, common = commonest(codes, _MOST_VALUES)
    ordered, rows = in_canonical_order(graph)
    order = np.argsort(rows)
    parts = [_standardised(points[order]) for points in positions]
    parts.append(_DEGREE * _standardised(np.log1p(ordered.degrees)))
    with serial_blas:
        chances = _probabilities(ordered, np.column_stack(parts), pooled[order])
    chances = chances[rows, : len(common)]
    likeliest, known = common[chances.argmax(axis=1)], attribute.known
    columns = {
        "vertex": graph.names,
        "known": attribute.values
        if attribute.is_list
        else values.array.take(codes, allow_fill=True),
        "predicted": values.array.take(likeliest),
        "probability": chances.max(axis=1),
    }
    sides = np.zeros(len(codes)) if graph.sides is None else graph.sides
    right = members[np.arange(len(codes)), likeliest] > 0
    has_commonest = members @ (np.arange(len(classes)) == members.sum(axis=0).argmax()) > 0
    return Prediction(
        attribute.name,
        pd.DataFrame(columns),
        applies=np.isin(sides, sides[known]),
        at_odds=known & (~right if few else abs(codes - likeliest) > 1),
        is_right=right[known],
        has_commonest=has_commonest[known],
        is_list=attribute.is_list,
    )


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

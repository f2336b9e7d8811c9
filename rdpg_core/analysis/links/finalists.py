"""The second stage of ranking missing links, which reorders and calibrates the best candidates.

The first regression is trained on sampled pairs, almost none of which is as likely as those at the
top of the ranking. It therefore extrapolates to near certainty there. So the best candidates in
graphs with hidden edges, the finalists, get a second regression. Its scores are turned into
probabilities by counting how many finalists really were hidden edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit, logit, softmax

from rdpg_core.analysis.links.hidden_pairs import HELD_OUT
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.arrays import Bools, Floats

# The number of finalists for each holdout, and how many of the best are used for calibration. On 20
# networks, 400 to 1000 finalists did equally well, and 150 lost a tenth of the hits.
_FINALISTS, _COUNTED = 400, 60
# The features are scaled by this, so that the ridge shrinks their slopes more than the first
# score's. A few finalists then change the order only a little.
_SHRINKAGE = 0.3
# The grid of a flat prior on the probability at the median score.
_LEVELS = logit(np.linspace(0.005, 0.985, 50))
_SLOPES = np.linspace(0.1, 2, 14)
_KNOTS = np.linspace(-12, 8, 81)  # where the curve is tabulated, relative to the median score
_SLIGHT = 0.01  # a small slope that preserves the order of pairs whose probabilities would tie


@dataclass(frozen=True, eq=False)
class Finalists:
    """The second regression, and its calibration.

    Attributes:
        least: The lowest first score that makes a pair a finalist.
        slopes: The second regression's coefficients for the features and the first score.
        curve: A grid of second scores, and the calibrated log-odds at each.
        floor: The log-odds of the weaker finalists. Other pairs are kept below about this.
    """

    least: float
    slopes: Floats
    curve: tuple[Floats, Floats]
    floor: float

    @classmethod
    def of(cls, features: Floats, scores: Floats, hidden: Bools, holdouts: int) -> Finalists:
        """Learn from candidates' features and first scores, and which were hidden edges."""
        best = np.argsort(-scores, kind="stable")[: _FINALISTS * holdouts]
        columns, hidden = _columns(features[best], scores[best]), hidden[best]
        slopes = np.eye(columns.shape[1])[-1]
        if 0 < hidden.sum() < len(hidden):
            slopes = logistic(columns, hidden, np.ones(len(hidden)))[0]
        second = columns @ slopes
        counted = np.argsort(-second, kind="stable")[: _COUNTED * holdouts]
        curve = _curve(second[counted], hidden[counted])
        floor = np.interp(np.quantile(second, 0.25), *curve) if len(best) else 0.0
        return cls(scores[best].min(initial=np.inf), slopes, curve, float(floor))

    def log_odds(self, features: Floats, scores: Floats) -> Floats:
        """Return the calibrated log-odds of pairs with these features and first scores."""
        second = _columns(features, scores) @ self.slopes
        beyond = np.maximum(second - self.curve[0][-1], 0)
        finalists = np.interp(second, *self.curve) + _SLIGHT * beyond
        others = np.minimum(scores, self.floor + _SLIGHT * np.clip(scores - self.least, -99, 99))
        return np.where(scores >= self.least, np.maximum(finalists, others), others)


def _columns(features: Floats, scores: Floats) -> Floats:
    return np.column_stack([_SHRINKAGE * features, scores])


def _curve(scores: Floats, hidden: Bools) -> tuple[Floats, Floats]:
    """Return the posterior mean of a logistic curve from score to probability of a missing link.

    The candidates include links that were missing before any was hidden, and those count as
    failures. If that probability is p, the odds that a candidate is a hidden edge are 0.9 p.
    """
    centre = np.median(scores) if len(scores) else 0.0
    level, slope = np.stack(np.meshgrid(_LEVELS, _SLOPES)).reshape(2, -1, 1)
    odds = log_expit(level + slope * (scores - centre)) + np.log(1 - HELD_OUT)
    weights = softmax(log_expit(np.where(hidden, odds, -odds)).sum(axis=1))
    return centre + _KNOTS, logit(weights @ expit(level + slope * _KNOTS))

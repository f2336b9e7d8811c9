"""The top of a ranking of missing links: ordered again, and with true probabilities.

A regression on sampled pairs has seen almost none as likely as those at the top, and extrapolates
to near certainty. So the best candidates of graphs with hidden edges get a regression of their own,
and its probabilities come from counting how many of them were those edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit, logit, softmax

from rdpg_core.analysis.links.hidden_pairs import HELD_OUT
from rdpg_core.analysis.links.logistic import logistic
from rdpg_core.arrays import Bools, Floats

# For each holdout. On 20 networks 400 to 1000 finalists do alike, and 150 lose a tenth of hits.
_FINALISTS, _COUNTED = 400, 60
_SHRINKAGE = 0.3  # of the features beside the first score, so that few finalists change little
_LEVELS = logit(np.linspace(0.005, 0.985, 50))  # a flat prior on the probability at the centre
_SLOPES = np.linspace(0.1, 2, 14)
_KNOTS = np.linspace(-12, 8, 81)  # from the centre
_SLIGHT = 0.01  # a slope that keeps an order where the probabilities say no more


@dataclass(frozen=True, eq=False)
class Finalists:
    """
    Attributes:
        least: the first score that makes a pair a finalist.
        slopes: of the second regression, on the features and the first score.
        curve: second scores, and the log-odds that they stand for.
        floor: the log-odds of the poorest finalists, which no other pair exceeds.
    """

    least: float
    slopes: Floats
    curve: tuple[Floats, Floats]
    floor: float

    @classmethod
    def of(cls, features: Floats, scores: Floats, hidden: Bools, holdouts: int) -> Finalists:
        """From the candidates of some holdouts: their first scores, and whether each was hidden."""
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
        """Of pairs with these features and first scores."""
        second = _columns(features, scores) @ self.slopes
        beyond = np.maximum(second - self.curve[0][-1], 0)
        finalists = np.interp(second, *self.curve) + _SLIGHT * beyond
        others = np.minimum(scores, self.floor + _SLIGHT * np.clip(scores - self.least, -99, 99))
        return np.where(scores >= self.least, np.maximum(finalists, others), others)


def _columns(features: Floats, scores: Floats) -> Floats:
    return np.column_stack([_SHRINKAGE * features, scores])


def _curve(scores: Floats, hidden: Bools) -> tuple[Floats, Floats]:
    """The posterior mean of a logistic curve from scores to the chance of a missing link.

    Links that were already missing are among the candidates, and pass for misses: where that chance
    is p, the odds that a candidate was hidden are 0.9 p.
    """
    centre = np.median(scores) if len(scores) else 0.0
    level, slope = np.stack(np.meshgrid(_LEVELS, _SLOPES)).reshape(2, -1, 1)
    odds = log_expit(level + slope * (scores - centre)) + np.log(1 - HELD_OUT)
    weights = softmax(log_expit(np.where(hidden, odds, -odds)).sum(axis=1))
    return centre + _KNOTS, logit(weights @ expit(level + slope * _KNOTS))

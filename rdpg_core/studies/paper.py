"""The paper's simulation studies as data, and the comparison of our results with its figures."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import scipy

from rdpg_core.estimators.methods import PAPER_METHODS
from rdpg_core.studies.design import Study, Variant, variants
from rdpg_core.studies.summaries import summary
from rdpg_core.studies.tally import Tally

PUBLISHED_REPLICATES = 1000
AGREES, OURS_ALONE = "agrees", "not in the paper"
_SIGNIFICANCE = 0.01
# If a run could miss a relative difference this large, it is too short to be said to agree.
_TOO_VAGUE = 0.15


@dataclass(frozen=True)
class Experiment:
    """One of the paper's simulation studies.

    Attributes:
        title: The heading of its table.
        study: What to simulate and fit.
        quick, full: The numbers of replicates in a quick and in a full run.
        published: Wu and Xie's mean SSE and its standard deviation, by the variant's label.
        remark: The known reasons for any differences.
    """

    title: str
    study: Study
    quick: int
    full: int
    published: dict[str, tuple[float, float]] = field(default_factory=dict)
    remark: str = ""

    @property
    def slow_variants(self) -> list[Variant]:
        return [variant for variant in self.study.variants if variant in (_SGD, _DESCENT)]

    def without_slow_variants(self) -> Experiment:
        quick = tuple(v for v in self.study.variants if v not in self.slow_variants)
        return replace(self, study=replace(self.study, variants=quick))


_UNGUARDED = Variant("OSE, unguarded", "ose", (("guard", False),))
_SGD = Variant("MSLE by SGD", "msle", (("solver", "sgd"),))
_DESCENT = Variant("MSLE by descent", "msle", (("solver", "sgd"), ("batch_size", 10**9)))
_FOUR = variants(PAPER_METHODS)
_FIVE = (*_FOUR, _UNGUARDED)

_BLOCKS_REMARK = (
    "The paper's OSE is the unguarded one, whose mean is dominated by a few graphs with huge "
    "errors. Its ASE and MSLE lie a few per cent above ours, which could happen if the authors "
    "drew the blocks once and kept them."
)

EXPERIMENTS = {
    "latent-curve": Experiment(
        "Latent curve, n = 1000",
        Study("latent_curve", 1000, 1, _FOUR),
        quick=40,
        full=1000,
        published={
            "ASE": (0.4707, 0.0216),
            "OSE": (0.4592, 0.0209),
            "MSLE": (0.4596, 0.0209),
            "Bayes": (0.4608, 0.0210),
        },
    ),
    "latent-curve-30": Experiment(
        "Latent curve, n = 30",
        Study("latent_curve", 30, 1, (*_FIVE, *variants(["mle"]))),
        quick=50,
        full=1000,
        published={
            "ASE": (0.4594, 0.1204),
            "OSE, unguarded": (0.4608, 0.1439),
            "MSLE": (0.5739, 0.2409),
            "Bayes": (0.3886, 0.1079),
            "MLE": (0.4451, 0.1139),
        },
        remark="The paper's OSE is the unguarded one. Its MSLE is from SGD; ours is exact.",
    ),
    "rank-two": Experiment(
        "Rank two, n = 300",
        Study("rank_two", 300, 2, _FIVE),
        quick=60,
        full=1000,
        published={
            "ASE": (14.94, 0.4326),
            "OSE, unguarded": (21.70, 8.057),
            "MSLE": (13.34, 0.5929),
            "Bayes": (10.91, 0.6229),
        },
        remark="The second eigenvalue, about 2, lies far under the noise, about 14. The second "
        "coordinate is noise, and the gains are shrinkage. The paper's OSE is the unguarded one.",
    ),
    "five-blocks": Experiment(
        "Five blocks, n = 2000",
        Study("five_blocks", 2000, 2, (*_FIVE, _SGD, _DESCENT)),
        quick=20,
        full=200,
        published={
            "ASE": (8.570, 0.250),
            "OSE, unguarded": (31.646, 18.242),
            "MSLE": (8.510, 0.250),
            "MSLE by SGD": (8.510, 0.250),
            "MSLE by descent": (8.513, 0.250),
            "Bayes": (7.970, 0.378),
        },
        remark=_BLOCKS_REMARK,
    ),
    "five-blocks-3000": Experiment(
        "Five blocks, n = 3000",
        Study("five_blocks", 3000, 2, (*_FIVE, _SGD, _DESCENT)),
        quick=10,
        full=200,
        published={
            "ASE": (8.365, 0.227),
            "OSE, unguarded": (44.079, 34.972),
            "MSLE": (8.323, 0.225),
            "MSLE by SGD": (8.323, 0.225),
            "MSLE by descent": (8.325, 0.226),
            "Bayes": (7.892, 0.410),
        },
        remark=_BLOCKS_REMARK,
    ),
}


def beside_the_paper(experiment: Experiment, tally: Tally) -> pd.DataFrame:
    """Published and computed mean SSE, with a verdict that allows for both Monte Carlo errors."""
    rows = []
    for _, ours in summary(tally).iterrows():
        mean, spread = experiment.published.get(ours["estimate"], (np.nan, np.nan))
        error = np.hypot(ours["± SSE"], spread / np.sqrt(PUBLISHED_REPLICATES))
        tolerance = scipy.stats.t.isf(_SIGNIFICANCE / 2, tally.succeeded - 1) * error
        words = OURS_ALONE if np.isnan(mean) else verdict(ours["mean SSE"], mean, tolerance)
        if words == AGREES and tolerance > _TOO_VAGUE * mean:
            words = "too few replicates to tell"
        rows.append(
            (ours["estimate"], mean, *ours[["mean SSE", "± SSE"]], words, spread, ours["spread"])
        )
    columns = ["estimate", "published", "ours", "±", "verdict", "published spread", "our spread"]
    return pd.DataFrame(rows, columns=columns)


def verdict(ours: float, published: float, tolerance: float) -> str:
    """Say in words whether our figure agrees with the published one.

    >>> verdict(8.1, 8.57, 0.1)
    'ours is 5% lower'
    """
    if abs(ours - published) <= tolerance:
        return AGREES
    if ours > 2 * published:
        return f"ours is {ours / published:.1f} times as high"
    change = 100 * abs(ours / published - 1)
    decimals = 1 if change < 2 else 0
    return f"ours is {change:.{decimals}f}% {'higher' if ours > published else 'lower'}"

"""The running record of a study: a few numbers from each replicate, and totals over them."""

from __future__ import annotations

import threading
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.uncertainty.regions import chi_square_quantile
from rdpg_core.arrays import Floats
from rdpg_core.studies.design import Study
from rdpg_core.studies.replicate import Replicate

DISTANCE_BINS = np.concatenate([[0], np.geomspace(1e-5, 1e5, 1001)])


class Tally:
    """The results of replicates 0 to `done` − 1 of one study.

    Attributes:
        covered: per variant, how often each vertex's region held its true position. In a
            directed graph the receivers follow the senders.
        histograms: per variant, the counts of eᵀ Σ⁻¹ e in `DISTANCE_BINS`.
        failures: the reason for each replicate that failed.
    """

    def __init__(self, study: Study) -> None:
        labels = [variant.label for variant in study.variants]
        self.study = study
        self.done = 0
        self.failures: dict[int, str] = {}
        regions = study.n * (1 if study.truth(0)[0].in_positions is None else 2)
        self.covered = {label: np.zeros(regions, np.int64) for label in labels}
        self.histograms = {label: np.zeros(len(DISTANCE_BINS) - 1, np.int64) for label in labels}
        self.block_errors: dict[str, list[Floats]] = {label: [] for label in labels}
        self.surpluses: list[Floats] = []
        self._rows: list[tuple[int, str, float, float, float, float]] = []
        self._limit = chi_square_quantile(study.level, study.d)
        self._lock = threading.Lock()

    @property
    def succeeded(self) -> int:
        return self.done - len(self.failures)

    def add(self, replicate: Replicate) -> None:
        """Add a replicate if it is the next one. A stopped run may deliver one twice."""
        with self._lock:
            if replicate.number != self.done:
                return
            if replicate.failure is not None:
                self.failures[replicate.number] = replicate.failure
            if replicate.surplus is not None:
                self.surpluses.append(replicate.surplus)
            for label, outcome in replicate.outcomes.items():
                inside = outcome.distances <= self._limit
                self.covered[label] += inside
                distances = outcome.distances.clip(0, DISTANCE_BINS[-1])
                self.histograms[label] += np.histogram(distances, DISTANCE_BINS)[0]
                if outcome.block_errors is not None:
                    self.block_errors[label].append(outcome.block_errors)
                numbers = outcome.sse, float(inside.mean()), outcome.radius, outcome.seconds
                self._rows.append((replicate.number, label, *numbers))
            self.done += 1

    def __getstate__(self) -> dict[str, Any]:
        """A lock cannot be pickled, and a long study is worth saving."""
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def snapshot(self) -> Tally:
        """Return a copy that does not change while another thread adds to this tally."""
        with self._lock:
            frozen = copy(self)
            for name in ("failures", "surpluses", "_rows"):
                setattr(frozen, name, copy(getattr(self, name)))
            for name in ("covered", "histograms", "block_errors"):
                setattr(
                    frozen, name, {key: copy(part) for key, part in getattr(self, name).items()}
                )
        return frozen

    def replicates(self) -> pd.DataFrame:
        """One row per replicate and variant."""
        columns = ["replicate", "estimate", "SSE", "coverage", "region radius", "seconds"]
        with self._lock:
            return pd.DataFrame(self._rows, columns=columns)

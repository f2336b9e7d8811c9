"""Several fits of one graph, in one frame and in one table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.alignment import align, rotated, rotation, squared_error
from rdpg_core.analysis.theory.limits import WITH_A_LIMIT, limiting_sse
from rdpg_core.analysis.uncertainty import regions
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS


@dataclass(frozen=True, eq=False)
class Cloud:
    """An estimate, ready to be drawn."""

    label: str
    colour: str
    positions: Floats
    covariances: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """Fits aligned to the truth if it has their dimension, and otherwise to the first of them."""

    fits: Sequence[Fit]
    clouds: list[Cloud]
    truth: Floats | None

    @classmethod
    def of(cls, fits: Sequence[Fit]) -> Comparison:
        target, known, truth = fits[0].positions, fits[0].graph.truth, None
        if known is not None and known.positions.shape == target.shape:
            target = truth = known.positions
        elif known is not None:
            truth = align(known.positions, target)
        clouds = [
            Cloud(
                METHODS[fit.method].label,
                METHODS[fit.method].colour,
                *rotated(fit.positions, fit.covariances, rotation(fit.positions, target)),
            )
            for fit in fits
        ]
        return cls(fits, clouds, truth)

    def scores(self, level: float) -> pd.DataFrame:
        """Error, coverage and time; without true positions, the distance from the first fit."""
        truth, rows = self.fits[0].graph.truth, []
        limited = truth is not None and len(truth.signs) == self.fits[0].d
        for fit, cloud in zip(self.fits, self.clouds, strict=True):
            row: dict[str, object] = {"estimate": cloud.label, "region": METHODS[fit.method].region}
            if truth is None:
                gap = squared_error(fit.positions, self.fits[0].positions)
                row[f"squared distance from {self.clouds[0].label}"] = round(gap, 12)
            else:
                row["SSE"] = squared_error(fit.positions, truth.positions)
                if limited and fit.method in WITH_A_LIMIT:
                    row["limiting SSE"] = limiting_sse(truth, fit.method)
                row["coverage"] = regions.coverage(fit, truth.positions, level)
            row["median region radius"] = np.median(regions.region_radii(fit.covariances, level))
            rows.append(row | {"milliseconds": round(1000 * fit.seconds)})
        return pd.DataFrame(rows)

    def vertex(self, row: int) -> pd.DataFrame:
        """One vertex's coordinates and standard errors under each fit."""
        axes = range(1, self.fits[0].d + 1)
        rows = {
            cloud.label: [*cloud.positions[row], *np.sqrt(np.diag(cloud.covariances[row]))]
            for cloud in self.clouds
        }
        if self.truth is not None:
            rows["Truth"] = [*self.truth[row], *np.zeros(len(axes))]
        columns = [f"{prefix}{axis}" for prefix in ("x", "se") for axis in axes]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).reset_index(names="estimate")

    def stacked(self) -> pd.DataFrame:
        """Every fit's `to_frame`, one under the other."""
        frames = (fit.to_frame().assign(method=fit.method) for fit in self.fits)
        return pd.concat(frames, ignore_index=True)

    def covered(self, which: int, level: float) -> Bools:
        """Whether each vertex's region, under one of the fits, holds its true position."""
        if self.truth is None:
            raise InputError("Coverage needs true positions. Simulate a graph.")
        return regions.covers(self.fits[which], self.truth, level)

    def notes(self) -> list[str]:
        """The fits' notes, each once, with the estimates that it concerns."""
        labels: dict[str, list[str]] = {}
        for fit, cloud in zip(self.fits, self.clouds, strict=True):
            for note in fit.notes:
                labels.setdefault(note, []).append(cloud.label)
        return [f"{', '.join(concerned)}: {note}" for note, concerned in labels.items()]

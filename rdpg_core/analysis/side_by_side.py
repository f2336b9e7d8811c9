"""Several fits of one graph, in one frame and in one table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rdpg_core.analysis.alignment import Stack, all_covariances, squared_error
from rdpg_core.analysis.theory.limits import has_limit, limiting_sse
from rdpg_core.analysis.uncertainty import regions
from rdpg_core.arrays import Bools, Floats
from rdpg_core.errors import InputError
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import METHODS, method_of


@dataclass(frozen=True, eq=False)
class Cloud:
    """An estimate, ready to be drawn."""

    label: str
    colour: str
    positions: Floats
    covariances: Floats


@dataclass(frozen=True, eq=False)
class Comparison:
    """Fits aligned to the truth if it has their dimension, and otherwise to the first of them.

    In a directed graph the clouds and the truth are the senders' or, if `receiving`, the
    receivers'. The scores cover both.
    """

    fits: Sequence[Fit]
    clouds: list[Cloud]
    truth: Floats | None
    receiving: bool = False

    @classmethod
    def of(cls, fits: Sequence[Fit], receiving: bool = False) -> Comparison:
        target, known, truth = Stack.of(fits[0]), fits[0].graph.truth, None
        shown = _role(fits[0], receiving)
        if known is not None and len(known.signs) == fits[0].d:
            target = Stack.of(known)
            truth = target.positions[shown]
        elif known is not None:
            truth = Stack.of(known).aligned_to(target).positions[shown]
        clouds = []
        for fit in fits:
            own, method = Stack.of(fit), method_of(fit.method, fit.start)
            moved = own.take(shown).mapped(*own.maps_onto(target))
            clouds.append(Cloud(method.label, method.colour, *moved.moments))
        return cls(fits, clouds, truth, receiving)

    def scores(self, level: float) -> pd.DataFrame:
        """Error, coverage and time; without true positions, the distance from the first fit."""
        truth, rows = self.fits[0].graph.truth, []
        for fit, cloud in zip(self.fits, self.clouds, strict=True):
            row: dict[str, object] = {"estimate": cloud.label, "region": METHODS[fit.method].region}
            if truth is None:
                gap = squared_error(fit, self.fits[0])
                row[f"squared distance from {self.clouds[0].label}"] = round(gap, 12)
            else:
                row["SSE"] = squared_error(fit, truth)
                if has_limit(truth, fit.d, fit.method, fit.start):
                    row["limiting SSE"] = limiting_sse(truth, fit.method)
                row["coverage"] = regions.coverage(fit, truth, level)
            radii = regions.region_radii(all_covariances(fit), level)
            row["median region radius"] = np.median(radii)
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
        frames = (fit.to_frame().assign(method=fit.method, start=fit.start) for fit in self.fits)
        return pd.concat(frames, ignore_index=True)

    def covered(self, which: int, level: float) -> Bools:
        """Whether each vertex's region, under one of the fits, holds its true position."""
        fit = self.fits[which]
        if fit.graph.truth is None:
            raise InputError("Coverage needs true positions. Simulate a graph.")
        return regions.covers(fit, fit.graph.truth, level)[_role(fit, self.receiving)]

    def notes(self) -> list[str]:
        """The fits' notes, each once, with the estimates that it concerns."""
        labels: dict[str, list[str]] = {}
        for fit, cloud in zip(self.fits, self.clouds, strict=True):
            for note in fit.notes:
                labels.setdefault(note, []).append(cloud.label)
        return [f"{', '.join(concerned)}: {note}" for note, concerned in labels.items()]


def _role(fit: Fit, receiving: bool) -> slice:
    """The rows of the fit's `Stack` that have each vertex once."""
    n = fit.graph.n_vertices
    return slice(-n, None) if receiving else slice(n)

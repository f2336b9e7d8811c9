"""`compare_estimates`: several estimates of one graph, in one frame and in one table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rdpg_core.analysis.alignment import Stack, all_covariances, squared_error
from rdpg_core.analysis.theory.limits import has_limit, limiting_sse
from rdpg_core.analysis.uncertainty import regions
from rdpg_core.arrays import Bools, Floats
from rdpg_core.display import summary_html, with_progress
from rdpg_core.errors import InputError, check_choice, check_flag, check_level
from rdpg_core.estimators.costs import Costs
from rdpg_core.estimators.fit import Fit
from rdpg_core.estimators.methods import (
    METHODS,
    PAPER_METHODS,
    REGULARISED,
    MethodOptions,
    estimate,
    method_of,
    options_by_method,
)
from rdpg_core.estimators.starts.spectral import check_dimension
from rdpg_core.graphs.graph import Graph
from rdpg_core.lazy import lazy
from rdpg_core.readers.objects import as_graph
from rdpg_core.wording import count, listed

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

# Two estimates coincide if they put this share of the vertices within this many standard errors of
# each other. In a picture, one then hides the other.
CLOSE, MOST = 0.25, 0.9


@dataclass(frozen=True, eq=False)
class Cloud:
    """One estimate's positions and covariances, with the label and colour that it is drawn in."""

    label: str
    colour: str
    positions: Floats
    covariances: Floats


@dataclass(frozen=True, eq=False, repr=False)
class EstimateComparison:
    """Several estimates of one graph's latent positions. `compare_estimates` returns one.

    Positions are identified only up to a rotation. So the estimates are rotated onto the true
    positions if those are known and have the same dimension, and otherwise onto the first estimate.

    Attributes:
        fits: Each `Fit` by its method, such as `fits["msle"]`. They are not rotated.
        clouds: The rotated positions and covariances, in the order of `fits`.
        truth: The true positions in the same frame, (n, d), or None if they are unknown.
        level: The level of the regions.
        receiving: Whether `clouds` and `truth` are those of a directed graph's receivers. The
            scores in `to_frame` always cover both senders and receivers.

    >>> import rdpg_core as rd
    >>> rd.compare_estimates(rd.simulate("rank_two", 100)).fits["msle"].positions.shape
    (100, 2)
    """

    fits: Mapping[str, Fit]
    clouds: list[Cloud]
    truth: Floats | None
    level: float = 0.95
    receiving: bool = False

    @classmethod
    def of(
        cls, fits: Sequence[Fit], level: float = 0.95, receiving: bool = False
    ) -> EstimateComparison:
        """Compare fits that have been made already.

        Args:
            fits: Fits of one graph in one dimension, each by a different method.
            level: The level of the regions.
            receiving: Whether to show a directed graph's vertices as receivers.

        Raises:
            InputError: If there is no fit, or the fits are not as described.
        """
        by_method = {_key(fit): fit for fit in fits}
        if len(by_method) < len(fits) or len({(fit.names, fit.d) for fit in fits}) != 1:
            raise InputError("Give fits of one graph with the same d, each by a different method.")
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
        return cls(by_method, clouds, truth, check_level(level), receiving)

    @property
    def graph(self) -> Graph:
        """The graph that was fitted."""
        return self._first.graph

    @property
    def all_coincide(self) -> bool:
        """Whether there are several estimates, and they are too close to tell apart."""
        return len(self.clouds) > 1 and len(coinciding(self.clouds)) == 1

    @property
    def why_alike(self) -> str:
        """Why the OSE and the MSLE, or all the estimates, coincide. It is empty if they do not."""
        methods = list(self.fits)
        sets = [{methods[number] for number in alike} for alike in coinciding(self.clouds)]
        if any({"ose", "msle"} <= alike for alike in sets):
            return why_the_ose_is_the_msle(self.graph)
        if self.all_coincide:
            return "What separates these estimates is small beside their standard errors here."
        return ""

    @property
    def sentence(self) -> str:
        """Which estimate is closest to the truth or which two differ most, and which coincide."""
        return self.markdown.replace("**", "")

    @property
    def markdown(self) -> str:
        """The `sentence`, with its main words in bold."""
        return f"{self._verdict()} {self._coincidences()}".strip()

    @property
    def notes(self) -> tuple[str, ...]:
        """The fits' notes, each once, after the estimates that it concerns."""
        labels: dict[str, list[str]] = {}
        for fit, cloud in zip(self.fits.values(), self.clouds, strict=True):
            for note in fit.notes:
                labels.setdefault(note, []).append(cloud.label)
        return tuple(f"{', '.join(concerned)}: {note}" for note, concerned in labels.items())

    def to_frame(self) -> pd.DataFrame:
        """The table of the Estimates page.

        Returns:
            A row for each `estimate`, with its kind of `region`, the `median region radius` and
            the `milliseconds` that it took. A simulated graph adds the sum of squared errors
            (`SSE`), the `limiting SSE` that theory gives, and the `coverage` of the regions. Any
            other graph has each estimate's squared distance from the first instead.
        """
        return self._scores.copy()

    def positions(self) -> pd.DataFrame:
        """Every fit's `Fit.to_frame`, one under the other, with its `method` and `start`."""
        frames = (f.to_frame().assign(method=f.method, start=f.start) for f in self.fits.values())
        return pd.concat(frames, ignore_index=True)

    def vertex(self, vertex: str | int) -> pd.DataFrame:
        """Every estimate of one vertex.

        Args:
            vertex: Its name, or its row.

        Returns:
            A row for each `estimate` and for any truth, with the rotated coordinates `x1`, `x2`, …
            and their standard errors `se1`, `se2`, …

        Raises:
            InputError: If the graph has no such vertex.
        """
        row, axes = self.graph.row_of(vertex), range(1, self._first.d + 1)
        rows = {
            cloud.label: [*cloud.positions[row], *np.sqrt(np.diag(cloud.covariances[row]))]
            for cloud in self.clouds
        }
        if self.truth is not None:
            rows["Truth"] = [*self.truth[row], *np.zeros(len(axes))]
        columns = [f"{prefix}{axis}" for prefix in ("x", "se") for axis in axes]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).reset_index(names="estimate")

    def covered(self, method: str) -> Bools:
        """Whether each vertex's region holds its true position.

        Args:
            method: One of the keys of `fits`.

        Raises:
            InputError: If there is no such fit, or the graph has no true positions.
        """
        fit = self.fits[check_choice("method", method, self.fits)]
        if fit.graph.truth is None:
            raise InputError("Coverage needs true positions. Simulate a graph.")
        return regions.covers(fit, fit.graph.truth, self.level)[_role(fit, self.receiving)]

    def plot(
        self,
        vertex: str | int | None = None,
        *,
        regions: int = 0,
        coordinates: tuple[int, int] | None = None,
    ) -> Figure:
        """Draw the estimates over one another, as the Estimates page does.

        Estimates that coincide are drawn once, under all their names.

        Args:
            vertex: The name or row of a vertex to mark, with its region under each estimate.
            regions: The number of other vertices, chosen at random, whose regions are drawn.
            coordinates: The two to draw, numbered from 1. By default, positions in more than two
                dimensions are projected on the plane that shows the most.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If there is no such vertex or coordinate.
        """
        from rdpg_core.figures import results

        return results.estimates(self, vertex, regions, coordinates)

    def plot_vertex(
        self, vertex: str | int, *, coordinates: tuple[int, int] | None = None
    ) -> Figure:
        """Draw every estimate of one vertex from close up, each with its region.

        Args:
            vertex: Its name, or its row.
            coordinates: The two to draw, as for `plot`.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If there is no such vertex or coordinate.
        """
        from rdpg_core.figures import results

        return results.estimates_of_a_vertex(self, vertex, coordinates)

    @property
    def _first(self) -> Fit:
        return next(iter(self.fits.values()))

    @lazy
    def _scores(self) -> pd.DataFrame:
        truth, rows = self.graph.truth, []
        for fit, cloud in zip(self.fits.values(), self.clouds, strict=True):
            row: dict[str, object] = {"estimate": cloud.label, "region": METHODS[fit.method].region}
            if truth is None:
                gap = squared_error(fit, self._first)
                row[f"squared distance from {self.clouds[0].label}"] = round(gap, 12)
            else:
                row["SSE"] = squared_error(fit, truth)
                if has_limit(truth, fit.d, fit.method, fit.start):
                    row["limiting SSE"] = limiting_sse(truth, fit.method)
                row["coverage"] = regions.coverage(fit, truth, self.level)
            radii = regions.region_radii(all_covariances(fit), self.level)
            row["median region radius"] = np.median(radii)
            rows.append(row | {"milliseconds": round(1000 * fit.seconds)})
        return pd.DataFrame(rows)

    def _verdict(self) -> str:
        scores = self._scores
        if "SSE" in scores:
            best, worst = (scores.loc[k] for k in (scores["SSE"].idxmin(), scores["SSE"].idxmax()))
            against = f", against {worst['SSE']:,.3f} for {worst['estimate']}" * (len(scores) > 1)
            papers = scores[[method in PAPER_METHODS for method in self.fits]].sort_values("SSE")
            among = ""
            if len(papers) > 1 and best.name not in papers.index:
                label, error = papers.iloc[0][["estimate", "SSE"]]
                among = f" Of the paper's estimates, **{label}** is closest, with {error:,.3f}."
            return (
                f"**{best['estimate']}** is closest to the truth, with a sum of squared errors "
                f"(SSE) of {best['SSE']:,.3f}{against}.{among}"
            )
        if len(scores) == 1:
            radius = scores["median region radius"].item()
            return f"A typical vertex's region has a radius of **{radius:.2g}**."
        if self.all_coincide:
            return ""
        gap, one, other = furthest_apart(self.clouds)
        return (
            f"**{one} and {other} differ most**, by {gap:.2f} standard errors for a typical vertex."
        )

    def _coincidences(self) -> str:
        sets = [numbers for numbers in coinciding(self.clouds) if len(numbers) > 1]
        if not (alike := [listed([self.clouds[k].label for k in numbers]) for numbers in sets]):
            return ""
        others = "".join(f", as do {names}" for names in alike[1:])
        return (
            f"**{alike[0]} coincide** here{others}: they put {MOST:.0%} of the vertices or more "
            f"within {CLOSE} standard errors of each other."
        )

    def __repr__(self) -> str:
        vertices = count(self.graph.n_vertices, "vertex")
        return f"EstimateComparison({list(self.fits)}, {vertices}, d={self._first.d})"

    def _repr_html_(self) -> str:
        title = f"{count(len(self.fits), 'estimate')} of {count(self.graph.n_vertices, 'vertex')}"
        sentences = self.sentence, self.why_alike
        return summary_html(title, *sentences, table=self._scores, notes=self.notes)


def compare_estimates(
    graph: Any,
    d: int = 2,
    methods: Sequence[str] = PAPER_METHODS,
    seed: int = 0,
    *,
    start: str = "ase",
    level: float = 0.95,
    calibrated: bool = False,
    options: MethodOptions | None = None,
    progress: bool = True,
) -> EstimateComparison:
    """Fit several estimates of one graph's latent positions, and compare them.

    This is the dashboard's Estimates page. The four default estimates are those of Wu and Xie,
    "Statistical Inference of Random Graphs With a Surrogate Likelihood Function"
    (arXiv 2207.01702).

    Args:
        graph: Anything that `as_graph` accepts. A simulated graph is scored against its truth.
        d: The dimension of the positions.
        methods: Any of "ase", "ose", "msle", "bayes", "eb" and "mle". See `estimate`.
        seed: Seeds the samplers and any calibration.
        start: The initial embedding, "ase" or "regularised". With the second, the regularised
            embedding is shown beside the ASE, as `fits["regularised"]`.
        level: The level of the confidence and credible regions.
        calibrated: Whether to rescale the regions with `calibrate`.
        options: Further keywords of `estimate` by method, such as `{"ose": {"guard": False}}`.
        progress: Whether to show a progress bar during long work.

    Returns:
        An `EstimateComparison`, with `plot()`, `to_frame()` and the `fits`.

    Raises:
        InputError: If the graph has no edges, or an argument is out of its range.

    >>> import rdpg_core as rd
    >>> compared = compare_estimates(rd.simulate("rank_two"), d=2)
    >>> compared.to_frame()["estimate"].tolist()
    ['ASE', 'OSE', 'MSLE', 'Bayes']
    >>> compared.sentence
    'Bayes is closest to the truth, ...'
    """
    check_level(level)
    check_flag("calibrated", calibrated)
    fits = fit_each(as_graph(graph), d, methods, seed, start, options, progress)
    if calibrated:
        from rdpg_core.analysis.uncertainty.calibration import calibrate

        costs = Costs.of(fits[0].graph, d)
        seconds = sum(costs.calibration(fit.method, dict(fit.options)) for fit in fits)
        waiting = with_progress(fits, len(fits), "Calibrating", "estimate", seconds, progress)
        fits = [calibrate(fit, level, seed) for fit in waiting]
    return EstimateComparison.of(fits, level)


def fit_each(
    graph: Graph,
    d: int,
    methods: Sequence[str],
    seed: int,
    start: str,
    options: MethodOptions | None,
    progress: bool,
) -> list[Fit]:
    """The fits that a comparison needs. The arguments are those of `compare_estimates`."""
    check_flag("progress", progress)
    calls = []
    for method, own in options_by_method(methods, options).items():
        calls.append((method, keywords := {"start": start, **own}))
        if method == "ase" and keywords["start"] == "regularised":  # that fit is not the ASE
            calls.append((method, keywords | {"start": "ase"}))
    check_dimension(graph, d)
    costs = Costs.of(graph, d)
    seconds = costs.embedding() + sum(costs.fit(*call) for call in calls)
    waiting = with_progress(calls, len(calls), "Fitting", "estimate", seconds, progress)
    return [estimate(graph, d, method, seed, **keywords) for method, keywords in waiting]


def why_the_ose_is_the_msle(graph: Graph) -> str:
    """The reason, for a graph on which the two estimates coincide."""
    if graph.weighted:
        return (
            "With weights, the MSLE maximises a parabola, and the OSE's one step reaches its top."
        )
    return (
        "The OSE and the MSLE agree in the limit of a large graph. They part mainly where edge "
        "probabilities come close to 1."
    )


def coinciding(clouds: Sequence[Cloud]) -> list[list[int]]:
    """Split the clouds, by number, into sets within which every two coincide."""
    sets: list[list[int]] = []
    for number, cloud in enumerate(clouds):
        alike = (found for found in sets if all(_coincide(clouds[k], cloud) for k in found))
        if (found := next(alike, None)) is None:
            sets.append([number])
        else:
            found.append(number)
    return sets


def furthest_apart(clouds: Sequence[Cloud]) -> tuple[float, str, str]:
    """The largest median gap between two of the clouds, in standard errors, and their labels."""
    pairs = combinations(clouds, 2)
    return max(
        (float(np.median(_gaps(one, other))), one.label, other.label) for one, other in pairs
    )


def _coincide(one: Cloud, other: Cloud) -> bool:
    return bool(np.mean(_gaps(one, other) <= CLOSE) >= MOST)


def _gaps(one: Cloud, other: Cloud) -> Floats:
    """The distance between each vertex's two estimates, over the smaller of their errors."""
    variances = np.minimum(*(np.einsum("iaa->i", cloud.covariances) for cloud in (one, other)))
    return np.sqrt(((one.positions - other.positions) ** 2).sum(axis=1) / variances)


def _key(fit: Fit) -> str:
    return "regularised" if method_of(fit.method, fit.start) is REGULARISED else fit.method


def _role(fit: Fit, receiving: bool) -> slice:
    """The rows of the fit's `Stack` that hold its senders, or else its receivers."""
    n = fit.graph.n_vertices
    return slice(-n, None) if receiving else slice(n)

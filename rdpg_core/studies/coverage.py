"""`coverage_study`: how often each estimate's regions hold the true positions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from rdpg_core.display import summary_html, with_progress
from rdpg_core.errors import InputError, check_choice, check_flag, check_integer, check_seed
from rdpg_core.estimators.methods import PAPER_METHODS, MethodOptions, method_of, options_by_method
from rdpg_core.graphs.scenarios import draw_truth
from rdpg_core.studies import summaries
from rdpg_core.studies.design import Study, Variant
from rdpg_core.studies.runner import extend
from rdpg_core.studies.tally import Tally
from rdpg_core.wording import count

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True, eq=False, repr=False)
class CoverageStudy:
    """The estimates' coverage and errors over many simulated graphs, from `coverage_study`.

    Attributes:
        tally: The running sums behind the tables. Its `study` holds the settings.

    >>> import rdpg_core as rd
    >>> study = rd.coverage_study("latent_curve", n=50, replicates=3, progress=False)
    >>> study.by_vertex().shape, len(study.by_replicate())
    ((50, 4), 12)
    """

    tally: Tally

    @property
    def replicates(self) -> int:
        """The number of graphs that the results are from."""
        return self.tally.succeeded

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each replicate that failed did so. The results leave those replicates out."""
        failures = self.tally.failures.items()
        return tuple(f"Replicate {number} failed: {reason}" for number, reason in failures)

    @property
    def sentence(self) -> str:
        """How often the regions held the true position."""
        return self.markdown.replace("**", "")

    @property
    def markdown(self) -> str:
        """The `sentence`, with its main figures in bold."""
        shares = self.to_frame()["coverage"]
        span = f"{shares.min():.1%}" + (f" to {shares.max():.1%}" if len(shares) > 1 else "")
        return (
            f"Over {self.replicates:,} graphs, {100 * self.tally.study.level:g}% regions held the "
            f"true position **{span}** of the time"
            f"{', depending on the estimate' * (len(shares) > 1)}."
        )

    def to_frame(self) -> pd.DataFrame:
        """The table of the Coverage page.

        Returns:
            A row for each `estimate`. `coverage` is the share of regions that held their true
            position. `mean SSE` and `spread` are the mean and standard deviation of the sum of
            squared errors. Columns that begin with "±" are Monte Carlo standard errors. The rest
            are the mean `region radius`, the median `seconds` of a fit, and the numbers of
            `replicates` that were used and that `failed`.
        """
        return summaries.summary(self.tally)

    def by_vertex(self) -> pd.DataFrame:
        """Each vertex's coverage, with a column for each estimate. Receivers follow senders."""
        return summaries.vertex_coverage(self.tally)

    def by_replicate(self) -> pd.DataFrame:
        """The `SSE`, `coverage`, `region radius` and `seconds` of each replicate and estimate."""
        return self.tally.replicates()

    def t_tests(self) -> pd.DataFrame:
        """For each two estimates, the difference in mean SSE with two-sample and paired tests."""
        return summaries.t_tests(self.tally)

    def plot(self, kind: str = "coverage", *, region: str | None = None) -> Figure:
        """Draw one of the figures of the Coverage page.

        Args:
            kind: "coverage" draws each vertex's coverage, in the band that exact regions would
                give. "errors" draws box plots of the sum of squared errors. "quantiles" draws a
                Q–Q plot of the standardised errors.
            region: For "coverage", draw only the estimates with "confidence" regions, or only
                those with "credible" ones. By default all are drawn.

        Returns:
            A Plotly figure.

        Raises:
            InputError: If `kind` is unknown, or no estimate has such regions.
        """
        from rdpg_core.figures import results

        kind = check_choice("kind", kind, ("coverage", "errors", "quantiles"))
        return results.coverage(self, kind, region)

    def __repr__(self) -> str:
        study, replicates = self.tally.study, count(self.replicates, "replicate")
        return f"CoverageStudy({study.scenario!r}, n={study.n}, d={study.d}, {replicates})"

    def _repr_html_(self) -> str:
        study = self.tally.study
        title = f"Coverage study of {study.scenario}, n = {study.n:,}, d = {study.d}"
        return summary_html(title, self.sentence, table=self.to_frame(), notes=self.notes)


def coverage_study(
    scenario: str,
    n: int | None = None,
    replicates: int = 50,
    seed: int = 0,
    *,
    d: int | None = None,
    methods: Sequence[str] = PAPER_METHODS,
    rho: float = 1.0,
    level: float = 0.95,
    calibrated: bool = False,
    start: str = "ase",
    options: MethodOptions | None = None,
    jobs: int = 1,
    progress: bool = True,
    **parameters: Any,
) -> CoverageStudy:
    """Simulate many graphs, and measure each estimate's errors and the coverage of its regions.

    This is the dashboard's Coverage page, and the kind of experiment that Wu and Xie report
    (arXiv 2207.01702). If it is interrupted, it returns the replicates that are done.

    Args:
        scenario: The model to simulate, such as "latent_curve" or "rank_two". See `simulate`.
        n: The number of vertices. By default it is the scenario's own.
        replicates: The number of graphs, which must be at least 2.
        seed: The same seed gives the same graphs. More replicates add to the same first ones.
        d: The dimension to fit. By default it is the model's true dimension.
        methods: Any of "ase", "ose", "msle", "bayes", "eb" and "mle". See `estimate`.
        rho: The sparsity factor, which multiplies every edge probability.
        level: The level of the confidence and credible regions.
        calibrated: Whether to rescale each fit's regions with `calibrate`. This is much slower.
        start: The initial embedding, "ase" or "regularised".
        options: Further keywords of `estimate` by method, such as `{"ose": {"guard": False}}`.
        jobs: The number of processes, or -1 for one on each core. The results do not depend on it.
        progress: Whether to show a progress bar during long work.
        **parameters: The scenario's own parameters, as for `simulate`.

    Returns:
        A `CoverageStudy`, with `plot()` and `to_frame()`.

    Raises:
        InputError: If an argument is out of its range, or fewer than two graphs could be fitted.

    >>> study = coverage_study("latent_curve", n=200, replicates=10, progress=False)
    >>> bool(study.to_frame()["coverage"].between(0.9, 0.99).all())
    True
    """
    check_integer("replicates", replicates, summaries.FEWEST)
    check_flag("calibrated", calibrated)
    check_flag("progress", progress)
    if jobs != -1:
        check_integer("jobs, unless it is -1,", jobs, 1)
    truth, _ = draw_truth(scenario, n, rho, np.random.default_rng(check_seed(seed)), **parameters)
    variants = (
        Variant(method_of(method, own.get("start", start)).label, method, tuple(own.items()))
        for method, own in options_by_method(methods, options).items()
    )
    study = Study(
        scenario,
        n=len(truth.positions),
        d=len(truth.signs) if d is None else d,
        variants=tuple(variants),
        rho=rho,
        parameters=tuple((name, _hashable(value)) for name, value in parameters.items()),
        level=level,
        seed=seed,
        calibrated=calibrated,
        start=start,
    )
    tally, seconds = Tally(study), replicates * study.seconds_each()
    running = extend([tally], replicates, jobs)
    try:
        for _ in with_progress(running, replicates, "Simulating", "graph", seconds, progress):
            pass
    except KeyboardInterrupt:
        if tally.succeeded < summaries.FEWEST:
            raise
    if tally.succeeded < summaries.FEWEST:
        raise InputError(
            f"Only {tally.succeeded} of the {replicates:,} graphs could be fitted. "
            f"{next(iter(tally.failures.values()))}"
        )
    return CoverageStudy(tally)


def _hashable(value: Any) -> Any:
    """A matrix as nested tuples, since a study is used as a key."""
    if isinstance(value, pd.DataFrame | np.ndarray):
        value = np.asarray(value).tolist()
    return tuple(map(_hashable, value)) if isinstance(value, list | tuple) else value

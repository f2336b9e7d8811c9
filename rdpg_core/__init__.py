"""Latent positions of random dot product graphs, with their uncertainty.

Get a graph with `read_graph`, `as_graph`, `load_example` or `simulate`. Then:

- `estimate` fits its latent positions. `calibrate` and `cluster` work on that fit.
- `compare_estimates`, `likelihood_curves`, `coverage_study` and `compare_clusterings` compare
  the four estimates of Wu and Xie (arXiv 2207.01702), as the dashboard's pages do.
- `analyse` finds its groups and missing links, and chooses all that you leave open.
- `compare` and `compare_series` find what changed between networks.
- `compare_population` compares networks in no order, such as one for each patient.

Results have a `plot()` method, which gives a Plotly figure, and show a summary in a notebook.
Input that cannot be used raises `InputError`, whose message names the cause and the cure.

>>> import rdpg_core as rd
>>> rd.estimate(rd.load_example("karate"), d=2).positions.shape
(34, 2)
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rdpg_core.errors import InputError

if TYPE_CHECKING:
    from rdpg_core.analysis.analyse import analyse
    from rdpg_core.analysis.change.comparison import Comparison, compare
    from rdpg_core.analysis.change.series import Series, compare_series
    from rdpg_core.analysis.change.simulation import SimulatedChange, simulate_change
    from rdpg_core.analysis.change.two_vertices import Likeness, compare_vertices
    from rdpg_core.analysis.clustering.clusterers import cluster
    from rdpg_core.analysis.clustering.pairings import ClusteringComparison, compare_clusterings
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.analysis.model.dimension import DimensionChoice, select_dimension
    from rdpg_core.analysis.population.comparison import PopulationComparison, compare_population
    from rdpg_core.analysis.side_by_side import EstimateComparison, compare_estimates
    from rdpg_core.analysis.theory.bias import second_order_bias
    from rdpg_core.analysis.theory.curves import LikelihoodCurves, likelihood_curves
    from rdpg_core.analysis.uncertainty.calibration import calibrate
    from rdpg_core.estimators.fit import Fit
    from rdpg_core.estimators.methods import estimate
    from rdpg_core.estimators.region import Region
    from rdpg_core.examples import load_example
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.graphs.scenarios import simulate
    from rdpg_core.readers import read_graph
    from rdpg_core.readers.common.options import ReadOptions
    from rdpg_core.readers.objects import as_graph
    from rdpg_core.readers.population import Population
    from rdpg_core.readers.population_files import read_population
    from rdpg_core.readers.series import Snapshots, read_series
    from rdpg_core.studies.coverage import CoverageStudy, coverage_study
    from rdpg_core.transformer import LatentPositions

__version__ = "0.1.0"

__all__ = [
    "ClusteringComparison",
    "Comparison",
    "CoverageStudy",
    "DimensionChoice",
    "EstimateComparison",
    "Findings",
    "Fit",
    "Graph",
    "InputError",
    "LatentPositions",
    "LikelihoodCurves",
    "Likeness",
    "Population",
    "PopulationComparison",
    "ReadOptions",
    "Region",
    "Series",
    "SimulatedChange",
    "Snapshots",
    "analyse",
    "as_graph",
    "calibrate",
    "cluster",
    "compare",
    "compare_clusterings",
    "compare_estimates",
    "compare_population",
    "compare_series",
    "compare_vertices",
    "coverage_study",
    "estimate",
    "likelihood_curves",
    "load_example",
    "read_graph",
    "read_population",
    "read_series",
    "second_order_bias",
    "select_dimension",
    "simulate",
    "simulate_change",
]

# Each name loads on first use: Numba, pandas and scikit-learn take seconds to import.
_MODULES = {
    "ClusteringComparison": "analysis.clustering.pairings",
    "Comparison": "analysis.change.comparison",
    "CoverageStudy": "studies.coverage",
    "DimensionChoice": "analysis.model.dimension",
    "EstimateComparison": "analysis.side_by_side",
    "Findings": "analysis.findings",
    "Fit": "estimators.fit",
    "Graph": "graphs.graph",
    "LatentPositions": "transformer",
    "LikelihoodCurves": "analysis.theory.curves",
    "Likeness": "analysis.change.two_vertices",
    "Population": "readers.population",
    "PopulationComparison": "analysis.population.comparison",
    "ReadOptions": "readers.common.options",
    "Region": "estimators.region",
    "Series": "analysis.change.series",
    "SimulatedChange": "analysis.change.simulation",
    "Snapshots": "readers.series",
    "analyse": "analysis.analyse",
    "as_graph": "readers.objects",
    "calibrate": "analysis.uncertainty.calibration",
    "cluster": "analysis.clustering.clusterers",
    "compare": "analysis.change.comparison",
    "compare_clusterings": "analysis.clustering.pairings",
    "compare_estimates": "analysis.side_by_side",
    "compare_population": "analysis.population.comparison",
    "compare_series": "analysis.change.series",
    "compare_vertices": "analysis.change.two_vertices",
    "coverage_study": "studies.coverage",
    "estimate": "estimators.methods",
    "likelihood_curves": "analysis.theory.curves",
    "load_example": "examples",
    "read_graph": "readers",
    "read_population": "readers.population_files",
    "read_series": "readers.series",
    "second_order_bias": "analysis.theory.bias",
    "select_dimension": "analysis.model.dimension",
    "simulate": "graphs.scenarios",
    "simulate_change": "analysis.change.simulation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

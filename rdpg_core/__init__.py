"""Latent positions of random dot product graphs, with their uncertainty."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rdpg_core.errors import InputError

if TYPE_CHECKING:
    from rdpg_core.analysis.analyse import analyse
    from rdpg_core.analysis.findings import Findings
    from rdpg_core.analysis.groups.clustering import cluster
    from rdpg_core.analysis.model.dimension import select_dimension
    from rdpg_core.analysis.theory.bias import second_order_bias
    from rdpg_core.analysis.uncertainty.calibration import calibrate
    from rdpg_core.estimators.fit import Fit
    from rdpg_core.estimators.methods import estimate
    from rdpg_core.examples import load_example
    from rdpg_core.graphs.graph import Graph
    from rdpg_core.graphs.scenarios import simulate
    from rdpg_core.readers import read_graph
    from rdpg_core.readers.objects import as_graph
    from rdpg_core.transformer import LatentPositions

__version__ = "0.1.0"

__all__ = [
    "Findings",
    "Fit",
    "Graph",
    "InputError",
    "LatentPositions",
    "analyse",
    "as_graph",
    "calibrate",
    "cluster",
    "estimate",
    "load_example",
    "read_graph",
    "second_order_bias",
    "select_dimension",
    "simulate",
]

# Each name loads on first use: Numba, pandas and scikit-learn take seconds to import.
_MODULES = {
    "Findings": "analysis.findings",
    "Fit": "estimators.fit",
    "Graph": "graphs.graph",
    "LatentPositions": "transformer",
    "analyse": "analysis.analyse",
    "as_graph": "readers.objects",
    "calibrate": "analysis.uncertainty.calibration",
    "cluster": "analysis.groups.clustering",
    "estimate": "estimators.methods",
    "load_example": "examples",
    "read_graph": "readers",
    "second_order_bias": "analysis.theory.bias",
    "select_dimension": "analysis.model.dimension",
    "simulate": "graphs.scenarios",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

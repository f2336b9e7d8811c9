"""The controls of a simulated graph."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.state import settings
from pages.ui.widgets import controls
from rdpg_core.graphs.models import SHAPES
from rdpg_core.graphs.scenarios import SCENARIOS
from rdpg_core.recipe.sources import Simulated

SIZES = (
    *(10, 20, 30, 50, 100, 200, 300, 500, 750, 1000, 1500, 2000, 3000, 5000),
    *(10_000, 20_000, 50_000, 100_000, 200_000),
)
SPARSITIES = (
    *(1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005),
    *(0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0),
)
_MAX_BLOCKS = 8

Matrix = tuple[tuple[float, ...], ...]


class _MatrixEntries(NamedTuple):
    meaning: str
    low: float
    high: float


_PROBABILITIES = _MatrixEntries("Edge probabilities", 0, 1)
_CELLS = {
    "count_blocks": _MatrixEntries("Mean counts", 0, 1e3),
    "real_blocks": _MatrixEntries("Means", -1e3, 1e3),
}
_SHAPE_OF = {"directed_blocks": "directed", "two_mode_blocks": "two-mode"}
# A parameter's label, lowest and highest value, step and help.
_SLIDERS = {
    "p": ("First block's position, p", 0.01, 1.0, 0.01, None),
    "q": ("Second block's position, q", 0.01, 1.0, 0.01, None),
    "spread": ("Largest degree ÷ smallest", 1.0, 30.0, 0.5, None),
    "mixing": ("Mixing", 0.05, 5.0, 0.05, "Near 0, each vertex is almost wholly in one block."),
    "ratio": ("First mode's size ÷ second's", 0.1, 10.0, 0.1, None),
    "dispersion": ("Overdispersion, α", 0.0, 5.0, 0.1, "The variance is μ + αμ². 0 is Poisson."),
    "noise": ("Noise", 0.05, 3.0, 0.05, "A weight's standard deviation."),
    "noise_spread": ("Noisiest vertex ÷ quietest", 1.0, 10.0, 0.5, None),
}


def draw(scenario: str) -> Callable[[int], Simulated]:
    """Draw the model's controls. Returns a function that gives its graph for any seed."""
    chosen = SCENARIOS[scenario]
    n = controls.ladder("n", "Vertices, n", SIZES, chosen.n)
    hint = "Multiplies every edge probability. Lower it for a sparser graph with a weaker signal."
    rho = controls.ladder("rho", "Sparsity, ρ", SPARSITIES, 1.0, help=hint)
    with controls.folded("The model"):
        st.caption(chosen.description)
        parameters = _parameters(scenario)
    return lambda seed: Simulated(scenario, n, rho, seed, tuple(parameters.items()))


def _parameters(scenario: str) -> dict[str, Any]:
    defaults, values = SCENARIOS[scenario].defaults, dict[str, Any]()
    shape = _SHAPE_OF.get(scenario, "undirected")
    if "shape" in defaults:
        shapes = {shape: shape.capitalize() for shape in SHAPES}
        shape = values["shape"] = controls.choice("shape", "Links", shapes)
    for name, default in defaults.items():
        if name == "matrix":
            cells = _CELLS.get(scenario, _PROBABILITIES)
            values[name] = _block_matrix(default, cells, shape == "undirected")
        elif name in _SLIDERS and (name != "ratio" or shape == "two-mode"):
            label, low, high, step, hint = _SLIDERS[name]
            values[name] = controls.slider(name, label, low, high, default, step=step, help=hint)
    return values


def _block_matrix(default: Matrix, cells: _MatrixEntries, symmetric: bool) -> Matrix:
    def parse(text: str) -> Matrix:
        rows = tuple(tuple(map(float, row.split(","))) for row in text.split("_"))
        given = np.array(rows)
        fits = given.shape == given.T.shape and ((cells.low <= given) & (given <= cells.high)).all()
        if len(rows) > _MAX_BLOCKS or not fits or (symmetric and (given != given.T).any()):
            raise ValueError
        return rows

    wanted = f"a square matrix of up to {_MAX_BLOCKS} rows, such as 0.8,0.2_0.2,0.6"
    matrix: Matrix = settings.read("matrix", default, parse, wanted)
    if not controls.shown():
        return matrix
    st.session_state["blocks"] = len(matrix)
    st.number_input("Blocks", 1, _MAX_BLOCKS, key="blocks", on_change=_resize, args=(matrix,))
    mirrored = "; the matrix stays symmetric" * symmetric
    st.caption(f"{cells.meaning} between blocks. Double-click to edit{mirrored}.")
    names = [str(block + 1) for block in range(len(matrix))]
    cell = st.column_config.NumberColumn(
        min_value=cells.low, max_value=cells.high, step=0.001, required=True, width=44, format="%g"
    )
    key = f"matrix {matrix}"
    st.data_editor(
        pd.DataFrame(matrix, names, names),
        column_config=dict.fromkeys(names, cell),
        key=key,
        on_change=_edit,
        args=(matrix, key, symmetric),
    )
    return matrix


def _resize(matrix: Matrix) -> None:
    size = st.session_state["blocks"]
    cells, kept = np.where(np.eye(size), 0.6, 0.2), min(size, len(matrix))
    cells[:kept, :kept] = np.array(matrix)[:kept, :kept]
    settings.choose(matrix=cells.tolist())


def _edit(matrix: Matrix, key: str, symmetric: bool) -> None:
    cells = np.array(matrix)
    for row, changes in st.session_state[key]["edited_rows"].items():
        for name, value in changes.items():
            cells[int(row), int(name) - 1] = value or 0
            if symmetric:
                cells[int(name) - 1, int(row)] = value or 0
    settings.choose(matrix=cells.tolist())

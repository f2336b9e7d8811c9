"""The controls of a simulated graph."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.ui.state import settings
from pages.ui.state.sources import Simulated
from pages.ui.widgets import controls
from rdpg_core.graphs.models import DEFAULT_BLOCKS
from rdpg_core.graphs.scenarios import SCENARIOS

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


def draw(scenario: str) -> Callable[[int], Simulated]:
    """The source, as a function of the seed."""
    chosen = SCENARIOS[scenario]
    n = controls.ladder("n", "Vertices, n", SIZES, chosen.n)
    hint = "Multiplies every edge probability. Lower it for a sparser graph with a weaker signal."
    rho = controls.ladder("rho", "Sparsity, ρ", SPARSITIES, 1.0, help=hint)
    with controls.folded("The model"):
        st.caption(chosen.description)
        parameters = {name: _PARAMETERS[name]() for name in chosen.parameters}
    return lambda seed: Simulated(scenario, n, rho, seed, tuple(parameters.items()))


def _block_matrix() -> Matrix:
    wanted = f"a square matrix of up to {_MAX_BLOCKS} rows, such as 0.8,0.2_0.2,0.6"
    matrix: Matrix = settings.read("matrix", DEFAULT_BLOCKS, _parse_matrix, wanted)
    if not controls.shown():
        return matrix
    st.session_state["blocks"] = len(matrix)
    st.number_input("Blocks", 1, _MAX_BLOCKS, key="blocks", on_change=_resize, args=(matrix,))
    st.caption("Edge probabilities between blocks. Double-click to edit; the mirror image follows.")
    names = [str(block + 1) for block in range(len(matrix))]
    cell = st.column_config.NumberColumn(
        min_value=0, max_value=1, step=0.001, required=True, width=44, format="%g"
    )
    key = f"matrix {matrix}"
    st.data_editor(
        pd.DataFrame(matrix, names, names),
        column_config=dict.fromkeys(names, cell),
        key=key,
        on_change=_edit,
        args=(matrix, key),
    )
    return matrix


def _parse_matrix(text: str) -> Matrix:
    rows = tuple(tuple(map(float, row.split(","))) for row in text.split("_"))
    cells = np.array(rows)
    symmetric = np.array_equal(cells, cells.T)
    if len(rows) > _MAX_BLOCKS or not symmetric or cells.min() < 0 or cells.max() > 1:
        raise ValueError
    return rows


def _resize(matrix: Matrix) -> None:
    size = st.session_state["blocks"]
    cells, kept = np.where(np.eye(size), 0.6, 0.2), min(size, len(matrix))
    cells[:kept, :kept] = np.array(matrix)[:kept, :kept]
    settings.choose(matrix=cells.tolist())


def _edit(matrix: Matrix, key: str) -> None:
    cells = np.array(matrix)
    for row, changes in st.session_state[key]["edited_rows"].items():
        for name, value in changes.items():
            cells[int(row), int(name) - 1] = cells[int(name) - 1, int(row)] = value or 0
    settings.choose(matrix=cells.tolist())


_PARAMETERS: dict[str, Callable[[], Any]] = {
    "matrix": _block_matrix,
    "p": lambda: controls.slider("p", "First block's position, p", 0.01, 1.0, 0.3),
    "q": lambda: controls.slider("q", "Second block's position, q", 0.01, 1.0, 0.7),
    "spread": lambda: controls.slider(
        "spread", "Largest degree ÷ smallest", 1.0, 30.0, 3.0, step=0.5
    ),
    "mixing": lambda: controls.slider(
        "mixing", "Mixing", 0.05, 5.0, 0.5, step=0.05, help="Near 0, each vertex has one block."
    ),
}

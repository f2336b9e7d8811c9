"""Reading a large CSV edge list, against `pandas.read_csv`."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import afresh, peak_gib, print_targets, seconds
from rdpg_core.readers import read_graph

EDGES = 2_000_000
EDGES_PER_VERTEX = 10
READERS: dict[str, Callable[[Path], object]] = {
    "ours": read_graph,
    "as it is": lambda path: read_graph(path, as_it_is=True),
    "pandas": lambda path: pd.read_csv(path, dtype=str),
}


def write_edges(path: Path, n_edges: int) -> None:
    """A random edge list whose ids are text, so that no reader can take them for numbers."""
    generator = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("source,target\n")
        for start in range(0, n_edges, 100_000):
            size = min(100_000, n_edges - start), 2
            ends = generator.integers(n_edges // EDGES_PER_VERTEX, size=size)
            file.writelines(f"v{source},v{target}\n" for source, target in ends.tolist())


def measure(reader: str, path: Path) -> tuple[float, float]:
    return seconds(lambda: READERS[reader](path), 3), peak_gib()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_edges(small, EDGES // 4)
        write_edges(large, EDGES)
        (quarter, _), (ours, memory) = (afresh(measure, "ours", path) for path in (small, large))
        (their_quarter, _), (theirs, _) = (
            afresh(measure, "pandas", path) for path in (small, large)
        )
        with_kind = afresh(measure, "as it is", large)[0]
    print_targets(
        [
            ("Two million edges: time over `pandas.read_csv(dtype=str)`", ours / theirs, "≤ 4"),
            ("Peak memory, GiB", memory, "< 1"),
            ("Time as it is, over that flattened", with_kind / ours, ""),
            ("Time over that for a quarter as many", ours / quarter, "about 4"),
            ("The same for `pandas.read_csv`", theirs / their_quarter, ""),
        ]
    )
